// SPDX-License-Identifier: MIT
/* lfxbuf replay: its arguments, and the timing of the messages. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <time.h>

#include "../command.h"
#include "../../recording/mcap/order.h"
#include "../parse.h"
#include "../../recording/replay/channels.h"

/* A replay that was held up for longer than this goes on from there, and not in a burst. */
#define CATCH_UP_NS NSEC_PER_SEC
/* The length of a lap whose messages all have the same time. */
#define INSTANT_LAP_NS NSEC_PER_SEC
/* About 30 years, which is for ever and still fits a 32-bit time_t. */
#define LONGEST_WAIT_NS 1e18

static const struct value_type rate_value = {
	.placeholder = "FACTOR",
	.form = "a factor above 0 such as 0.5 or 2, or max",
};

static const struct command_option rate_option = {
	"--rate",
	&rate_value,
	"so many times as fast, or max (default: 1)",
};

static const struct command_option loop_option = { "--loop", NULL,
						   "start again at the end, until Ctrl-C" };

static const struct command_option readers_option = {
	"--await-readers",
	NULL,
	"start once each channel has a reader",
};

struct player {
	struct survey *survey;
	struct mcap_order order;
	struct buffer converted;
	double rate; /* infinite for max */

	/* A message recorded at @anchor_time is due at the monotonic time @anchor_due. */
	uint64_t anchor_time, anchor_due;

	/* Of this lap. */
	uint64_t played, first_time, last_time;
	uint64_t out_of_order;
};

static double parse_rate(const char *text)
{
	double rate;
	char *end;

	if (!text)
		return 1;
	if (!strcasecmp(text, "max"))
		return INFINITY;
	rate = strtod(text, &end);
	if (*end == 'x')
		end++;
	if (*end || !isfinite(rate) || rate <= 0)
		fail("--rate '%s' is not valid; give %s", text, rate_value.form);
	return rate;
}

/* When is something due that was recorded @ns after the anchor? */
static uint64_t due_after(const struct player *p, double ns)
{
	return p->anchor_due + (uint64_t)MIN(ns / p->rate, LONGEST_WAIT_NS);
}

static void sleep_until(uint64_t due)
{
	struct timespec until = { (time_t)(due / NSEC_PER_SEC), (long)(due % NSEC_PER_SEC) };

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
		continue;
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
	if (now < due) {
		sleep_until(due);
	} else if (now - due > CATCH_UP_NS) {
		p->anchor_time = p->last_time;
		p->anchor_due = now;
	}
}

static void play_lap(struct player *p)
{
	struct survey *s = p->survey;
	struct mcap_item item;
	enum mcap_event event;

	while ((event = mcap_read_in_order(s->reader, &p->order, &item)) != MCAP_ENDED) {
		struct mcap_bytes message;
		struct track *track;

		if (event == MCAP_FAILED)
			fail_to_read(s);
		if (event == MCAP_GOT_CHANNEL) {
			survey_add_late_channel(s, &item);
			continue;
		}
		track = s->routes[item.channel_number].track;
		if (!track->chosen)
			continue;
		track_count_missed(track, &item.message);
		message = survey_convert(s, &item, &p->converted);
		await_turn(p, item.message.time);
		write_to_track(track, message);
	}
	mcap_order_clear(&p->order);
}

/* The next lap follows after the mean gap between messages, so that a steady rate stays steady. */
static void start_next_lap(struct player *p)
{
	double span = (double)(p->last_time - p->first_time);
	double gap = span > 0 ? span / (double)(p->played - 1) : INSTANT_LAP_NS;

	p->anchor_due = due_after(p, (double)(p->last_time - p->anchor_time) + gap);
	p->played = 0;
	mcap_rewind(p->survey->reader);
}

static void report_first_lap(const struct player *p)
{
	const struct survey *s = p->survey;

	for (size_t i = 0; i < s->track_count; i++) {
		const struct track *track = s->tracks[i];

		if (track->missed)
			notice("the recorder had missed %" PRIu64 " of the messages of '%s'",
			       track->missed, track->chan.name);
	}
	if (p->out_of_order)
		notice("%" PRIu64
		       " of the messages came late: '%s' is too far out of order to sort in %uM",
		       p->out_of_order, s->path, MCAP_ORDER_BYTES >> 20);
	if (!p->played)
		notice("'%s' has no messages to replay", s->path);
}

static enum status run_replay(const struct args *args)
{
	struct player p = { .rate = parse_rate(option_text(args, &rate_option)) };

	p.survey = survey_file(args->file, args->names, args->name_count);
	p.order.window = p.survey->lateness;
	open_tracks(p.survey);
	if (mcap_is_truncated(p.survey->reader))
		notice("'%s' is truncated, as when its recorder is killed; replaying up to its last whole chunk",
		       args->file);
	if (option_given(args, &readers_option))
		await_readers(p.survey);

	/* By default, the kernel may let a sleep run 50 microseconds over. */
	prctl(PR_SET_TIMERSLACK, 1UL);
	play_lap(&p);
	report_first_lap(&p);
	while (option_given(args, &loop_option) && p.played) {
		start_next_lap(&p);
		play_lap(&p);
	}
	survey_free(p.survey);
	free(p.converted.data);
	return STATUS_DONE;
}

const struct command replay_command = {
	.name = "replay",
	.run = run_replay,
	.operands = FILE_AND_ANY_NAMES,
	.options = { &rate_option, &loop_option, &readers_option },
	.summary = "play an MCAP file into its channels",
	.details =
		"Write the messages of an MCAP file to the channels of their names, or only to the\n"
		"NAMEs, with the recorded timing. It waits for room in a channel that is full. A\n"
		"missing channel is created as it was recorded, or as a topic if another program\n"
		"made the file, and stays until it is removed.\n",
	.examples = "  lfxbuf replay run.mcap\n"
		    "  lfxbuf replay run.mcap robot/pose --rate 0.5 --loop\n",
};
