// SPDX-License-Identifier: MIT
/* Turns a scenario on a service into a program for the simulated machine. */
#include <ctype.h>

#include "../../../userspace/lib/kinds/service.h"
#include "scenario.h"
#include "service_calls.h"
#include "service_module.h"

/* More than any scenario can make a call lose. */
#define AMPLE_TRIES 16
/* "Full" takes a second pass, even if nobody else runs. */
#define UNDISTURBED_TRIES 2
#define SIGNS "@^=+%!"
#define SERVER_LETTERS "!aArixqd"

/* The second ticket has its top bit set, and the second generation is 0. */
#define ORIGIN INT64_MAX

static const struct scenario *scenario;
static struct sim_program program;
static struct native_channel *chan;

static struct cast {
	struct party_thread threads[SIM_THREADS];
	bool attached[SIM_THREADS];
	bool finished[SIM_THREADS];
} cast, start;

/* An error is copied by memcpy(), which reaches the real memory. */
static struct lfxbuf_call_error saved_responses[MAX_CALLS];

static void *response_at(unsigned int call)
{
	return lfx_call_response(&chan->service, lfx_call_at(&chan->service, call));
}

static bool is_server(int thread)
{
	return strpbrk(scenario->scripts[thread], SERVER_LETTERS);
}

static bool scenario_sleeps(const struct scenario *s)
{
	for (int t = 0; t < SIM_THREADS && s->scripts[t]; t++) {
		if (strpbrk(s->scripts[t], "ABCKPW"))
			return true;
	}
	return false;
}

static unsigned int scenario_tries(void)
{
	return sim_is_undisturbed() ? UNDISTURBED_TRIES : scenario->tries ?: AMPLE_TRIES;
}

static void attach(int party)
{
	module_attach(party);
	cast.attached[party] = true;
}

static void release(int party)
{
	if (cast.attached[party])
		module_release(party);
	cast.attached[party] = false;
}

static void hand_over(int party, int heir)
{
	module_hand_over(party, heir);
	cast.attached[party] = false;
	cast.attached[heir] = true;
}

static void play_script(int thread)
{
	const char *script = scenario->scripts[thread];
	bool has_heir = program.heirs >> (thread + 1) & 1;

	/* Releasing and opening are the kernel's work, which no death cuts short. */
	sim_allow_freeze(false);
	if (*script == '%')
		hand_over(thread - 1, thread);
	if (*script == '+')
		release(thread - 1);
	if (strchr("+^", *script) && script[1])
		attach(thread);
	for (script += strspn(script, SIGNS); *script; script++) {
		sim_allow_freeze(*script != '-' && (has_heir || !scenario->deaths));
		if (*script == '-')
			release(thread);
		else
			service_call(&cast.threads[thread], *script);
	}
	cast.finished[thread] = true;
}

static void reset(void)
{
	cast = start;
	ledger_reset();
	module_reset();
	for (unsigned int call = 0; call < scenario->count; call++)
		memcpy(response_at(call), &saved_responses[call], sizeof(*saved_responses));
}

/* A client whose threads have all finished counts exactly the calls that they still hold. */
static void audit_in_flight(int party)
{
	const struct lfx_party *client =
		lfx_state(lfx_handle(cast.threads[party].h), struct lfx_party);

	for (int t = 0; t < program.threads; t++) {
		if (cast.threads[t].party == party && !cast.finished[t])
			return;
	}
	if (client->in_flight != ledger_open_requests(party))
		sim_fail("client %d counts %u calls in flight, and has %u", party,
			 client->in_flight, ledger_open_requests(party));
}

static void check(void)
{
	unsigned int dead_clients = 0;

	ledger_audit_calls();
	for (int t = 0; t < program.threads; t++) {
		dead_clients += !cast.finished[t] && !is_server(t);
		if (cast.attached[t] && !is_server(t))
			audit_in_flight(t);
		release(t);
	}
	ledger_audit_calls();
	ledger_audit_counters(dead_clients);
}

static void create_channel(const struct scenario *s)
{
	struct lfxbuf_params params = {
		.kind = LFXBUF_SERVICE,
		.size = SERVICE_SIZE,
		.count = s->count,
		.in_flight = s->in_flight ?: s->count,
		/* The fences of signal mode would hide a missing barrier. */
		.wake = scenario_sleeps(s) ? LFXBUF_WAKE_SIGNAL : LFXBUF_WAKE_TICK,
	};
	int err;

	for (int t = 0; t < program.threads; t++)
		params.clients += s->scripts[t][0] != '=' && s->scripts[t][1] && !is_server(t);
	err = s->count > MAX_CALLS ? -EFBIG : native_create(&chan, &params, ORIGIN);
	if (err)
		sim_fail("cannot create the service: %s", strerror(-err));
	sim_mirror(NULL, 0);
}

static void prepare_thread(int thread)
{
	const char *script = scenario->scripts[thread];
	struct party_thread *t = &cast.threads[thread];

	if (*script == '=') {
		*t = t[-1];
		t->thread = thread;
		return;
	}
	*t = (struct party_thread){
		.thread = thread,
		.party = thread,
		.h = script[1] ? module_prepare(thread, is_server(thread), scenario->spins) : NULL,
		.in_flight = chan->params.in_flight,
		.may_tire = scenario->tries,
	};
	if (*script == '@')
		attach(thread);
	if (strchr("+%", *script))
		program.heirs |= 1U << thread;
}

static void play_before(const char *script)
{
	int thread = 0;

	for (; script && *script; script++) {
		if (isdigit(*script))
			thread = *script - '0';
		else
			service_call(&cast.threads[thread], *script);
	}
}

static const struct sim_program *scenario_open(const struct scenario *s)
{
	scenario = s;
	program = (struct sim_program){ .reset = reset, .thread = play_script, .check = check };
	cast = (struct cast){ 0 };
	while (program.threads < SIM_THREADS && s->scripts[program.threads])
		program.threads++;
	create_channel(s);
	ledger_open(chan);
	module_open(chan);
	for (int t = 0; t < program.threads; t++)
		prepare_thread(t);
	play_before(s->then);

	start = cast;
	ledger_save_start();
	module_save_start();
	for (unsigned int call = 0; call < s->count; call++)
		memcpy(&saved_responses[call], response_at(call), sizeof(*saved_responses));
	return &program;
}

static void scenario_close(void)
{
	module_close();
	ledger_close();
	native_destroy(chan);
}

const struct player service_player = {
	.scenarios = service_scenarios,
	.sleeps = scenario_sleeps,
	.open = scenario_open,
	.close = scenario_close,
	.tries_allowed = scenario_tries,
};
