// SPDX-License-Identifier: MIT
/* Real threads move messages that check themselves, and account for every one. */
#include <sched.h>
#include <stdlib.h>
#include <time.h>

#include "../../harness/common/hints.h"
#include "sanitize.h"

#define MESSAGES 5000U
#define PAIRS 2
#define WAIT_NS 1000000
#define WATCH_NS 200000

/* Callers yield this often, so that they mix even on one processor. */
#define TURN 61

struct run {
	const struct workload *w;
	struct native_channel *chan;
	unsigned int pairs, messages;
	unsigned int writers_left;
	struct lfxbuf *takers;	/* if set, all who take share this handle */
	unsigned int *arrivals; /* for each writer's each message */
};

struct party {
	struct run *run;
	pthread_t thread;
	struct lfxbuf *h;
	unsigned int id;
	uint64_t next[PAIRS]; /* the lowest number that may still come from each writer */
	uint64_t time;	      /* of the last message that it got */
	void *in, *out;
};

static size_t length_of(const struct workload *w, uint64_t number)
{
	return w->params.flags & LFXBUF_FIXED ? w->params.size :
						pattern_len(number, PATTERN_MIN, w->params.size);
}

/* The counter is relaxed, so that it orders nothing that the channel should. */
static void arrived(struct party *p, size_t len)
{
	const struct run *run = p->run;
	struct pattern_id id;

	check(pattern_check(p->out, len, &id));
	check(id.writer < run->pairs && id.number < run->messages);
	check(len == length_of(run->w, id.number));
	check(run->w->params.kind == LFXBUF_STACK || id.number >= p->next[id.writer]);
	p->next[id.writer] = id.number + 1;
	__atomic_fetch_add(&run->arrivals[id.writer * run->messages + id.number], 1,
			   __ATOMIC_RELAXED);
}

static struct outcome attempt(struct party *p, const struct call *call)
{
	uint64_t deadline = p->run->w->waits ? lfxbuf_after(WAIT_NS) : LFXBUF_NOWAIT;
	struct outcome outcome = call_either(p->run->chan, p->h, call, p->in, p->out, deadline);

	if (outcome.ret == -ETIMEDOUT || outcome.ret == -ETIME)
		outcome.ret = -EAGAIN;
	check(outcome.ret >= 0 || outcome.ret == -EAGAIN);
	if (outcome.ret < 0)
		sched_yield();
	else if (outcome.msg.len)
		arrived(p, outcome.msg.len);
	return outcome;
}

static void *writer(void *arg)
{
	struct party *p = arg;
	const struct workload *w = p->run->w;
	struct call call = { .verb = w->write, .room = w->params.size };

	for (unsigned int number = 0; number < p->run->messages; number++) {
		call.msg.len = length_of(w, number);
		pattern_fill(p->in, call.msg.len, p->id, number);
		while (attempt(p, &call).ret < 0)
			;
		if (number % TURN == 0)
			sched_yield();
	}
	__atomic_fetch_sub(&p->run->writers_left, 1, __ATOMIC_RELEASE);
	return NULL;
}

static void *reader(void *arg)
{
	struct party *p = arg;
	const struct workload *w = p->run->w;
	struct call call = { .verb = w->read,
			     .room = w->params.size,
			     .seq = LFXBUF_SEQ_NONE,
			     .timed = p->run->chan->layout.clock };

	for (;;) {
		bool last = !__atomic_load_n(&p->run->writers_left, __ATOMIC_ACQUIRE);
		struct outcome outcome = attempt(p, &call);

		if (outcome.ret < 0 && last)
			break;
		if (outcome.ret >= 0 && call.timed) {
			check(outcome.time && outcome.time >= p->time);
			p->time = outcome.time;
		}
		if (outcome.ret >= 0 && w->read == VERB_READ_NEXT) {
			check(call.seq == LFXBUF_SEQ_NONE || outcome.seq > call.seq);
			call.seq = outcome.seq;
		}
	}
	if (w->read == VERB_READ_NEXT)
		check(call.seq == p->run->chan->layout.origin + p->run->pairs * p->run->messages);
	return NULL;
}

/* The first of each pair has a mapping where the kind allows. */
static void start(struct party *p, struct run *run, unsigned int id, bool writes)
{
	uint32_t kind = run->w->params.kind;
	unsigned int rights = writes ? LFXBUF_ALL_RIGHTS : LFXBUF_READ | LFXBUF_TAKE;

	*p = (struct party){ .run = run, .id = id };
	p->in = malloc(run->w->params.size);
	p->out = malloc(run->w->params.size);
	check(p->in && p->out);
	if (kind == LFXBUF_RING)
		check(!native_open(&p->h, run->chan, writes ? LFXBUF_PRODUCER : LFXBUF_CONSUMER));
	else if (!writes && run->takers)
		p->h = run->takers;
	else if (!id && (kind == LFXBUF_XBUF || run->w->params.flags & LFXBUF_MAPPED))
		check(!native_open(&p->h, run->chan, rights));
	else if (!id && kind == LFXBUF_TOPIC)
		check(!native_open(&p->h, run->chan, writes ? LFXBUF_WRITE : LFXBUF_READ));
	else if (!id && kind == LFXBUF_HISTORY && !writes)
		check(!native_open(&p->h, run->chan, LFXBUF_READ));
	check(!pthread_create(&p->thread, NULL, writes ? writer : reader, p));
}

static void finish(struct party *p)
{
	check(!pthread_join(p->thread, NULL));
	if (p->h != p->run->takers)
		lfxbuf_close(p->h);
	free(p->in);
	free(p->out);
}

/* This thread takes no other part, so its loads order nothing between the others. */
static void watch_hints(const struct run *run)
{
	const struct native_channel *chan = run->chan;
	const struct lfx_circle *c = chan->queue.taken ? &chan->queue.circle : &chan->history;

	while (c->cells && __atomic_load_n(&run->writers_left, __ATOMIC_RELAXED)) {
		check(hints_are_near(c, chan->queue.taken));
		nanosleep(&(struct timespec){ .tv_nsec = WATCH_NS }, NULL);
	}
}

static void run_pairs(const struct workload *w, unsigned int scale, bool takers_share)
{
	bool one_writer = w->params.kind == LFXBUF_RING || w->params.flags & LFXBUF_SOLE_WRITER;
	unsigned int pairs = one_writer ? 1 : PAIRS;
	struct run run = { w, NULL, pairs, MESSAGES * scale, pairs, NULL, NULL };
	struct party parties[PAIRS][2];
	struct lfxbuf_params params = w->params;

	params.writers = pairs;
	check(!native_create(&run.chan, &params, UINT32_MAX - MESSAGES));
	run.arrivals = calloc((size_t)pairs * run.messages, sizeof(*run.arrivals));
	check(run.arrivals);
	if (takers_share)
		check(!native_open(&run.takers, run.chan, LFXBUF_TAKE));
	for (unsigned int i = 0; i < 2 * pairs; i++)
		start(&parties[i / 2][i % 2], &run, i / 2, i % 2);
	watch_hints(&run);
	for (unsigned int i = 0; i < 2 * pairs; i++)
		finish(&parties[i / 2][i % 2]);
	for (unsigned int i = 0; w->read == VERB_TAKE && i < pairs * run.messages; i++)
		check(run.arrivals[i] == 1);
	free(run.arrivals);
	lfxbuf_close(run.takers);
	native_destroy(run.chan);
}

void stress(const struct workload *w, unsigned int scale)
{
	run_pairs(w, scale, false);
}

void stress_one_handle(const struct workload *w, unsigned int scale)
{
	run_pairs(w, scale, true);
}

static ssize_t add_one(void *value, ssize_t len, size_t size, void *unused)
{
	struct pattern_id id = { 0 };

	(void)unused;
	check(len < 0 || pattern_check(value, len, &id));
	if (id.number % TURN == 0)
		sched_yield();
	pattern_fill(value, size, 0, id.number + 1);
	return (ssize_t)size;
}

/* The number in the value, which is seen in place; 0 if a writer came by. */
static uint64_t view_number(struct party *p)
{
	struct lfx_buf copy = lfx_buf_of(p->out, p->run->w->params.size);
	struct lfxbuf_view view;
	struct pattern_id id;

	check(!lfxbuf_view(p->h, &view));
	lfx_copy_racy(&copy, view.data, view.len);
	if (lfxbuf_validate(p->h, &view) == -ESTALE)
		return 0;
	check(pattern_check(p->out, view.len, &id) && id.number == view.version);
	return id.number;
}

static void *counter(void *arg)
{
	struct party *p = arg;

	for (unsigned int done = 0; done < p->run->messages;) {
		ssize_t len = lfxbuf_update(p->h, p->in, p->run->w->params.size, add_one, NULL);

		check(len >= 0 || len == -ETIME);
		if (len >= 0) {
			done++;
			p->next[0] = view_number(p);
		}
	}
	return NULL;
}

/* Threads add to one number with lfxbuf_update(), and no addition is lost. */
void count_up(const struct workload *w, unsigned int scale)
{
	struct run run = { .w = w, .messages = MESSAGES * scale };
	struct party parties[PAIRS];

	check(!native_create(&run.chan, &w->params, 0));
	for (struct party *p = parties; p < parties + PAIRS; p++) {
		*p = (struct party){ .run = &run };
		p->in = malloc(w->params.size);
		p->out = malloc(w->params.size);
		check(p->in && p->out && !native_open(&p->h, run.chan, LFXBUF_ALL_RIGHTS));
		check(!pthread_create(&p->thread, NULL, counter, p));
	}
	for (struct party *p = parties; p < parties + PAIRS; p++)
		finish(p);
	check(parties[0].next[0] == PAIRS * run.messages ||
	      parties[1].next[0] == PAIRS * run.messages);
	native_destroy(run.chan);
}
