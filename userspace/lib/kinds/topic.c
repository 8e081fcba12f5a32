// SPDX-License-Identifier: MIT
/* Using a topic through its mapping. A seat's algorithm is in <lfxbuf/protocol/subscribe.h>. */
#include <lfxbuf/protocol/subscribe.h>

#include "../calls/batch.h"
#include "../handle/checker.h"
#include "circle.h"
#include "pace.h"
#include "../handle/syscall.h"
#include "../handle/wait.h"

/* The holder of a seat has found no new message. */
static void caught_up(struct lfx_handle *h, uint64_t deadline)
{
	lfx_pace_caught_up(h, &h->pace[LFXBUF_SIDE_READERS], lfx_load(&lfx_seat_of(h)->cursor),
			   deadline);
}

static int try_take(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq)
{
	int ret = lfx_seat_take(lfx_circle_of(h), lfx_seat_of(h), buf);

	if (ret >= 0)
		lfx_wake_after_cas(h, LFXBUF_SIDE_WRITERS);
	return ret;
}

static int lossless_take(struct lfx_handle *h, struct lfx_buf *buf, uint64_t deadline)
{
	int ret = try_take(h, buf, 0, LFXBUF_SEQ_NONE);

	if (lfx_likely(ret != -EAGAIN))
		return ret;
	caught_up(h, deadline);
	if (lfx_gives_up(h, LFXBUF_READABLE, deadline))
		return ret;
	/* Without a number, the kernel waits for what follows the seat's cursor. */
	return lfx_get_until(h, try_take, buf, 0, LFXBUF_SEQ_NONE, deadline);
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

static int borrow(struct lfx_handle *h, struct lfxbuf_borrow *m, bool newest, uint64_t deadline)
{
	struct lfx_waiter waiter = {
		.wait = { .seq = LFXBUF_SEQ_NONE, .deadline = deadline, .events = LFXBUF_READABLE },
	};
	int err;

	if (!lfx_seat_of(h) || !(h->info.flags & LFXBUF_BORROW))
		return lfx_refusal(h, -EOPNOTSUPP);
	lfx_checker_release(h);
	while ((err = lfx_seat_borrow(lfx_circle_of(h), lfx_seat_of(h), newest, m)) == -EAGAIN) {
		if (!newest)
			caught_up(h, deadline);
		err = lfx_spin_or_sleep(h, &waiter);
		if (err)
			break;
	}
	lfx_checker_acquire(h);
	if (!err && lfx_is_lossless(h))
		lfx_wake_after_cas(h, LFXBUF_SIDE_WRITERS);
	return err;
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
	return borrow(h, m, false, deadline);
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
