// SPDX-License-Identifier: MIT
/*
 * A peer writes noise over a service, between the steps of a call and during them. The library and
 * the module's passes have to end, within their buffers and the channel, with a known result.
 */
#include <stdlib.h>

#include "vandal.h"

#define ROUNDS 40
#define CALLS 100
#define STEPS 7 /* of one call */

struct victim {
	struct native_channel *chan;
	struct lfxbuf *client, *server;
	struct lfxbuf_call made, accepted;
	void *buffer;
	unsigned int answers, corruptions;
};

static void check_result(struct victim *v, ssize_t ret)
{
	static const int errors[] = { EAGAIN,	 EALREADY, ECONNREFUSED, ECONNRESET, EINPROGRESS,
				      EREMOTEIO, ETIME,	   ETOOMANYREFS, EUCLEAN };
	bool known = ret >= 0 && ret <= (ssize_t)v->chan->params.size;

	for (size_t i = 0; i < sizeof(errors) / sizeof(*errors); i++)
		known |= ret == -errors[i];
	check(known);
	v->corruptions += ret == -EUCLEAN;
}

static void check_inside(const struct victim *v, const void *data, size_t len)
{
	uintptr_t offset = (uintptr_t)data - (uintptr_t)v->chan->region[LFXBUF_REGION_DATA];

	check(len <= v->chan->params.size);
	check(!data || offset <= v->chan->layout.region[LFXBUF_REGION_DATA].length - len);
}

static void await(struct victim *v)
{
	struct lfxbuf_call_error error;
	int err = lfxbuf_call_wait(v->client, &v->made, &error, LFXBUF_NOWAIT);

	check_result(v, err);
	check(err != -EREMOTEIO || memchr(error.text, 0, sizeof(error.text)));
	v->answers += !err;
}

static void reply(struct victim *v, uint64_t n)
{
	char text[2 * sizeof(struct lfxbuf_call_error)] = { 0 };

	memset(text, 'x', sizeof(text) - 1);
	check_result(v, lfxbuf_call_abandoned(v->server, &v->accepted));
	if (n & 1)
		check_result(v, lfxbuf_reply_error(v->server, &v->accepted, 1, text));
	else
		check_result(v, lfxbuf_reply(v->server, &v->accepted, v->buffer, n / 2 % 64));
}

static void pass_as_module(struct victim *v, uint64_t n)
{
	struct lfxbuf_status *status = v->chan->region[LFXBUF_REGION_STATUS];
	const struct lfx_service *s = &v->chan->service;

	check(lfx_service_count(s, LFXBUF_CALL_IDLE) <= s->count);
	/* The results go somewhere, or the compiler could leave the passes out. */
	*(volatile bool *)v->buffer = lfx_service_has_request(s) ^ lfx_service_has_room(s) ^
				      lfx_client_has_news(s, 0) ^
				      lfx_client_call_is_over(s, 0, n % s->count);
	if (n >> 32 & 3)
		return;
	lfx_server_sweep(s, 0);
	lfx_service_set_servers(s, status, 0);
	lfx_client_sweep(s, 0);
	lfx_service_set_servers(s, status, 1);
}

static void take_step(struct victim *v, unsigned int step, uint64_t n)
{
	size_t size = v->chan->params.size;

	if (step == 0)
		check_result(v, lfxbuf_call_begin(v->client, &v->made, LFXBUF_NOWAIT));
	else if (step == 1)
		check_result(v, lfxbuf_call_send(v->client, &v->made, n % size));
	else if (step == 2)
		check_result(v, lfxbuf_accept(v->server, &v->accepted, LFXBUF_NOWAIT));
	else if (step == 3)
		reply(v, n);
	else if (step == 4)
		await(v);
	else if (step == 5)
		check_result(v, lfxbuf_call_end(v->client, &v->made));
	else
		check_result(v, lfxbuf_call(v->client, v->buffer, size, v->buffer, size, NULL,
					    LFXBUF_NOWAIT));
	check_inside(v, v->made.request, v->made.request_len);
	check_inside(v, v->made.response, v->made.response_len);
	check_inside(v, v->accepted.request, v->accepted.request_len);
	check_inside(v, v->accepted.response, v->accepted.response_len);
}

/* Noise over a whole word seldom leaves it fit for the next step, so this spoils one field. */
static void forge(struct victim *v, uint64_t n)
{
	const uint64_t fields[] = { LFX_PARTY_MASK, LFX_PARTY_MASK << LFXBUF_CALL_PARTY_BITS,
				    LFX_STATE_MASK, LFXBUF_CALL_COLLECTED };
	lfxbuf_word *word = &lfx_call_at(&v->chan->service, v->made.index)->word;

	lfx_store(word, lfx_load(word) ^ (n & fields[n >> 62]));
}

/* A state that no step makes must not pass for an answer. */
static void forge_states(struct victim *v)
{
	for (uint64_t state = LFXBUF_CALL_ERROR + 1; state < 16; state++) {
		lfxbuf_word *word;

		check(!lfxbuf_call_begin(v->client, &v->made, LFXBUF_NOWAIT));
		check(!lfxbuf_call_send(v->client, &v->made, 0));
		word = &lfx_call_at(&v->chan->service, v->made.index)->word;
		lfx_store(word, lfx_call_in(lfx_load(word), state));
		check(lfxbuf_call_wait(v->client, &v->made, NULL, LFXBUF_NOWAIT) == -EUCLEAN);
		check(lfxbuf_call_end(v->client, &v->made) == 1);
	}
}

static void call_in_noise(struct victim *v, const struct vandal *vandal, uint64_t *random)
{
	unsigned int noisy_step = draw(random) % STEPS;

	for (unsigned int step = 0; step < STEPS; step++) {
		if (step == noisy_step && draw(random) % 4)
			vandal_spoil(vandal_aim(vandal, random), random);
		else if (step == noisy_step)
			forge(v, draw(random));
		take_step(v, step, draw(random));
	}
	pass_as_module(v, draw(random));
}

/* Noise leaks calls, and soon the client would get no further than its first step. */
static void start_afresh(struct victim *v)
{
	lfxbuf_close(v->client);
	v->chan->clients = 0;
	lfx_service_format(&v->chan->service, v->chan->layout.origin);
	check(!native_open(&v->client, v->chan, LFXBUF_CLIENT));
}

static void round_of_noise(struct victim *v, const struct workload *w, uint64_t random)
{
	struct vandal vandal;

	check(!native_create(&v->chan, &w->params, 0));
	check(!native_open(&v->server, v->chan, LFXBUF_SERVER));
	check(!native_open(&v->client, v->chan, LFXBUF_CLIENT));
	v->accepted = (struct lfxbuf_call){ 0 };
	forge_states(v);
	vandal_start(&vandal, v->chan, ~random);
	for (unsigned int i = 1; i <= CALLS; i++) {
		call_in_noise(v, &vandal, &random);
		if (i % 10 == 0)
			start_afresh(v);
	}
	vandal_stop(&vandal);
	lfxbuf_close(v->client);
	lfxbuf_close(v->server);
	native_destroy(v->chan);
}

void service_noise(const struct workload *w, unsigned int scale)
{
	struct victim v = { .buffer = calloc(1, w->params.size) };

	check(v.buffer);
	for (unsigned int i = 0; i < ROUNDS * scale; i++)
		round_of_noise(&v, w, pattern_hash(i));
	check(v.answers && v.corruptions);
	free(v.buffer);
}
