/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Writing to a circle of cells, for the history and the queue.
 *
 * There is a slot for each cell and a spare one for each lane. A writer fills its
 * lane's spare and swaps it into the next cell; the slot that comes out is the
 * lane's new spare. That one swap is the write and, if the cell was not vacant,
 * the eviction.
 */
#ifndef LFXBUF_ALGO_APPEND_H
#define LFXBUF_ALGO_APPEND_H

#include <lfxbuf/circle.h>

#include "pool.h"

/* A message's number and its cell, as that was a moment ago. */
struct lfx_place {
	__u64 seq;
	lfxbuf_word *at;
	__u64 cell;
};

lfx_inline void lfx_place_load(struct lfx_place *place, const struct lfx_circle *c, __u64 seq)
{
	place->seq = seq;
	place->at = lfx_circle_cell(c, seq);
	place->cell = lfx_cell_load(place->at);
}

lfx_inline bool lfx_place_vacant(const struct lfx_place *place)
{
	return place->cell & LFXBUF_CELL_VACANT;
}

/* Prepare a new circle, whose memory and pool are zeroed. */
static inline void lfx_circle_format(const struct lfx_circle *c, const struct lfx_pool *pool)
{
	lfx_store(c->hint, c->origin);
	for (__u32 i = 0; i < c->count; i++) {
		__u64 seq = c->origin + 1 + i;

		lfx_store(lfx_circle_cell(c, seq),
			  lfx_tag(seq - c->count, i | LFXBUF_CELL_VACANT, LFXBUF_CELL_BITS));
		lfx_yield();
	}
	for (__u32 i = 0; i < pool->count; i++)
		pool->entries[i].spare = c->count + i;
}

/* Move the hint to @seq, which is written. If this fails, somebody else has. */
lfx_inline void lfx_circle_advance(const struct lfx_circle *c, __u64 seq)
{
	/* [hint-advance] Pairs with [hint-load]. */
	lfx_cas(c->hint, seq - 1, seq);
}

/* One try at finding where the next message goes. Helps a hint that lags. */
lfx_inline bool lfx_circle_back(const struct lfx_circle *c, struct lfx_place *back)
{
	lfx_place_load(back, c, lfx_circle_hint(c) + 1);
	if (lfx_cell_awaits(c, back->cell, back->seq))
		return true;
	lfx_circle_advance(c, back->seq);
	return false;
}

/* Swap the filled slot @index into the next cell, which @back then describes as it was. */
lfx_inline int lfx_circle_link(const struct lfx_circle *c, __u32 index, struct lfx_buf *msg,
			       bool evict, struct lfx_place *back)
{
	unsigned int tries = 0;

	do {
		int err;

		if (!lfx_circle_back(c, back))
			continue;
		if (!evict && !lfx_place_vacant(back))
			return -EAGAIN;
		err = lfx_report(msg, (__u32)msg->size, back->seq);
		if (err)
			return err;
		lfx_store(&lfx_slot(&c->slots, index)->stamp, back->seq);
		/* [cell-publish] Pairs with [cell-load]. */
		if (lfx_cas(back->at, back->cell, lfx_tag(back->seq, index, LFXBUF_CELL_BITS))) {
			lfx_circle_advance(c, back->seq);
			return 0;
		}
	} while (lfx_retry(&tries, 0));
	return -ETIME;
}

/*
 * Append a message whose length the caller has checked. Where the circle is full
 * this fails with EAGAIN or, with @evict, evicts the oldest message, and copies it
 * to @old if that is given.
 *
 * Returns 0, LFXBUF_REPLACED, LFXBUF_REPLACED_LOST if the evicted message was not
 * copied, or an error.
 */
static inline int lfx_circle_append(const struct lfx_circle *c, const struct lfx_pool *pool,
				    struct lfx_buf *msg, bool evict, struct lfx_buf *old)
{
	struct lfx_pool_entry *lane = lfx_pool_get(pool);
	struct lfx_place back;
	int ret;

	if (!lane)
		return -EUSERS;
	ret = lfx_slot_fill(lfx_slot(&c->slots, lane->spare), msg);
	if (!ret)
		ret = lfx_circle_link(c, lane->spare, msg, evict, &back);
	if (!ret) {
		lane->spare = lfx_cell_index(back.cell);
		if (!lfx_place_vacant(&back))
			ret = old && lfx_circle_fetch(c, back.cell, back.seq - c->count, old) >= 0 ?
				      LFXBUF_REPLACED :
				      LFXBUF_REPLACED_LOST;
	}
	lfx_pool_put(lane);
	return ret;
}

#endif /* LFXBUF_ALGO_APPEND_H */
