// SPDX-License-Identifier: MIT
/* Runs the shipped algorithms and library through every interleaving of small scenarios. */
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "../../harness/tap/tap.h"
#include "scenario.h"

#define PASSES 4

static const struct sim_bounds quick[PASSES] = {
	{ 3, 0, 0 }, { 2, 1, 0 }, { 1, 2, 0 }, { 1, 1, 1 }
};
static const struct sim_bounds thorough[PASSES] = {
	{ 4, 0, 0 }, { 3, 1, 0 }, { 2, 3, 0 }, { 2, 1, 1 }
};

/* Where callers die, every pass has as many freezes as the scenario has deaths. */
static const struct sim_bounds quick_deaths[PASSES] = { { 2, 0, 0 }, { 1, 1, 0 } };
static const struct sim_bounds thorough_deaths[PASSES] = { { 3, 0, 0 }, { 2, 1, 0 } };

static const struct player *const players[] = { &message_player, &service_player, NULL };
static const struct player *const *playing = players;
static unsigned long executions;

unsigned int tries_allowed(void)
{
	return (*playing)->tries_allowed();
}

/* The scenario after @s, or with NULL the first. Its player is then the one that is playing. */
static const struct scenario *next_scenario(const struct scenario *s)
{
	if (s && s[1].name)
		return s + 1;
	playing = s ? playing + 1 : players;
	return *playing ? (*playing)->scenarios : NULL;
}

static const struct sim_bounds *passes_for(const struct scenario *s, bool is_long)
{
	if (s->deaths)
		return is_long ? thorough_deaths : quick_deaths;
	return is_long ? thorough : quick;
}

static void explore(const char *self, const struct scenario *s, bool is_long)
{
	const struct sim_bounds *passes = passes_for(s, is_long);
	int depth = s->depth - (s->dear && !is_long);
	const struct sim_program *program = (*playing)->open(s);
	struct sim_result result;
	bool passed = true;

	for (int i = 0; i < PASSES && passes[i].preemptions && passed; i++) {
		struct sim_bounds bounds = passes[i];

		/* A sleeper has every right to wait for a caller that is frozen. */
		if (bounds.freezes && (*playing)->sleeps(s))
			continue;
		bounds.preemptions = MAX((int)bounds.preemptions + depth, 0);
		bounds.freezes += s->deaths;
		passed = sim_explore(program, bounds, &result);
		executions += result.executions;
		printf("# preemptions %u, stale loads %u, freezes %u: %lu executions\n",
		       bounds.preemptions, bounds.stale_loads, bounds.freezes, result.executions);
	}
	if (!passed)
		printf("# %s\n# replay: %s --replay %s %s\n", result.failure, self, s->name,
		       result.schedule);
	(*playing)->close();
	tap_result(passed, s->name);
}

static int replay(const char *name, const char *schedule)
{
	for (const struct scenario *s = next_scenario(NULL); s; s = next_scenario(s)) {
		struct sim_result result;
		bool passed;

		if (strcmp(s->name, name))
			continue;
		passed = sim_replay((*playing)->open(s), schedule, true, &result);
		if (!passed)
			printf("# %s\n", result.failure);
		tap_result(passed, name);
		return tap_finish();
	}
	fprintf(stderr, "There is no such scenario.\n");
	return 2;
}

int main(int argc, char **argv)
{
	bool is_long = argc > 1 && !strcmp(argv[1], "--long");
	const char *pattern = argv[1 + is_long], *name;

	if (argc == 4 && !strcmp(argv[1], "--replay"))
		return replay(argv[2], argv[3]);
	if (argc > 2 + is_long || (pattern && *pattern == '-')) {
		fprintf(stderr, "Usage: %s [--long] [PATTERN] | --replay SCENARIO SCHEDULE\n",
			argv[0]);
		return 2;
	}
	for (unsigned int i = 0; !pattern && i < litmus_count; i++) {
		bool right = litmus_run(i, &name);

		tap_result(right, name);
	}
	for (const struct scenario *s = next_scenario(NULL); s; s = next_scenario(s)) {
		if (tap_chosen(pattern, s->name))
			explore(argv[0], s, is_long);
	}
	printf("# %lu executions in all\n", executions);
	return tap_finish();
}
