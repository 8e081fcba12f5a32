// SPDX-License-Identifier: GPL-2.0
/* What a queue, a history and a topic do alike. The algorithm is in <lfxbuf/protocol/append.h>. */
#include "circle.h"
#include "core/trace.h"
#include "lfxbuf.h"

#include "algo/circle_lanes.h"
#include "algo/recover.h"

#include <lfxbuf/protocol/history.h>
#include <lfxbuf/protocol/region.h>

int lfxbuf_circle_put(struct lfxbuf *h, struct lfxbuf_op *op)
{
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	bool evict = lfx_circle_evicts(c, op->verb != LFXBUF_OP_TRY_WRITE);

	return lfx_heed_no_hangup(h->flags,
				  lfx_circle_write(c, &h->chan->pool, &op->msg, evict, op->old));
}

/* LFXBUF_WRITABLE, or 0 if a write would have to wait. One that fails with EPIPE does not. */
u32 lfxbuf_circle_writable(struct lfxbuf *h)
{
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	int err = lfx_circle_refusal(c, lfx_circle_evicts(c, true));

	return lfx_heed_no_hangup(h->flags, err) == -EAGAIN ? 0 : LFXBUF_WRITABLE;
}

/* @h has a lane and no writable mapping, so whoever wrote to the lane takes no further step. */
static void recover_lane(struct lfxbuf *h)
{
	int lane = lfxbuf_lane_index(h);

	if (lfx_circle_recover(lfxbuf_state(h->chan), lane))
		trace_lfxbuf_recover(h->chan->id, h->rights, lane);
}

int lfxbuf_circle_claim_lane(struct lfxbuf *h)
{
	if (!lfx_may_write_region(&h->chan->params, h->rights, LFXBUF_REGION_DATA))
		return -EBADF;
	/* A file can outlive its writer, as in a forked child, which then takes the lane over. */
	if (READ_ONCE(h->lane) && !atomic_read(&h->writable_mappings))
		recover_lane(h);
	return lfxbuf_lane_claim(h);
}

void lfxbuf_circle_detach(struct lfxbuf *h)
{
	if (!h->lane)
		return;
	recover_lane(h);
	/* The process has traded spares since the module last read the pins for this lane. */
	lfx_writer_init(&h->lane->writer, lfxbuf_state(h->chan), lfxbuf_lane_index(h));
}

int lfxbuf_circle_loan(struct lfxbuf *h, struct lfxbuf_loan *loan)
{
	int err;

	loan->lane = lfx_pool_get(&h->chan->pool);
	if (!loan->lane)
		return -EUSERS;
	err = lfx_writer_loan(lfxbuf_state(h->chan), &loan->lane->writer, &loan->data);
	if (err)
		lfx_pool_release(loan->lane);
	return err;
}

int lfxbuf_circle_publish(struct lfxbuf *h, struct lfxbuf_loan *loan, size_t len)
{
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	struct lfx_buf msg = lfx_buf_of(NULL, len);
	bool evict = lfx_circle_evicts(c, true);

	return lfx_heed_no_hangup(h->flags,
				  lfx_writer_publish(c, &loan->lane->writer, &msg, evict, NULL));
}

void lfxbuf_circle_format(struct lfxbuf_channel *chan)
{
	lfx_circle_init(lfxbuf_state(chan), &chan->params, &chan->layout, chan->mem.region);
	lfx_circle_format(lfxbuf_state(chan), &chan->pool);
	chan->mappable = true;
}

void lfxbuf_circle_start(struct lfxbuf *h, u32 flags)
{
	if (h->seen == LFXBUF_SEQ_NONE)
		h->seen = lfx_history_start(lfxbuf_state(h->chan), flags);
}

int lfxbuf_circle_read(struct lfxbuf *h, struct lfxbuf_op *op)
{
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	int ret = lfx_history_read(c, &op->msg, op->flags, op->seq);

	/* read() cannot return the count. */
	if (ret >= 0 && op->msg.space == LFX_ITER)
		atomic64_add(lfx_history_missed(c->origin, op->seq, op->msg.seq), &h->missed);
	return ret;
}

u32 lfxbuf_circle_ready(struct lfxbuf *h, u64 seq, u32 len)
{
	bool readable = lfx_history_has_news(lfxbuf_state(h->chan), seq);

	return lfxbuf_circle_writable(h) | (readable ? LFXBUF_READABLE : 0);
}

u64 lfxbuf_circle_progress(struct lfxbuf_channel *chan, enum lfxbuf_side_id side)
{
	const struct lfx_circle *c = lfxbuf_state(chan);
	struct lfx_subscribers scan = {};

	if (side == LFXBUF_SIDE_READERS)
		return lfx_circle_newest(c);
	/* A departure spoils the scan, but it wakes the writers itself. */
	if (c->seats.lossless)
		lfx_seats_scan(&c->seats, lfx_circle_newest(c), &scan);
	return scan.slowest;
}

static u64 newest_time(const struct lfx_circle *c)
{
	struct lfx_buf no_room = lfx_buf_of(c, 0);

	return c->slots.clock ? lfx_buf_time(&no_room, lfx_history_read(c, &no_room, 0, 0)) : 0;
}

/* Every message that is not among the last @count has been evicted. */
void lfxbuf_circle_stat(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat)
{
	const struct lfxbuf_head *head = lfxbuf_data(chan);

	stat->written = lfx_circle_newest(lfxbuf_state(chan)) - chan->layout.origin;
	stat->fill = min(stat->written, chan->params.count);
	stat->time_ns = newest_time(lfxbuf_state(chan));
	stat->dropped = stat->written - stat->fill;
	stat->refused += lfx_load(&head->refused);
}
