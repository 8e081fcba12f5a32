// SPDX-License-Identifier: MIT
/*
 * The sole writer of an xbuf, through its mapping.
 *
 * While a reader has the word's cache line, the writer's stores queue up behind the one to
 * the word, and the processor stalls when that queue is full. So the rate depends on how few
 * stores a write makes, those of calls and saved registers included.
 */
#include <lfxbuf/protocol/sole.h>

#include "../handle/syscall.h"
#include "pause.h"
#include "xbuf.h"

#define WRITES_AHEAD 16U

static const struct lfxbuf_side *readers_of(const struct lfx_handle *h)
{
	const struct lfxbuf_status *status = h->region[LFXBUF_REGION_STATUS];

	return &status->side[LFXBUF_SIDE_READERS];
}

static __attribute__((noinline)) int notify_readers(struct lfx_handle *h)
{
	struct xbuf_state *s = lfx_state(h, struct xbuf_state);

	if (lfx_waker_decide(&s->waker, lfx_sole_unfenced(&s->xbuf), readers_of(h)))
		lfx_ctl(h, LFXBUF_IOC_WAKE, 0, 0);
	return 0;
}

/* @slot has been opened for @next, and filled. Without @timed there is no call but the last. */
lfx_inline int publish(struct lfx_handle *h, struct lfxbuf_slot *slot, __u64 next, size_t len,
		       bool timed)
{
	struct xbuf_state *s = lfx_state(h, struct xbuf_state);

	if (timed)
		lfx_slot_set_time(&s->xbuf.slots, slot);
	s->next = lfx_sole_next(&s->xbuf, next);
	lfx_sole_publish(&s->xbuf, slot, next, len);
	return lfx_unlikely(lfx_waker_alert(&s->waker)) ? notify_readers(h) : 0;
}

static void *sole_loan(struct lfx_handle *h)
{
	struct xbuf_state *s = lfx_state(h, struct xbuf_state);

	return lfx_sole_open(lfx_sole_slot(&s->xbuf, s->next), s->next);
}

static int sole_publish(struct lfx_handle *h, size_t len, uint64_t deadline)
{
	struct xbuf_state *s = lfx_state(h, struct xbuf_state);

	return publish(h, lfx_sole_slot(&s->xbuf, s->next), s->next, len, true);
}

/* Returns LFXBUF_REPLACED if there was a value to copy to @old, or else 0 or an error. */
static int fetch_replaced(const struct lfx_xbuf *x, struct lfx_buf *old)
{
	int len = lfx_xbuf_get(x, old, LFXBUF_SEQ_NONE, false);

	if (len == -EAGAIN)
		return 0;
	return len < 0 ? len : LFXBUF_REPLACED;
}

/* Nobody else changes the word, so what holds at the start still holds at the end. */
static int sole_put(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when, struct lfx_buf *old,
		    uint64_t deadline)
{
	struct xbuf_state *s = lfx_state(h, struct xbuf_state);
	int ret;

	if (msg->size > s->xbuf.slots.size)
		return -EMSGSIZE;
	h->loaned = false;
	ret = when == LFX_ALWAYS ? 0 : lfx_xbuf_allows(lfx_load(s->xbuf.word), when);
	if (!ret)
		ret = lfx_copy_in(sole_loan(h), msg);
	if (!ret && old)
		ret = fetch_replaced(&s->xbuf, old);
	if (ret < 0)
		return lfx_finish_write(h, ret);
	lfx_report(msg, (__u32)msg->size, lfx_xbuf_version(s->next));
	sole_publish(h, msg->size, deadline);
	return ret;
}

/* Ask for the cache lines that a later write will fill, since readers may have them. */
lfx_inline void prefetch_ahead(const struct lfx_xbuf *x, __u64 next, size_t len)
{
	const struct lfxbuf_slot *slot =
		lfx_slot(&x->slots, lfx_sole_index_after(x, next, WRITES_AHEAD));

	lfx_prefetch_to_write(slot);
	lfx_prefetch_to_write(slot + 1);
	if (lfx_unlikely(len > LFX_LINE))
		lfx_prefetch_to_write((const char *)(slot + 1) + LFX_LINE);
}

static __attribute__((noinline)) int write_any(struct lfx_handle *h, const void *data, size_t len)
{
	struct lfx_buf msg = lfx_buf_of(data, len);

	return sole_put(h, &msg, LFX_ALWAYS, NULL, LFXBUF_NOWAIT);
}

lfx_inline int write_small(struct lfx_handle *h, const void *data, size_t len, bool timed)
{
	struct xbuf_state *s = lfx_state(h, struct xbuf_state);
	struct lfx_buf msg = lfx_buf_of(data, len);
	struct lfxbuf_slot *slot;
	__u64 next = s->next;

	if (lfx_unlikely(len < LFX_SMALL_MIN || len > s->xbuf.slots.size))
		return write_any(h, data, len);
	prefetch_ahead(&s->xbuf, next, len);
	slot = lfx_sole_slot(&s->xbuf, next);
	lfx_copy_in_small(lfx_sole_open(slot, next), &msg);
	return publish(h, slot, next, len, timed);
}

static int write_small_timed(struct lfx_handle *h, const void *data, size_t len, uint64_t deadline)
{
	return write_small(h, data, len, true);
}

static int write_small_untimed(struct lfx_handle *h, const void *data, size_t len,
			       uint64_t deadline)
{
	return write_small(h, data, len, false);
}

/* @h holds the lane, and its struct lfx_xbuf is set up. */
void lfx_sole_set_up(struct lfx_handle *h)
{
	struct xbuf_state *s = lfx_state(h, struct xbuf_state);

	s->next = lfx_sole_next(&s->xbuf, lfx_xbuf_load(&s->xbuf));
	lfx_waker_init(&s->waker, readers_of(h), h->info.params.wake == LFXBUF_WAKE_TICK);
	h->calls.put = sole_put;
	h->calls.loan = sole_loan;
	h->calls.publish = sole_publish;
	if (h->rights & LFXBUF_WRITE && s->xbuf.slots.size <= LFX_SMALL_MAX)
		h->calls.write = s->xbuf.slots.clock ? write_small_timed : write_small_untimed;
}
