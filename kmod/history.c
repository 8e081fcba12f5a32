// SPDX-License-Identifier: GPL-2.0
/* The history. The algorithm is in algo/append.h and <lfxbuf/history.h>. */
#include "op.h"

#include <lfxbuf/history.h>

/* What a new handle has seen, so that it reads on from the oldest value kept. */
u64 lfxbuf_history_start(const struct lfxbuf_channel *chan)
{
	return lfx_circle_gone(&chan->history, lfx_circle_newest(&chan->history));
}

static void history_format(struct lfxbuf_channel *chan)
{
	lfx_circle_init(&chan->history, &chan->params, &chan->layout, lfxbuf_data(chan));
	lfx_circle_format(&chan->history, &chan->pool);
}

static int history_put(struct lfxbuf *h, struct lfxbuf_op *op)
{
	int ret = lfx_circle_append(&h->chan->history, &h->chan->pool, &op->msg, true, NULL);

	return min(ret, 0);
}

static int history_get(struct lfxbuf *h, struct lfxbuf_op *op)
{
	const struct lfx_circle *c = &h->chan->history;
	int ret = lfx_history_read(c, &op->msg, op->flags, op->seq);

	/* read() cannot return the count. */
	if (ret >= 0 && op->msg.space == LFX_ITER)
		atomic64_add(lfx_history_missed(c->origin, op->seq, op->msg.seq), &h->missed);
	return ret;
}

static u32 history_ready(struct lfxbuf *h, u64 seq, u32 len)
{
	bool readable = lfx_history_has_news(&h->chan->history, seq);

	return LFXBUF_WRITABLE | (readable ? LFXBUF_READABLE : 0);
}

static u64 history_progress(struct lfxbuf_channel *chan, enum lfxbuf_side_id side)
{
	return side == LFXBUF_SIDE_READERS ? lfx_circle_newest(&chan->history) : 0;
}

static void history_stat(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat)
{
	stat->written = lfx_circle_newest(&chan->history) - chan->history.origin;
	stat->fill = min(stat->written, chan->params.count);
	stat->dropped = stat->written - stat->fill;
}

const struct lfxbuf_kind_ops lfxbuf_history_ops = {
	.name = "history",
	.verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(READ),
	.batch_verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(READ),
	.read_flags = LFXBUF_IO_NEXT | LFXBUF_IO_EXACT,
	.mappable = true,
	.format = history_format,
	.put = history_put,
	.get = history_get,
	.ready = history_ready,
	.progress = history_progress,
	.stat = history_stat,
};
