// SPDX-License-Identifier: GPL-2.0
/* The exchange buffer. The algorithm is in <lfxbuf/protocol/xbuf.h>. */
#include "core/handle.h"
#include "lfxbuf.h"
#include "xbuf.h"

#include "algo/lanes.h"

static void xbuf_format(struct lfxbuf_channel *chan)
{
	lfx_xbuf_init(lfxbuf_state(chan), &chan->params, &chan->layout, lfxbuf_data(chan));
	lfx_lanes_format(lfxbuf_state(chan), &chan->pool, &chan->layout);
	chan->mappable = true;
}

static u64 xbuf_start(struct lfxbuf *h)
{
	return lfx_xbuf_start(lfxbuf_state(h->chan));
}

static int xbuf_put(struct lfxbuf *h, struct lfxbuf_op *op)
{
	u64 when = LFX_ALWAYS;

	if (op->verb == LFXBUF_OP_TRY_WRITE)
		when = LFX_IF_EMPTY;
	else if (op->verb == LFXBUF_OP_WRITE_IF)
		when = lfx_if_version(op->seq);
	return lfx_lanes_write(lfxbuf_state(h->chan), &h->chan->pool, &op->msg, when, op->old);
}

static int xbuf_get(struct lfxbuf *h, struct lfxbuf_op *op)
{
	return lfx_xbuf_get(lfxbuf_state(h->chan), &op->msg, op->flags ? op->seq : LFXBUF_SEQ_NONE,
			    op->verb == LFXBUF_OP_TAKE);
}

static u32 xbuf_ready(struct lfxbuf *h, u64 seq, u32 len)
{
	bool readable = lfx_xbuf_has_news(lfx_xbuf_load(lfxbuf_state(h->chan)), seq);

	return LFXBUF_WRITABLE | (readable ? LFXBUF_READABLE : 0);
}

static u64 xbuf_progress(struct lfxbuf_channel *chan, enum lfxbuf_side_id side)
{
	return side == LFXBUF_SIDE_READERS ? lfx_xbuf_load(lfxbuf_state(chan)) : 0;
}

static void xbuf_stat(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat)
{
	const struct lfxbuf_head *head = lfxbuf_data(chan);
	u64 word = lfx_xbuf_load(lfxbuf_state(chan));

	stat->fill = !lfx_xbuf_empty(word);
	stat->written = lfx_xbuf_version(word - lfx_tag(chan->layout.origin, 0, LFXBUF_WORD_BITS));
	stat->refused += lfx_load(&head->refused);
}

/* A writable mapping can read, take and write. */
static u32 xbuf_mapping_rights(const struct lfxbuf_channel *chan, u32 rights)
{
	return LFXBUF_ALL_RIGHTS;
}

static int xbuf_claim_lane(struct lfxbuf *h)
{
	return h->rights == LFXBUF_ALL_RIGHTS ? lfxbuf_lane_claim(h) : -EBADF;
}

/* read() waits for a version that the handle has not seen, and leaves it if it may. */
static enum lfxbuf_verb xbuf_read_verb(struct lfxbuf *h)
{
	return h->rights & LFXBUF_READ ? LFXBUF_OP_READ : LFXBUF_OP_TAKE;
}

static int xbuf_loan(struct lfxbuf *h, struct lfxbuf_loan *loan)
{
	loan->lane = lfx_lanes_borrow(lfxbuf_state(h->chan), &h->chan->pool);
	if (!loan->lane)
		return -EUSERS;
	loan->data = lfx_xbuf_loan(lfxbuf_state(h->chan), &loan->lane->lane);
	return 0;
}

static int xbuf_publish(struct lfxbuf *h, struct lfxbuf_loan *loan, size_t len)
{
	struct lfx_buf msg = lfx_buf_of(NULL, len);

	return lfx_xbuf_publish(lfxbuf_state(h->chan), &loan->lane->lane, &msg, LFX_ALWAYS, NULL);
}

const struct lfxbuf_kind_ops lfxbuf_xbuf_ops = {
	.name = "xbuf",
	.number = LFXBUF_XBUF,
	.state_size = sizeof(struct lfx_xbuf),
	.has_lanes = true,
	.tracks_seen = true,
	.read_right = LFXBUF_READ,
	.verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(TRY_WRITE) | LFXBUF_VERB(WRITE_IF) |
		 LFXBUF_VERB(EXCHANGE) | LFXBUF_VERB(READ) | LFXBUF_VERB(TAKE),
	.read_flags = LFXBUF_IO_NEXT,
	.lay_out = lfx_xbuf_lay_out,
	.format = xbuf_format,
	.mapping_rights = xbuf_mapping_rights,
	.start = xbuf_start,
	.claim_lane = xbuf_claim_lane,
	.put = xbuf_put,
	.get = xbuf_get,
	.read_verb = xbuf_read_verb,
	.ready = xbuf_ready,
	.progress = xbuf_progress,
	.stat = xbuf_stat,
	.loan = xbuf_loan,
	.publish = xbuf_publish,
};

int lfxbuf_view(struct lfxbuf *h, struct lfxbuf_view *view)
{
	if (h->chan->kind != &lfxbuf_xbuf_ops)
		return -EOPNOTSUPP;
	return h->rights & LFXBUF_READ ? lfx_xbuf_view(lfxbuf_state(h->chan), view) : -EBADF;
}
EXPORT_SYMBOL_GPL(lfxbuf_view);

int lfxbuf_validate(struct lfxbuf *h, const struct lfxbuf_view *view)
{
	return lfx_xbuf_validate(lfxbuf_state(h->chan), view);
}
EXPORT_SYMBOL_GPL(lfxbuf_validate);
