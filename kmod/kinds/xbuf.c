// SPDX-License-Identifier: GPL-2.0
/*
 * The exchange buffer. The algorithm is in <lfxbuf/protocol/xbuf.h>.
 *
 * A sole writer's calls borrow the only lane, and so exclude one another and its mapping.
 * They swap like any other's, since a store would need a fence that costs as much.
 */
#include "core/handle.h"
#include "lfxbuf.h"
#include "xbuf.h"

#include "algo/lanes.h"

#include <lfxbuf/protocol/sole.h>

static void xbuf_format(struct lfxbuf_channel *chan)
{
	lfx_xbuf_init(lfxbuf_state(chan), &chan->params, &chan->layout, lfxbuf_data(chan));
	lfx_lanes_format(lfxbuf_state(chan), &chan->pool, &chan->layout);
	if (lfxbuf_has_sole_writer(chan))
		chan->sleepers[LFXBUF_SIDE_READERS].unfenced =
			lfx_sole_unfenced(lfxbuf_state(chan));
	chan->mappable = true;
}

static int xbuf_admit(struct lfxbuf *h, u32 flags, struct lfxbuf_refusal *why)
{
	/* A take gets whatever value is there. */
	if (flags & LFXBUF_ONLY_NEW && !(flags & LFXBUF_READ))
		return lfx_refuse(why, -EINVAL, CONFLICT, flags, LFXBUF_ONLY_NEW, 0);
	if (!lfxbuf_has_sole_writer(h->chan))
		return 0;
	/* Beside another right it is harmless, so that LFXBUF_ALL_RIGHTS works. */
	if (h->is_taker && h->rights == LFXBUF_TAKE)
		return lfx_refuse(why, -EINVAL, CONFLICT, flags, LFXBUF_TAKE, 0);
	if (h->rights & LFXBUF_WRITE && lfxbuf_count_writers(h->chan))
		return lfx_refuse(why, -EBUSY, TAKEN, flags, LFXBUF_WRITE, 1);
	return 0;
}

static void xbuf_attach(struct lfxbuf *h, u32 flags)
{
	if (flags & LFXBUF_ONLY_NEW && h->seen == LFXBUF_SEQ_NONE)
		h->seen = lfx_xbuf_version(lfx_xbuf_load(lfxbuf_state(h->chan)));
}

static void xbuf_detach(struct lfxbuf *h)
{
	/* As at [wake-refence]. A successor starts with the fence. */
	if (h->lane)
		lfx_store_release(lfx_sole_unfenced(lfxbuf_state(h->chan)), 0);
}

static u64 xbuf_start(struct lfxbuf *h)
{
	return h->flags & LFXBUF_ONLY_NEW ? h->seen : lfx_xbuf_start(lfxbuf_state(h->chan));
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
	if (op->verb == LFXBUF_OP_TAKE && lfxbuf_has_sole_writer(h->chan))
		return -EOPNOTSUPP;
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
	struct lfx_buf no_room = lfx_buf_of(stat, 0);
	int ret = lfx_xbuf_get(lfxbuf_state(chan), &no_room, LFXBUF_SEQ_NONE, false);

	stat->time_ns = lfx_buf_time(&no_room, ret);
	stat->fill = !lfx_xbuf_empty(word);
	stat->written = lfx_xbuf_version(word - lfx_tag(chan->layout.origin, 0, LFXBUF_WORD_BITS));
	stat->refused += lfx_load(&head->refused);
}

/* A writable mapping can read, take and write. Where that makes it the sole writer, it must ask. */
static u32 xbuf_mapping_rights(const struct lfxbuf_channel *chan, u32 rights)
{
	if (lfxbuf_has_sole_writer(chan) && !(rights & LFXBUF_WRITE))
		return rights;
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
	.open_flags = LFXBUF_ONLY_NEW,
	.verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(TRY_WRITE) | LFXBUF_VERB(WRITE_IF) |
		 LFXBUF_VERB(EXCHANGE) | LFXBUF_VERB(READ) | LFXBUF_VERB(TAKE),
	.read_flags = LFXBUF_IO_NEXT,
	.lay_out = lfx_xbuf_lay_out,
	.format = xbuf_format,
	.mapping_rights = xbuf_mapping_rights,
	.admit = xbuf_admit,
	.attach = xbuf_attach,
	.start = xbuf_start,
	.detach = xbuf_detach,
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
