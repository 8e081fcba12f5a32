// SPDX-License-Identifier: GPL-2.0
/* The exchange buffer. The algorithm is in <lfxbuf/xbuf.h>. */
#include "op.h"

#include "algo/lanes.h"

static void xbuf_format(struct lfxbuf_channel *chan)
{
	lfx_xbuf_init(&chan->xbuf, &chan->params, &chan->layout, lfxbuf_data(chan));
	lfx_lanes_format(&chan->xbuf, &chan->pool, &chan->layout);
}

static int xbuf_put(struct lfxbuf *h, struct lfxbuf_op *op)
{
	u64 when = LFX_ALWAYS;

	if (op->verb == LFXBUF_OP_TRY_WRITE)
		when = LFX_IF_EMPTY;
	else if (op->verb == LFXBUF_OP_WRITE_IF)
		when = lfx_if_version(op->seq);
	return lfx_lanes_put(&h->chan->xbuf, &h->chan->pool, &op->msg, when, op->old);
}

static int xbuf_get(struct lfxbuf *h, struct lfxbuf_op *op)
{
	return lfx_xbuf_get(&h->chan->xbuf, &op->msg, op->flags ? op->seq : LFXBUF_SEQ_NONE,
			    op->verb == LFXBUF_OP_TAKE);
}

static u32 xbuf_ready(struct lfxbuf *h, u64 seq, u32 len)
{
	bool readable = lfx_xbuf_has_news(lfx_xbuf_load(&h->chan->xbuf), seq);

	return LFXBUF_WRITABLE | (readable ? LFXBUF_READABLE : 0);
}

static u64 xbuf_progress(struct lfxbuf_channel *chan, enum lfxbuf_side_id side)
{
	return side == LFXBUF_SIDE_READERS ? lfx_xbuf_load(&chan->xbuf) : 0;
}

static void xbuf_stat(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat)
{
	const struct lfxbuf_head *head = lfxbuf_data(chan);
	u64 word = lfx_xbuf_load(&chan->xbuf);

	stat->fill = !lfx_xbuf_empty(word);
	stat->written = lfx_xbuf_version(word - lfx_tag(chan->layout.origin, 0, LFXBUF_WORD_BITS));
	stat->refused += lfx_load(&head->refused);
}

const struct lfxbuf_kind_ops lfxbuf_xbuf_ops = {
	.name = "xbuf",
	.verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(TRY_WRITE) | LFXBUF_VERB(WRITE_IF) |
		 LFXBUF_VERB(EXCHANGE) | LFXBUF_VERB(READ) | LFXBUF_VERB(TAKE),
	.read_flags = LFXBUF_IO_NEXT,
	.mappable = true,
	.format = xbuf_format,
	.put = xbuf_put,
	.get = xbuf_get,
	.ready = xbuf_ready,
	.progress = xbuf_progress,
	.stat = xbuf_stat,
};

int lfxbuf_lane_index(const struct lfxbuf *h)
{
	const struct lfx_pool_entry *lane = READ_ONCE(h->lane);

	return lane ? lane - h->chan->pool.entries : -1;
}

static int require(const struct lfxbuf *h, u32 rights)
{
	if (!lfxbuf_is(h, LFXBUF_XBUF))
		return -EOPNOTSUPP;
	return rights & ~h->rights ? -EBADF : 0;
}

/* Give @h a lane to write to through its mapping, for as long as it lives. */
int lfxbuf_lane_claim(struct lfxbuf *h)
{
	int err = lfxbuf_is_bound(h) ? require(h, LFXBUF_ALL_RIGHTS) : -ENOTCONN;

	if (err)
		return err;
	if (!READ_ONCE(h->lane)) {
		struct lfx_pool_entry *lane = lfx_pool_get(&h->chan->pool);

		if (lane && cmpxchg(&h->lane, NULL, lane))
			lfx_pool_put(lane);
	}
	return READ_ONCE(h->lane) ? lfxbuf_lane_index(h) : lfxbuf_count_refusal(h, -EUSERS);
}

int lfxbuf_loan(struct lfxbuf *h, struct lfxbuf_loan *loan)
{
	struct lfxbuf_channel *chan = h->chan;
	int err = require(h, LFXBUF_WRITE);

	if (err)
		return err;
	loan->lane = lfx_lanes_borrow(&chan->xbuf, &chan->pool);
	if (!loan->lane)
		return lfxbuf_count_refusal(h, -EUSERS);
	loan->data = lfx_xbuf_loan(&chan->xbuf, &loan->lane->lane);
	loan->size = chan->params.size;
	return 0;
}
EXPORT_SYMBOL_GPL(lfxbuf_loan);

int lfxbuf_publish(struct lfxbuf *h, struct lfxbuf_loan *loan, size_t len)
{
	struct lfx_buf msg = lfx_buf_of(NULL, len);
	int err = -EMSGSIZE;

	if (len <= h->chan->params.size)
		err = lfx_xbuf_publish(&h->chan->xbuf, &loan->lane->lane, &msg, LFX_ALWAYS, NULL);
	lfxbuf_drop(h, loan);
	if (!err)
		lfxbuf_notify(h, LFXBUF_SIDE_READERS);
	return err;
}
EXPORT_SYMBOL_GPL(lfxbuf_publish);

void lfxbuf_drop(struct lfxbuf *h, struct lfxbuf_loan *loan)
{
	lfx_pool_put(loan->lane);
}
EXPORT_SYMBOL_GPL(lfxbuf_drop);

int lfxbuf_view(struct lfxbuf *h, struct lfxbuf_view *view)
{
	return require(h, LFXBUF_READ) ?: lfx_xbuf_view(&h->chan->xbuf, view);
}
EXPORT_SYMBOL_GPL(lfxbuf_view);

int lfxbuf_validate(struct lfxbuf *h, const struct lfxbuf_view *view)
{
	return lfx_xbuf_validate(&h->chan->xbuf, view);
}
EXPORT_SYMBOL_GPL(lfxbuf_validate);
