// SPDX-License-Identifier: MIT
/* lfxbuf replay: its arguments, the channels that it writes to, and what it tells the user. */
#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "../../recording/replay/channels.h"
#include "../../recording/replay/player.h"
#include "../args/parse.h"
#include "../command.h"
#include "../diagnose.h"
#include "../term/output.h"
#include "replay_choice.h"
#include "replay_target.h"

static const struct value_type rate_value = {
	.placeholder = "FACTOR",
	.form = "a factor above 0 such as 0.5 or 2, or max",
};

/* One replay runs at a time, and handlers of signals and failures take no argument. */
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

static void choose_targets(const struct survey *s, bool shared)
{
	targets = resize(NULL, s->tracks.roster.count, sizeof(*targets));
	for (size_t i = 0; i < s->tracks.roster.count; i++) {
		if (!s->tracks.at[i].chosen)
			continue;
		target_of[i] = &targets[target_count++];
		*target_of[i] = (struct target){ .track = &s->tracks.at[i], .shared = shared };
	}
}

/* Channels that are to be kept stay only if the replay gets to its end. Signal-safe. */
static void remove_kept(void)
{
	for (const struct target *t = targets; t < targets + target_count; t++) {
		struct lfxbuf_stat stat = {};

		/* Once the channel has lost its name, that may be another's. */
		if (t->created && !lfxbuf_stat(t->h, &stat) && *stat.name)
			lfxbuf_remove(stat.name);
	}
}

static void on_signal(int sig)
{
	remove_kept();
	die_of(sig);
}

static void remove_kept_at_a_bad_end(void)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE };
	struct sigaction action = { .sa_handler = on_signal }, was;

	sigfillset(&action.sa_mask);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++) {
		/* What nohup or the shell has ignored stays ignored. */
		sigaction(signals[i], NULL, &was);
		if (was.sa_handler != SIG_IGN)
			sigaction(signals[i], &action, NULL);
	}
	before_failing = remove_kept;
}

static sigset_t block_signals(void)
{
	sigset_t all, before;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &before);
	return before;
}

/* A handle without rights disturbs nobody. The holders' rights would not tell: mappings widen them. */
static bool has_writer(const struct channel *chan)
{
	struct lfxbuf *h = open_channel(chan, LFXBUF_NO_MAP);
	uint32_t count = count_writers(h);

	lfxbuf_close(h);
	return count;
}

static void check_existing(const struct survey *s, const struct target *t,
			   const struct channel *chan)
{
	const struct lfxbuf_stat *stat = &chan->stat;

	if (is_kind(chan, LFXBUF_SERVICE))
		fail("'%s' is a service, which takes no messages; send those of '%s' elsewhere with --rename",
		     stat->name, s->in.path);
	track_check_fit(s, t->track, &stat->params, chan->type);
	if (t->shared)
		return;
	if (has_writer(chan))
		fail_for_writer(stat->name, &stat->params);
	if (track_would_leak(s, t->track, stat))
		fail("'%s' belongs to %s, and its mode %04o lets in more users than can read '%s'; add --force to write to it all the same",
		     stat->name, user_name(stat->owner).text, stat->params.mode, s->in.path);
}

/* What the module allows, or no limit if it does not say. */
static uint64_t module_limit(const char *path)
{
	uint64_t limit;

	return parse_number(first_line(path).text, &limit) ? UINT64_MAX : limit;
}

/* How many more channels, and bytes in them, this user may create. */
static void find_room(uint64_t *channels, uint64_t *bytes)
{
	struct channel_list list = list_channels(true);

	*channels = module_limit(MODULE_DIR "/parameters/user_channels");
	*bytes = module_limit(MODULE_DIR "/parameters/user_memory");
	for (const struct channel *chan = list.at; chan < list.at + list.count; chan++) {
		if (chan->stat.owner != geteuid())
			continue;
		*channels -= MIN(*channels, 1);
		*bytes -= MIN(*bytes, chan->stat.memory);
	}
	free_channels(&list);
}

/* Fails unless all the planned channels fit. Returns the bytes by which they may grow. */
static uint64_t check_room(const struct survey *s)
{
	uint64_t channels = 0, bytes = 0, channels_left, bytes_left;

	for (const struct target *t = targets; t < targets + target_count; t++) {
		channels += t->plan.track != NULL;
		bytes += t->plan.bytes + t->plan.type_bytes;
	}
	find_room(&channels_left, &bytes_left);
	if (channels > channels_left)
		fail("'%s' needs %" PRIu64 " new channel%s, but your quota has room for %" PRIu64
		     "; name fewer to replay, or raise the module's user_channels",
		     s->in.path, channels, plural(channels), channels_left);
	if (bytes > bytes_left)
		fail("the new channels of '%s' need %sB, but your quota has room for %sB; name fewer to replay, or raise the module's user_memory",
		     s->in.path, format_size(bytes).text, format_size(bytes_left).text);
	/* The sizes are not exact, and the user's other programs need some room too. */
	return (bytes_left - bytes) / 8 * 7;
}

static bool plays_once(const struct survey *s, const struct args *args)
{
	return s->whole && !option_given(args, "--loop");
}

/* This creates nothing and writes nothing, so a file that will not do disturbs no channel. */
static void plan_targets(const struct survey *s, const struct args *args)
{
	struct target *t, *end = targets + target_count;
	uint64_t spare;

	for (t = targets; t < end; t++) {
		struct channel chan;

		if (try_find_channel(&chan, t->track->name)) {
			check_existing(s, t, &chan);
			free_channel(&chan);
		} else {
			t->plan = plan_channel(s, t->track);
		}
	}
	spare = check_room(s);
	for (t = targets; t < end; t++) {
		if (!t->plan.track)
			continue;
		if (option_given(args, "--await-readers"))
			plan_for_slow_readers(&t->plan, &spare, plays_once(s, args));
		plan_for_late_readers(&t->plan, &spare);
		if (option_given(args, "--keep"))
			t->plan.params.flags |= LFXBUF_PERSISTENT;
	}
}

/* Where a reader leaves, replay waits for the next. */
static unsigned int writer_flags(const struct lfxbuf_params *params)
{
	bool hangs_up = params->kind == LFXBUF_RING || params->flags & LFXBUF_LOSSLESS;

	return LFXBUF_WRITE | (hangs_up ? LFXBUF_NO_HANGUP : 0);
}

static void create_target(const struct survey *s, struct target *t)
{
	/* A signal must find the channel either missing or noted. */
	sigset_t before = block_signals();

	t->h = plan_create(s, &t->plan, writer_flags(&t->plan.params));
	t->created = t->h;
	sigprocmask(SIG_SETMASK, &before, NULL);
	if (!t->created)
		t->plan = (struct plan){};
}

static void check_created(const struct survey *s, struct target *t)
{
	struct lfxbuf_stat stat = {};
	int err = lfxbuf_stat(t->h, &stat);

	if (err)
		fail_on(t->track->name, err);
	t->params = stat.params;
	track_check_fit(s, t->track, &t->params, t->track->type);
}

static void open_existing(const struct survey *s, struct target *t)
{
	struct channel chan;

	find_channel(&chan, t->track->name);
	t->params = chan.stat.params;
	/* It may have come, or changed, since the plan was made. */
	check_existing(s, t, &chan);
	t->h = open_channel(&chan, writer_flags(&t->params));
	free_channel(&chan);
}

static void tell_of(const struct target *t)
{
	const struct track *track = t->track;
	bool kept = t->params.flags & LFXBUF_PERSISTENT;

	if (track->name_lost && track->name == track->recorded_name)
		notice("'%s' came back with another type while it was recorded; those messages go to '%s'",
		       track->name_lost, track->name);
	if (track->why_bytes)
		notice("'%s' is replayed as bytes, since %s", track->name, track->why_bytes);
	if (t->plan.made_lossless && kept)
		notice("'%s' is created lossless, since it cannot hold all its messages at once",
		       track->name);
	if (t->created && isatty(STDERR_FILENO))
		notice("created the %s '%s', which %s", lfxbuf_kind_name(t->params.kind),
		       track->name, kept ? "stays until it is removed" : "goes with its last user");
}

/* Channels that exist come last: their readers would notice a writer that came and went. */
static void open_targets(const struct survey *s)
{
	struct target *t, *end = targets + target_count;

	for (t = targets; t < end; t++) {
		if (t->plan.track)
			create_target(s, t);
		if (t->created)
			check_created(s, t);
	}
	for (t = targets; t < end; t++) {
		if (!t->created)
			open_existing(s, t);
	}
	for (t = targets; t < end; t++)
		tell_of(t);
}

static void await_readers(bool messages_are_counted)
{
	struct target *t, *end = targets + target_count;

	for (t = targets; t < end; t++)
		target_await_reader(t, messages_are_counted ? t->track->messages : UINT64_MAX);
	for (t = targets; t < end; t++)
		target_check_writers(t);
}

static void tell_of_long_sleep(double seconds, uint64_t offset)
{
	static const struct {
		const char *name;
		double seconds;
	} units[] = {
		{ "years", 365.25 * 86400 }, { "days", 86400 }, { "hours", 3600 },
		{ "minutes", 60 },	     { "seconds", 1 },
	};
	size_t unit = 0;

	while (unit + 1 < ARRAY_SIZE(units) && seconds < 2 * units[unit].seconds)
		unit++;
	notice("waiting %.0f %s for the next message; --from %ss starts with it, --max-gap 1s shortens such waits, and --rate max skips all",
	       seconds / units[unit].seconds, units[unit].name, format_seconds(offset).text);
}

static void play_lap(struct player *p)
{
	struct mcap_bytes message;
	const struct track *track;

	while ((track = player_next(p, &message)))
		target_write(target_of[track->number], message);
}

static void report_first_lap(const struct player *p)
{
	const struct survey *s = p->survey;

	for (size_t i = 0; i < s->tracks.roster.count; i++) {
		const struct track *track = &s->tracks.at[i];
		uint64_t missed = player_missed(p, track);

		if (missed)
			notice("the recorder had missed %" PRIu64 " of the messages of '%s'",
			       missed, track->recorded_name);
	}
	if (p->out_of_order)
		notice("%" PRIu64
		       " of the messages came late: '%s' is too far out of order to sort in %uM",
		       p->out_of_order, s->in.path, MCAP_ORDER_BYTES >> 20);
	if (!p->played)
		notice("'%s' has no messages to replay", s->in.path);
}

static void tell_of_unread(void)
{
	const struct target *first = NULL;
	size_t count = 0;

	for (const struct target *t = targets; t < targets + target_count; t++) {
		if (target_goes_unread(t) && !count++)
			first = t;
	}
	if (first)
		notice("'%s'%s gone, since no other process has %s open; --keep leaves what replay creates",
		       first->track->name,
		       count > 1 ? word_of(" and %zu more have", count - 1).text : " has",
		       count > 1 ? "them" : "it");
}

static void close_targets(void)
{
	struct target *t, *end = targets + target_count;

	for (t = targets; t < end; t++)
		target_await_taker(t);
	tell_of_unread();
	/* The replay is complete, so nothing may remove what is to be kept. */
	block_signals();
	before_failing = NULL;
	for (t = targets; t < end; t++) {
		lfxbuf_close(t->stand_in);
		lfxbuf_close(t->h);
	}
}

static enum status run_replay(const struct args *args)
{
	struct player p = {
		.rate = parse_rate(option_text(args, "--rate")),
		.max_gap = option_or(args, "--max-gap", UINT64_MAX),
		.before_long_sleep = tell_of_long_sleep,
	};

	allow_more_descriptors();
	p.survey = survey_choice(args);
	choose_targets(p.survey, option_given(args, "--force"));
	plan_targets(p.survey, args);
	if (option_given(args, "--keep"))
		remove_kept_at_a_bad_end();
	open_targets(p.survey);
	if (mcap_status(p.survey->in.reader)->truncated)
		notice("'%s' is truncated, as when its recorder is killed; replaying up to its last whole chunk",
		       args->file);
	if (option_given(args, "--await-readers"))
		await_readers(plays_once(p.survey, args));

	/* By default, the kernel may let a sleep run 50 microseconds over. */
	prctl(PR_SET_TIMERSLACK, 1UL);
	play_lap(&p);
	report_first_lap(&p);
	while (option_given(args, "--loop") && p.played) {
		player_start_next_lap(&p);
		play_lap(&p);
	}
	close_targets();
	return STATUS_DONE;
}

const struct command replay_command = {
	.name = "replay",
	.run = run_replay,
	.operands = FILE_AND_ANY_NAMES,
	.options = {
		{ "--from", &time_value, "start so long after the recording's start" },
		{ "--to", &time_value, "end so long after the recording's start" },
		{ "--rename", &rename_value, "write OLD's messages to NEW; may be repeated" },
		{ "--rate", &rate_value, "so many times as fast, or max (default: 1)" },
		{ "--max-gap", &time_value, "wait no longer than this for a message's time" },
		{ "--loop", NULL, "start again at the end, until Ctrl-C" },
		{ "--await-readers", NULL, "wait for a reader of each channel, also for a slow one" },
		{ "--keep", NULL, "leave the channels that replay creates" },
		{ "--force", NULL, "write also to a channel that has another writer" },
	},
	.summary = "play an MCAP file into its channels",
	.details =
		"Write the messages of an MCAP file to the channels of their names, or only to the\n"
		"NAMEs, with the recorded timing. It waits for room in a channel that is full. A\n"
		"missing channel is created as it was recorded, or as a topic if another program\n"
		"made the file, and goes with its last user.\n",
	.examples = "  lfxbuf replay run.mcap\n"
		    "  lfxbuf replay run.mcap robot/pose --rate 0.5 --loop\n"
		    "  lfxbuf replay run.mcap --from 90s --to 2m --rename robot/pose=sim/pose\n",
};
