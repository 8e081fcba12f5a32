// SPDX-License-Identifier: MIT
/*
 * A peer writes noise into its mapping, between calls and during them. Every call
 * has to end, within its buffers and the channel, with a length or a known error.
 */
#include <stdlib.h>

#include "../vacate.h"
#include "sanitize.h"
#include "vandal.h"

#define ROUNDS 60
#define CALLS 100
/* A call that uses up its retries is slow, and once noise stays, every later one does. */
#define EXHAUSTED_PER_ROUND 2

struct victim {
	struct native_channel *chan;
	struct lfxbuf *reader, *writer;
	void *in, *out;
	unsigned int successes, corruptions;
	unsigned int exhausted; /* calls of this round that used up their retries */
};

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
	struct vandal vandal;

	open_victim(v, w);
	vandal_start(&vandal, v->chan, ~random);
	v->exhausted = 0;
	for (unsigned int i = 0; i < CALLS && v->exhausted < EXHAUSTED_PER_ROUND; i++) {
		uint64_t *word = vandal_aim(&vandal, &random), old = vandal_spoil(word, &random);

		make_calls(v, w, draw(&random));
		if (i % 16)
			lfx_store(word, old);
	}
	if (w->params.flags & LFXBUF_LOSSLESS)
		check(vacate_seat(v->chan, lfx_handle(v->reader)) >= v->chan->layout.origin);
	vandal_stop(&vandal);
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
