/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The queue: a circle whose messages can be taken, each once and in order.
 *
 * A taker copies the oldest message and then marks its cell vacant. It holds
 * nothing at any point, and the slot stays in the cell for a writer to collect.
 */
#ifndef LFXBUF_ALGO_QUEUE_H
#define LFXBUF_ALGO_QUEUE_H

#include "append.h"

struct lfx_queue {
	struct lfx_circle circle;
	struct lfx_pool pool;
	bool overwrite;
	/* A hint: every message up to this number has been taken or evicted. */
	lfxbuf_word taken lfx_apart;
	lfxbuf_word evicted lfx_apart;
};

/* Prepare a new queue. Its memory and its pool are zeroed. */
static inline void lfx_queue_format(struct lfx_queue *q, const struct lfxbuf_params *params,
				    const struct lfxbuf_layout *layout, void *data,
				    const struct lfx_pool *pool)
{
	lfx_circle_init(&q->circle, params, layout, data);
	q->pool = *pool;
	q->overwrite = params->flags & LFXBUF_OVERWRITE;
	lfx_store(&q->taken, layout->origin);
	lfx_store(&q->evicted, 0);
	lfx_circle_format(&q->circle, pool);
}

lfx_inline void lfx_queue_advance(struct lfx_queue *q, __u64 from, __u64 to)
{
	/* [taken-advance] Pairs with [taken-load]. If it fails, somebody else has moved on. */
	lfx_cas(&q->taken, from, to);
}

/*
 * One try at finding the oldest message. Helps a hint that lags; @taken is set to
 * the hint as it was found.
 */
lfx_inline int lfx_queue_front(struct lfx_queue *q, struct lfx_place *front, __u64 *taken)
{
	const struct lfx_circle *c = &q->circle;
	__u64 gone;

	/* [taken-load] Pairs with [taken-advance]: every cell up to the hint is written. */
	*taken = lfx_load_acquire(&q->taken);
	/* Evicting writers do not move the hint, so it may be laps behind. */
	gone = q->overwrite ? lfx_circle_gone(c, lfx_circle_hint(c)) : 0;
	lfx_place_load(front, c, (gone > *taken ? gone : *taken) + 1);
	if (lfx_cell_awaits(c, front->cell, front->seq))
		return -EAGAIN;
	if (lfx_cell_holds(front->cell, front->seq) && !lfx_place_vacant(front))
		return 0;
	lfx_queue_advance(q, *taken, front->seq);
	return LFX_LOST_RACE;
}

/* Copy the oldest message, and with @take remove it. */
static inline int lfx_queue_get(struct lfx_queue *q, struct lfx_buf *buf, bool take)
{
	unsigned int tries = 0;

	do {
		struct lfx_place front;
		__u64 taken;
		int ret = lfx_queue_front(q, &front, &taken);

		if (!ret)
			ret = lfx_circle_fetch(&q->circle, front.cell, front.seq, buf);
		if (ret == LFX_LOST_RACE)
			continue;
		if (ret < 0 || !take)
			return ret;
		/* [queue-take] Pairs with [cell-load] in the writer that collects the slot. */
		if (lfx_cas(front.at, front.cell, front.cell | LFXBUF_CELL_VACANT)) {
			lfx_queue_advance(q, taken, front.seq);
			return ret;
		}
	} while (lfx_retry(&tries, q->circle.slots.size));
	return -ETIME;
}

/*
 * These two may say no where a call running beside them makes it yes. A second
 * try gets past a hint that a frozen call left behind.
 */
static inline bool lfx_queue_empty(struct lfx_queue *q)
{
	struct lfx_place front;
	__u64 taken;
	int ret = lfx_queue_front(q, &front, &taken);

	if (ret == LFX_LOST_RACE)
		ret = lfx_queue_front(q, &front, &taken);
	return ret == -EAGAIN;
}

static inline bool lfx_queue_full(const struct lfx_queue *q)
{
	struct lfx_place back;
	bool found = lfx_circle_back(&q->circle, &back);

	if (!found)
		found = lfx_circle_back(&q->circle, &back);
	return found && !lfx_place_vacant(&back);
}

/* As lfx_circle_append(). A queue evicts if it was created to, and the caller allows it. */
static inline int lfx_queue_put(struct lfx_queue *q, struct lfx_buf *msg, bool may_evict,
				struct lfx_buf *old)
{
	bool evict = may_evict && q->overwrite;
	int ret;

	/* Spare the lane and the copy if it is bound to fail. */
	if (!evict && lfx_queue_full(q))
		return -EAGAIN;
	ret = lfx_circle_append(&q->circle, &q->pool, msg, evict, old);
	if (ret > 0)
		lfx_add(&q->evicted, 1);
	return ret;
}

/* The number of messages; exact unless a call is running. */
static inline __u64 lfx_queue_depth(struct lfx_queue *q)
{
	__u64 taken = lfx_load_acquire(&q->taken); /* as at [taken-load] */
	__u64 newest = lfx_circle_newest(&q->circle), gone = lfx_circle_gone(&q->circle, newest);

	return newest - (gone > taken ? gone : taken);
}

#endif /* LFXBUF_ALGO_QUEUE_H */
