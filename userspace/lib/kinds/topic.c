// SPDX-License-Identifier: MIT
/* Using a topic through its mapping. A seat's algorithm is in <lfxbuf/protocol/subscribe.h>. */
#include <lfxbuf/protocol/subscribe.h>

#include "../calls/batch.h"
#include "../handle/checker.h"
#include "ahead.h"
#include "circle.h"
#include "pace.h"
#include "../handle/syscall.h"
#include "../handle/wait.h"

/* The holder of a seat has found no new message. One that gets @each of them may pause first. */
static __attribute__((noinline)) int await_next(struct lfx_handle *h, struct lfx_waiter *waiter,
						bool each)
{
	uint64_t cursor = lfx_seat_cursor(lfx_seat_of(h));

	if (each)
		lfx_pace_caught_up(h, LFXBUF_SIDE_READERS, cursor, waiter->wait.deadline);
	return lfx_circle_await(h, waiter, cursor);
}

static int try_take(struct lfx_handle *h, struct lfx_buf *buf)
{
	int ret = lfx_seat_take(lfx_circle_of(h), lfx_seat_of(h), buf);

	if (ret < 0)
		return ret;
	lfx_wake_after_cas(h, LFXBUF_SIDE_WRITERS);
	lfx_ahead_after_receive(lfx_circle_of(h), buf->seq);
	return ret;
}

static int lossless_take(struct lfx_handle *h, struct lfx_buf *buf, uint64_t deadline)
{
	/* Without a number, the kernel waits for what follows the seat's cursor. */
	struct lfx_waiter waiter = lfx_read_waiter(LFXBUF_SEQ_NONE, deadline);
	int ret;

	while ((ret = try_take(h, buf)) == -EAGAIN) {
		ret = await_next(h, &waiter, true);
		if (ret)
			break;
	}
	return ret;
}

/* As in the kernel, following by copies and by borrows goes on from one place. */
static int seated_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
		       uint64_t deadline)
{
	int ret = lfx_circle_read(h, buf, flags, seq, deadline);

	if (ret >= 0 && flags & LFXBUF_IO_NEXT)
		lfx_seat_move(lfx_seat_of(h), buf->seq);
	return ret;
}

lfx_inline int borrow(struct lfx_handle *h, struct lfxbuf_borrow *m, bool newest, uint64_t deadline)
{
	struct lfx_waiter waiter = lfx_read_waiter(LFXBUF_SEQ_NONE, deadline);
	int err;

	if (lfx_unlikely(!lfx_seat_of(h) || !(h->info.flags & LFXBUF_BORROW)))
		return lfx_refusal(h, -EOPNOTSUPP);
	lfx_checker_release(h);
	for (;;) {
		err = lfx_seat_borrow(lfx_circle_of(h), lfx_seat_of(h), newest, m);
		if (lfx_likely(err != -EAGAIN))
			break;
		err = await_next(h, &waiter, !newest);
		if (err)
			break;
	}
	lfx_checker_acquire(h);
	if (lfx_unlikely(err))
		return err;
	lfx_ahead_after_receive(lfx_circle_of(h), m->seq);
	if (lfx_is_lossless(h))
		lfx_wake_after_cas(h, LFXBUF_SIDE_WRITERS);
	return 0;
}

int lfxbuf_borrow(struct lfxbuf *h, struct lfxbuf_borrow *m, uint64_t deadline)
{
	return borrow(lfx_handle(h), m, false, deadline);
}

int lfxbuf_borrow_newest(struct lfxbuf *h, struct lfxbuf_borrow *m, uint64_t deadline)
{
	return borrow(lfx_handle(h), m, true, deadline);
}

static int topic_hold(struct lfx_handle *h, struct lfxbuf_borrow *m, uint64_t deadline)
{
	return lfxbuf_borrow(&h->pub, m, deadline);
}

static int topic_give_back(struct lfx_handle *h, const struct lfxbuf_borrow *m)
{
	lfx_checker_release(h);
	return lfx_seat_give_back(lfx_circle_of(h), lfx_seat_of(h), m);
}

/* Write from another spare, and then have the writer name the loan's slot again. */
static int put_beside_loan(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when,
			   struct lfx_buf *old, uint64_t deadline)
{
	struct lfx_writer *w = &lfx_state(h, struct lfx_circle_state)->writer;
	__u32 which = w->which, index = w->index;
	int ret = -EBUSY;

	if (lfx_spares_choose_other(lfx_circle_of(h), w))
		ret = h->calls.put(h, msg, when, old, deadline);
	lfx_spares_return_to(w, which, index);
	return ret;
}

/* Only a writer reads the seats of others. */
static unsigned int topic_regions(const struct lfx_handle *h)
{
	unsigned int regions = lfx_regions_of_reader(h);

	return h->info.rights & LFXBUF_WRITE ? regions : regions & ~LFX_REGION(LFXBUF_REGION_SEATS);
}

/* Another process may have used this descriptor, and died with messages borrowed. */
static void clear_seat(struct lfx_handle *h)
{
	const struct lfx_circle *c = lfx_circle_of(h);
	struct lfxbuf_seat *seat = lfx_seat_of(h);
	uint64_t place = lfx_seat_place(c, seat, h->info.start);

	if (lfx_is_lossless(h) && place != lfx_seat_cursor(seat)) {
		lfx_seat_move(seat, place);
		/* Writers that poll must learn that the room has gone, to hear of its return. */
		lfx_ctl(h, LFXBUF_IOC_WAKE, 0, 0);
	}
	lfx_seat_unpin_all(c, seat);
}

static void topic_set_up(struct lfx_handle *h)
{
	lfx_circle_set_up_reader(h);
	lfx_circle_set_up_writer(h);
	h->calls.put_beside_loan = put_beside_loan;
	if (!lfx_seat_of(h))
		return;
	clear_seat(h);
	if (h->info.flags & LFXBUF_BORROW) {
		h->calls.hold = topic_hold;
		h->calls.give_back = topic_give_back;
	}
	if (lfx_is_lossless(h)) {
		h->calls.take = lossless_take;
		h->calls.take_batch = lfx_batch_singly;
	} else {
		h->calls.read = seated_read;
	}
}

const struct lfx_kind lfx_topic_kind = {
	.creator_mints_any = true,
	.regions = topic_regions,
	.claim = lfx_claim_lane,
	.set_up = topic_set_up,
	.missed = lfx_circle_missed,
};
