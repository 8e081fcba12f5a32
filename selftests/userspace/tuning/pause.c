// SPDX-License-Identifier: MIT
/* Which calls pause. One thread plays both sides, and count_relax.h counts. */
#include "expect.h"

#define COUNT 1024U
#define BURST 50U
#define LONG_AGO 1U /* a deadline with which a waiting call gives up at once */

unsigned long pause_count;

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
		for (unsigned int i = 0; i < burst; i++)
			EXPECT(true, slow(&t));
		for (unsigned int i = 0; i < burst; i++)
			EXPECT(true, fast(&t));
		EXPECT(false, fast(&t));
	}
	close_pair(&t.pair);
	return pause_count;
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

/* A hint that lags is what a call sees while another is under way. */
static bool pauses_after_race(struct trial t, bool writer)
{
	const struct lfx_queue *q = &t.pair.chan->queue;

	EXPECT(true, write_one(&t) && write_one(&t) && take_one(&t));
	--*(writer ? q->circle.hint : q->taken);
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

int main(void)
{
	for (size_t i = 0; i < sizeof(kinds) / sizeof(kinds[0]); i++) {
		test_catching_up(&kinds[i], take_one, "empty");
		test_catching_up(&kinds[i], write_one, "full");
	}
	test_race(true, "a write that loses a race");
	test_race(false, "a take that loses a race");
	return tap_finish();
}
