/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_CHANNEL_H
#define LFXBUF_CHANNEL_H

#include <linux/uidgid.h>

#include "buf.h"
#include "memory.h"
#include "wake.h"

#include "algo/queue.h"
#include "algo/stack.h"

struct lfxbuf;
struct lfxbuf_channel;
struct lfxbuf_op;

/**
 * struct lfxbuf_kind_ops - what makes a kind of channel
 * @name: for people
 * @verbs: a bit for each enum lfxbuf_verb that it has
 * @batch_verbs: those that it has in batches
 * @read_flags: the LFXBUF_IO_ flags that a read may have
 * @mappable: whether its regions can be mapped
 * @format: prepare a new channel, whose memory and pool are zeroed
 * @put: one try at a verb that publishes
 * @get: one try at a read or a take
 * @ready: the events that hold, for a handle that has seen @seq and would write
 *	@len bytes. It never says no where a call would succeed.
 * @progress: a number that changes with whatever @side may be waiting for
 * @stat: fill in the fill and the counters
 *
 * All but @format and @stat run in any context.
 */
struct lfxbuf_kind_ops {
	const char *name;
	u8 verbs;
	u8 batch_verbs;
	u8 read_flags;
	bool mappable;
	void (*format)(struct lfxbuf_channel *chan);
	int (*put)(struct lfxbuf *h, struct lfxbuf_op *op);
	int (*get)(struct lfxbuf *h, struct lfxbuf_op *op);
	u32 (*ready)(struct lfxbuf *h, u64 seq, u32 len);
	u64 (*progress)(struct lfxbuf_channel *chan, enum lfxbuf_side_id side);
	void (*stat)(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat);
};

extern const struct lfxbuf_kind_ops lfxbuf_xbuf_ops, lfxbuf_ring_ops, lfxbuf_queue_ops,
	lfxbuf_stack_ops, lfxbuf_history_ops;

struct lfxbuf_channel {
	/* Fixed at creation. */
	const struct lfxbuf_kind_ops *kind;
	struct lfxbuf_params params;
	struct lfxbuf_layout layout;
	struct lfxbuf_memory mem;
	struct lfx_pool pool;
	u64 id;
	kuid_t owner;
	kgid_t group;
	struct lfxbuf_account *account; /* NULL if the kernel created it */
	u64 bytes;
	char name[LFXBUF_NAME_MAX + 1];

	/* Lock-free. */
	union {
		struct lfx_xbuf xbuf;
		struct lfx_queue queue;
		struct lfx_stack stack;
		struct lfx_circle history;
	};
	atomic64_t refused;

	struct lfxbuf_sleepers sleepers[2];

	/* Under lfxbuf_registry_lock. */
	struct hlist_node by_name; /* unhashed once the name is removed */
	struct list_head handles;

	struct rcu_head rcu;
};

static inline bool lfxbuf_ticks(const struct lfxbuf_channel *chan)
{
	return chan->params.wake == LFXBUF_WAKE_TICK;
}

static inline void *lfxbuf_data(const struct lfxbuf_channel *chan)
{
	return chan->mem.region[LFXBUF_REGION_DATA];
}

static inline struct lfxbuf_cursor *lfxbuf_ring_cursor(const struct lfxbuf_channel *chan,
						       bool producer)
{
	return chan->mem.region[producer ? LFXBUF_REGION_PRODUCER : LFXBUF_REGION_CONSUMER];
}

struct lfxbuf_channel *__must_check lfxbuf_channel_create(const char *name,
							  const struct lfxbuf_params *params,
							  bool for_user);
void lfxbuf_channel_destroy(struct lfxbuf_channel *chan);
void lfxbuf_channel_params(const struct lfxbuf_channel *chan, struct lfxbuf_params *params);

#endif /* LFXBUF_CHANNEL_H */
