// SPDX-License-Identifier: MIT
/*
 * Usage: bench-ros2 [--check | PREFIX...]
 *
 * Measures the bridge beside Cyclone DDS alone, over loopback, and prints lines of bench.jsonl.
 * With --check it only sends a few frames along each path, and prints TAP.
 */
#include <stdio.h>
#include <stdlib.h>

#include "../../../selftests/harness/tap/tap.h"
#include "../../base/memory.h"
#include "run.h"

#define RUNS 11
/* The depths are the default counts of topics of these sizes. */
#define SMALL_BYTES 64
#define SMALL_DEPTH 256
#define BURST 4096
#define FRAME_BYTES (1920 * 1080 * 3)
#define FRAME_DEPTH 4
/* A path has kept up if its last frame is no later than this. */
#define PATIENCE 0.15
#define DOUBLINGS_MAX 4

static const struct path paths[] = {
	{ "lfxbuf", &lfxbuf_end, &cyclone_end },
	{ "lfxbuf-from-ros", &cyclone_end, &lfxbuf_end },
	{ "lfxbuf-two-bridges", &lfxbuf_end, &lfxbuf_end },
	{ "cyclonedds", &cyclone_end, &cyclone_end },
};

static double latency(const struct path *path, struct load load)
{
	struct outcome outcome = run_stream(path, &load);

	if (outcome.arrived < load.frames / 2)
		fail("%s lost most of its frames", path->name);
	return outcome.median_ns;
}

/* Each try lasts as long, at twice the rate of the last. It is 0 if the first has failed. */
static double highest_rate(const struct path *path, struct load load)
{
	double rate = 0;

	for (int i = 0; i <= DOUBLINGS_MAX && run_stream(path, &load).kept_up; i++) {
		rate = load.per_second;
		load.per_second *= 2;
		load.frames *= 2;
	}
	return rate;
}

static const struct bench_case {
	const char *name, *unit;
	double (*measure)(const struct path *path, struct load load);
	struct load load;
	size_t runs;
} cases[] = {
	{ "ros2-latency-64b",
	  "ns",
	  latency,
	  { SMALL_BYTES, SMALL_DEPTH, 1000, 300, PATIENCE },
	  RUNS },
	{ "ros2-latency-1080p",
	  "ns",
	  latency,
	  { FRAME_BYTES, FRAME_DEPTH, 30, 30, PATIENCE },
	  RUNS },
	{ "ros2-rate-64b",
	  "items/s",
	  highest_rate,
	  { SMALL_BYTES, SMALL_DEPTH, 50000, 50000, PATIENCE },
	  3 },
	{ "ros2-rate-1080p",
	  "frames/s",
	  highest_rate,
	  { FRAME_BYTES, FRAME_DEPTH, 30, 30, PATIENCE },
	  3 },
};

/* The paths take turns, so that a slow spell of the machine falls on all alike. */
static void measure(const struct bench_case *c)
{
	double figures[ARRAY_SIZE(paths)][RUNS];

	for (size_t run = 0; run < c->runs; run++) {
		for (size_t i = 0; i < ARRAY_SIZE(paths); i++)
			figures[i][run] = c->measure(&paths[i], c->load);
	}
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		double median = median_of(figures[i], c->runs);

		printf("{\"case\": \"%s\", \"impl\": \"%s\", \"unit\": \"%s\", \"median\": %.0f, \"min\": %.0f, \"max\": %.0f, \"runs\": %zu, \"emulated\": false}\n",
		       c->name, paths[i].name, c->unit, median, figures[i][0],
		       figures[i][c->runs - 1], c->runs);
	}
}

static void check(const struct path *path, const char *what, struct load load)
{
	char *title = text_of("%s carries %s", path->name, what);

	tap_result(run_stream(path, &load).kept_up, title);
	free(title);
}

static bool is_wanted(const char *name, int count, char **prefixes)
{
	for (int i = 0; i < count; i++) {
		if (!strncmp(name, prefixes[i], strlen(prefixes[i])))
			return true;
	}
	return !count;
}

int __wrap_main(int argc, char **argv)
{
	/* A domain that the machine's own nodes are unlikely to use. */
	setenv("ROS_DOMAIN_ID", "97", 1);
	unsetenv("CYCLONEDDS_URI");
	if (argc == 2 && !strcmp(argv[1], "--check")) {
		for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
			check(&paths[i], "a burst of small messages",
			      (struct load){ SMALL_BYTES, BURST, 1e6, BURST, 60 });
			check(&paths[i], "1080p frames",
			      (struct load){ FRAME_BYTES, FRAME_DEPTH, 30, FRAME_DEPTH, 60 });
		}
		return tap_finish();
	}
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		if (is_wanted(cases[i].name, argc - 1, argv + 1))
			measure(&cases[i]);
	}
	return 0;
}
