// SPDX-License-Identifier: GPL-2.0
/*
 * The topic: a history that processes write through a mapping, and whose readers may
 * take a seat. The algorithm is in <lfxbuf/protocol/append.h> and <lfxbuf/protocol/subscribe.h>.
 */
#include <linux/stringhash.h>

#include "circle.h"
#include "lfxbuf.h"
#include "topic.h"

#include "algo/seating.h"

static_assert(sizeof(struct lfxbuf_seat) + LFXBUF_BORROWS_MAX * sizeof(lfxbuf_word) <= PAGE_SIZE);
static_assert(sizeof(lfxbuf_word) * BITS_PER_BYTE >= LFXBUF_SUBSCRIBERS_MAX);

struct topic {
	struct lfx_circle circle; /* first, for the functions of circle.c */
	struct lfx_places places; /* under lfxbuf_registry_lock */
};

/* Fixed once the handle is attached. */
struct subscriber {
	struct lfxbuf_seat *seat; /* NULL if the handle has none */
	struct lfx_holder holder;
};

static struct subscriber *subscriber_of(struct lfxbuf *h)
{
	return lfxbuf_handle_state(h, struct subscriber);
}

static bool is_lossless(const struct lfxbuf *h)
{
	return h->chan->params.flags & LFXBUF_LOSSLESS && h->rights & LFXBUF_TAKE;
}

static void topic_format(struct lfxbuf_channel *chan)
{
	struct topic *t = lfxbuf_state(chan);

	lfxbuf_circle_format(chan);
	lfx_seating_format(&t->circle, lfxbuf_status(chan), &t->places);
}

/* Any mapping of the data can read it. */
static u32 topic_mapping_rights(const struct lfxbuf_channel *chan, u32 rights)
{
	return rights | LFXBUF_READ;
}

static bool needs_seat(const struct lfxbuf *h)
{
	return h->flags & LFXBUF_BORROW || is_lossless(h);
}

static int topic_admit(struct lfxbuf *h, u32 flags, struct lfxbuf_refusal *why)
{
	u32 seats = h->chan->params.subscribers;

	if (flags & LFXBUF_BORROW && !(h->rights & LFXBUF_READ))
		return lfx_refuse(why, -EINVAL, CONFLICT, flags, LFXBUF_BORROW, 0);
	if (needs_seat(h) && lfx_seat_find_vacant(lfxbuf_status(h->chan), seats) < 0)
		return lfx_refuse(why, -EXFULL, TAKEN, params.subscribers, 0, seats);
	return 0;
}

/* topic_admit() has found one vacant. */
static void take_seat(struct lfxbuf *h)
{
	struct lfxbuf_status *status = lfxbuf_status(h->chan);
	struct topic *t = lfxbuf_state(h->chan);
	struct subscriber *s = subscriber_of(h);

	lockdep_assert_held(&lfxbuf_registry_lock);
	s->holder = (struct lfx_holder){
		.index = lfx_seat_find_vacant(status, h->chan->params.subscribers),
		.program.name = full_name_hash(NULL, h->comm, strlen(h->comm)),
		.program.command_line = h->command_line,
		.borrows = h->flags & LFXBUF_BORROW,
		.lossless = is_lossless(h),
		.skips_backlog = h->flags & LFXBUF_START_FLAGS,
		.start = h->seen,
	};
	s->seat = lfx_seat(&t->circle.seats, s->holder.index);
	h->flags |= LFXBUF_HANDLE_SEATED;
	h->wakes_at_exit = true;

	/* Writers can be held back by the cursor that the seat has at first, so keep that short. */
	preempt_disable();
	lfx_seat_occupy(&t->circle, status, &t->places, &s->holder);
	preempt_enable();
	h->seen = s->holder.start;
}

static void seat_lossless(struct lfxbuf *h)
{
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	u64 gone;

	take_seat(h);
	/* A take has no way to tell of these. */
	gone = lfx_circle_gone(c, lfx_circle_newest(c));
	atomic64_set(&h->missed, gone - min(gone, h->seen));
	/* A writer may have gone to sleep on a kept place, or on the seat's first cursor. */
	lfxbuf_wake(&h->chan->sleepers[LFXBUF_SIDE_WRITERS]);
}

static void topic_attach(struct lfxbuf *h, u32 flags)
{
	if (is_lossless(h)) {
		seat_lossless(h);
		return;
	}
	lfxbuf_circle_start(h, flags);
	if (needs_seat(h))
		take_seat(h);
}

/* The holder could write to the whole page. Writers may still load the cursor and the pins. */
static void clear_unused_bytes(const struct lfx_circle *c, struct lfxbuf_seat *seat)
{
	void *after_pins = lfx_seat_pins(seat) + c->seats.borrows;

	memset(seat->reserved, 0, sizeof(seat->reserved));
	memset(after_pins, 0, (void *)seat + PAGE_SIZE - after_pins);
}

static void topic_detach(struct lfxbuf *h)
{
	const struct subscriber *s = subscriber_of(h);
	struct topic *t = lfxbuf_state(h->chan);

	lfxbuf_circle_detach(h);
	if (!s->seat)
		return;
	clear_unused_bytes(&t->circle, s->seat);
	h->seen = lfx_seat_vacate(&t->circle, lfxbuf_status(h->chan), &t->places, &s->holder);
}

static void topic_describe(struct lfxbuf *h, struct lfxbuf_info *info)
{
	const struct subscriber *s = subscriber_of(h);
	struct lfxbuf_layout *layout = &info->layout;

	if (!s->seat)
		return;
	layout->region[LFXBUF_REGION_OWN_SEAT] = (struct lfxbuf_region){
		.offset = layout->region[LFXBUF_REGION_SEATS].offset + s->holder.index * PAGE_SIZE,
		.length = PAGE_SIZE,
	};
}

static void topic_describe_holder(struct lfxbuf *h, struct lfxbuf_holder *holder)
{
	const struct subscriber *s = subscriber_of(h);

	if (!s->seat)
		return;
	holder->seat = s->holder.index;
	holder->lag = min_t(u64, lfx_seat_lag(lfxbuf_state(h->chan), s->seat), U32_MAX);
}

/* A lossless subscriber's cursor moves only by taking and borrowing. */
static void topic_set_seen(struct lfxbuf *h, u64 seq)
{
	if (subscriber_of(h)->seat && !is_lossless(h))
		lfx_seat_move(subscriber_of(h)->seat, seq);
}

/* Following by copies and by borrows goes on from one place. */
static int topic_read(struct lfxbuf *h, struct lfxbuf_op *op)
{
	int ret = lfxbuf_circle_read(h, op);

	if (ret >= 0 && op->flags & LFXBUF_IO_NEXT)
		topic_set_seen(h, op->msg.seq);
	return ret;
}

static int topic_get(struct lfxbuf *h, struct lfxbuf_op *op)
{
	if (op->verb == LFXBUF_OP_READ)
		return topic_read(h, op);
	if (!is_lossless(h))
		return -EOPNOTSUPP;
	return lfx_seat_take(lfxbuf_state(h->chan), subscriber_of(h)->seat, &op->msg);
}

static enum lfxbuf_verb topic_read_verb(struct lfxbuf *h)
{
	return is_lossless(h) ? LFXBUF_OP_TAKE : LFXBUF_OP_READ;
}

static u64 topic_seen(struct lfxbuf *h)
{
	const struct lfxbuf_seat *seat = subscriber_of(h)->seat;

	return seat ? lfx_seat_cursor(seat) : READ_ONCE(h->seen);
}

static u32 topic_ready(struct lfxbuf *h, u64 seq, u32 len)
{
	/* A take or a borrow names no number, and goes on from the cursor. */
	if (seq == LFXBUF_SEQ_NONE && subscriber_of(h)->seat)
		seq = topic_seen(h);
	return lfxbuf_circle_ready(h, seq, len);
}

static void topic_stat(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat)
{
	const struct lfx_circle *c = lfxbuf_state(chan);
	u64 newest = lfx_circle_newest(c);
	struct lfx_subscribers scan;

	lfxbuf_circle_stat(chan, stat);
	/* Nobody can leave meanwhile, so the scan succeeds. */
	if (c->seats.lossless && lfx_seats_scan(&c->seats, newest, &scan))
		stat->unread = min(newest - scan.slowest, stat->fill);
}

const struct lfxbuf_kind_ops lfxbuf_topic_ops = {
	.name = "topic",
	.number = LFXBUF_TOPIC,
	.state_size = sizeof(struct topic),
	.has_lanes = true,
	.tracks_seen = true,
	.creator_mints_any = true,
	.read_right = LFXBUF_READ,
	.open_flags = LFXBUF_BORROW | LFXBUF_START_FLAGS | LFXBUF_NO_HANGUP,
	.verbs =
		LFXBUF_VERB(WRITE) | LFXBUF_VERB(TRY_WRITE) | LFXBUF_VERB(READ) | LFXBUF_VERB(TAKE),
	.batch_verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(READ) | LFXBUF_VERB(TAKE),
	.read_flags = LFXBUF_IO_NEXT | LFXBUF_IO_EXACT,
	.lay_out = lfx_topic_lay_out,
	.format = topic_format,
	.mapping_rights = topic_mapping_rights,
	.admit = topic_admit,
	.attach = topic_attach,
	.detach = topic_detach,
	.describe = topic_describe,
	.describe_holder = topic_describe_holder,
	.claim_lane = lfxbuf_circle_claim_lane,
	.put = lfxbuf_circle_put,
	.get = topic_get,
	.read_verb = topic_read_verb,
	.ready = topic_ready,
	.seen = topic_seen,
	.set_seen = topic_set_seen,
	.progress = lfxbuf_circle_progress,
	.stat = topic_stat,
	.loan = lfxbuf_circle_loan,
	.publish = lfxbuf_circle_publish,
};

/* Only a topic's handles can have LFXBUF_BORROW. */
static int borrow(struct lfxbuf *h, struct lfxbuf_borrow *m, bool newest)
{
	int err;

	if (!(h->flags & LFXBUF_BORROW))
		return -EOPNOTSUPP;
	err = lfx_seat_borrow(lfxbuf_state(h->chan), subscriber_of(h)->seat, newest, m);
	if (!err && is_lossless(h))
		lfxbuf_notify(h, LFXBUF_SIDE_WRITERS);
	return err;
}

int lfxbuf_borrow(struct lfxbuf *h, struct lfxbuf_borrow *m)
{
	return borrow(h, m, false);
}
EXPORT_SYMBOL_GPL(lfxbuf_borrow);

int lfxbuf_borrow_newest(struct lfxbuf *h, struct lfxbuf_borrow *m)
{
	return borrow(h, m, true);
}
EXPORT_SYMBOL_GPL(lfxbuf_borrow_newest);

int lfxbuf_give_back(struct lfxbuf *h, const struct lfxbuf_borrow *m)
{
	if (!(h->flags & LFXBUF_BORROW))
		return -EOPNOTSUPP;
	return lfx_seat_give_back(lfxbuf_state(h->chan), subscriber_of(h)->seat, m);
}
EXPORT_SYMBOL_GPL(lfxbuf_give_back);
