// SPDX-License-Identifier: GPL-2.0
/*
 * Publishers fill loans and subscribers read borrowed messages, both with ordinary
 * accesses. So ThreadSanitizer reports any slot that is used again while it is borrowed.
 */
#include <sched.h>

#include "../vacate.h"
#include "sanitize.h"

#define MESSAGES 2000U
#define PUBLISHERS 2U
#define SUBSCRIBERS 2U
#define BORROWS 2U

/* Callers yield this often, so that they mix even on one processor. */
#define TURN 7

/* How many messages a subscriber gets before it is replaced. */
#define LIFE 11

struct run {
	const struct workload *w;
	unsigned int messages;
	uint64_t origin;
	struct native_channel *chan;
};

struct party {
	const struct run *run;
	pthread_t thread;
	struct lfxbuf *h;
	unsigned int id;
};

static bool is_lossless(const struct run *run)
{
	return run->w->params.flags & LFXBUF_LOSSLESS;
}

static size_t length_of(const struct run *run, uint64_t number)
{
	return pattern_len(number, PATTERN_MIN, run->w->params.size);
}

static void *publisher(void *arg)
{
	const struct party *p = arg;

	for (unsigned int number = 0; number < p->run->messages; number++) {
		size_t len = length_of(p->run, number);
		void *room;
		int err;

		check(!lfxbuf_loan(p->h, &room));
		pattern_fill(room, len, p->id, number);
		do
			err = lfxbuf_publish_wait(p->h, len, LFXBUF_FOREVER);
		while (err == -ETIME);
		check(!err);
		if (number % TURN == 0)
			sched_yield();
	}
	return NULL;
}

static struct pattern_id check_whole(const struct party *p, const struct lfxbuf_borrow *m)
{
	struct pattern_id id;

	check(pattern_check(m->data, m->len, &id));
	check(id.writer < PUBLISHERS && m->len == length_of(p->run, id.number));
	return id;
}

/* The message that @id names must have stayed where it was. */
static void give_back(const struct party *p, const struct lfxbuf_borrow *m, struct pattern_id id)
{
	struct pattern_id now = check_whole(p, m);

	check(now.writer == id.writer && now.number == id.number);
	check(!lfxbuf_give_back(p->h, m));
}

static void borrow_next(const struct party *p, struct lfxbuf_borrow *m)
{
	bool wants_newest = p->id && !is_lossless(p->run);
	int err;

	do {
		if (wants_newest)
			err = lfxbuf_borrow_newest(p->h, m, LFXBUF_FOREVER);
		else
			err = lfxbuf_borrow(p->h, m, LFXBUF_FOREVER);
	} while (err == -ETIME);
	check(!err);
}

/* It holds each message until it needs the pin again. */
static void *subscriber(void *arg)
{
	const struct party *p = arg;
	const uint64_t last = p->run->origin + (uint64_t)PUBLISHERS * p->run->messages;
	uint64_t seq = p->run->origin, time = 1, next[PUBLISHERS] = { 0 };
	struct lfxbuf_borrow held[BORROWS];
	struct pattern_id ids[BORROWS];

	for (unsigned int got = 0; seq < last; got++) {
		struct lfxbuf_borrow *m = &held[got % BORROWS];
		struct pattern_id *id = &ids[got % BORROWS];

		if (got >= BORROWS)
			give_back(p, m, *id);
		borrow_next(p, m);
		*id = check_whole(p, m);
		check(m->seq == seq + m->missed + 1 && id->number >= next[id->writer]);
		check(!is_lossless(p->run) || (!m->missed && id->number == next[id->writer]));
		check(m->time_ns >= time);
		time = m->time_ns;
		seq = m->seq;
		next[id->writer] = id->number + 1;
	}
	return NULL;
}

/*
 * The only subscriber leaves again and again with a message borrowed. Its successor gets
 * that one again or is told that it is gone, and misses no other.
 */
static void *successors(void *arg)
{
	struct party *p = arg;
	const uint64_t last = p->run->origin + (uint64_t)PUBLISHERS * p->run->messages;
	uint64_t returned = p->run->origin, borrowed = 0;

	for (unsigned int got = 1; returned < last; got++) {
		struct lfxbuf_borrow m;
		struct pattern_id id;

		borrow_next(p, &m);
		id = check_whole(p, &m);
		check(m.seq == returned + m.missed + 1 && (!m.missed || m.seq == borrowed + 1));
		borrowed = m.seq;
		returned = m.seq - 1;
		if (got % LIFE || m.seq == last) {
			give_back(p, &m, id);
			returned++;
			continue;
		}
		check(vacate_seat(p->run->chan, lfx_handle(p->h)) == returned);
		lfxbuf_close(p->h);
		sched_yield();
		check(!native_open(&p->h, p->run->chan, LFXBUF_TAKE | LFXBUF_BORROW));
	}
	return NULL;
}

static void run_parties(const struct workload *w, unsigned int scale, unsigned int subscribers,
			void *(*subscribe)(void *))
{
	struct run run = { .w = w, .messages = MESSAGES * scale };
	unsigned int subscribes = LFXBUF_READ | LFXBUF_BORROW;
	struct party parties[SUBSCRIBERS + PUBLISHERS];
	struct lfxbuf_params params = w->params;
	struct native_channel *chan;

	if (is_lossless(&run))
		subscribes |= LFXBUF_TAKE;
	params.writers = PUBLISHERS;
	params.subscribers = SUBSCRIBERS;
	params.borrows = BORROWS;
	check(!native_create(&chan, &params, UINT32_MAX - MESSAGES));
	run.origin = chan->layout.origin;
	run.chan = chan;
	/* The subscribers come first, so that they have their seats before the first message. */
	for (unsigned int i = 0; i < subscribers + PUBLISHERS; i++) {
		bool publishes = i >= subscribers;
		struct party *p = &parties[i];

		*p = (struct party){ .run = &run, .id = publishes ? i - subscribers : i };
		check(!native_open(&p->h, chan,
				   publishes ? LFXBUF_WRITE | LFXBUF_NO_HANGUP : subscribes));
		check(!pthread_create(&p->thread, NULL, publishes ? publisher : subscribe, p));
	}
	for (unsigned int i = 0; i < subscribers + PUBLISHERS; i++) {
		check(!pthread_join(parties[i].thread, NULL));
		lfxbuf_close(parties[i].h);
	}
	native_destroy(chan);
}

void lend_and_borrow(const struct workload *w, unsigned int scale)
{
	run_parties(w, scale, SUBSCRIBERS, subscriber);
}

void lend_to_successors(const struct workload *w, unsigned int scale)
{
	run_parties(w, scale, 1, successors);
}
