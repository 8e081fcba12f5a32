// SPDX-License-Identifier: MIT
/*
 * A peer writes noise into its mapping, between calls and during them. Every call
 * has to end, within its buffers and the channel, with a length or a known error.
 */
#include <sched.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "../vacate.h"
#include "sanitize.h"

#define ROUNDS 60
#define CALLS 100
/* A call that uses up its retries is slow, and once noise stays, every later one does. */
#define EXHAUSTED_PER_ROUND 2

/* It has a mapping of its own, as another process would. */
struct vandal {
	const struct native_channel *chan;
	char *base;
	size_t bytes;
	uint64_t random;
	bool stop;
};

struct victim {
	struct native_channel *chan;
	struct lfxbuf *reader, *writer;
	void *in, *out;
	unsigned int successes, corruptions;
	unsigned int exhausted; /* calls of this round that used up their retries */
};

static uint64_t draw(uint64_t *random)
{
	return pattern_hash((*random)++);
}

/* Most noise is aimed at the words that steer: cursors, the head, cells, headers, spares, pins. */
static uint64_t *aim(const struct vandal *v, uint64_t *random)
{
	const struct lfxbuf_layout *l = &v->chan->layout;
	uint64_t data = l->region[LFXBUF_REGION_DATA].offset, n = draw(random);
	const uint64_t offsets[] = {
		l->region[LFXBUF_REGION_PRODUCER].offset,
		l->region[LFXBUF_REGION_CONSUMER].offset,
		data + l->cells_offset + n % v->chan->params.count * 8,
		data + l->slots_offset + n % (l->slot_count ?: 1) * l->slot_stride + (n >> 32 & 8),
		data + l->lanes_offset + n % (4 + l->lane_slots) * 8,
		/* Without seats that offset is the status page's, which only the kernel writes. */
		(l->region[LFXBUF_REGION_SEATS].offset ?: data) +
			(n >> 32 & 1) * (sizeof(struct lfxbuf_seat) + n % 4 * 8),
		data + n % 64 * 8,
		data + n % (v->bytes - data) / 8 * 8,
	};

	return (uint64_t *)(void *)(v->base +
				    offsets[draw(random) % (sizeof(offsets) / sizeof(*offsets))]);
}

/* Returns what was there. */
static uint64_t spoil(uint64_t *word, uint64_t *random)
{
	uint64_t old = lfx_load(word), n = draw(random);
	const uint64_t values[] = {
		n,
		n % 256,
		old + n % 64 - 32,
		old ^ 1ULL << n % 64,
		old ^ n % 65536, /* a wrong index under the right tag */
		0,
		~0ULL,
	};

	lfx_store(word, values[draw(random) % (sizeof(values) / sizeof(*values))]);
	return old;
}

/* A word is wrong for a moment, which is what catches a call that loads it twice. */
static void *flicker(void *arg)
{
	struct vandal *v = arg;

	while (!__atomic_load_n(&v->stop, __ATOMIC_RELAXED)) {
		uint64_t *word = aim(v, &v->random);

		lfx_store(word, spoil(word, &v->random));
		if (v->random % 256 < 4)
			sched_yield();
	}
	return NULL;
}

static void check_result(struct victim *v, ssize_t ret)
{
	/* An end of a ring can make it look as if it had left. */
	if (ret == -EPIPE && v->chan->params.kind == LFXBUF_RING)
		return;
	check(ret <= (ssize_t)v->chan->params.size);
	check(ret >= 0 || ret == -EAGAIN || ret == -EUCLEAN || ret == -ETIME || ret == -ESTALE);
	v->successes += ret >= 0;
	v->corruptions += ret == -EUCLEAN || ret == -ETIME;
	v->exhausted += ret == -ETIME;
}

static void check_inside(const struct victim *v, const void *data, size_t len)
{
	uintptr_t offset = (uintptr_t)data - (uintptr_t)v->chan->region[LFXBUF_REGION_DATA];
	uint64_t length = v->chan->layout.region[LFXBUF_REGION_DATA].length;

	check(offset <= length && len <= length - offset);
}

static void lend_in_place(struct victim *v)
{
	void *room;
	int err = lfxbuf_loan(v->writer, &room);

	check_result(v, err);
	if (!err)
		check_inside(v, room, v->chan->params.size);
}

/* Noise in its pins can make a subscriber hold more than it knows of, or less. */
static void borrow_in_place(struct victim *v)
{
	struct lfxbuf_borrow m;
	int err = lfxbuf_borrow(v->reader, &m, LFXBUF_NOWAIT);

	if (err == -ETOOMANYREFS)
		return;
	check_result(v, err ?: (ssize_t)m.len);
	if (err)
		return;
	check_inside(v, m.data, m.len);
	err = lfxbuf_give_back(v->reader, &m);
	check(!err || err == -EALREADY);
}

static void look_in_place(struct victim *v)
{
	struct lfxbuf_view view = { 0 };
	ssize_t len;

	if (v->chan->params.kind == LFXBUF_RING)
		len = lfxbuf_peek(v->reader, &view.data, LFXBUF_NOWAIT);
	else
		len = lfxbuf_view(v->reader, &view) ?: (ssize_t)view.len;
	check_result(v, len);
	if (len >= 0)
		check_inside(v, view.data, len);
}

static void make_call(struct victim *v, enum verb what, struct lfxbuf *h, uint64_t n)
{
	const struct lfxbuf_params *p = &v->chan->params;
	struct call call = { .verb = what, .room = p->size, .seq = n % (2 * p->count) };

	call.msg.len = p->flags & LFXBUF_FIXED ? p->size : pattern_len(n, 0, p->size);
	check_result(v, call_either(v->chan, h, &call, v->in, v->out, LFXBUF_NOWAIT).ret);
}

/*
 * The module shares an xbuf, a mapped queue and a topic with their writers. Only its
 * readers can be told lies about a history. A sole writer's mapping has the only lane.
 */
static void make_calls(struct victim *v, const struct workload *w, uint64_t n)
{
	uint32_t kind = w->params.kind;
	bool sole = w->params.flags & LFXBUF_SOLE_WRITER;
	bool mapped = kind == LFXBUF_RING || kind == LFXBUF_HISTORY || sole || n >> 63;

	/* A sole writer never looks at the word, so each of its writes mends it. */
	if (v->writer && (!sole || n >> 60 & 1))
		make_call(v, w->write, mapped ? v->writer : NULL, n);
	if (kind == LFXBUF_XBUF || kind == LFXBUF_RING)
		look_in_place(v);
	if (kind == LFXBUF_QUEUE || kind == LFXBUF_TOPIC)
		lend_in_place(v);
	if (kind == LFXBUF_TOPIC && n >> 61 & 1)
		borrow_in_place(v);
	make_call(v, n >> 62 & 1 ? w->read : VERB_READ, mapped ? v->reader : NULL, n);
}

static void open_victim(struct victim *v, const struct workload *w)
{
	uint32_t kind = w->params.kind;

	check(!native_create(&v->chan, &w->params, 0));
	v->writer = NULL;
	if (kind == LFXBUF_HISTORY) {
		for (uint64_t n = 0; n < w->params.count + 2; n++)
			make_call(v, VERB_WRITE, NULL, n);
		check(!native_open(&v->reader, v->chan, LFXBUF_READ));
	} else if (kind == LFXBUF_RING) {
		check(!native_open(&v->writer, v->chan, LFXBUF_PRODUCER));
		check(!native_open(&v->reader, v->chan, LFXBUF_CONSUMER));
	} else if (kind == LFXBUF_TOPIC) {
		check(!native_open(&v->writer, v->chan, LFXBUF_WRITE));
		check(!native_open(&v->reader, v->chan, LFXBUF_READ | LFXBUF_TAKE | LFXBUF_BORROW));
	} else {
		check(!native_open(&v->writer, v->chan, LFXBUF_ALL_RIGHTS));
		check(!native_open(&v->reader, v->chan, LFXBUF_READ | LFXBUF_TAKE));
	}
}

static void round_of_noise(struct victim *v, const struct workload *w, uint64_t random)
{
	struct vandal vandal = { .random = ~random };
	const struct lfxbuf_region *data;
	pthread_t thread;

	open_victim(v, w);
	data = &v->chan->layout.region[LFXBUF_REGION_DATA];
	vandal.chan = v->chan;
	vandal.bytes = data->offset + data->length / (w->params.kind == LFXBUF_RING ? 2 : 1);
	vandal.bytes += v->chan->layout.region[LFXBUF_REGION_SEATS].length;
	vandal.base =
		mmap(NULL, vandal.bytes, PROT_READ | PROT_WRITE, MAP_SHARED, v->chan->memfd, 0);
	check(vandal.base != MAP_FAILED);
	check(!pthread_create(&thread, NULL, flicker, &vandal));
	v->exhausted = 0;
	for (unsigned int i = 0; i < CALLS && v->exhausted < EXHAUSTED_PER_ROUND; i++) {
		uint64_t *word = aim(&vandal, &random), old = spoil(word, &random);

		make_calls(v, w, draw(&random));
		if (i % 16)
			lfx_store(word, old);
	}
	if (w->params.flags & LFXBUF_LOSSLESS)
		check(vacate_seat(v->chan, lfx_handle(v->reader)) >= v->chan->layout.origin);
	__atomic_store_n(&vandal.stop, true, __ATOMIC_RELAXED);
	check(!pthread_join(thread, NULL));
	munmap(vandal.base, vandal.bytes);
	lfxbuf_close(v->reader);
	lfxbuf_close(v->writer);
	native_destroy(v->chan);
}

void noise(const struct workload *w, unsigned int scale)
{
	struct victim v = { .in = calloc(1, w->params.size), .out = malloc(w->params.size) };

	check(v.in && v.out);
	for (unsigned int i = 0; i < ROUNDS * scale; i++)
		round_of_noise(&v, w, pattern_hash(i));
	check(v.successes && v.corruptions);
	free(v.in);
	free(v.out);
}
