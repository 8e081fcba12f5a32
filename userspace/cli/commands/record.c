// SPDX-License-Identifier: MIT
/* lfxbuf record: its arguments, its file, its signals, and what it tells the user. */
#include <inttypes.h>
#include <search.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "../../recording/record/recorder.h"
#include "../../recording/record/spool.h"
#include "../await.h"
#include "../command.h"
#include "../term/signals.h"
#include "record_channel.h"
#include "record_choice.h"
#include "record_file.h"

#define PROGRESS_NS (NSEC_PER_SEC / 4)
#define CLEAR_LINE "\r\033[K"

/* One recording runs at a time, and handlers of signals and failures take no argument. */
static struct {
	struct record_file file;
	struct choice choice;
	bool consume, terminal;
	bool running, ended;
	int stop_fd; /* a signal or a failed write makes it readable */
	uint64_t began, progress_due;
	void *skips_told; /* their reasons, for tsearch() */

	/* Of the channels that the recorder is done with. */
	uint64_t missed;
	size_t lost;
	bool consumed;
	char *shortfall; /* the first reason why the file is not all that was asked for */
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
		eventfd_write(state.stop_fd, 1);
		insisting_from = lfxbuf_after(NSEC_PER_SEC);
	} else if (lfxbuf_after(0) >= insisting_from) {
		(void)!write(STDERR_FILENO, last_words, sizeof(last_words) - 1);
		_exit(STATUS_ERROR);
	}
}

static void catch_signals(void)
{
	state.stop_fd = eventfd(0, EFD_CLOEXEC);
	if (state.stop_fd < 0)
		fail("cannot get a descriptor: %s; raise this process's limits", strerror(errno));
	catch_stop_signals(on_signal);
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
	uint64_t missed = state.missed;

	/* A job in the background must not write over what the user types. */
	if (tcgetpgrp(STDERR_FILENO) > 0 && tcgetpgrp(STDERR_FILENO) != getpgrp())
		return;
	for (size_t i = 0; i < r->source_count; i++)
		missed += r->sources[i]->missed;
	fprintf(stderr,
		CLEAR_LINE "%.0fs, %" PRIu64 " message%s, %" PRIu64 " missed, %sB; Ctrl-C ends",
		seconds_so_far(), r->recorded, plural(r->recorded), missed,
		format_size(spool_written(r->spool)).text);
}

/* The file will be complete, but a script must not take it for all that was meant to be in it. */
static void note_shortfall(char *reason)
{
	if (state.shortfall)
		free(reason);
	else
		state.shortfall = reason;
}

static int by_text(const void *a, const void *b)
{
	return strcmp(a, b);
}

static void skip_channel(const char *name, bool named, struct skip skip)
{
	char **told;

	if (named && !state.running)
		fail_escaped(skip.reason);
	if (named || !skip.expected)
		note_shortfall(text_of("'%s' could not be recorded", name));
	told = tsearch(skip.reason, &state.skips_told, by_text);
	if (!told)
		out_of_memory();
	if (*told != skip.reason) {
		free(skip.reason);
		return;
	}
	clear_progress();
	fprintf(stderr, "lfxbuf: skipping a channel: %s\n", skip.reason);
}

static struct skip skip_for_a_full_file(const char *name)
{
	char *quoted = escaped(name);
	struct skip skip = {
		.reason = text_of(
			"'%s' is one channel too many for this file; record it to another", quoted),
	};

	free(quoted);
	return skip;
}

static void add_new_channels(struct recorder *r)
{
	struct lfxbuf_stat stat;
	bool named;

	while (next_chosen(&state.choice, &stat, &named)) {
		struct skip skip;
		struct record_channel *chan =
			record_channel_open(&stat, named, state.consume, &skip);

		if (!chan) {
			skip_channel(stat.name, named, skip);
			continue;
		}
		chan->source.awaited = stat.id > state.choice.awaited_after;
		if (recorder_add(r, &chan->source)) {
			record_file_admit(&state.file, &stat.params);
		} else {
			record_channel_close(chan);
			skip_channel(stat.name, named, skip_for_a_full_file(stat.name));
		}
	}
}

static void tell_of_deaths(struct record_channel *chan)
{
	const struct source *s = &chan->source;

	if (chan->deaths_told == s->deaths)
		return;
	chan->deaths_told = s->deaths;
	note_shortfall(text_of(
		"a producer of '%s' died without closing it, so its stream may be cut short",
		s->name));
	if (state.ended)
		return;
	clear_progress();
	notice("the producer of '%s' has died; the recording goes on, in case another comes",
	       s->name);
}

static void release(struct recorder *r, struct source *s)
{
	struct record_channel *chan = (struct record_channel *)s;

	clear_progress();
	record_channel_report(chan);
	tell_of_deaths(chan);
	state.missed += s->missed;
	state.lost += s->taken;
	state.consumed |= s->method != SOURCE_READ;
	if (s->error) {
		notice("'%s' is no longer recorded: %s", s->name, lfxbuf_strerror(s->error));
		note_shortfall(text_of("'%s' could not be recorded to the end", s->name));
		/* Nothing will come in its place, so it must not be waited for. */
		if (!r->source_count && !choice_may_bring_more(&state.choice))
			stop_asked = 1;
	} else if (s->ended && chan->named) {
		notice("'%s' has been removed; a new channel of that name is recorded too",
		       s->name);
	}
	record_channel_close(chan);
}

static bool goes_on(struct recorder *r)
{
	/* This comes first, so that a channel that was created before the signal is found. */
	state.ended = stop_asked;
	if (choice_has_news(&state.choice))
		add_new_channels(r);
	for (size_t i = 0; i < r->source_count; i++)
		tell_of_deaths((struct record_channel *)r->sources[i]);
	if (state.terminal && lfxbuf_after(0) >= state.progress_due) {
		show_progress(r);
		state.progress_due = lfxbuf_after(PROGRESS_NS);
	}
	return !state.ended;
}

/* Before any is opened: a ring's producer would notice a consumer that came and went. */
static void check_named_channels(struct choice choice)
{
	struct lfxbuf_stat stat;
	bool named;

	while (next_chosen(&choice, &stat, &named)) {
		struct skip skip = record_channel_check(&stat, state.consume);

		if (named && skip.reason)
			fail_escaped(skip.reason);
		free(skip.reason);
	}
}

static void abandon_file(void)
{
	record_file_abandon(&state.file);
}

/* The file comes before the channels, for the same reason. */
static void open_all(struct recorder *r, const struct args *args)
{
	allow_more_descriptors();
	before_failing = abandon_file;
	record_file_open(&state.file, args->file, option_given(args, "--force"));
	r->fd = state.file.fd;
	r->scratch = record_file_scratch(&state.file);
	catch_signals();
	add_new_channels(r);
	stop_keeping_awaited();
	record_file_begin(&state.file);
	before_failing = NULL;
}

static void tell_of_missing_names(void)
{
	for (size_t i = 0; i < state.choice.wish_count; i++) {
		const struct wish *wish = &state.choice.wishes[i];

		if (!wish->met && !wish->is_pattern)
			notice("there is no channel '%s' yet; it is recorded if it comes",
			       wish->text);
	}
}

static void tell_of_unmet_wishes(void)
{
	for (size_t i = 0; i < state.choice.wish_count; i++) {
		const struct wish *wish = &state.choice.wishes[i];

		if (!wish->met)
			notice("no channel has %s '%s', so the file has none",
			       wish->is_pattern ? "matched" : "had the name", wish->text);
	}
}

static _Noreturn void fail_to_write(const struct recorder *r)
{
	const char *path = state.file.path, *cause = strerror(-r->file_error);

	if (!r->file_bytes) {
		abandon_file();
		fail("cannot write to '%s': %s; make room, or choose another file", path, cause);
	}
	if (state.lost)
		fail("cannot write to '%s': %s; it plays up to its last whole chunk, and %zu taken %s lost",
		     path, cause, state.lost, state.lost == 1 ? "message is" : "messages are");
	fail("cannot write to '%s': %s; it plays up to its last whole chunk%s, so make room and record the rest to another file",
	     path, cause, state.consumed ? ", and nothing after that was consumed" : "");
}

static void report(const struct recorder *r, int close_error)
{
	clear_progress();
	if (r->file_error)
		fail_to_write(r);
	if (close_error)
		fail("'%s' may lack messages, since it cannot be written to the disk: %s; check the disk",
		     state.file.path, strerror(-close_error));
	tell_of_unmet_wishes();
	if (state.shortfall)
		fail("%s; '%s' has all that came", state.shortfall, state.file.path);
	if (state.terminal)
		notice("recorded %" PRIu64 " message%s in %.1fs; '%s' has %sB", r->recorded,
		       plural(r->recorded), seconds_so_far(), state.file.path,
		       format_size(r->file_bytes).text);
}

static enum status run_record(const struct args *args)
{
	struct recorder *r = &(struct recorder){ .goes_on = goes_on, .release = release };

	state.consume = option_given(args, "--consume");
	state.choice = choose_channels(args);
	check_named_channels(state.choice);
	open_all(r, args);
	tell_of_missing_names();
	state.terminal = isatty(STDERR_FILENO);
	state.running = true;
	state.began = lfxbuf_after(0);
	r->wanted = option_or(args, "--count", UINT64_MAX);
	r->deadline = lfxbuf_after(option_or(args, "--duration", LFXBUF_FOREVER));
	r->tick_ns = state.terminal ? PROGRESS_NS : LFXBUF_FOREVER;
	r->wakers[0] = state.stop_fd;
	r->wakers[1] = state.choice.monitor;

	recorder_run(r);
	report(r, record_file_close(&state.file));
	return STATUS_DONE;
}

const struct command record_command = {
	.name = "record",
	.run = run_record,
	.operands = FILE_AND_PATTERNS,
	.options = {
		{ "--all", NULL, "record every channel, also those that come later" },
		{ "--count", &count_value, "end after N messages in all" },
		{ "--duration", &time_value, "end after this long" },
		{ "--consume", NULL, "take from a ring, queue, stack or lossless topic" },
		{ "--force", NULL, "replace FILE if it exists" },
		{ "--wait", NULL, "wait for the first of the channels to exist" },
	},
	.summary = "record channels into an MCAP file",
	.details =
		"Record channels into one MCAP file until Ctrl-C, starting with the messages that\n"
		"they hold. A channel that is created later is recorded too. In a PATTERN, '*'\n"
		"stands for any text, '?' for one byte, and '[abc]' for one of those.\n"
		"An xbuf, a history or a topic is only read, and what is missed is counted.\n"
		"A ring, a queue or a stack has to be consumed. If the recorder is killed, the\n"
		"file plays up to its last chunk, which is less than a second old.\n",
	.examples = "  lfxbuf record run.mcap robot/pose robot/camera\n"
		    "  lfxbuf record run.mcap 'robot/*'\n"
		    "  lfxbuf record jobs.mcap jobs --consume --duration 10s\n",
};
