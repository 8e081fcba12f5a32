// SPDX-License-Identifier: MIT
/*
 * Tests of the machine itself: small programs with a known answer. Where one can
 * go wrong, the machine has to find out how, and its schedule has to replay.
 */
#include <stdio.h>
#include <string.h>

#include "scenario.h"

static const struct litmus {
	const char *name;
	void (*thread)(int id);
	enum sim_order store, load, fence;
	bool fails;
} *litmus;

static uint64_t word[2], got[2];

static void fence_between(void)
{
	sim_fence(litmus->fence);
}

static void message_passing(int id)
{
	if (!id) {
		sim_store(&word[0], 1, SIM_RELAXED, SIM_HERE);
		fence_between();
		sim_store(&word[1], 1, litmus->store, SIM_HERE);
	} else if (sim_load(&word[1], litmus->load, SIM_HERE)) {
		fence_between();
		if (!sim_load(&word[0], SIM_RELAXED, SIM_HERE))
			sim_fail("the flag came before the message");
	}
}

static void store_buffering(int id)
{
	sim_store(&word[id], 1, litmus->store, SIM_HERE);
	fence_between();
	got[id] = 1 + sim_load(&word[!id], litmus->load, SIM_HERE);
	if (got[0] == 1 && got[1] == 1)
		sim_fail("neither saw the other");
}

static void coherence(int id)
{
	if (!id)
		sim_store(&word[0], 1, SIM_RELAXED, SIM_HERE);
	else if (sim_load(&word[0], SIM_RELAXED, SIM_HERE) && !sim_load(&word[0], 0, SIM_HERE))
		sim_fail("a word went back");
}

static void refill(int id)
{
	if (!id) {
		sim_copy(got, &word[0], &word[0], SIM_HERE);
		sim_own_copy();
		sim_store(&word[1], 1, litmus->store, SIM_HERE);
	} else if (sim_load(&word[1], litmus->load, SIM_HERE)) {
		sim_write(&word[0], 1, SIM_HERE);
	}
}

static void lost_update(int id)
{
	uint64_t value = sim_load(&word[0], SIM_ACQUIRE, SIM_HERE);

	if (!sim_cas(&word[0], value, value + 1, SIM_ACQ_REL, SIM_HERE) &&
	    sim_load(&word[0], SIM_RELAXED, SIM_HERE) == value)
		sim_fail("thread %d lost a race to nobody", id);
}

static void sleeper(int id)
{
	if (!id)
		sim_wake(1);
	else
		sim_sleep(false);
}

static const struct litmus tests[] = {
	{ "release and acquire pass a message", message_passing, SIM_RELEASE, SIM_ACQUIRE, 0,
	  false },
	{ "so do fences", message_passing, 0, 0, SIM_ACQ_REL, false },
	{ "a release alone does not", message_passing, SIM_RELEASE, 0, 0, true },
	{ "nor an acquire alone", message_passing, 0, SIM_ACQUIRE, 0, true },
	{ "full fences order a store before a load", store_buffering, 0, 0, SIM_SEQ_CST, false },
	{ "nothing less does", store_buffering, SIM_RELEASE, SIM_ACQUIRE, SIM_ACQ_REL, true },
	{ "one word never goes back", coherence, 0, 0, 0, false },
	{ "a failed swap is a load", lost_update, 0, 0, 0, false },
	{ "a released copy is safe from a refill", refill, SIM_RELEASE, SIM_ACQUIRE, 0, false },
	{ "any other races with it", refill, 0, SIM_ACQUIRE, 0, true },
	{ "a wake-up that comes too early is lost", sleeper, 0, 0, 0, true },
};

const unsigned int litmus_count = sizeof(tests) / sizeof(*tests);

static void forget(void)
{
	memset(got, 0, sizeof(got));
}

bool litmus_run(unsigned int index, const char **name)
{
	struct sim_program program = {
		.threads = 2,
		.reset = forget,
		.thread = tests[index].thread,
		.check = forget,
	};
	struct sim_result found, again;

	litmus = &tests[index];
	*name = litmus->name;
	if (sim_explore(&program, (struct sim_bounds){ 3, 2, 0 }, &found))
		return !litmus->fails && found.executions > 1;
	return litmus->fails && !sim_replay(&program, found.schedule, false, &again) &&
	       !strcmp(found.failure, again.failure) && !strcmp(found.schedule, again.schedule);
}
