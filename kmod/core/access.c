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

#include "algo/layout.h"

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

/*
 * @req would create a channel, but @chan has the name and matches all that @req states.
 * Refuse it if it lets in anybody whom the new channel would have kept out.
 */
int lfxbuf_check_as_private(const struct lfxbuf_channel *chan, const struct lfxbuf_bind *req,
			    bool for_user, struct lfxbuf_refusal *why)
{
	u32 mode = req->params.mode ?: LFX_DEFAULT_MODE;
	u32 members = mode >> 3 & (MAY_READ | MAY_WRITE), others = mode & (MAY_READ | MAY_WRITE);
	bool same_group = gid_eq(chan->group, lfxbuf_new_group(&req->params, for_user));
	bool only_reads = !(req->flags & (LFXBUF_TAKE | LFXBUF_WRITE));
	/* An owner can do anything. Whoever only reads expects another to write. */
	u32 owner_needs = only_reads ? MAY_READ : MAY_READ | MAY_WRITE;

	if (uid_eq(chan->owner, GLOBAL_ROOT_UID) || uid_eq(chan->owner, lfxbuf_new_owner(for_user)))
		return 0;
	/* The owner is a member of its channel's group. */
	if (owner_needs & ~members || (!same_group && members != others))
		return lfx_refuse(why, -EACCES, OWNER, params.mode, mode, chan->params.mode);
	return 0;
}

/* Is the caller the owner or an administrator? */
bool lfxbuf_controls(const struct lfxbuf_channel *chan)
{
	return uid_eq(chan->owner, current_fsuid()) || has_privilege(CAP_FOWNER);
}
