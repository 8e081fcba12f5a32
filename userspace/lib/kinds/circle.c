// SPDX-License-Identifier: MIT
/* Writing and reading a circle through its mapping. The algorithm is in <lfxbuf/protocol/append.h>. */
#include <lfxbuf/protocol/history.h>

#include "../calls/batch.h"
#include "ahead.h"
#include "circle.h"
#include "pace.h"
#include "../handle/syscall.h"
#include "../handle/wait.h"

/* Up to this many bytes, a copy in vain costs less than asking first whether there is room. */
#define SHORT_COPY 256U

static struct lfx_writer *writer_of(struct lfx_handle *h)
{
	return &lfx_state(h, struct lfx_circle_state)->writer;
}

/* Go on after a first try at publishing @len bytes that ended in @ret, which is not 0. */
static __attribute__((noinline)) int publish_until(struct lfx_handle *h, size_t len, bool evict,
						   struct lfx_buf *old, uint64_t deadline, int ret)
{
	struct lfx_waiter waiter = { .wait = { .deadline = deadline, .events = LFXBUF_WRITABLE } };
	const struct lfx_circle *c = lfx_circle_of(h);
	struct lfx_buf msg = lfx_buf_of(NULL, len);

	if (ret == LFX_LOST_RACE)
		lfx_pace_lost_race(h, LFXBUF_SIDE_WRITERS, c->hint, deadline);
	else if (ret == -EAGAIN || ret == -EPIPE)
		lfx_pace_caught_up(h, LFXBUF_SIDE_WRITERS, writer_of(h)->written, deadline);
	else
		return ret;
	if (ret == -EAGAIN && lfx_gives_up(h, LFXBUF_WRITABLE, deadline))
		return ret;
	do {
		ret = lfx_heed_no_hangup(h->info.flags,
					 lfx_writer_publish(c, writer_of(h), &msg, evict, old));
		if (ret != -EAGAIN)
			return ret;
		ret = lfx_spin_or_sleep(h, &waiter);
		/* Look where the kernel did, or a corrupt circle could be ready there and full here. */
		if (waiter.slept)
			writer_of(h)->written = 0;
	} while (!ret);
	return ret;
}

/* Publish the loan. The message is built once, however often other writers win the room. */
lfx_inline int publish(struct lfx_handle *h, size_t len, bool evict, struct lfx_buf *old,
		       uint64_t deadline)
{
	const struct lfx_circle *c = lfx_circle_of(h);
	struct lfx_buf msg = lfx_buf_of(NULL, len);
	int ret = lfx_writer_try_publish(c, writer_of(h), &msg, evict, old);

	if (lfx_unlikely(ret))
		ret = publish_until(h, len, evict, old, deadline, ret);
	return lfx_finish_write(h, ret);
}

/* Returns @ret, the result of publishing the handle's only loan. */
lfx_inline int prepare_next(struct lfx_handle *h, int ret)
{
	struct lfx_circle_state *s = lfx_state(h, struct lfx_circle_state);

	if (lfx_likely(ret >= 0))
		lfx_ahead_after_write(&s->circle, &s->writer, s->claims_by_stores);
	return ret;
}

static int circle_put(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when, struct lfx_buf *old,
		      uint64_t deadline)
{
	const struct lfx_circle *c = lfx_circle_of(h);
	bool evict = lfx_circle_evicts(c, when == LFX_ALWAYS);
	void *data;
	int ret;

	if (when != LFX_ALWAYS && when != LFX_IF_EMPTY)
		return -EOPNOTSUPP;
	if (old && !c->has_takers)
		return -EOPNOTSUPP;
	if (msg->size > c->slots.size)
		return -EMSGSIZE;
	h->loaned = false;
	/* Spare a long copy if it is bound to fail. */
	if (msg->size > SHORT_COPY && lfx_gives_up(h, LFXBUF_WRITABLE, deadline) &&
	    lfx_writer_refusal(c, writer_of(h), evict) == -EAGAIN)
		return lfx_finish_write(h, -EAGAIN);
	ret = lfx_writer_loan(c, writer_of(h), &data);
	if (ret)
		return ret;
	lfx_copy_in(data, msg);
	ret = publish(h, msg->size, evict, old, deadline);
	if (ret >= 0)
		lfx_report(msg, (__u32)msg->size, writer_of(h)->written);
	return h->held_loan ? ret : prepare_next(h, ret);
}

static __attribute__((noinline)) int write_any(struct lfx_handle *h, const void *data, size_t len,
					       uint64_t deadline)
{
	struct lfx_buf msg = lfx_buf_of(data, len);

	return circle_put(h, &msg, LFX_ALWAYS, NULL, deadline);
}

/* A plain write, compiled for a small message alone. */
lfx_inline int write_small(struct lfx_handle *h, const void *data, size_t len, bool evict,
			   uint64_t deadline)
{
	const struct lfx_circle *c = lfx_circle_of(h);
	struct lfx_buf msg = lfx_buf_of(data, len);
	void *room;

	if (lfx_unlikely(len < LFX_SMALL_MIN || len > LFX_SMALL_MAX || len > c->slots.size))
		return write_any(h, data, len, deadline);
	if (lfx_unlikely(lfx_writer_loan(c, writer_of(h), &room)))
		return -EUCLEAN;
	lfx_copy_in_small(room, &msg);
	return prepare_next(h, publish(h, len, evict, NULL, deadline));
}

static int write_evicting(struct lfx_handle *h, const void *data, size_t len, uint64_t deadline)
{
	return write_small(h, data, len, true, deadline);
}

static int write_to_vacant(struct lfx_handle *h, const void *data, size_t len, uint64_t deadline)
{
	return write_small(h, data, len, false, deadline);
}

static void *circle_loan(struct lfx_handle *h)
{
	void *data;

	return lfx_writer_loan(lfx_circle_of(h), writer_of(h), &data) ? NULL : data;
}

static int circle_publish(struct lfx_handle *h, size_t len, uint64_t deadline)
{
	bool evict = lfx_circle_evicts(lfx_circle_of(h), true);

	return prepare_next(h, publish(h, len, evict, NULL, deadline));
}

void lfx_circle_set_up_writer(struct lfx_handle *h)
{
	if (h->info.lane < 0)
		return;
	lfx_writer_init(writer_of(h), lfx_circle_of(h), (__u32)h->info.lane);
	lfx_state(h, struct lfx_circle_state)->claims_by_stores = lfx_ahead_needs_stores();
	h->calls.put = circle_put;
	h->calls.write =
		lfx_circle_evicts(lfx_circle_of(h), true) ? write_evicting : write_to_vacant;
	h->calls.write_batch = lfx_batch_singly;
	h->calls.loan = circle_loan;
	h->calls.publish = circle_publish;
}

/*
 * As lfx_spin_or_sleep(), for a caller that has found nothing after number @seq. While it spins,
 * it polls the next cell and nothing else, for a microsecond at a time.
 */
int lfx_circle_await(struct lfx_handle *h, struct lfx_waiter *waiter, uint64_t seq)
{
	const struct lfx_circle *c = lfx_circle_of(h);
	const lfxbuf_word *cell = lfx_circle_cell(c, seq + 1);
	int err = lfx_spin_or_sleep(h, waiter);
	uint64_t until = lfx_lower(waiter->spins + h->relax_per_us, h->spins);

	if (err || waiter->hopeless)
		return err;
	for (; waiter->spins < until; waiter->spins++) {
		uint64_t found = lfx_load(cell);

		if (!lfx_cell_awaits(c, found, seq + 1)) {
			lfx_ahead_prefetch_message(c, found);
			break;
		}
		lfx_relax();
	}
	return 0;
}

int lfx_circle_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
		    uint64_t deadline)
{
	/* To a wait with a seat, no number would mean its cursor. Every message is after 0. */
	struct lfx_waiter waiter = lfx_read_waiter(seq == LFXBUF_SEQ_NONE ? 0 : seq, deadline);
	int ret;

	while ((ret = lfx_history_read(lfx_circle_of(h), buf, flags, seq)) == -EAGAIN) {
		ret = lfx_circle_await(h, &waiter, seq);
		if (ret)
			break;
	}
	return ret;
}

static int64_t circle_fill(struct lfx_handle *h)
{
	return (int64_t)lfx_history_depth(lfx_circle_of(h));
}

void lfx_circle_set_up_reader(struct lfx_handle *h)
{
	lfx_circle_init(&lfx_state(h, struct lfx_circle_state)->circle, &h->info.params,
			&h->info.layout, h->region);
	h->calls.read = lfx_circle_read;
	h->calls.read_batch = lfx_batch_singly;
	h->calls.fill = circle_fill;
}

uint64_t lfx_circle_missed(const struct lfx_handle *h, uint64_t seen, uint64_t seq)
{
	return lfx_history_missed(h->info.layout.origin, seen, seq);
}
