// SPDX-License-Identifier: GPL-2.0
/* The stack. The algorithm is in algo/stack.h. */
#include "core/handle.h"
#include "stack.h"

#include "algo/stack.h"

static void stack_format(struct lfxbuf_channel *chan)
{
	lfx_stack_format(lfxbuf_state(chan), &chan->params, &chan->layout, lfxbuf_data(chan));
}

static int stack_put(struct lfxbuf *h, struct lfxbuf_op *op)
{
	return lfx_stack_put(lfxbuf_state(h->chan), &op->msg);
}

static int stack_get(struct lfxbuf *h, struct lfxbuf_op *op)
{
	return lfx_stack_get(lfxbuf_state(h->chan), &op->msg, op->verb == LFXBUF_OP_TAKE);
}

static u32 stack_ready(struct lfxbuf *h, u64 seq, u32 len)
{
	const struct lfx_stack *s = lfxbuf_state(h->chan);

	return (lfx_stack_empty(s) ? 0 : LFXBUF_READABLE) |
	       (lfx_stack_full(s) ? 0 : LFXBUF_WRITABLE);
}

static u64 stack_progress(struct lfxbuf_channel *chan, enum lfxbuf_side_id side)
{
	const struct lfx_stack *s = lfxbuf_state(chan);

	return lfx_lifo_load(&s->top);
}

/* The top counts pushes plus pops, and the depth is pushes minus pops. */
static void stack_stat(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat)
{
	const struct lfx_stack *s = lfxbuf_state(chan);
	unsigned int tries = 0;
	u64 top;

	do {
		top = lfx_lifo_load(&s->top);
		stat->fill = min_t(u64, lfx_stack_depth(s, top), s->count);
	} while (!lfx_unchanged(&s->top, top) && lfx_retry(&tries, 0));
	top -= lfx_tag(chan->layout.origin, 0, LFX_NODE_BITS);
	stat->written = (lfx_tag_count(top, LFX_NODE_BITS) + stat->fill) / 2;
}

const struct lfxbuf_kind_ops lfxbuf_stack_ops = {
	.name = "stack",
	.number = LFXBUF_STACK,
	.state_size = sizeof(struct lfx_stack),
	.read_right = LFXBUF_READ,
	.verbs =
		LFXBUF_VERB(WRITE) | LFXBUF_VERB(TRY_WRITE) | LFXBUF_VERB(READ) | LFXBUF_VERB(TAKE),
	.batch_verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(TAKE),
	.lay_out = lfx_stack_lay_out,
	.format = stack_format,
	.put = stack_put,
	.get = stack_get,
	.ready = stack_ready,
	.progress = stack_progress,
	.stat = stack_stat,
};
