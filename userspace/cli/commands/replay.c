// SPDX-License-Identifier: MIT
/* lfxbuf replay: its arguments, the channels that it writes to, and what it tells the user. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "../../recording/replay/channels.h"
#include "../../recording/replay/player.h"
#include "../args/nearest.h"
#include "../channel.h"
#include "../command.h"

#define RETRY_PAUSE_US 1000
#define READER_PAUSE_US 10000

static const struct value_type rate_value = {
	.placeholder = "FACTOR",
	.form = "a factor above 0 such as 0.5 or 2, or max",
};

/* The channel that a chosen track is written to. */
struct target {
	const struct track *track;
	struct channel chan;
	bool existed, created, told_of_waiting;
	struct lfxbuf *h;
	int64_t peer_base; /* a ring: lfxbuf_peer() before the first consumer that counts */
	uint64_t played;
};

/* One replay runs at a time, and remove_created() can take no argument. */
static struct target *targets;
static size_t target_count;
static struct target *target_of[MCAP_CHANNELS_MAX]; /* by the track's number */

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

static _Noreturn void fail_not_recorded(const struct survey *s, const char *name)
{
	struct nearest nearest = nearest_to(name);

	for (size_t i = 0; i < s->track_count; i++) {
		if (is_valid_name(s->tracks[i]->chan.name))
			consider(&nearest, s->tracks[i]->chan.name);
	}
	if (nearest.best)
		fail("'%s' has no channel '%s'; did you mean '%s'?", s->path, name, nearest.best);
	fail("'%s' has no channel '%s'; leave the names out to replay all that it has", s->path,
	     name);
}

static void choose_targets(const struct survey *s)
{
	targets = resize(NULL, s->track_count, sizeof(*targets));
	for (size_t i = 0; i < s->track_count; i++) {
		const struct track *track = s->tracks[i];

		if (!track->chosen)
			continue;
		if (!is_valid_name(track->chan.name))
			fail("'%s' has a channel '%s', whose name is empty or has a control character; " TRACK_WAY_OUT,
			     s->path, track->chan.name);
		target_of[i] = &targets[target_count++];
		*target_of[i] = (struct target){ .track = track };
	}
	for (size_t i = 0; i < s->name_count; i++) {
		if (!survey_find_track(s, s->names[i]))
			fail_not_recorded(s, s->names[i]);
	}
}

static void remove_created(void)
{
	for (const struct target *t = targets; t < targets + target_count; t++) {
		if (t->created)
			lfxbuf_remove(t->track->chan.name);
	}
}

static void tell_of(const struct target *t)
{
	const struct recorded_channel *recorded = &t->track->chan;

	if (recorded->why_bytes)
		notice("'%s' is replayed as bytes, since %s", recorded->name, recorded->why_bytes);
	if (t->created && isatty(STDERR_FILENO))
		notice("created the %s '%s', which stays until it is removed",
		       lfxbuf_kind_name(t->chan.stat.params.kind), recorded->name);
}

/* Each step is done for all targets before the next, so that a misfit disturbs no channel. */
static void open_targets(const struct survey *s)
{
	struct target *t, *end = targets + target_count;

	for (t = targets; t < end; t++) {
		t->existed = try_find_channel(&t->chan, t->track->chan.name);
		if (t->existed)
			track_check_fit(s, t->track, &t->chan.stat.params, t->chan.type);
	}

	before_failing = remove_created;
	for (t = targets; t < end; t++) {
		if (t->existed)
			continue;
		t->created = track_create_channel(s, t->track);
		find_channel(&t->chan, t->track->chan.name);
		track_check_fit(s, t->track, &t->chan.stat.params, t->chan.type);
	}
	for (t = targets; t < end; t++) {
		t->h = open_channel(&t->chan, LFXBUF_WRITE);
		t->peer_base = peer_base_of(t->h);
	}
	before_failing = NULL;

	for (t = targets; t < end; t++)
		tell_of(t);
}

static bool has_reader(const char *name)
{
	struct channel chan;
	bool found = false;

	find_channel(&chan, name);
	/* This process does not count, though its mapped writer may have been given every right. */
	for (size_t i = 0; i < chan.listed; i++) {
		const struct lfxbuf_holder *holder = &chan.holders[i];

		if (holder->pid != (uint32_t)getpid() &&
		    holder->rights & (LFXBUF_READ | LFXBUF_TAKE))
			found = true;
	}
	free_channel(&chan);
	return found;
}

static void await_reader(const char *name)
{
	if (!has_reader(name) && isatty(STDERR_FILENO))
		notice("waiting for a reader of '%s'", name);
	while (!has_reader(name))
		usleep(READER_PAUSE_US);
}

static int write_patiently(struct target *t, struct mcap_bytes message)
{
	while (!consumer_has_gone(t->h, t->peer_base)) {
		int err = lfxbuf_write_wait(t->h, message.data, message.len,
					    lfxbuf_after(NSEC_PER_SEC));

		if (err == -ETIMEDOUT && !t->told_of_waiting && isatty(STDERR_FILENO)) {
			notice("'%s' is full; waiting for somebody to take from it",
			       t->chan.stat.name);
			t->told_of_waiting = true;
		}
		/* Other writers have the lanes, or won the races, only for the moment. */
		if (err == -ETIME || err == -EUSERS)
			usleep(RETRY_PAUSE_US);
		else if (err != -ETIMEDOUT && err != -EINTR)
			return err;
	}
	return -EPIPE;
}

static void write_message(struct target *t, struct mcap_bytes message)
{
	int err = write_patiently(t, message);

	if (err == -EPIPE)
		fail("the consumer of '%s' has gone, with %" PRIu64
		     " messages replayed; start another, and replay again",
		     t->chan.stat.name, t->played);
	if (err == -EMSGSIZE)
		fail("message %" PRIu64
		     " for '%s' has %zu bytes, which do not fit it; " MISFIT_WAY_OUT,
		     t->played + 1, t->chan.stat.name, message.len);
	if (err)
		fail_on(t->chan.stat.name, err);
	t->played++;
}

static void play_lap(struct player *p)
{
	struct mcap_bytes message;
	const struct track *track;

	while ((track = player_next(p, &message)))
		write_message(target_of[track->number], message);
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
	struct player p = { .rate = parse_rate(option_text(args, "--rate")) };

	p.survey = survey_file(args->file, args->names, args->name_count);
	choose_targets(p.survey);
	open_targets(p.survey);
	if (mcap_status(p.survey->reader)->truncated)
		notice("'%s' is truncated, as when its recorder is killed; replaying up to its last whole chunk",
		       args->file);
	for (size_t i = 0; i < target_count && option_given(args, "--await-readers"); i++)
		await_reader(targets[i].chan.stat.name);

	/* By default, the kernel may let a sleep run 50 microseconds over. */
	prctl(PR_SET_TIMERSLACK, 1UL);
	play_lap(&p);
	report_first_lap(&p);
	while (option_given(args, "--loop") && p.played) {
		player_start_next_lap(&p);
		play_lap(&p);
	}
	for (size_t i = 0; i < target_count; i++)
		lfxbuf_close(targets[i].h);
	return STATUS_DONE;
}

const struct command replay_command = {
	.name = "replay",
	.run = run_replay,
	.operands = FILE_AND_ANY_NAMES,
	.options = {
		{ "--rate", &rate_value, "so many times as fast, or max (default: 1)" },
		{ "--loop", NULL, "start again at the end, until Ctrl-C" },
		{ "--await-readers", NULL, "start once each channel has a reader" },
	},
	.summary = "play an MCAP file into its channels",
	.details =
		"Write the messages of an MCAP file to the channels of their names, or only to the\n"
		"NAMEs, with the recorded timing. It waits for room in a channel that is full. A\n"
		"missing channel is created as it was recorded, or as a topic if another program\n"
		"made the file, and stays until it is removed.\n",
	.examples = "  lfxbuf replay run.mcap\n"
		    "  lfxbuf replay run.mcap robot/pose --rate 0.5 --loop\n",
};
