// SPDX-License-Identifier: MIT
/* Using an xbuf through its mapping. */
#include <lfxbuf/protocol/region.h>

#include "../handle/checker.h"
#include "kinds.h"
#include "xbuf.h"
#include "../handle/syscall.h"
#include "../handle/wait.h"

/* For struct lfx_recent: a word that names no slot, and so is never published. */
#define NO_WORD (~0ULL)

static int xbuf_put(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when, struct lfx_buf *old,
		    uint64_t deadline)
{
	struct xbuf_state *s = lfx_state(h, struct xbuf_state);

	if (msg->size > s->xbuf.slots.size)
		return -EMSGSIZE;
	h->loaned = false;
	return lfx_finish_write(h, lfx_xbuf_put(&s->xbuf, &s->lane, msg, when, old));
}

/* The same for a plain write, with the conditions compiled out. */
static __attribute__((flatten)) int xbuf_write(struct lfx_handle *h, const void *data, size_t len,
					       uint64_t deadline)
{
	struct lfx_buf msg = lfx_buf_of(data, len);

	return xbuf_put(h, &msg, LFX_ALWAYS, NULL, deadline);
}

static void *xbuf_loan(struct lfx_handle *h)
{
	struct xbuf_state *s = lfx_state(h, struct xbuf_state);

	return lfx_xbuf_loan(&s->xbuf, &s->lane);
}

static int xbuf_publish(struct lfx_handle *h, size_t len, uint64_t deadline)
{
	struct xbuf_state *s = lfx_state(h, struct xbuf_state);
	struct lfx_buf msg = lfx_buf_of(NULL, len);

	return lfx_finish_write(h, lfx_xbuf_publish(&s->xbuf, &s->lane, &msg, LFX_ALWAYS, NULL));
}

static int try_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq)
{
	uint64_t seen = flags & LFXBUF_IO_NEXT ? seq : LFXBUF_SEQ_NONE;

	return lfx_xbuf_get(&lfx_state(h, struct xbuf_state)->xbuf, buf, seen, false);
}

static int xbuf_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
		     uint64_t deadline)
{
	if (flags & LFXBUF_IO_EXACT)
		return -EOPNOTSUPP;
	return lfx_get_until(h, try_read, buf, flags, seq, deadline);
}

static int try_take(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq)
{
	return lfx_xbuf_get(&lfx_state(h, struct xbuf_state)->xbuf, buf, seq, true);
}

static int xbuf_take(struct lfx_handle *h, struct lfx_buf *buf, uint64_t deadline)
{
	return lfx_get_until(h, try_take, buf, 0, LFXBUF_SEQ_NONE, deadline);
}

static int64_t xbuf_fill(struct lfx_handle *h)
{
	return !lfx_xbuf_empty(lfx_xbuf_load(&lfx_state(h, struct xbuf_state)->xbuf));
}

/* Null unless @h, which may be of any kind, has mapped an xbuf. */
static const struct lfx_xbuf *mapped_xbuf(struct lfx_handle *h)
{
	const struct lfx_xbuf *xbuf = &lfx_state(h, struct xbuf_state)->xbuf;

	return h->kind == &lfx_xbuf_kind && xbuf->word ? xbuf : NULL;
}

int lfxbuf_view(struct lfxbuf *h, struct lfxbuf_view *view)
{
	struct lfx_handle *self = lfx_handle(h);
	const struct lfx_xbuf *xbuf = mapped_xbuf(self);
	int err;

	if (lfx_lacks(self, LFXBUF_READ))
		return lfx_refusal(self, -EBADF);
	if (!xbuf)
		return -EOPNOTSUPP;
	err = lfx_xbuf_view(xbuf, view);
	lfx_checker_acquire(self);
	return err;
}

int lfxbuf_validate(struct lfxbuf *h, const struct lfxbuf_view *view)
{
	const struct lfx_xbuf *xbuf = mapped_xbuf(lfx_handle(h));

	return xbuf ? lfx_xbuf_validate(xbuf, view) : lfx_refusal(lfx_handle(h), -EOPNOTSUPP);
}

static void set_up_writer(struct lfx_handle *h)
{
	struct xbuf_state *s = lfx_state(h, struct xbuf_state);

	lfx_lane_init(&s->lane, &h->info.layout, (__u32)h->info.lane);
	lfx_lane_resume(&s->xbuf, &s->lane);
	h->calls.put = xbuf_put;
	if (h->rights & LFXBUF_WRITE)
		h->calls.write = xbuf_write;
	h->calls.loan = xbuf_loan;
	h->calls.publish = xbuf_publish;
}

static void xbuf_set_up(struct lfx_handle *h)
{
	struct xbuf_state *s = lfx_state(h, struct xbuf_state);
	const struct lfxbuf_info *info = &h->info;
	bool sole = info->params.flags & LFXBUF_SOLE_WRITER;

	lfx_xbuf_init(&s->xbuf, &info->params, &info->layout, h->region[LFXBUF_REGION_DATA]);
	/* This lets the inline lfxbuf_read() do without the library. */
	if (h->rights & LFXBUF_READ && !h->checker_key) {
		h->pub.reader = s->xbuf;
		h->pub.recent.word = NO_WORD;
		h->pub.recent.slot = lfx_slot(&s->xbuf.slots, 0);
	}
	h->calls.read = xbuf_read;
	h->calls.fill = xbuf_fill;
	if (!lfx_may_write_region(&info->params, info->rights, LFXBUF_REGION_DATA))
		return;
	if (!sole)
		h->calls.take = xbuf_take;
	if (info->lane < 0)
		return;
	if (sole)
		lfx_sole_set_up(h);
	else
		set_up_writer(h);
}

static uint64_t xbuf_missed(const struct lfx_handle *h, uint64_t seen, uint64_t seq)
{
	if (seen == LFXBUF_SEQ_NONE)
		return 0;
	/* Versions wrap. */
	return lfx_xbuf_version(lfx_tag(seq - seen - 1, 0, LFXBUF_WORD_BITS));
}

const struct lfx_kind lfx_xbuf_kind = {
	.conditional_writes = true,
	.regions = lfx_regions_of_reader,
	.claim = lfx_claim_lane,
	.set_up = xbuf_set_up,
	.missed = xbuf_missed,
};
