// SPDX-License-Identifier: GPL-2.0
/* The history. The algorithm is in algo/append.h and <lfxbuf/history.h>. */
#include "core/handle.h"
#include "history.h"

#include "algo/append.h"

#include <lfxbuf/history.h>

static void history_format(struct lfxbuf_channel *chan)
{
	lfx_circle_init(lfxbuf_state(chan), &chan->params, &chan->layout, lfxbuf_data(chan));
	lfx_circle_format(lfxbuf_state(chan), &chan->pool);
	chan->mappable = true;
}

/* A new handle reads on from the oldest value kept. */
static int history_attach(struct lfxbuf *h, u32 flags)
{
	const struct lfx_circle *c = lfxbuf_state(h->chan);

	h->seen = lfx_circle_gone(c, lfx_circle_newest(c));
	return 0;
}

static int history_put(struct lfxbuf *h, struct lfxbuf_op *op)
{
	int ret = lfx_circle_append(lfxbuf_state(h->chan), &h->chan->pool, &op->msg, true, NULL);

	return min(ret, 0);
}

static int history_get(struct lfxbuf *h, struct lfxbuf_op *op)
{
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	int ret = lfx_history_read(c, &op->msg, op->flags, op->seq);

	/* read() cannot return the count. */
	if (ret >= 0 && op->msg.space == LFX_ITER)
		atomic64_add(lfx_history_missed(c->origin, op->seq, op->msg.seq), &h->missed);
	return ret;
}

static enum lfxbuf_verb history_read_verb(struct lfxbuf *h)
{
	return LFXBUF_OP_READ;
}

static u32 history_ready(struct lfxbuf *h, u64 seq, u32 len)
{
	bool readable = lfx_history_has_news(lfxbuf_state(h->chan), seq);

	return LFXBUF_WRITABLE | (readable ? LFXBUF_READABLE : 0);
}

static u64 history_progress(struct lfxbuf_channel *chan, enum lfxbuf_side_id side)
{
	return side == LFXBUF_SIDE_READERS ? lfx_circle_newest(lfxbuf_state(chan)) : 0;
}

static void history_stat(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat)
{
	stat->written = lfx_circle_newest(lfxbuf_state(chan)) - chan->layout.origin;
	stat->fill = min(stat->written, chan->params.count);
	stat->dropped = stat->written - stat->fill;
}

const struct lfxbuf_kind_ops lfxbuf_history_ops = {
	.name = "history",
	.number = LFXBUF_HISTORY,
	.state_size = sizeof(struct lfx_circle),
	.has_lanes = true,
	.tracks_seen = true,
	.read_right = LFXBUF_READ,
	.verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(READ),
	.batch_verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(READ),
	.read_flags = LFXBUF_IO_NEXT | LFXBUF_IO_EXACT,
	.lay_out = lfx_history_lay_out,
	.format = history_format,
	.attach = history_attach,
	.put = history_put,
	.get = history_get,
	.read_verb = history_read_verb,
	.ready = history_ready,
	.progress = history_progress,
	.stat = history_stat,
};
