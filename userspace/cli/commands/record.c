// SPDX-License-Identifier: MIT
/* lfxbuf record: its arguments, its file, its signals, and what it tells the user. */
#include <inttypes.h>
#include <signal.h>
#include <unistd.h>

#include "../../recording/record/recorder.h"
#include "../../recording/record/spool.h"
#include "../command.h"
#include "record_file.h"

/* A signal that comes just before a sleep is noticed after this long. */
#define TICK_NS (NSEC_PER_SEC / 10)
#define PROGRESS_NS (NSEC_PER_SEC / 4)
#define CLEAR_LINE "\r\033[K"

/* One recording runs at a time, and handlers of signals and failures take no argument. */
static struct {
	struct record_file file;
	struct channel *channels; /* one for each source, nameless once its removal has been told */
	bool terminal;
	uint64_t began, progress_due, check_due;
	uint64_t *deaths_told; /* for each source */
} state;

static volatile sig_atomic_t stop_asked;

/*
 * The first signal ends the recording. Another ends the process, as when the disk hangs,
 * but not within a second: timeout(1) sends each signal twice.
 */
static void on_signal(int sig)
{
	static const char last_words[] =
		"lfxbuf: stopped before the file was complete; what was not yet written is lost\n";
	static uint64_t insisting_from;

	(void)sig;
	if (!stop_asked) {
		stop_asked = 1;
		insisting_from = lfxbuf_after(NSEC_PER_SEC);
	} else if (lfxbuf_after(0) >= insisting_from) {
		(void)!write(STDERR_FILENO, last_words, sizeof(last_words) - 1);
		_exit(STATUS_ERROR);
	}
}

static void catch_signals(void)
{
	struct sigaction action = { .sa_handler = on_signal }, hangup;

	sigfillset(&action.sa_mask);
	/* A shell ignores SIGINT for a job in the background, but scripts stop a recorder by it. */
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	sigaction(SIGHUP, NULL, &hangup);
	if (hangup.sa_handler != SIG_IGN)
		sigaction(SIGHUP, &action, NULL);
	/* These two become errors of a write. */
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
}

static void clear_progress(void)
{
	if (state.terminal)
		fputs(CLEAR_LINE, stderr);
}

static double seconds_so_far(void)
{
	return (double)(lfxbuf_after(0) - state.began) / NSEC_PER_SEC;
}

static void show_progress(const struct recorder *r)
{
	uint64_t missed = 0;

	/* A job in the background must not write over what the user types. */
	if (tcgetpgrp(STDERR_FILENO) > 0 && tcgetpgrp(STDERR_FILENO) != getpgrp())
		return;
	for (size_t i = 0; i < r->source_count; i++)
		missed += r->sources[i].missed;
	fprintf(stderr,
		CLEAR_LINE "%.0fs, %" PRIu64 " message%s, %" PRIu64 " missed, %sB; Ctrl-C ends",
		seconds_so_far(), r->recorded, plural(r->recorded), missed,
		format_size(spool_written(r->spool)).text);
}

/* A handle stays with its channel, so a new channel of the same name would go unrecorded. */
static void tell_of_removals(const struct recorder *r)
{
	for (size_t i = 0; i < r->source_count; i++) {
		char *known_name = state.channels[i].stat.name;
		struct lfxbuf_stat stat = {};

		if (!*known_name || lfxbuf_stat(r->sources[i].h, &stat) || *stat.name)
			continue;
		*known_name = '\0';
		clear_progress();
		notice("'%s' has been removed; a new channel of that name needs a new recording",
		       r->sources[i].name);
	}
}

static void tell_of_deaths(const struct recorder *r)
{
	for (size_t i = 0; i < r->source_count; i++) {
		const struct source *s = &r->sources[i];

		if (state.deaths_told[i] == s->deaths)
			continue;
		state.deaths_told[i] = s->deaths;
		clear_progress();
		notice("the producer of '%s' has died; the recording goes on, in case another comes",
		       s->name);
	}
}

static bool goes_on(struct recorder *r)
{
	uint64_t now = lfxbuf_after(0);

	if (now >= state.check_due) {
		tell_of_removals(r);
		tell_of_deaths(r);
		state.check_due = now + NSEC_PER_SEC;
	}
	if (state.terminal && now >= state.progress_due) {
		show_progress(r);
		state.progress_due = now + PROGRESS_NS;
	}
	return !stop_asked;
}

/* Nothing is taken from others unless the user allows it. */
static enum source_method choose_method(const struct lfxbuf_stat *stat, bool consume)
{
	uint32_t kind = stat->params.kind;

	/* A lossless seat holds up the writers when the recorder is slow. */
	if (kind != LFXBUF_RING && kind != LFXBUF_QUEUE && kind != LFXBUF_STACK)
		return consume && stat->params.flags & LFXBUF_LOSSLESS ? SOURCE_PEEK : SOURCE_READ;
	if (!consume)
		fail("'%s' is a %s, which can only be recorded by taking its messages away from others; add --consume to do that",
		     stat->name, lfxbuf_kind_name(kind));
	return kind == LFXBUF_RING ? SOURCE_HOLD : SOURCE_TAKE;
}

static bool was_named_before(const struct args *args, size_t place)
{
	for (size_t i = 0; i < place; i++) {
		if (!strcmp(args->names[i], args->names[place]))
			return true;
	}
	return false;
}

static void find_sources(struct recorder *r, const struct args *args)
{
	if (args->name_count > RECORDER_SOURCES_MAX)
		fail("%zu channels are too many for one recording; give at most %u",
		     args->name_count, RECORDER_SOURCES_MAX);
	r->sources = resize(NULL, args->name_count, sizeof(*r->sources));
	state.channels = resize(NULL, args->name_count, sizeof(*state.channels));
	state.deaths_told = resize(NULL, args->name_count, sizeof(*state.deaths_told));

	for (size_t i = 0; i < args->name_count && option_given(args, "--wait"); i++)
		await_channel(args->names[i], LFXBUF_FOREVER);
	for (size_t i = 0; i < args->name_count; i++) {
		struct channel *chan = &state.channels[r->source_count];

		if (was_named_before(args, i))
			continue;
		find_channel(chan, args->names[i]);
		state.deaths_told[r->source_count] = 0;
		r->sources[r->source_count++] = (struct source){
			.name = args->names[i],
			.params = chan->stat.params,
			.type = chan->type,
			.method = choose_method(&chan->stat, option_given(args, "--consume")),
		};
	}
}

static void abandon_file(void)
{
	record_file_abandon(&state.file);
}

/* The file comes first: a ring's producer would notice a consumer that came and went. */
static void open_all(struct recorder *r, const struct args *args)
{
	before_failing = abandon_file;
	record_file_open(&state.file, args->file, option_given(args, "--force"), state.channels,
			 r->source_count);
	catch_signals();
	for (size_t i = 0; i < r->source_count; i++) {
		struct source *s = &r->sources[i];

		s->h = open_channel(&state.channels[i], source_open_flags(s));
		source_start(s);
		/* A driver may have stored such a type. The messages are still worth having. */
		if (state.channels[i].type_text && !s->type)
			notice("'%s' is recorded as bytes, since its type is not valid", s->name);
	}
	record_file_begin(&state.file);
	before_failing = NULL;
	r->fd = state.file.fd;
	r->scratch = record_file_scratch(&state.file);
}

static const char *how_to_miss_less(const struct source *s)
{
	if (s->params.kind == LFXBUF_XBUF)
		return "an xbuf keeps only its latest value, and a topic would keep more";
	if (s->params.kind == LFXBUF_QUEUE)
		return "they were evicted, or went to another taker";
	if (s->method == SOURCE_PEEK)
		return "they were evicted while an earlier subscriber had borrowed them";
	if (s->params.flags & LFXBUF_LOSSLESS)
		return "with --consume, its writers would wait instead";
	return "a channel with a larger --count would keep more";
}

static void report_on(const struct source *s)
{
	if (s->missed)
		notice("missed %" PRIu64 " message%s of '%s' and recorded %" PRIu64 "; %s",
		       s->missed, plural(s->missed), s->name, s->recorded, how_to_miss_less(s));
	if (s->misfits)
		notice("recorded %" PRIu64 " message%s of '%s' as bytes, for not being of its type",
		       s->misfits, plural(s->misfits), s->name);
}

static _Noreturn void fail_to_write(const struct recorder *r)
{
	const char *path = state.file.path, *cause = strerror(-r->file_error);
	bool consumes = false;
	size_t lost = 0;

	for (size_t i = 0; i < r->source_count; i++) {
		consumes |= r->sources[i].method != SOURCE_READ;
		lost += r->sources[i].taken;
	}
	if (!r->file_bytes) {
		abandon_file();
		fail("cannot write to '%s': %s; make room, or choose another file", path, cause);
	}
	if (lost)
		fail("cannot write to '%s': %s; it plays up to its last whole chunk, and %zu taken %s lost",
		     path, cause, lost, lost == 1 ? "message is" : "messages are");
	fail("cannot write to '%s': %s; it plays up to its last whole chunk%s, so make room and record the rest to another file",
	     path, cause, consumes ? ", and nothing after that was consumed" : "");
}

/* The file is complete, but a script must not take it for all that was meant to be in it. */
static void fail_if_cut_short(const struct recorder *r)
{
	for (const struct source *s = r->sources; s < r->sources + r->source_count; s++) {
		if (s->deaths)
			fail("a producer of '%s' died without closing it, so its stream may be cut short; '%s' has all that came",
			     s->name, state.file.path);
	}
	if (recorder_has_no_source(r))
		fail("'%s'%s has been removed, which ends the recording; '%s' has all that came",
		     r->sources[0].name, r->source_count > 1 ? ", like every other channel," : "",
		     state.file.path);
}

static void report(const struct recorder *r, int close_error)
{
	clear_progress();
	for (size_t i = 0; i < r->source_count; i++)
		report_on(&r->sources[i]);
	if (!recorder_has_no_source(r))
		tell_of_removals(r);
	if (r->file_error)
		fail_to_write(r);
	if (close_error)
		fail("'%s' may lack messages, since it cannot be written to the disk: %s; check the disk",
		     state.file.path, strerror(-close_error));
	if (r->source_error)
		fail_on(r->failed->name, r->source_error);
	fail_if_cut_short(r);
	if (state.terminal)
		notice("recorded %" PRIu64 " message%s in %.1fs; '%s' has %sB", r->recorded,
		       plural(r->recorded), seconds_so_far(), state.file.path,
		       format_size(r->file_bytes).text);
}

static enum status run_record(const struct args *args)
{
	struct recorder *r = &(struct recorder){};

	find_sources(r, args);
	open_all(r, args);
	state.terminal = isatty(STDERR_FILENO);
	state.began = lfxbuf_after(0);
	r->wanted = option_or(args, "--count", UINT64_MAX);
	r->deadline = lfxbuf_after(option_or(args, "--duration", LFXBUF_FOREVER));
	r->tick_ns = TICK_NS;
	r->goes_on = goes_on;

	recorder_run(r);
	report(r, record_file_close(&state.file));
	for (size_t i = 0; i < r->source_count; i++)
		lfxbuf_close(r->sources[i].h);
	return STATUS_DONE;
}

const struct command record_command = {
	.name = "record",
	.run = run_record,
	.operands = FILE_AND_NAMES,
	.options = {
		{ "--count", &count_value, "end after N messages in all" },
		{ "--duration", &time_value, "end after this long" },
		{ "--consume", NULL, "take from a ring, queue, stack or lossless topic" },
		{ "--force", NULL, "replace FILE if it exists" },
		WAIT_OPTION,
	},
	.summary = "record channels into an MCAP file",
	.details =
		"Record channels into one MCAP file until Ctrl-C, starting with the messages that\n"
		"they hold. An xbuf, a history or a topic is only read, and what is missed is\n"
		"counted. A ring, a queue or a stack has to be consumed. If the recorder is\n"
		"killed, the file plays up to its last chunk, which is less than a second old.\n",
	.examples = "  lfxbuf record run.mcap robot/pose robot/camera\n"
		    "  lfxbuf record jobs.mcap jobs --consume --duration 10s\n",
};
