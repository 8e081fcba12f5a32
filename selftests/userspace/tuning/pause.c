// SPDX-License-Identifier: MIT
/* Which calls pause. One thread plays both sides, and count_relax.h counts. */
#include "expect.h"
#include "ticks.h"

#include "../../../userspace/lib/handle/wait.h"

#define COUNT 1024U
#define BURST 50U
#define LONG_AGO 1U /* a deadline with which a waiting call gives up at once */

unsigned long pause_count, swaps_to_lose;

static const struct kind {
	const char *name;
	unsigned int kind, flags, in_flags;
} kinds[] = {
	{ "ring", LFXBUF_RING, LFXBUF_FIXED, LFXBUF_CONSUMER },
	{ "queue", LFXBUF_QUEUE, LFXBUF_MAPPED, LFXBUF_TAKE },
	{ "topic", LFXBUF_TOPIC, LFXBUF_LOSSLESS, LFXBUF_TAKE },
	{ "borrowed topic", LFXBUF_TOPIC, LFXBUF_LOSSLESS, LFXBUF_TAKE | LFXBUF_BORROW },
};

struct trial {
	struct pair pair;
	bool borrows;
	uint64_t deadline, written, taken;
	uint64_t gap_us; /* between two bursts */
};

static struct trial start(const struct kind *k, unsigned int when, uint64_t deadline)
{
	const struct lfxbuf_params params = {
		.kind = k->kind,
		.size = sizeof(uint64_t),
		.count = COUNT,
		.flags = k->flags,
	};
	struct trial t = {
		.pair = open_pair(&params, k->in_flags),
		.borrows = k->in_flags & LFXBUF_BORROW,
		.deadline = deadline,
		.gap_us = 1000,
	};

	lfxbuf_set_spin(t.pair.out, 0);
	lfxbuf_set_spin(t.pair.in, 0);
	/* Leave the default to be tested as the default. */
	if (when != LFXBUF_PAUSE_WAITING) {
		EXPECT(0, lfxbuf_set_pause(t.pair.out, when));
		EXPECT(0, lfxbuf_set_pause(t.pair.in, when));
	}
	EXPECT(-EINVAL, lfxbuf_set_pause(t.pair.in, LFXBUF_PAUSE_NEVER + 1));
	return t;
}

/* Did the call move a message? Otherwise it must have found the channel empty or full. */
static bool moved(const struct trial *t, ssize_t ret)
{
	if (ret < 0)
		EXPECT(t->deadline == LFXBUF_NOWAIT ? -EAGAIN : -ETIMEDOUT, ret);
	return ret >= 0;
}

static bool write_one(struct trial *t)
{
	bool done = moved(
		t, lfxbuf_write_wait(t->pair.out, &t->written, sizeof(uint64_t), t->deadline));

	t->written += done;
	return done;
}

static bool take_one(struct trial *t)
{
	struct lfxbuf_borrow m;
	uint64_t item = 0;

	if (!t->borrows) {
		if (!moved(t, lfxbuf_take_wait(t->pair.in, &item, sizeof(item), t->deadline)))
			return false;
	} else {
		if (!moved(t, lfxbuf_borrow(t->pair.in, &m, t->deadline)))
			return false;
		memcpy(&item, m.data, sizeof(item));
		EXPECT(0, lfxbuf_give_back(t->pair.in, &m));
	}
	EXPECT(t->taken++, item);
	return true;
}

/* One side moves @burst messages, and then the @fast side catches up. Did that pause? */
static bool pauses(struct trial t, bool (*fast)(struct trial *t), unsigned int burst)
{
	bool (*slow)(struct trial *t) = fast == take_one ? write_one : take_one;

	while (fast(&t))
		;
	for (int round = 0; round < 6; round++) {
		if (round == 3)
			pause_count = 0;
		ticks += t.gap_us * TICKS_PER_US;
		for (unsigned int i = 0; i < burst; i++)
			EXPECT(true, slow(&t));
		for (unsigned int i = 0; i < burst; i++)
			EXPECT(true, fast(&t));
		EXPECT(false, fast(&t));
	}
	close_pair(&t.pair);
	return pause_count;
}

static struct trial flat_out(struct trial t)
{
	t.gap_us = 1;
	return t;
}

/* A ring's consumer looks before it has caught up, so ring_pace.c has its test. */
static void test_polling_flat_out(const struct kind *k)
{
	char name[80];

	EXPECT(true,
	       pauses(flat_out(start(k, LFXBUF_PAUSE_WAITING, LFXBUF_NOWAIT)), take_one, BURST));
	EXPECT(false, pauses(flat_out(start(k, LFXBUF_PAUSE_WAITING, LFXBUF_NOWAIT)), take_one, 1));
	EXPECT(false,
	       pauses(flat_out(start(k, LFXBUF_PAUSE_WAITING, LFXBUF_NOWAIT)), write_one, BURST));
	EXPECT(false,
	       pauses(flat_out(start(k, LFXBUF_PAUSE_NEVER, LFXBUF_NOWAIT)), take_one, BURST));
	snprintf(name, sizeof(name), "only the reader of a %s pauses when polled flat out",
		 k->name);
	end_test(name);
}

static void test_catching_up(const struct kind *k, bool (*fast)(struct trial *t), const char *state)
{
	char name[80];

	EXPECT(false, pauses(start(k, LFXBUF_PAUSE_WAITING, LFXBUF_NOWAIT), fast, BURST));
	EXPECT(true, pauses(start(k, LFXBUF_PAUSE_WAITING, LONG_AGO), fast, BURST));
	EXPECT(false, pauses(start(k, LFXBUF_PAUSE_WAITING, LONG_AGO), fast, 1));
	EXPECT(true, pauses(start(k, LFXBUF_PAUSE_ALWAYS, LFXBUF_NOWAIT), fast, BURST));
	EXPECT(false, pauses(start(k, LFXBUF_PAUSE_ALWAYS, LFXBUF_NOWAIT), fast, 1));
	EXPECT(false, pauses(start(k, LFXBUF_PAUSE_NEVER, LONG_AGO), fast, BURST));
	snprintf(name, sizeof(name), "a %s that stays nearly %s", k->name, state);
	end_test(name);
}

static bool pauses_after_race(struct trial t, bool writer)
{
	EXPECT(true, write_one(&t) && write_one(&t) && take_one(&t));
	swaps_to_lose = 1;
	pause_count = 0;
	EXPECT(true, writer ? write_one(&t) : take_one(&t));
	close_pair(&t.pair);
	return pause_count;
}

static void test_race(bool writer, const char *name)
{
	const struct kind *queue = &kinds[1];

	EXPECT(false, pauses_after_race(start(queue, LFXBUF_PAUSE_WAITING, LFXBUF_NOWAIT), writer));
	EXPECT(true, pauses_after_race(start(queue, LFXBUF_PAUSE_WAITING, LONG_AGO), writer));
	EXPECT(true, pauses_after_race(start(queue, LFXBUF_PAUSE_ALWAYS, LFXBUF_NOWAIT), writer));
	EXPECT(false, pauses_after_race(start(queue, LFXBUF_PAUSE_NEVER, LONG_AGO), writer));
	end_test(name);
}

static void test_gaps(void)
{
	const struct trial t = start(&kinds[0], LFXBUF_PAUSE_WAITING, LFXBUF_FOREVER);
	struct lfx_waiter waiter = { .wait = { .deadline = t.deadline,
					       .events = LFXBUF_READABLE } };
	struct lfx_handle *h = lfx_handle(t.pair.in);

	h->relax_per_us = 64;
	lfxbuf_set_spin(t.pair.in, LFX_DEFAULT_SPIN_NS);
	pause_count = 0;
	for (int tries = 0; tries < 128; tries++)
		EXPECT(0, lfx_spin_or_sleep(h, &waiter));
	EXPECT(128, pause_count);
	for (int tries = 0; tries < 128; tries++)
		EXPECT(0, lfx_spin_or_sleep(h, &waiter));
	EXPECT(true, pause_count > 512);
	close_pair(&t.pair);
	end_test("a wait tries after each pause instruction at first, and later less often");
}

int main(void)
{
	for (size_t i = 0; i < sizeof(kinds) / sizeof(kinds[0]); i++) {
		test_catching_up(&kinds[i], take_one, "empty");
		test_catching_up(&kinds[i], write_one, "full");
		if (kinds[i].kind != LFXBUF_RING)
			test_polling_flat_out(&kinds[i]);
	}
	test_race(true, "a write that loses a race");
	test_race(false, "a take that loses a race");
	test_gaps();
	return tap_finish();
}
