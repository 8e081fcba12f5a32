// SPDX-License-Identifier: MIT
#include "service_ledger.h"

#include <stdlib.h>

#include "service_moments.h"

#define MAX_REQUESTS 8

static const struct native_channel *chan;

static struct ledger {
	struct request requests[MAX_REQUESTS];
	unsigned int count, offers, sends, answers, refusals;
	uint64_t words[SERVERS_WORD + 1];
	struct request *in_call[MAX_CALLS];
	enum presence presence[SIM_THREADS];
	struct actor {
		int party;
		struct request *request;
	} actors[SIM_THREADS + 1];
} ledger, start;

static struct actor *actor(void)
{
	return &ledger.actors[sim_self()];
}

static uint32_t state_of(unsigned int call)
{
	return lfx_call_state(ledger.words[call]);
}

static unsigned int calls_in(enum lfxbuf_call_state state)
{
	unsigned int found = 0;

	for (unsigned int call = 0; call < chan->params.count; call++)
		found += state_of(call) == state;
	return found;
}

/* Requests of different threads have an order only while no load is stale. */
static void check_order(const struct request *r)
{
	for (unsigned int call = 0; call < chan->params.count; call++) {
		const struct request *other = ledger.in_call[call];

		if (state_of(call) == LFXBUF_CALL_REQUESTED && other->sent &&
		    other->sent <= r->sent_before &&
		    (other->sender == r->sender || !sim_was_stale()))
			sim_fail("request %u was accepted before request %u", r->id, other->id);
	}
}

static void note_acceptance(struct request *r)
{
	if (!r || !r->offered)
		sim_fail("a call without a request was accepted");
	if (r->accepted)
		sim_fail("request %u runs twice", r->id);
	if (r->never_runs)
		sim_fail("request %u runs after its client was told that it would not", r->id);
	if (ledger.presence[r->client] == GONE)
		sim_fail("request %u runs after its client has gone", r->id);
	check_order(r);
	r->accepted = true;
	r->server = actor()->party;
	actor()->request = r;
}

static void note_step(unsigned int call)
{
	switch (state_of(call)) {
	case LFXBUF_CALL_FILLING:
		ledger.offers -= actor()->request->offered;
		actor()->request->offered = false;
		ledger.in_call[call] = actor()->request;
		break;
	case LFXBUF_CALL_REQUESTED:
		ledger.in_call[call] = actor()->request;
		actor()->request->offered = true;
		ledger.offers++;
		break;
	case LFXBUF_CALL_WORKING:
		note_acceptance(ledger.in_call[call]);
	}
}

static const lfxbuf_word *address_of(unsigned int word)
{
	if (word == SERVERS_WORD)
		return &chan->service.status->servers;
	return word < chan->params.count ? &lfx_call_at(&chan->service, word)->word : NULL;
}

static void note_change(const void *p, uint64_t value)
{
	for (unsigned int word = 0; word <= SERVERS_WORD; word++) {
		if (p != address_of(word))
			continue;
		ledger.words[word] = value;
		moments_add(word, value);
		if (word != SERVERS_WORD)
			note_step(word);
	}
}

void ledger_open(const struct native_channel *c)
{
	chan = c;
	start = (struct ledger){ 0 };
	for (unsigned int word = 0; word <= SERVERS_WORD; word++)
		start.words[word] = address_of(word) ? *address_of(word) : 0;
	ledger_reset();
	sim_watch(note_change);
}

void ledger_save_start(void)
{
	start = ledger;
}

void ledger_reset(void)
{
	ledger = start;
	for (unsigned int word = 0; word <= SERVERS_WORD; word++)
		moments_start(word, ledger.words[word]);
}

void ledger_close(void)
{
	sim_watch(NULL);
}

void ledger_act(int party, struct request *r)
{
	*actor() = (struct actor){ party, r };
}

void ledger_set_presence(int party, enum presence presence)
{
	ledger.presence[party] = presence;
}

struct request *ledger_new_request(int client)
{
	struct request *r = &ledger.requests[ledger.count];

	if (ledger.count++ == MAX_REQUESTS)
		sim_fail("too many requests");
	*r = (struct request){ .id = ledger.count, .client = client };
	ledger_act(client, r);
	return r;
}

void ledger_will_send(struct request *r, int thread)
{
	r->sender = thread;
	r->sent_before = ledger.sends;
	r->never_runs = false;
	ledger_act(r->client, r);
}

void ledger_sent(struct request *r)
{
	r->sent = ++ledger.sends;
}

static bool is_zero(uint64_t word)
{
	return !word;
}

static bool is_in_use(uint64_t word)
{
	return lfx_call_state(word) != LFXBUF_CALL_IDLE;
}

static bool is_no_request(uint64_t word)
{
	return lfx_call_state(word) != LFXBUF_CALL_REQUESTED;
}

static void check_no_server(const struct request *r)
{
	if (!moments_have(SERVERS_WORD, 1, is_zero, &r->span))
		sim_fail("request %u found no server, but there always was one", r->id);
}

unsigned int ledger_open_requests(int client)
{
	unsigned int open = 0;

	for (const struct request *r = ledger.requests; r < ledger.requests + ledger.count; r++)
		open += r->client == client && !r->ended;
	return open;
}

void ledger_refused(struct request *r, int ret)
{
	ledger.refusals++;
	ledger_told(r, false);
	if (ret == -ECONNREFUSED)
		check_no_server(r);
	else if (ret == -EAGAIN && !moments_have(0, chan->params.count, is_in_use, &r->span))
		sim_fail("request %u found no free call, but there always was one", r->id);
	else if (ret == -ETOOMANYREFS && ledger_open_requests(r->client) <= chan->params.in_flight)
		sim_fail("request %u was one too many, though its client had room", r->id);
}

void ledger_outcome(struct request *r, int ret, const struct lfxbuf_call_error *error)
{
	enum reply reply = ret == -EREMOTEIO ? REPLY_ERROR : REPLY_ANSWER;

	if (ret == -ECONNREFUSED) {
		check_no_server(r);
	} else if (ret == -ECONNRESET) {
		if (!r->accepted || r->replied || ledger.presence[r->server] == PRESENT)
			sim_fail("request %u is said to have lost a server, and has not", r->id);
	} else if (r->reply != reply || (reply == REPLY_ERROR && error->code != (int)r->id)) {
		sim_fail("request %u has an answer that its server did not give", r->id);
	} else {
		ledger.answers += !r->heard && ret != -ENOBUFS;
	}
	r->heard = true;
}

void ledger_told(struct request *r, bool may_have_run)
{
	if (may_have_run != r->accepted)
		sim_fail("request %u was %saccepted, but its client was told otherwise", r->id,
			 r->accepted ? "" : "not ");
	r->never_runs = !may_have_run;
}

static bool has_client(const struct request *r)
{
	return !r->ended && ledger.presence[r->client] != GONE;
}

static bool has_server(const struct request *r)
{
	return r->accepted && !r->replied && ledger.presence[r->server] != GONE;
}

bool ledger_has_news(int client)
{
	for (unsigned int call = 0; call < chan->params.count; call++) {
		const struct request *r = ledger.in_call[call];

		if (state_of(call) >= LFXBUF_CALL_NOT_RUN && r->client == client && !r->heard)
			return true;
	}
	return false;
}

struct request *ledger_accepted(void)
{
	if (!actor()->request)
		sim_fail("thread %d got a request without taking it", sim_self());
	return actor()->request;
}

void ledger_found_none(const struct sim_span *span)
{
	if (!moments_have(0, chan->params.count, is_no_request, span))
		sim_fail("thread %d found no request, but there always was one", sim_self());
}

bool ledger_may_be_abandoned(const struct request *r)
{
	return r->may_end || ledger.presence[r->client] != PRESENT;
}

bool ledger_is_abandoned(const struct request *r)
{
	return !has_client(r);
}

int ledger_answered_client(void)
{
	const struct request *r = actor()->request;

	return r && r->reply && r->server == actor()->party ? r->client : -1;
}

/* Can a server still answer the request in @call? */
static bool has_future(unsigned int call)
{
	if (state_of(call) == LFXBUF_CALL_REQUESTED)
		return ledger.words[SERVERS_WORD];
	return state_of(call) == LFXBUF_CALL_WORKING && has_server(ledger.in_call[call]);
}

bool ledger_is_due(int party, bool is_server, const struct lfxbuf_wait *wait)
{
	if (is_server)
		return calls_in(LFXBUF_CALL_REQUESTED);
	if (wait->events == LFXBUF_WRITABLE)
		return calls_in(LFXBUF_CALL_IDLE) || !ledger.words[SERVERS_WORD];
	return wait->seq ? !has_future(wait->seq - 1) : ledger_has_news(party);
}

void ledger_audit_calls(void)
{
	for (unsigned int call = 0; call < chan->params.count; call++) {
		const struct request *r = ledger.in_call[call];

		if (state_of(call) == LFXBUF_CALL_IDLE)
			continue;
		if (!has_client(r) && !has_server(r))
			sim_fail("the call of request %u is leaked", r->id);
		if (r->sent && lfx_call_is_pending(ledger.words[call]) && !has_future(call))
			sim_fail("request %u waits for a server that has gone", r->id);
	}
}

static void check_counter(const char *name, uint64_t counted, unsigned int expected,
			  unsigned int slack)
{
	if (llabs((long long)(counted - expected)) > slack)
		sim_fail("%lld are counted as %s, not %u", (long long)counted, name, expected);
}

void ledger_audit_counters(unsigned int dead_clients)
{
	const struct lfxbuf_service_head *head = chan->service.head;

	check_counter("requests", lfx_load(&head->tickets) - chan->layout.origin, ledger.offers,
		      dead_clients);
	check_counter("unanswered", lfx_load(&head->unanswered), ledger.offers - ledger.answers,
		      dead_clients);
	check_counter("refused", lfx_load(&head->refused), ledger.refusals, dead_clients);
}
