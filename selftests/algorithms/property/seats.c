// SPDX-License-Identifier: MIT
/* Subscribers that borrow, take and give back at random, while the writers go on. */
#include "trial.h"

#include "../../harness/common/pattern.h"

/* On a lossless topic the first subscriber is lossless. The other never is. */
static bool is_lossless(const struct trial *t, uint32_t seat)
{
	return t->model.flags & LFXBUF_LOSSLESS && !seat;
}

bool subscribe_all(struct trial *t)
{
	for (uint32_t seat = 0; seat < SUBSCRIBERS; seat++) {
		bool lossless = is_lossless(t, seat);
		struct call call = { lossless ? VERB_SUBSCRIBE_LOSSLESS : VERB_SUBSCRIBE,
				     .seat = seat };
		unsigned int flags = LFXBUF_READ | LFXBUF_BORROW | (lossless ? LFXBUF_TAKE : 0);

		if (native_open(&t->subscribers[seat].h, t->chan, flags))
			return false;
		model_apply(&t->model, &call);
	}
	return true;
}

static void borrow(struct trial *t, uint32_t seat)
{
	bool newest = !below(t, 4);
	struct call call = { newest ? VERB_BORROW_NEWEST : VERB_BORROW, .room = t->model.size,
			     .seat = seat };
	struct subscriber *s = &t->subscribers[seat];
	uint64_t cursor = t->model.cursor[seat];
	struct lfxbuf_borrow m = { 0 };
	int err = (newest ? lfxbuf_borrow_newest : lfxbuf_borrow)(s->h, &m, LFXBUF_NOWAIT);
	struct call again;

	if (s->holds == t->chan->params.borrows) {
		expect(t, err == -ETOOMANYREFS);
		return;
	}
	compare(t, &call, err ?: (ssize_t)m.len, m.data);
	if (err)
		return;
	expect(t, m.seq == t->model.cursor[seat] && m.missed == m.seq - cursor - 1);
	expect(t, (uintptr_t)m.data % t->chan->layout.align == 0);
	again = (struct call){ VERB_READ_AT, .room = call.room, .seq = m.seq };
	s->held[s->holds++] = (struct held){ m, model_apply(&t->model, &again).msg.id };
}

static void give_back(struct trial *t, struct subscriber *s)
{
	struct held *held = &s->held[below(t, s->holds)];

	expect(t, pattern_matches(held->borrow.data, held->borrow.len, 0, held->id));
	expect(t,
	       lfxbuf_give_back(t->subscribers[s == t->subscribers].h, &held->borrow) == -EALREADY);
	expect(t, !lfxbuf_give_back(s->h, &held->borrow));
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

	do {
		if (is_lossless(t, seat) && below(t, 2))
			take(t, seat);
		else if (s->holds && !below(t, 4))
			give_back(t, s);
		else
			borrow(t, seat);
	} while (below(t, 3) && !t->failed);
}
