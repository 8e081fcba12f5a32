// SPDX-License-Identifier: MIT
/* Subscribers that come, borrow, take, give back and leave at random, while the writers go on. */
#include "trial.h"

#include "../../harness/common/pattern.h"
#include "../vacate.h"

static bool is_lossless(const struct trial *t, uint32_t seat)
{
	return t->model.lossless >> seat & 1;
}

static void subscribe(struct trial *t, uint32_t seat)
{
	struct call call = { VERB_SUBSCRIBE, .seat = seat };
	unsigned int flags = LFXBUF_READ | LFXBUF_BORROW;
	struct subscriber *s = &t->subscribers[seat];

	if (t->model.flags & LFXBUF_LOSSLESS && below(t, 4)) {
		bool newest = !below(t, 8);

		call.verb = newest ? VERB_SUBSCRIBE_LOSSLESS_NEWEST : VERB_SUBSCRIBE_LOSSLESS;
		flags |= LFXBUF_TAKE | (newest ? LFXBUF_NEWEST : 0);
	}
	model_apply(&t->model, &call);
	if (expect(t, !native_open(&s->h, t->chan, flags)))
		expect(t, lfx_handle(s->h)->info.start == t->model.cursor[seat]);
}

/* It gives nothing back, as if it had died. */
static void unsubscribe(struct trial *t, uint32_t seat)
{
	struct call call = { VERB_UNSUBSCRIBE, .seat = seat };
	struct subscriber *s = &t->subscribers[seat];
	uint64_t place = vacate_seat(t->chan, lfx_handle(s->h));
	bool leaves_place = is_lossless(t, seat);

	compare_outcome(t, &call, (struct outcome){ .seq = leaves_place ? place : LFXBUF_SEQ_NONE },
			NULL);
	lfxbuf_close(s->h);
	s->h = NULL;
	s->holds = 0;
}

static void borrow(struct trial *t, uint32_t seat)
{
	bool newest = !below(t, 4);
	struct call call = { newest ? VERB_BORROW_NEWEST : VERB_BORROW, .room = t->model.size,
			     .seat = seat };
	struct subscriber *s = &t->subscribers[seat];
	struct lfxbuf_borrow m = { 0 };
	int err = (newest ? lfxbuf_borrow_newest : lfxbuf_borrow)(s->h, &m, LFXBUF_NOWAIT);
	struct call again;

	if (s->holds == t->chan->params.borrows) {
		expect(t, err == -ETOOMANYREFS);
		return;
	}
	if (err) {
		compare(t, &call, err, NULL);
		return;
	}
	compare_outcome(
		t, &call,
		(struct outcome){ (int)m.len, { .len = m.len }, m.seq, m.missed, m.time_ns },
		m.data);
	expect(t, (uintptr_t)m.data % t->chan->layout.align == 0);
	again = (struct call){ VERB_READ_AT, .room = call.room, .seq = m.seq };
	s->held[s->holds++] = (struct held){ m, model_apply(&t->model, &again).msg.id };
}

static void give_back(struct trial *t, uint32_t seat)
{
	struct subscriber *s = &t->subscribers[seat];
	struct lfxbuf *other = t->subscribers[(seat + 1) % SUBSCRIBERS].h;
	struct held *held = &s->held[below(t, s->holds)];
	struct call call = { VERB_GIVE_BACK, .seq = held->borrow.seq, .seat = seat };

	expect(t, pattern_matches(held->borrow.data, held->borrow.len, 0, held->id));
	expect(t, !other || lfxbuf_give_back(other, &held->borrow) == -EALREADY);
	compare(t, &call, lfxbuf_give_back(s->h, &held->borrow), NULL);
	expect(t, lfxbuf_give_back(s->h, &held->borrow) == -EALREADY);
	*held = s->held[--s->holds];
}

static void take(struct trial *t, uint32_t seat)
{
	static unsigned char out[MAX_SIZE + 2];
	struct call call = random_call(t, VERB_TAKE);

	call.seat = seat;
	compare(t, &call, lfxbuf_take(t->subscribers[seat].h, out, call.room), out);
}

void use_seat(struct trial *t)
{
	uint32_t seat = below(t, SUBSCRIBERS);
	struct subscriber *s = &t->subscribers[seat];

	if (!s->h) {
		if (!below(t, 3))
			subscribe(t, seat);
		return;
	}
	/* With many pins, it stays for long enough to use them. */
	if (!below(t, 4 * t->chan->params.borrows)) {
		unsubscribe(t, seat);
		return;
	}
	do {
		if (is_lossless(t, seat) && below(t, 2))
			take(t, seat);
		else if (s->holds && !below(t, 4))
			give_back(t, seat);
		else
			borrow(t, seat);
	} while (below(t, 3) && !t->failed);
}
