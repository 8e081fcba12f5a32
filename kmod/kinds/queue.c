// SPDX-License-Identifier: GPL-2.0
/* The queue. The algorithm is in algo/queue.h. */
#include "core/handle.h"
#include "queue.h"

#include "algo/queue.h"

static void queue_format(struct lfxbuf_channel *chan)
{
	lfx_queue_format(lfxbuf_state(chan), &chan->params, &chan->layout, lfxbuf_data(chan),
			 &chan->pool);
}

static int queue_put(struct lfxbuf *h, struct lfxbuf_op *op)
{
	int ret = lfx_queue_put(lfxbuf_state(h->chan), &op->msg, op->verb != LFXBUF_OP_TRY_WRITE,
				op->old);

	return op->old ? ret : min(ret, 0);
}

static int queue_get(struct lfxbuf *h, struct lfxbuf_op *op)
{
	return lfx_queue_get(lfxbuf_state(h->chan), &op->msg, op->verb == LFXBUF_OP_TAKE);
}

static u32 queue_ready(struct lfxbuf *h, u64 seq, u32 len)
{
	struct lfx_queue *q = lfxbuf_state(h->chan);

	return (lfx_queue_empty(q) ? 0 : LFXBUF_READABLE) |
	       (!q->overwrite && lfx_queue_full(q) ? 0 : LFXBUF_WRITABLE);
}

static u64 queue_progress(struct lfxbuf_channel *chan, enum lfxbuf_side_id side)
{
	struct lfx_queue *q = lfxbuf_state(chan);

	if (side == LFXBUF_SIDE_READERS)
		return lfx_circle_newest(&q->circle);
	/* This helps the hint past a taker that is frozen. */
	lfx_queue_empty(q);
	return lfx_load(&q->taken);
}

static void queue_stat(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat)
{
	struct lfx_queue *q = lfxbuf_state(chan);

	stat->fill = lfx_queue_depth(q);
	stat->written = lfx_circle_newest(&q->circle) - q->circle.origin;
	stat->dropped = lfx_load(&q->evicted);
}

const struct lfxbuf_kind_ops lfxbuf_queue_ops = {
	.name = "queue",
	.number = LFXBUF_QUEUE,
	.state_size = sizeof(struct lfx_queue),
	.has_lanes = true,
	.read_right = LFXBUF_READ,
	.verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(TRY_WRITE) | LFXBUF_VERB(EXCHANGE) |
		 LFXBUF_VERB(READ) | LFXBUF_VERB(TAKE),
	.batch_verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(TAKE),
	.lay_out = lfx_queue_lay_out,
	.format = queue_format,
	.put = queue_put,
	.get = queue_get,
	.ready = queue_ready,
	.progress = queue_progress,
	.stat = queue_stat,
};
