// SPDX-License-Identifier: GPL-2.0
/* Making a channel and freeing it. Who holds it in between is the registry's affair. */
#include <linux/cred.h>
#include <linux/moduleparam.h>
#include <linux/slab.h>

#include "access.h"
#include "quota.h"

#include "algo/layout.h"

static unsigned long origin;
module_param(origin, ulong, 0644);
MODULE_PARM_DESC(origin, "For tests: where the counters of new channels start (default: 0)");

static const struct lfxbuf_kind_ops *const kinds[] = {
	[LFXBUF_XBUF] = &lfxbuf_xbuf_ops,	[LFXBUF_RING] = &lfxbuf_ring_ops,
	[LFXBUF_QUEUE] = &lfxbuf_queue_ops,	[LFXBUF_STACK] = &lfxbuf_stack_ops,
	[LFXBUF_HISTORY] = &lfxbuf_history_ops,
};

static int describe(struct lfxbuf_channel *chan, const char *name, bool for_user)
{
	struct lfxbuf_params *params = &chan->params;
	int err = lfx_layout(&chan->layout, params, PAGE_SIZE, READ_ONCE(origin));

	if (err)
		return err;
	if (params->flags & LFXBUF_PERSISTENT && !*name)
		return -EINVAL;

	strscpy(chan->name, name, sizeof(chan->name));
	INIT_LIST_HEAD(&chan->handles);
	chan->kind = kinds[params->kind];
	if (params->kind != LFXBUF_RING && params->kind != LFXBUF_STACK)
		chan->pool.count = params->writers;
	chan->bytes = sizeof(*chan) + chan->pool.count * sizeof(*chan->pool.entries) +
		      lfxbuf_memory_bytes(&chan->layout);
	return lfxbuf_set_owner(chan, for_user);
}

static int allocate(struct lfxbuf_channel *chan, gfp_t gfp, bool for_user)
{
	if (for_user) {
		struct lfxbuf_account *account = lfxbuf_quota_charge(chan->bytes);

		if (IS_ERR(account))
			return PTR_ERR(account);
		chan->account = account;
	}
	chan->pool.entries = kvcalloc(chan->pool.count, sizeof(*chan->pool.entries), gfp);
	if (!chan->pool.entries)
		return -ENOMEM;
	return lfxbuf_memory_alloc(&chan->mem, &chan->layout, gfp);
}

static void release(struct lfxbuf_channel *chan)
{
	lfxbuf_memory_free(&chan->mem);
	kvfree(chan->pool.entries);
	if (chan->account)
		lfxbuf_quota_refund(chan->account, chan->bytes);
	/* An irq_work's flags are read once more after irq_work_sync() has seen it finish. */
	kfree_rcu(chan, rcu);
}

/* With @for_user the caller owns the channel, and is charged for it. Otherwise root owns it. */
struct lfxbuf_channel *lfxbuf_channel_create(const char *name, const struct lfxbuf_params *params,
					     bool for_user)
{
	gfp_t gfp = GFP_KERNEL | __GFP_RETRY_MAYFAIL | __GFP_NOWARN;
	struct lfxbuf_channel *chan;
	int err;

	if (for_user)
		gfp |= __GFP_ACCOUNT;
	chan = kzalloc(sizeof(*chan), gfp);
	if (!chan)
		return ERR_PTR(-ENOMEM);

	chan->params = *params;
	err = describe(chan, name, for_user) ?: allocate(chan, gfp, for_user);
	if (err) {
		release(chan);
		return ERR_PTR(err);
	}
	chan->kind->format(chan);
	lfxbuf_sleepers_init(chan, LFXBUF_SIDE_READERS);
	lfxbuf_sleepers_init(chan, LFXBUF_SIDE_WRITERS);
	return chan;
}

void lfxbuf_channel_destroy(struct lfxbuf_channel *chan)
{
	lfxbuf_sleepers_destroy(&chan->sleepers[LFXBUF_SIDE_READERS]);
	lfxbuf_sleepers_destroy(&chan->sleepers[LFXBUF_SIDE_WRITERS]);
	release(chan);
}

/* The parameters, with the group as the caller's user namespace sees it. */
void lfxbuf_channel_params(const struct lfxbuf_channel *chan, struct lfxbuf_params *params)
{
	*params = chan->params;
	params->flags |= LFXBUF_GROUP;
	params->group = from_kgid_munged(current_user_ns(), chan->group);
}
