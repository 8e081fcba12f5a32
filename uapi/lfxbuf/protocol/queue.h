/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The queue: a circle whose messages can be taken, each once and in order.
 *
 * A taker copies the oldest message and then marks its cell vacant. It holds
 * nothing at any point, and the slot stays in the cell for a writer to collect.
 */
#ifndef LFXBUF_QUEUE_H
#define LFXBUF_QUEUE_H

#include <lfxbuf/protocol/append.h>

struct lfx_queue {
	struct lfx_circle circle;
	/* A hint: every message up to this number has been taken or evicted. */
	lfxbuf_word *taken;
};

/* @region holds the address of each enum lfxbuf_region_id. */
static inline void lfx_queue_init(struct lfx_queue *q, const struct lfxbuf_params *params,
				  const struct lfxbuf_layout *layout, void *const *region)
{
	struct lfxbuf_queue_head *head = (struct lfxbuf_queue_head *)region[LFXBUF_REGION_DATA];

	lfx_circle_init(&q->circle, params, layout, region);
	q->circle.has_takers = true;
	q->taken = &head->taken;
}

/* Every message up to this number is removed, and none that is LFX_HINT_SPAN further on. */
lfx_inline __u64 lfx_queue_hint(const struct lfx_queue *q)
{
	const struct lfx_circle *c = &q->circle;
	__u64 taken = lfx_hint_load(q->taken);

	/* A writer that evicts raises only its own side's hint. */
	return c->overwrite ? lfx_higher(taken, lfx_circle_gone(c, lfx_hint_load(c->hint))) : taken;
}

/* The number of the last message that was taken or evicted, at some moment of the call. */
static inline __u64 lfx_queue_removed(const struct lfx_queue *q)
{
	return lfx_circle_search(&q->circle, lfx_queue_hint(q), LFX_REMOVED);
}

/* One try at finding the oldest message, given that all up to number @removed are gone. */
lfx_inline int lfx_queue_find_front(const struct lfx_queue *q, __u64 removed,
				    struct lfx_place *front)
{
	const struct lfx_circle *c = &q->circle;
	__u64 start = lfx_hint_or(lfx_queue_hint(q), removed);

	if (lfx_unlikely(!lfx_circle_find_next(c, start, LFX_REMOVED, front)))
		return LFX_LOST_RACE;
	if (lfx_likely(lfx_cell_holds(front->cell, front->seq)))
		return 0;
	return lfx_cell_awaits(c, front->cell, front->seq) ? -EAGAIN : -EUCLEAN;
}

/*
 * A taker's private state, which starts as zeros. Threads may share it: one that is late
 * sets the number back, which costs the next call a search and no more.
 */
struct lfx_taker {
	lfxbuf_word removed; /* the last number that it knows to be taken or evicted */
};

lfx_inline __u64 lfx_taker_recall(const struct lfx_taker *t)
{
	/* [taker-recall] Pairs with [taker-note] in another thread, as a hint's load would. */
	return lfx_load_acquire(&t->removed);
}

lfx_inline void lfx_taker_note(struct lfx_taker *t, __u64 removed)
{
	/* [taker-note] Pairs with [taker-recall]. */
	lfx_store_release(&t->removed, removed);
}

/* One try at lfx_queue_get(). */
lfx_inline int lfx_queue_try_get(const struct lfx_queue *q, struct lfx_taker *t,
				 struct lfx_buf *buf, bool take)
{
	__u64 removed = lfx_taker_recall(t);
	struct lfx_place front;
	int ret = lfx_queue_find_front(q, removed, &front);

	/* A taker that polls then needs no search. */
	if (ret == -EAGAIN && front.seq - 1 != removed)
		lfx_taker_note(t, front.seq - 1);
	if (!ret)
		ret = lfx_circle_fetch(&q->circle, front.cell, front.seq, buf);
	if (ret < 0 || !take)
		return ret;
	if (!lfx_hint_keep_near(q->taken, front.seq))
		return LFX_LOST_RACE;
	/* [queue-take] Pairs with [cell-load] in the writer that collects the slot. */
	if (!lfx_cas(front.at, front.cell, front.cell | LFXBUF_CELL_VACANT))
		return LFX_LOST_RACE;
	lfx_taker_note(t, front.seq);
	return ret;
}

/* Copy the oldest message, and with @take remove it. */
static inline int lfx_queue_get(const struct lfx_queue *q, struct lfx_taker *t, struct lfx_buf *buf,
				bool take)
{
	unsigned int tries = 0;

	do {
		int ret = lfx_queue_try_get(q, t, buf, take);

		if (ret != LFX_LOST_RACE)
			return ret;
	} while (lfx_retry(&tries, q->circle.slots.size));
	return -ETIME;
}

/*
 * True means that the queue was empty at some moment of the call. False may be wrong beside
 * another call, which costs only a try.
 */
static inline bool lfx_queue_empty(const struct lfx_queue *q)
{
	struct lfx_place front;

	return lfx_queue_find_front(q, 0, &front) == -EAGAIN;
}

/* The number of messages; exact unless a call is running, and never above the count. */
static inline __u64 lfx_queue_depth(const struct lfx_queue *q)
{
	__u64 removed = lfx_queue_removed(q), newest = lfx_circle_newest(&q->circle);

	return removed < newest ? lfx_lower(newest - removed, q->circle.count) : 0;
}

/* How many messages writers have evicted. */
static inline __u64 lfx_queue_evicted(const struct lfx_queue *q)
{
	__u64 sum = 0;

	for (__u32 lane = 0; lane < q->circle.lane_count; lane++)
		sum += lfx_load(&lfx_lane_journal(&q->circle, lane)->evictions);
	return sum;
}

/*
 * The same, with the evictions that writers are attempting. A writer says so before its swap,
 * so this covers every message that the caller has found gone.
 */
static inline __u64 lfx_queue_evicted_at_most(const struct lfx_queue *q)
{
	__u64 sum = 0;

	for (__u32 lane = 0; lane < q->circle.lane_count; lane++)
		sum += lfx_load(&lfx_lane_journal(&q->circle, lane)->evictions_if_won);
	return sum;
}

#endif /* LFXBUF_QUEUE_H */
