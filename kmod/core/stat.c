// SPDX-License-Identifier: GPL-2.0
/* Reports on a handle and on a channel. As with a file's status, they need no permission. */
#include <linux/cred.h>
#include <linux/hashtable.h>
#include <linux/pid.h>

#include "access.h"
#include "registry.h"
#include "stat.h"

static u32 handle_flags(const struct lfxbuf *h)
{
	return h->flags | (atomic_read(&h->mappings) ? LFXBUF_HANDLE_MAPPED : 0);
}

static bool peer_died(const struct lfxbuf *h)
{
	bool is_producer = h->chan->kind->has_ends && h->is_writer;

	return READ_ONCE(h->chan->died[is_producer ? LFXBUF_SIDE_READERS : LFXBUF_SIDE_WRITERS]);
}

void lfxbuf_describe(struct lfxbuf *h, struct lfxbuf_info *info)
{
	const struct lfxbuf_channel *chan = h->chan;

	memset(info, 0, sizeof(*info));
	info->features = lfxbuf_kind_features();
	info->protocol = LFXBUF_PROTOCOL;
	info->flags = handle_flags(h) | (peer_died(h) ? LFXBUF_HANDLE_PEER_DIED : 0);
	info->rights = h->rights;
	info->lane = lfxbuf_lane_index(h);
	info->seen = lfxbuf_seen(h);
	info->missed = atomic64_read(&h->missed);
	/* Pairs with itself: of two callers that each map and then ask, one sees both mappings. */
	smp_mb();
	info->mappings = atomic_read(&h->mappings);
	info->writers = lfxbuf_count_writers(chan);
	info->start = lfxbuf_is_bound(h) ? h->start : LFXBUF_SEQ_NONE;
	lfxbuf_channel_params(chan, &info->params);
	/* System calls are the same in every protocol. */
	if (!h->for_mapping || !lfxbuf_may_map_data(h))
		info->params.protocol = h->protocol;
	if (chan->mappable && lfxbuf_is_bound(h))
		info->layout = chan->layout;
	else if (lfxbuf_is_bound(h))
		info->layout.region[LFXBUF_REGION_STATUS] =
			chan->layout.region[LFXBUF_REGION_STATUS];
	info->layout.origin = chan->layout.origin;
	info->layout.clock = chan->layout.clock;
	lfxbuf_kind_call(h, describe, (void)0, info);
}

static void describe_holder(struct lfxbuf *h, struct lfxbuf_holder *holder)
{
	*holder = (struct lfxbuf_holder){
		.pid = pid_vnr(h->pid),
		.uid = from_kuid_munged(current_user_ns(), h->uid),
		.rights = h->rights,
		.flags = handle_flags(h),
		.lane = lfxbuf_lane_index(h),
	};
	if (holder->pid)
		strscpy(holder->comm, h->comm, sizeof(holder->comm));
	lfxbuf_kind_call(h, describe_holder, (void)0, holder);
}

static struct lfxbuf_channel *select_channel(struct lfxbuf *h, const struct lfxbuf_stat *stat)
{
	struct lfxbuf_channel *chan;

	if (!stat->flags)
		return h->chan;
	if (stat->flags == LFXBUF_STAT_NAME)
		return lfxbuf_find(stat->name);

	/* A channel without a name is listed only for those who could remove it. */
	chan = lfxbuf_find_after(stat->id);
	while (chan && !hash_hashed(&chan->by_name) && !lfxbuf_controls(chan))
		chan = lfxbuf_find_after(chan->id);
	return chan;
}

static void describe_channel(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat)
{
	*stat = (struct lfxbuf_stat){
		.id = chan->id,
		.holders = stat->holders,
		.max_holders = stat->max_holders,
		.flags = stat->flags,
		.owner = from_kuid_munged(current_user_ns(), chan->owner),
		.memory = chan->bytes,
		.refused = atomic64_read(&chan->refused),
	};
	if (hash_hashed(&chan->by_name))
		strscpy_pad(stat->name, chan->name, sizeof(stat->name));
	lfxbuf_channel_params(chan, &stat->params);
	chan->kind->stat(chan, stat);
	/* A mapped writer can store any time. */
	stat->time_ns = min(stat->time_ns, ktime_get_ns());
}

/* Fill in @stat, and up to @max_holders of @holders. */
int lfxbuf_report(struct lfxbuf *h, struct lfxbuf_stat *stat, struct lfxbuf_holder *holders,
		  u32 max_holders)
{
	int err = stat->flags == LFXBUF_STAT_NAME ? lfxbuf_name_check(stat->name) : 0;
	struct lfxbuf_channel *chan;
	struct lfxbuf *holder;

	if (stat->flags > LFXBUF_STAT_NEXT || memchr_inv(stat->reserved, 0, sizeof(stat->reserved)))
		return -EINVAL;
	if (err)
		return err;

	mutex_lock(&lfxbuf_registry_lock);
	chan = select_channel(h, stat);
	if (chan) {
		describe_channel(chan, stat);
		list_for_each_entry(holder, &chan->handles, node) {
			if (holder->of_monitor)
				continue;
			if (stat->handles < max_holders)
				describe_holder(holder, &holders[stat->handles]);
			stat->handles++;
		}
	}
	mutex_unlock(&lfxbuf_registry_lock);
	return chan ? 0 : -ENOENT;
}

/* Copy the type of the channel @name, or of @h's own if that is empty. Returns its length. */
int lfxbuf_copy_type(struct lfxbuf *h, const char *name, u32 flags, char *text, size_t size)
{
	int ret = *name ? lfxbuf_name_check(name) : 0;
	const struct lfxbuf_channel *chan;

	if (ret)
		return ret;
	mutex_lock(&lfxbuf_registry_lock);
	chan = *name ? lfxbuf_find(name) : h->chan;
	if (chan) {
		struct lfxbuf_text shown = lfxbuf_type_shown(chan->type, flags);

		ret = shown.len > size ? -ENOBUFS : shown.len;
		if (ret > 0)
			memcpy(text, shown.at, ret);
	} else {
		ret = -ENOENT;
	}
	mutex_unlock(&lfxbuf_registry_lock);
	return ret;
}
