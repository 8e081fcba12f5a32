// SPDX-License-Identifier: MIT
#include "times.h"

#include <inttypes.h>

#define MAX_SIGHTINGS 48

/* An xbuf's version has no more bits. */
#define NUMBER_MASK ((1ULL << 48) - 1)

struct sighting {
	uint32_t id;
	uint64_t nth; /* the first message of the channel is 1; 0 if the call did not learn it */
	uint64_t time;
};

static struct sighting running[SIM_THREADS + 1], sightings[MAX_SIGHTINGS];
static uint64_t before_first;

static struct state {
	uint64_t clock;
	unsigned int count;
} now, start;

uint64_t times_read_clock(void)
{
	running[sim_self()].time = ++now.clock;
	return now.clock;
}

void times_see_number(uint64_t number)
{
	running[sim_self()].nth = (number - before_first) & NUMBER_MASK;
}

void times_begin_call(void)
{
	running[sim_self()] = (struct sighting){ 0 };
}

static bool agree(const struct sighting *a, const struct sighting *b)
{
	if ((a->id == b->id) != (a->time == b->time))
		return false;
	return !a->nth || !b->nth || (a->nth < b->nth) == (a->time < b->time);
}

void times_got(uint32_t id, uint64_t time)
{
	struct sighting seen = { id, running[sim_self()].nth, time };

	if (!time)
		sim_fail("message %u has no time", id);
	for (const struct sighting *s = sightings; s < sightings + now.count; s++) {
		if (!agree(s, &seen))
			sim_fail("message %u has time %" PRIu64 ", and message %u time %" PRIu64,
				 s->id, s->time, id, time);
	}
	if (now.count == MAX_SIGHTINGS)
		sim_fail("too many times");
	sightings[now.count++] = seen;
}

void times_wrote(uint32_t id)
{
	times_got(id, running[sim_self()].time);
}

void times_open(uint64_t origin)
{
	before_first = origin;
	now = (struct state){ 0 };
}

void times_save_start(void)
{
	start = now;
}

void times_reset(void)
{
	now = start;
}
