/* SPDX-License-Identifier: GPL-2.0 */
/* What only the module does with a circle: format it, and write by a lane borrowed for one call. */
#ifndef LFXBUF_ALGO_CIRCLE_LANES_H
#define LFXBUF_ALGO_CIRCLE_LANES_H

#include <lfxbuf/protocol/queue.h>

#include "pool.h"

/* Prepare a new circle, whose memory and pool are zeroed. */
static inline void lfx_circle_format(const struct lfx_circle *c, const struct lfx_pool *pool)
{
	__u32 index;

	lfx_store(c->hint, c->origin);
	for (index = 0; index < c->count; index++) {
		__u64 seq = c->origin + 1 + index;

		lfx_store(lfx_circle_cell(c, seq),
			  lfx_tag(seq - c->count, index | LFXBUF_CELL_VACANT, LFXBUF_CELL_BITS));
		lfx_yield();
	}
	for (__u32 lane = 0; lane < pool->count; lane++) {
		struct lfxbuf_lane_journal *journal = lfx_lane_journal(c, lane);
		lfxbuf_word *spares = lfx_journal_spares(journal);

		/* Zero is a cell like any other, and recovery would take it for proof of a swap. */
		lfx_store(&journal->victim, ~0ULL);
		for (__u32 which = 0; which < c->spares; which++)
			lfx_store(&spares[which], index++);
		lfx_writer_init(&pool->entries[lane].writer, c, lane);
		lfx_yield();
	}
}

static inline void lfx_queue_format(const struct lfx_queue *q, const struct lfx_pool *pool)
{
	lfx_store(q->taken, q->circle.origin);
	lfx_circle_format(&q->circle, pool);
}

/* As lfx_writer_refusal(), for a caller without a lane. */
static inline int lfx_circle_refusal(const struct lfx_circle *c, bool evict)
{
	struct lfx_writer newcomer = {};

	return lfx_writer_refusal(c, &newcomer, evict);
}

/* As lfx_writer_put(), or EUSERS if every lane is in use. */
static inline int lfx_circle_write(const struct lfx_circle *c, const struct lfx_pool *pool,
				   struct lfx_buf *msg, bool evict, struct lfx_buf *old)
{
	struct lfx_pool_entry *lane = lfx_pool_get(pool);
	int ret;

	if (!lane)
		return lfx_circle_refusal(c, evict) ?: -EUSERS;
	/* Spare the copy if it is bound to fail. */
	ret = lfx_writer_refusal(c, &lane->writer, evict);
	if (!ret)
		ret = lfx_writer_put(c, &lane->writer, msg, evict, old);
	lfx_pool_release(lane);
	return ret;
}

#endif /* LFXBUF_ALGO_CIRCLE_LANES_H */
