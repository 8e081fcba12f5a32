// SPDX-License-Identifier: MIT
#include "service_module.h"

#include <algo/sleep.h>

#include "../../../userspace/lib/kinds/kinds.h"
#include "service_ledger.h"
#include "waiting.h"

static struct native_channel *chan;
static struct lfx_handle *handles[SIM_THREADS], saved_handles[SIM_THREADS];

static struct module {
	unsigned int numbers[2]; /* those that clients have, and those that servers have */
	struct sleeper {
		const struct lfxbuf_wait *wait; /* NULL unless it is on a queue */
		int party;
		unsigned int side;
		bool asleep, woken, expired;
	} sleepers[SIM_THREADS];
} module, start;

static bool is_server(int party)
{
	return handles[party]->rights & LFXBUF_WRITE;
}

static unsigned int number_of(int party)
{
	return (unsigned int)handles[party]->info.lane;
}

static void wake_if_asked(unsigned int side)
{
	if (!lfx_wake_needed(lfx_side(chan->region, side)))
		return;
	sim_lock();
	lfx_sleep_disarm(lfx_side(chan->region, side));
	for (int thread = 0; thread < SIM_THREADS; thread++) {
		if (module.sleepers[thread].wait && module.sleepers[thread].side == side) {
			module.sleepers[thread].woken = true;
			sim_wake(thread);
		}
	}
	sim_unlock();
}

static void wake_all_peers(int party)
{
	unsigned int sides = LFXBUF_SIDE_CLIENT + (is_server(party) ? chan->params.clients : 0);

	for (unsigned int side = 0; chan->params.wake == LFXBUF_WAKE_SIGNAL && side < sides; side++)
		wake_if_asked(side);
}

static bool is_ready(int party, const struct lfxbuf_wait *wait)
{
	if (is_server(party))
		return lfx_service_has_request(&chan->service);
	if (wait->events == LFXBUF_WRITABLE)
		return lfx_service_has_room(&chan->service);
	if (!wait->seq)
		return lfx_client_has_news(&chan->service, number_of(party));
	return lfx_client_call_is_over(&chan->service, number_of(party), wait->seq - 1);
}

/* Nothing else could run. All deadlines have come at once, and nobody has taken a step since. */
static void expire_sleepers(void)
{
	for (int thread = 0; thread < SIM_THREADS; thread++) {
		struct sleeper *s = &module.sleepers[thread];

		if (!s->asleep)
			continue;
		if (ledger_is_due(s->party, is_server(s->party), s->wait))
			sim_fail("thread %d sleeps on, and has nothing to wait for", thread);
		s->expired = true;
	}
}

/* Returns the events, or 0 after a wake-up, or ETIMEDOUT. */
static int sleep_once(int party, const struct lfxbuf_wait *wait)
{
	struct sleeper *s = &module.sleepers[sim_self()];
	unsigned int side = native_side(&handles[party]->pub, wait->events);
	int ret;

	sim_lock();
	*s = (struct sleeper){ .wait = wait, .party = party, .side = side };
	sim_unlock();
	lfx_sleep_arm(lfx_side(chan->region, side), NULL);
	ret = is_ready(party, wait) ? (int)wait->events : 0;
	if (!ret && !s->woken) {
		s->asleep = true;
		sim_sleep(true);
		if (!s->woken && !s->expired)
			expire_sleepers();
		s->asleep = false;
	}
	sim_lock();
	s->wait = NULL;
	sim_unlock();
	return s->expired ? -ETIMEDOUT : ret;
}

static void check_wake(uint64_t which)
{
	int client = ledger_answered_client();

	if (!which)
		sim_fail("thread %d wakes everybody", sim_self());
	if (which - 1 >= LFXBUF_SIDE_CLIENT &&
	    (client < 0 || which - 1 != LFXBUF_SIDE_CLIENT + number_of(client)))
		sim_fail("thread %d wakes a client that it has not answered", sim_self());
}

static int answer_ioctl(struct lfx_handle *h, unsigned long cmd, void *arg)
{
	const struct lfxbuf_ctl *ctl = arg;
	int party = 0, ret;

	if (cmd == LFXBUF_IOC_WAKE) {
		check_wake(ctl->value);
		wake_if_asked(ctl->value - 1);
		return 0;
	}
	if (cmd != LFXBUF_IOC_WAIT)
		sim_fail("the library made ioctl %#lx", cmd);
	while (handles[party] != h)
		party++;
	do
		ret = sleep_once(party, arg);
	while (!ret);
	return ret;
}

static void set_servers(void)
{
	lfx_service_set_servers(&chan->service, chan->region[LFXBUF_REGION_STATUS],
				__builtin_popcount(module.numbers[true]));
}

struct lfxbuf *module_prepare(int party, bool server, unsigned int spins)
{
	struct lfxbuf *h;
	int err = native_open(&h, chan, server ? LFXBUF_SERVER : LFXBUF_CLIENT);

	if (err)
		sim_fail("cannot open the service: %s", strerror(-err));
	set_servers();
	handles[party] = lfx_handle(h);
	handles[party]->ioctl = answer_ioctl;
	handles[party]->spins = spins;
	return h;
}

static void set_number(int party, unsigned int number)
{
	handles[party]->info.lane = (int)number;
	handles[party]->kind->set_up(handles[party]);
}

/* Before an execution there is nobody to exclude. */
static void lock_registry(void)
{
	if (sim_self() != SIM_MAIN)
		waiting_lock_registry(sim_self());
}

static void unlock_registry(void)
{
	if (sim_self() != SIM_MAIN)
		waiting_unlock_registry();
}

void module_attach(int party)
{
	unsigned int *numbers = &module.numbers[is_server(party)];

	lock_registry();
	set_number(party, __builtin_ctz(~*numbers));
	*numbers |= 1U << number_of(party);
	if (is_server(party))
		set_servers();
	unlock_registry();
}

/* As when the last mapping goes, which is before the release and takes no lock. */
static void sweep(int party)
{
	ledger_set_presence(party, LEAVING);
	ledger_act(party, NULL);
	if (is_server(party))
		lfx_server_sweep(&chan->service, number_of(party));
	else
		lfx_client_sweep(&chan->service, number_of(party));
	ledger_set_presence(party, GONE);
}

void module_release(int party)
{
	sweep(party);
	lock_registry();
	module.numbers[is_server(party)] &= ~(1U << number_of(party));
	if (is_server(party))
		set_servers();
	if (sim_self() != SIM_MAIN)
		wake_all_peers(party);
	unlock_registry();
}

void module_hand_over(int party, int heir)
{
	sweep(party);
	wake_all_peers(party);
	set_number(heir, number_of(party));
}

void module_open(struct native_channel *c)
{
	chan = c;
	module = (struct module){ 0 };
}

void module_save_start(void)
{
	start = module;
	for (int party = 0; party < SIM_THREADS; party++) {
		if (handles[party])
			saved_handles[party] = *handles[party];
	}
}

void module_reset(void)
{
	module = start;
	waiting_reset();
	for (int party = 0; party < SIM_THREADS; party++) {
		if (handles[party])
			*handles[party] = saved_handles[party];
	}
}

void module_close(void)
{
	for (int party = 0; party < SIM_THREADS; party++) {
		if (handles[party])
			lfxbuf_close(&handles[party]->pub);
		handles[party] = NULL;
	}
}
