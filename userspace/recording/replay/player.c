// SPDX-License-Identifier: MIT
#include <math.h>
#include <sys/param.h>
#include <time.h>

#include "player.h"

/* A replay that was held up for longer than this goes on from there, and not in a burst. */
#define CATCH_UP_NS NSEC_PER_SEC
/* The length of a lap whose messages all have the same time. */
#define INSTANT_LAP_NS NSEC_PER_SEC
/* A sleep of this length is announced. */
#define LONG_SLEEP_NS (5 * NSEC_PER_SEC)
/* About 290 years, which is for ever and can still be added to a time. */
#define LONGEST_WAIT_NS 9e18

/* When is something due that was recorded @ns after the anchor? */
static uint64_t due_after(const struct player *p, double ns)
{
	return p->anchor_due + (uint64_t)MIN(ns / p->rate, LONGEST_WAIT_NS);
}

static void sleep_until(uint64_t due)
{
	/* A time_t may have only 32 bits. */
	struct timespec until = { (time_t)MIN(due / NSEC_PER_SEC, INT32_MAX),
				  (long)(due % NSEC_PER_SEC) };

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
		continue;
}

/* The message that was recorded at @p->last_time is due at @due. */
static void move_anchor(struct player *p, uint64_t due)
{
	p->anchor_time = p->last_time;
	p->anchor_due = due;
}

static void await_turn(struct player *p, uint64_t time)
{
	uint64_t due, now;

	if (!p->played++) {
		p->first_time = time;
		p->last_time = time;
		p->anchor_time = time;
		p->anchor_due = MAX(p->anchor_due, lfxbuf_after(0));
	}
	p->out_of_order += time < p->last_time;
	p->last_time = MAX(p->last_time, time);
	if (isinf(p->rate))
		return;

	due = due_after(p, (double)(p->last_time - p->anchor_time));
	now = lfxbuf_after(0);
	if (now >= due) {
		if (now - due > CATCH_UP_NS)
			move_anchor(p, now);
		return;
	}
	if (due - now > p->max_gap) {
		due = now + p->max_gap;
		move_anchor(p, due);
	}
	if (due - now >= LONG_SLEEP_NS)
		p->before_long_sleep((double)(due - now) / NSEC_PER_SEC,
				     p->last_time - p->survey->all.first);
	sleep_until(due);
}

struct track *player_next(struct player *p, struct mcap_bytes *message)
{
	struct mcap_message next;
	struct track *track = survey_read(p->survey, &next);

	if (!track)
		return NULL;
	numbering_add(&track->numbering, next.sequence);
	await_turn(p, next.time);
	*message = next.payload;
	return track;
}

uint64_t player_missed(const struct player *p, const struct track *track)
{
	/* Other programs number messages as they like. */
	if (!track->ours)
		return 0;
	if (p->survey->selection.from)
		return numbering_gaps(&track->numbering);
	return numbering_missed(&track->numbering);
}

/* The next lap follows after the mean gap between messages, so that a steady rate stays steady. */
void player_start_next_lap(struct player *p)
{
	double span = (double)(p->last_time - p->first_time);
	double gap = span > 0 ? span / (double)(p->played - 1) : INSTANT_LAP_NS;

	p->anchor_due = due_after(p, (double)(p->last_time - p->anchor_time) + gap);
	p->played = 0;
	survey_rewind(p->survey);
}
