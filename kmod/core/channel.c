// SPDX-License-Identifier: GPL-2.0
/* Making a channel and freeing it. registry.c tracks who holds it in between. */
#include <linux/cred.h>
#include <linux/moduleparam.h>
#include <linux/slab.h>

#include "channel.h"
#include "quota.h"

#include "algo/layout.h"

#include <lfxbuf/protocol/wake.h>

/* What the kernel keeps for a channel elsewhere: its id's node, its vmap area, its account. */
#define RECORDS_BYTES 1024

static unsigned long origin;
module_param(origin, ulong, 0644);
MODULE_PARM_DESC(origin, "For tests: where the counters of new channels start (default: 0)");

DEFINE_MUTEX(lfxbuf_registry_lock);

static const struct lfxbuf_kind_ops *const *kinds __ro_after_init;

/* @table starts with the default kind and ends with NULL. */
void __init lfxbuf_kinds_set(const struct lfxbuf_kind_ops *const *table)
{
	kinds = table;
}

u64 lfxbuf_kind_features(void)
{
	u64 features = 0;

	for (int i = 0; kinds[i]; i++)
		features |= LFXBUF_FEATURE_KIND(kinds[i]->number);
	return features;
}

/* The default kind for 0, and NULL for a number that no kind has. */
static const struct lfxbuf_kind_ops *find_kind(u32 number)
{
	int i = 0;

	while (number && kinds[i] && kinds[i]->number != number)
		i++;
	return kinds[i];
}

/* The kinds that accept what one kind has refused, if it is asked for alone. */
u64 lfxbuf_kinds_suited(const struct lfxbuf_refusal *why)
{
	u32 asked = why->asked; /* whatever only some kinds have takes 32 bits */
	u64 suited = 0;

	for (int i = 0; kinds[i]; i++) {
		struct lfxbuf_layout layout = {};
		struct lfxbuf_bind alone = {};
		struct lfxbuf_refusal unused;

		memcpy((char *)&alone + why->field, &asked, sizeof(asked));
		if (!(alone.flags & ~kinds[i]->open_flags) &&
		    !kinds[i]->lay_out(&layout, &alone.params, PAGE_SIZE, &unused))
			suited |= LFXBUF_FEATURE_KIND(kinds[i]->number);
	}
	return suited;
}

int lfxbuf_params_check(const struct lfxbuf_params *params, struct lfxbuf_refusal *why)
{
	if (!find_kind(params->kind))
		return lfx_refuse(why, -EINVAL, INVALID, params.kind, params->kind, 0);
	return lfx_params_check(params, why);
}

static kgid_t stated_group(const struct lfxbuf_params *params, bool for_user)
{
	return make_kgid(for_user ? current_user_ns() : &init_user_ns, params->group);
}

/* The owner and the group of a channel that the caller creates. */
kuid_t lfxbuf_new_owner(bool for_user)
{
	return for_user ? current_fsuid() : GLOBAL_ROOT_UID;
}

kgid_t lfxbuf_new_group(const struct lfxbuf_params *params, bool for_user)
{
	if (params->flags & LFXBUF_GROUP)
		return stated_group(params, for_user);
	return for_user ? current_fsgid() : GLOBAL_ROOT_GID;
}

static int set_owner(struct lfxbuf_channel *chan, bool for_user, struct lfxbuf_refusal *why)
{
	chan->owner = lfxbuf_new_owner(for_user);
	chan->group = lfxbuf_new_group(&chan->params, for_user);
	if (!(chan->params.flags & LFXBUF_GROUP))
		return 0;
	if (!gid_valid(chan->group))
		return lfx_refuse(why, -EINVAL, INVALID, params.group, chan->params.group, 0);
	if (for_user && !in_group_p(chan->group) && !capable(CAP_CHOWN))
		return lfx_refuse(why, -EPERM, DENIED, params.group, chan->params.group, 0);
	return 0;
}

static u64 bytes_taken(const struct lfxbuf_channel *chan)
{
	return lfxbuf_memory_bytes(&chan->layout) +
	       lfxbuf_allocated_bytes(struct_size(chan, state, chan->kind->state_size)) +
	       lfxbuf_allocated_bytes(chan->pool.count * sizeof(*chan->pool.entries)) +
	       lfxbuf_allocated_bytes(chan->params.clients * sizeof(*chan->clients)) +
	       lfxbuf_allocated_bytes(chan->type.len) + RECORDS_BYTES;
}

static int describe(struct lfxbuf_channel *chan, const char *name, bool for_user,
		    struct lfxbuf_refusal *why)
{
	struct lfxbuf_params *params = &chan->params;
	int err;

	params->kind = chan->kind->number;
	why->kind = params->kind;
	chan->layout.origin = READ_ONCE(origin);
	err = chan->kind->lay_out(&chan->layout, params, PAGE_SIZE, why);
	if (err)
		return err;
	if (params->flags & LFXBUF_PERSISTENT && !*name)
		return lfx_refuse(why, -EINVAL, CONFLICT, params.flags, LFXBUF_PERSISTENT, 0);

	strscpy(chan->name, name, sizeof(chan->name));
	INIT_LIST_HEAD(&chan->handles);
	init_waitqueue_head(&chan->writers.queue);
	init_waitqueue_head(&chan->holders.queue);
	chan->pool.count = chan->kind->has_lanes ? params->writers : 0;
	chan->bytes = bytes_taken(chan);
	return set_owner(chan, for_user, why);
}

/* A dry run gets the status page alone, which is all that a kind's admit() looks at. */
static int allocate(struct lfxbuf_channel *chan, const char *type, gfp_t gfp, bool for_user,
		    bool dry_run, struct lfxbuf_refusal *why)
{
	static const struct lfxbuf_layout status_alone = {
		.region[LFXBUF_REGION_STATUS].length = PAGE_SIZE,
	};
	char *copy;

	if (for_user) {
		struct lfxbuf_account *account = lfxbuf_quota_charge(chan->bytes, dry_run, why);

		if (IS_ERR(account))
			return PTR_ERR(account);
		chan->account = account;
	}
	if (dry_run)
		return lfxbuf_memory_alloc(&chan->mem, &status_alone, gfp);
	chan->pool.entries = kvcalloc(chan->pool.count, sizeof(*chan->pool.entries), gfp);
	chan->clients = kvcalloc(chan->params.clients, sizeof(*chan->clients), gfp);
	copy = kvmalloc(chan->type.len, gfp);
	chan->type.at = copy;
	if (!chan->pool.entries || !chan->clients || !copy)
		return -ENOMEM;
	memcpy(copy, type, chan->type.len);
	return lfxbuf_memory_alloc(&chan->mem, &chan->layout, gfp);
}

static void release(struct lfxbuf_channel *chan)
{
	lfxbuf_memory_free(&chan->mem);
	kvfree(chan->pool.entries);
	kvfree(chan->clients);
	kvfree(chan->type.at);
	if (chan->account)
		lfxbuf_quota_refund(chan->account, chan->bytes);
	/* An irq_work's flags are read once more after irq_work_sync() has seen it finish. */
	kfree_rcu(chan, rcu);
}

static void init_sleepers(struct lfxbuf_channel *chan, u32 id)
{
	struct lfxbuf_sleepers *s = lfxbuf_sleepers(chan, id);

	*s = (struct lfxbuf_sleepers){
		.id = id,
		.chan = chan,
		.channel_id = &chan->id,
		.progress = chan->kind->progress,
		.tick_ns = chan->params.tick_ns,
	};
	lfxbuf_sleepers_init(s, lfx_side(chan->mem.region, id));
}

/*
 * @req has been checked, and @type is its type in kernel memory. With @for_user the caller owns the
 * channel, and is charged for it. Otherwise root owns it.
 */
struct lfxbuf_channel *lfxbuf_channel_create(const struct lfxbuf_bind *req, const char *type,
					     bool for_user, struct lfxbuf_refusal *why)
{
	const struct lfxbuf_kind_ops *kind = find_kind(req->params.kind);
	gfp_t gfp = GFP_KERNEL | __GFP_RETRY_MAYFAIL | __GFP_NOWARN;
	bool dry_run = req->flags & LFXBUF_DRY_RUN;
	struct lfxbuf_channel *chan;
	int err;

	if (for_user)
		gfp |= __GFP_ACCOUNT;
	chan = kzalloc(struct_size(chan, state, kind->state_size), gfp);
	if (!chan)
		return ERR_PTR(-ENOMEM);

	chan->kind = kind;
	chan->params = req->params;
	chan->type.len = req->type_len;
	err = describe(chan, req->name, for_user, why);
	if (!err)
		err = allocate(chan, type, gfp, for_user, dry_run, why);
	if (err) {
		release(chan);
		return ERR_PTR(err);
	}
	for (u32 id = 0; id < lfxbuf_count_sides(chan); id++)
		init_sleepers(chan, id);
	/* Only formatting tells whether it can be mapped, so a dry run reports the most. */
	if (dry_run)
		chan->mappable = true;
	else
		kind->format(chan);
	return chan;
}

void lfxbuf_channel_destroy(struct lfxbuf_channel *chan)
{
	for (u32 id = 0; id < lfxbuf_count_sides(chan); id++)
		lfxbuf_sleepers_destroy(lfxbuf_sleepers(chan, id));
	release(chan);
}

/* The parameters, with the group as the caller's user namespace sees it. */
void lfxbuf_channel_params(const struct lfxbuf_channel *chan, struct lfxbuf_params *params)
{
	*params = chan->params;
	params->flags |= LFXBUF_GROUP;
	params->group = from_kgid_munged(current_user_ns(), chan->group);
}

/* A parameter that was left at 0 matches anything. */
#define differs(why, stated, actual, member)                         \
	((stated)->member && (stated)->member != (actual)->member && \
	 lfx_refuse(why, true, DIFFERS, params.member, (stated)->member, (actual)->member))

int lfxbuf_params_match(const struct lfxbuf_channel *chan, const struct lfxbuf_params *stated,
			bool for_user, struct lfxbuf_refusal *why)
{
	const struct lfxbuf_params *p = &chan->params;
	u32 lacking = stated->flags & ~(p->flags | LFXBUF_GROUP);
	u32 unwanted = stated->flags_off & p->flags;

	if (differs(why, stated, p, kind))
		return -EMEDIUMTYPE;
	if (lacking)
		return lfx_refuse_flag(why, -EMEDIUMTYPE, DIFFERS, params.flags, lacking);
	if (unwanted)
		return lfx_refuse_flag(why, -EMEDIUMTYPE, DIFFERS, params.flags_off, unwanted);
	if (stated->flags & LFXBUF_GROUP && !gid_eq(stated_group(stated, for_user), chan->group))
		return lfx_refuse(why, -EMEDIUMTYPE, DIFFERS, params.group, stated->group,
				  from_kgid_munged(current_user_ns(), chan->group));
	if (differs(why, stated, p, wake) || differs(why, stated, p, mode) ||
	    differs(why, stated, p, size) || differs(why, stated, p, count) ||
	    differs(why, stated, p, writers) || differs(why, stated, p, subscribers) ||
	    differs(why, stated, p, borrows) || differs(why, stated, p, tick_ns) ||
	    differs(why, stated, p, clients) || differs(why, stated, p, in_flight))
		return -EMEDIUMTYPE;
	return 0;
}
