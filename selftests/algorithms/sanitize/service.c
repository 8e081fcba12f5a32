// SPDX-License-Identifier: MIT
/*
 * Real threads call a service and serve it, with messages that check themselves. Afterwards, what
 * each client was told must agree with what ran, and with the service's counters.
 */
#include <sched.h>
#include <stdlib.h>

#include "sanitize.h"

#define REQUESTS 2000U
#define CALLERS 3 /* the last two share a handle */
#define SERVERS 2
#define SIZE 100
#define WAIT_NS 1000000
#define LIFETIME 37 /* a server that dies does so at every so many requests */

struct run {
	const struct workload *w;
	struct native_channel *chan;
	unsigned int requests; /* of each caller */
	bool servers_die;
	unsigned int callers_left;
	pthread_mutex_t registry;
	unsigned int servers; /* under @registry */
	unsigned int *runs;   /* for each caller's each request */
	bool *may_have_run;   /* likewise */
};

struct party {
	struct run *run;
	pthread_t thread;
	struct lfxbuf *h;
	unsigned int id;
	unsigned int answers;
	uint64_t next[CALLERS]; /* the lowest number that may still come from each caller */
};

static size_t request_len(uint64_t number)
{
	return pattern_len(number, PATTERN_MIN, SIZE);
}

static size_t response_len(uint64_t number)
{
	return pattern_len(~number, PATTERN_MIN, SIZE);
}

static bool is_answered_with_error(uint64_t number)
{
	return number % 7 == 0;
}

static uint64_t deadline(const struct party *p)
{
	return p->run->w->waits ? lfxbuf_after(WAIT_NS) : LFXBUF_NOWAIT;
}

static bool is_refusal(ssize_t ret)
{
	return ret == -EAGAIN || ret == -ETIMEDOUT || ret == -ETIME || ret == -ETOOMANYREFS;
}

/* @ret is the length of the @response, or an error. */
static void note_outcome(struct party *p, unsigned int number, ssize_t ret, const void *response,
			 const struct lfxbuf_call_error *error)
{
	if (ret >= 0) {
		check(!is_answered_with_error(number) && (size_t)ret == response_len(number));
		check(pattern_matches(response, ret, CALLERS + p->id, number));
	} else if (ret == -EREMOTEIO) {
		check(is_answered_with_error(number));
		check(error->code == (int)(number * CALLERS + p->id));
	} else if (ret == -ECONNREFUSED || ret == -ECONNRESET) {
		check(p->run->servers_die);
	} else {
		check(is_refusal(ret) || ret == -EINPROGRESS);
	}
	p->answers += ret >= 0 || ret == -EREMOTEIO;
}

static bool call_by_copy(struct party *p, unsigned int number)
{
	char request[SIZE], response[SIZE];
	struct lfxbuf_call_error error;
	ssize_t ret;

	pattern_fill(request, request_len(number), p->id, number);
	ret = lfxbuf_call(p->h, request, request_len(number), response, SIZE, &error, deadline(p));
	note_outcome(p, number, ret, response, &error);
	return ret >= 0 || lfxbuf_may_have_run((int)ret);
}

/* Returns 0 if @call is sent. If not, it may still have to be ended. */
static int send_in_place(struct party *p, struct lfxbuf_call *call, unsigned int number)
{
	int err = lfxbuf_call_begin(p->h, call, deadline(p));

	if (err)
		return err;
	pattern_fill(call->request, request_len(number), p->id, number);
	return lfxbuf_call_send(p->h, call, request_len(number));
}

/* Some callers wait until they know, so that there are answers however slow the servers are. */
static int await(struct party *p, struct lfxbuf_call *call, struct lfxbuf_call_error *error,
		 bool patient)
{
	for (;;) {
		int err = lfxbuf_call_wait(p->h, call, error, deadline(p));

		if (!patient || !is_refusal(err))
			return err;
		sched_yield();
	}
}

/* Two requests are in flight at once. Some are given up at once, and some after one look. */
static void call_in_place(struct party *p, unsigned int first, bool *may_have_run)
{
	struct lfxbuf_call_error error;
	struct lfxbuf_call calls[2];
	int err[2];

	for (unsigned int i = 0; i < 2; i++)
		err[i] = send_in_place(p, &calls[i], first + i);
	for (unsigned int i = 0; i < 2; i++) {
		uint64_t patience = pattern_hash(first + i) % 4;
		int accepted;

		if (!err[i])
			err[i] = patience ? await(p, &calls[i], &error, patience > 1) : -EAGAIN;
		note_outcome(p, first + i, err[i] ?: (ssize_t)calls[i].response_len,
			     calls[i].response, &error);
		accepted = calls[i].request ? lfxbuf_call_end(p->h, &calls[i]) : 0;
		check(accepted == 1 || (!accepted && err[i] && !lfxbuf_may_have_run(err[i])));
		may_have_run[i] = accepted;
	}
}

static void *caller(void *arg)
{
	struct party *p = arg;
	bool *may_have_run = p->run->may_have_run + p->id * p->run->requests;

	for (unsigned int number = 0; number < p->run->requests; number += 4) {
		unsigned int answers = p->answers;

		may_have_run[number] = call_by_copy(p, number);
		may_have_run[number + 1] = call_by_copy(p, number + 1);
		call_in_place(p, number + 2, may_have_run + number + 2);
		if (p->answers == answers)
			sched_yield();
	}
	__atomic_fetch_sub(&p->run->callers_left, 1, __ATOMIC_RELAXED);
	return NULL;
}

static void count_servers(struct run *run, int change)
{
	pthread_mutex_lock(&run->registry);
	run->servers += change;
	lfx_service_set_servers(&run->chan->service, run->chan->region[LFXBUF_REGION_STATUS],
				run->servers);
	pthread_mutex_unlock(&run->registry);
}

/* The module releases the server, and a successor gets its number. */
static void die(struct party *p)
{
	lfx_server_sweep(&p->run->chan->service, p->id);
	count_servers(p->run, -1);
	sched_yield();
	count_servers(p->run, 1);
}

/* The counter is relaxed, so that it orders nothing that the service should. */
static struct pattern_id note_run(struct party *p, const struct lfxbuf_call *call)
{
	const struct run *run = p->run;
	struct pattern_id id;

	check(pattern_check(call->request, call->request_len, &id));
	check(id.writer < CALLERS && id.number < run->requests);
	check(call->request_len == request_len(id.number) && id.number >= p->next[id.writer]);
	p->next[id.writer] = id.number + 1;
	__atomic_fetch_add(&run->runs[id.writer * run->requests + id.number], 1, __ATOMIC_RELAXED);
	return id;
}

static int reply(struct party *p, struct lfxbuf_call *call, struct pattern_id id)
{
	char own[SIZE];
	void *response = id.number % 3 ? call->response : own;

	if (is_answered_with_error(id.number))
		return lfxbuf_reply_error(p->h, call, (int)(id.number * CALLERS + id.writer), "no");
	pattern_fill(response, response_len(id.number), CALLERS + id.writer, id.number);
	return lfxbuf_reply(p->h, call, response, response_len(id.number));
}

static void *server(void *arg)
{
	struct party *p = arg;
	unsigned int accepted = 0;

	while (__atomic_load_n(&p->run->callers_left, __ATOMIC_RELAXED)) {
		struct lfxbuf_call call;
		int err = lfxbuf_accept(p->h, &call, deadline(p));
		struct pattern_id id;

		if (err) {
			check(is_refusal(err));
			sched_yield();
			continue;
		}
		id = note_run(p, &call);
		if (p->run->servers_die && ++accepted % LIFETIME == 0)
			die(p);
		else
			check(reply(p, &call, id) >= 0);
	}
	return NULL;
}

static void audit(const struct run *run, unsigned int answers)
{
	const struct lfx_service *s = &run->chan->service;

	for (unsigned int i = 0; i < CALLERS * run->requests; i++)
		check(run->runs[i] == run->may_have_run[i]);
	check(lfx_service_count(s, LFXBUF_CALL_IDLE) == s->count);
	check(s->head->tickets - run->chan->layout.origin == answers + s->head->unanswered);
}

static void open_party(struct party *p, struct run *run, unsigned int id, unsigned int role)
{
	*p = (struct party){ .run = run, .id = id };
	if (role == LFXBUF_CLIENT && id == CALLERS - 1)
		p->h = p[-1].h;
	else
		check(!native_open(&p->h, run->chan, role));
}

static void run_service(const struct workload *w, unsigned int scale, bool servers_die)
{
	struct party parties[SERVERS + CALLERS];
	struct run run = {
		.w = w,
		.requests = REQUESTS * scale,
		.servers_die = servers_die,
		.callers_left = CALLERS,
		.registry = PTHREAD_MUTEX_INITIALIZER,
		.servers = SERVERS,
		.runs = calloc(CALLERS * REQUESTS * scale, sizeof(*run.runs)),
		.may_have_run = calloc(CALLERS * REQUESTS * scale, sizeof(*run.may_have_run)),
	};
	unsigned int answers = 0;

	check(run.runs && run.may_have_run && w->params.size == SIZE);
	check(!native_create(&run.chan, &w->params, INT64_MAX - 100));
	for (unsigned int i = 0; i < SERVERS; i++)
		open_party(&parties[i], &run, i, LFXBUF_SERVER);
	for (unsigned int i = 0; i < CALLERS; i++)
		open_party(&parties[SERVERS + i], &run, i, LFXBUF_CLIENT);
	for (unsigned int i = 0; i < SERVERS + CALLERS; i++)
		check(!pthread_create(&parties[i].thread, NULL, i < SERVERS ? server : caller,
				      &parties[i]));
	for (unsigned int i = 0; i < SERVERS + CALLERS; i++) {
		check(!pthread_join(parties[i].thread, NULL));
		answers += parties[i].answers;
	}
	check(answers);
	audit(&run, answers);
	for (unsigned int i = 0; i < SERVERS + CALLERS - 1; i++)
		lfxbuf_close(parties[i].h);
	native_destroy(run.chan);
	free(run.runs);
	free(run.may_have_run);
}

void call_and_serve(const struct workload *w, unsigned int scale)
{
	run_service(w, scale, false);
}

void call_as_servers_die(const struct workload *w, unsigned int scale)
{
	run_service(w, scale, true);
}
