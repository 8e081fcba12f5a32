// SPDX-License-Identifier: GPL-2.0
/*
 * Who may attach to a channel, and with which rights. The rules are a file's.
 * Channels are global, so only capabilities in the initial user namespace count.
 */
#include <linux/capability.h>
#include <linux/cred.h>
#include <linux/fs.h>
#include <linux/user_namespace.h>

#include "access.h"

static kgid_t stated_group(const struct lfxbuf_params *params, bool for_user)
{
	return make_kgid(for_user ? current_user_ns() : &init_user_ns, params->group);
}

int lfxbuf_set_owner(struct lfxbuf_channel *chan, bool for_user)
{
	chan->owner = for_user ? current_fsuid() : GLOBAL_ROOT_UID;
	chan->group = for_user ? current_fsgid() : GLOBAL_ROOT_GID;
	if (!(chan->params.flags & LFXBUF_GROUP))
		return 0;

	chan->group = stated_group(&chan->params, for_user);
	if (!gid_valid(chan->group))
		return -EINVAL;
	return !for_user || in_group_p(chan->group) || capable(CAP_CHOWN) ? 0 : -EPERM;
}

/* Taking both reveals a message and changes the channel. */
static u32 rights_of(bool may_read, bool may_write)
{
	if (may_read && may_write)
		return LFXBUF_ALL_RIGHTS;
	return may_read ? LFXBUF_READ : may_write ? LFXBUF_WRITE : 0;
}

u32 lfxbuf_file_rights(fmode_t mode)
{
	return rights_of(mode & FMODE_READ, mode & FMODE_WRITE);
}

static bool has_privilege(int cap)
{
	return ns_capable_noaudit(&init_user_ns, cap);
}

u32 lfxbuf_permitted_rights(const struct lfxbuf_channel *chan)
{
	u32 mode = chan->params.mode, rights;

	if (uid_eq(chan->owner, current_fsuid()))
		mode >>= 6;
	else if (in_group_p(chan->group))
		mode >>= 3;

	if (~mode & (MAY_READ | MAY_WRITE) && has_privilege(CAP_DAC_OVERRIDE))
		mode = MAY_READ | MAY_WRITE;
	rights = rights_of(mode & MAY_READ, mode & MAY_WRITE);
	if (!(rights & LFXBUF_READ) && has_privilege(CAP_DAC_READ_SEARCH))
		rights |= LFXBUF_READ;
	return rights;
}

/* Is the caller the owner or an administrator? */
bool lfxbuf_controls(const struct lfxbuf_channel *chan)
{
	return uid_eq(chan->owner, current_fsuid()) || has_privilege(CAP_FOWNER);
}

static bool matches(u64 stated, u64 actual)
{
	return !stated || stated == actual;
}

bool lfxbuf_params_match(const struct lfxbuf_channel *chan, const struct lfxbuf_params *stated,
			 bool for_user)
{
	const struct lfxbuf_params *p = &chan->params;

	if (stated->flags & ~(p->flags | LFXBUF_GROUP))
		return false;
	if (stated->flags & LFXBUF_GROUP && !gid_eq(stated_group(stated, for_user), chan->group))
		return false;
	return matches(stated->size, p->size) && matches(stated->count, p->count) &&
	       matches(stated->kind, p->kind) && matches(stated->writers, p->writers) &&
	       matches(stated->wake, p->wake) && matches(stated->tick_ns, p->tick_ns) &&
	       matches(stated->mode, p->mode) && matches(stated->protocol, p->protocol);
}
