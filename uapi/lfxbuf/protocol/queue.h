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

lfx_inline __u64 lfx_queue_taken(const struct lfx_queue *q)
{
	/* [taken-load] Pairs with [taken-advance]: every cell up to the hint is written. */
	return lfx_load_acquire(q->taken);
}

lfx_inline void lfx_queue_advance(const struct lfx_queue *q, __u64 from, __u64 to)
{
	/* [taken-advance] Pairs with [taken-load]. If it fails, somebody else has moved on. */
	lfx_cas(q->taken, from, to);
}

/*
 * One try at finding the oldest message. Helps a hint that lags; @taken is set to
 * the hint as it was found.
 */
lfx_inline int lfx_queue_front(const struct lfx_queue *q, struct lfx_place *front, __u64 *taken)
{
	const struct lfx_circle *c = &q->circle;
	__u64 gone;

	*taken = lfx_queue_taken(q);
	/* Evicting writers do not move the hint, so it may be laps behind. */
	gone = c->overwrite ? lfx_circle_gone(c, lfx_circle_hint(c)) : 0;
	lfx_place_load(front, c, (gone > *taken ? gone : *taken) + 1);
	if (lfx_cell_awaits(c, front->cell, front->seq))
		return -EAGAIN;
	if (lfx_cell_holds(front->cell, front->seq) && !lfx_place_vacant(front))
		return 0;
	lfx_queue_advance(q, *taken, front->seq);
	return LFX_LOST_RACE;
}

/* One try at lfx_queue_get(). */
lfx_inline int lfx_queue_try_get(const struct lfx_queue *q, struct lfx_buf *buf, bool take)
{
	struct lfx_place front;
	__u64 taken;
	int ret = lfx_queue_front(q, &front, &taken);

	if (!ret)
		ret = lfx_circle_fetch(&q->circle, front.cell, front.seq, buf);
	if (ret < 0 || !take)
		return ret;
	/* [queue-take] Pairs with [cell-load] in the writer that collects the slot. */
	if (!lfx_cas(front.at, front.cell, front.cell | LFXBUF_CELL_VACANT))
		return LFX_LOST_RACE;
	lfx_queue_advance(q, taken, front.seq);
	return ret;
}

/* Copy the oldest message, and with @take remove it. */
static inline int lfx_queue_get(const struct lfx_queue *q, struct lfx_buf *buf, bool take)
{
	unsigned int tries = 0;

	do {
		int ret = lfx_queue_try_get(q, buf, take);

		if (ret != LFX_LOST_RACE)
			return ret;
	} while (lfx_retry(&tries, q->circle.slots.size));
	return -ETIME;
}

/*
 * True means that the queue was empty at some moment of the call. False may be wrong beside
 * another call, which costs only a try. A second look gets past a stalled call's hint.
 */
static inline bool lfx_queue_empty(const struct lfx_queue *q)
{
	struct lfx_place front;
	__u64 taken;
	int ret = lfx_queue_front(q, &front, &taken);

	if (ret == LFX_LOST_RACE)
		ret = lfx_queue_front(q, &front, &taken);
	return ret == -EAGAIN;
}

/* The number of the last message that was taken or evicted, as far as the hints tell. */
static inline __u64 lfx_queue_start(const struct lfx_queue *q)
{
	__u64 taken = lfx_queue_taken(q);
	__u64 gone = lfx_circle_gone(&q->circle, lfx_circle_newest(&q->circle));

	return taken > gone ? taken : gone;
}

/* The number of messages; exact unless a call is running, and never above the count. */
static inline __u64 lfx_queue_depth(const struct lfx_queue *q)
{
	const struct lfx_circle *c = &q->circle;
	__u64 taken = lfx_queue_taken(q), newest = lfx_circle_newest(c);
	__u64 gone = lfx_circle_gone(c, newest);
	struct lfx_place front;

	if (taken < gone)
		taken = gone;
	if (taken >= newest)
		return 0;
	/* A taker may have died before it moved the hint. */
	lfx_place_load(&front, c, taken + 1);
	return newest - taken - lfx_place_vacant(&front);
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
