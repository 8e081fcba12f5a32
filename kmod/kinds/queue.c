// SPDX-License-Identifier: GPL-2.0
/* The queue: a circle whose messages are taken. The algorithm is in <lfxbuf/protocol/queue.h>. */
#include "circle.h"
#include "queue.h"

#include "algo/circle_lanes.h"

struct queue_handle {
	u64 evicted_before; /* as in struct lfxbuf_info */
	struct lfx_taker taker;
};

static struct queue_handle *state_of(struct lfxbuf *h)
{
	return lfxbuf_handle_state(h, struct queue_handle);
}

static bool is_mapped(const struct lfxbuf_channel *chan)
{
	return chan->params.flags & LFXBUF_MAPPED;
}

static void queue_format(struct lfxbuf_channel *chan)
{
	lfx_queue_init(lfxbuf_state(chan), &chan->params, &chan->layout, chan->mem.region);
	lfx_queue_format(lfxbuf_state(chan), &chan->pool);
	chan->mappable = is_mapped(chan);
}

/* A writable mapping can read, take and write. */
static u32 queue_mapping_rights(const struct lfxbuf_channel *chan, u32 rights)
{
	return is_mapped(chan) ? LFXBUF_ALL_RIGHTS : rights;
}

/* A taker counts from here what is evicted before it gets to it. */
static void queue_attach(struct lfxbuf *h, u32 flags)
{
	state_of(h)->evicted_before = lfx_queue_evicted(lfxbuf_state(h->chan));
	h->seen = lfx_queue_removed(lfxbuf_state(h->chan));
}

static void queue_describe(struct lfxbuf *h, struct lfxbuf_info *info)
{
	info->evicted_before = state_of(h)->evicted_before;
	info->missed = lfx_queue_evicted_at_most(lfxbuf_state(h->chan));
}

/* A mapped taker holds no lane, but it too can die between its swap and its wake. */
static int queue_map_writable(struct lfxbuf *h)
{
	WRITE_ONCE(h->wakes_at_exit, true);
	return 0;
}

static int queue_claim_lane(struct lfxbuf *h)
{
	return is_mapped(h->chan) ? lfxbuf_circle_claim_lane(h) : -EOPNOTSUPP;
}

static int queue_loan(struct lfxbuf *h, struct lfxbuf_loan *loan)
{
	/* Only the slots of a mapped queue are aligned for work in place. */
	return is_mapped(h->chan) ? lfxbuf_circle_loan(h, loan) : -EOPNOTSUPP;
}

static int queue_get(struct lfxbuf *h, struct lfxbuf_op *op)
{
	return lfx_queue_get(lfxbuf_state(h->chan), &state_of(h)->taker, &op->msg,
			     op->verb == LFXBUF_OP_TAKE);
}

static u32 queue_ready(struct lfxbuf *h, u64 seq, u32 len)
{
	bool empty = lfx_queue_empty(lfxbuf_state(h->chan));

	return lfxbuf_circle_writable(h) | (empty ? 0 : LFXBUF_READABLE);
}

static u64 queue_progress(struct lfxbuf_channel *chan, enum lfxbuf_side_id side)
{
	const struct lfx_queue *q = lfxbuf_state(chan);

	return side == LFXBUF_SIDE_READERS ? lfx_circle_newest(&q->circle) : lfx_queue_removed(q);
}

static void queue_stat(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat)
{
	const struct lfx_queue *q = lfxbuf_state(chan);

	lfxbuf_circle_stat(chan, stat);
	/* Here a message can also leave by being taken. */
	stat->fill = lfx_queue_depth(q);
	stat->dropped = lfx_queue_evicted(q);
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
	.mapping_rights = queue_mapping_rights,
	.attach = queue_attach,
	.detach = lfxbuf_circle_detach,
	.describe = queue_describe,
	.map_writable = queue_map_writable,
	.claim_lane = queue_claim_lane,
	.put = lfxbuf_circle_put,
	.get = queue_get,
	.ready = queue_ready,
	.progress = queue_progress,
	.stat = queue_stat,
	.loan = queue_loan,
	.publish = lfxbuf_circle_publish,
};
