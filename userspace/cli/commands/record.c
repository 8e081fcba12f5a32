// SPDX-License-Identifier: MIT
/* lfxbuf record: its arguments, its file, its signals, and what it tells the user. */
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../../recording/record/recorder.h"
#include "../../recording/record/spool.h"
#include "../channel.h"
#include "../command.h"

/* A signal that comes just before a sleep is noticed after this long. */
#define TICK_NS (NSEC_PER_SEC / 10)
#define PROGRESS_NS (NSEC_PER_SEC / 4)
#define CLEAR_LINE "\r\033[K"
#define OPEN_FLAGS (O_WRONLY | O_CLOEXEC | O_NOCTTY)

/* One recording runs at a time, and handlers of signals and failures take no argument. */
static struct {
	const char *path;
	bool created;		  /* the file did not exist before */
	bool regular;		  /* it is not a pipe or a device */
	struct channel *channels; /* one for each source, nameless once its removal has been told */
	bool terminal;
	uint64_t began, progress_due, check_due;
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

static bool goes_on(struct recorder *r)
{
	uint64_t now = lfxbuf_after(0);

	if (now >= state.check_due) {
		tell_of_removals(r);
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
		return consume && stat->params.flags & LFXBUF_LOSSLESS ? SOURCE_TAKE : SOURCE_READ;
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

	for (size_t i = 0; i < args->name_count && option_given(args, "--wait"); i++)
		await_channel(args->names[i], LFXBUF_FOREVER);
	for (size_t i = 0; i < args->name_count; i++) {
		struct channel *chan = &state.channels[r->source_count];

		if (was_named_before(args, i))
			continue;
		find_channel(chan, args->names[i]);
		r->sources[r->source_count++] = (struct source){
			.name = args->names[i],
			.params = chan->stat.params,
			.type = chan->type,
			.method = choose_method(&chan->stat, option_given(args, "--consume")),
		};
	}
}

static _Noreturn void fail_to_open_file(void)
{
	fail("cannot write to '%s': %s; choose another file", state.path, strerror(errno));
}

/* Writing to a pipe or to /dev/null overwrites nothing. */
static void refuse_to_overwrite(const struct stat *st)
{
	if (!S_ISFIFO(st->st_mode) && !S_ISCHR(st->st_mode))
		fail("'%s' already exists; choose another file, or replace it with --force",
		     state.path);
}

/* An existing file is opened only with @replace, and keeps its contents for now. */
static int open_file(const char *path, bool replace)
{
	struct stat st = {};
	int fd;

	if (!strcmp(path, "-"))
		fail("'-' is not taken for a file; give a path, or /dev/stdout to write to a pipe");
	fd = open(path, OPEN_FLAGS | O_CREAT | O_EXCL, 0666);
	state.created = fd >= 0;
	if (fd < 0 && errno == EEXIST) {
		if (!replace && (stat(path, &st) || !S_ISDIR(st.st_mode)))
			refuse_to_overwrite(&st);
		fd = open(path, OPEN_FLAGS | (replace ? O_CREAT : 0), 0666);
	}
	if (fd < 0 || fstat(fd, &st))
		fail_to_open_file();
	/* It may have been swapped since the first look. */
	if (!replace && !state.created)
		refuse_to_overwrite(&st);
	if (isatty(fd))
		fail("'%s' is a terminal, and a recording is not text; give a file", path);
	state.regular = S_ISREG(st.st_mode);
	return fd;
}

static void abandon_file(void)
{
	if (state.created)
		unlink(state.path);
}

/* A file without a name, on the same disk if possible; or NULL. */
static FILE *open_scratch(void)
{
	char *folder = dirname(strdupa(state.path));
	int fd = state.regular ? open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600) : -1;

	return fd < 0 ? tmpfile() : fdopen(fd, "w+");
}

/* Returns 0 once the contents are on the disk, or a negative errno. */
static int close_file(int fd)
{
	return (state.regular && fdatasync(fd)) || close(fd) ? -errno : 0;
}

/* The file comes first: a ring's producer would notice a consumer that came and went. */
static void open_all(struct recorder *r, const struct args *args)
{
	state.path = args->file;
	r->fd = open_file(state.path, option_given(args, "--force"));
	catch_signals();
	before_failing = abandon_file;
	for (size_t i = 0; i < r->source_count; i++) {
		struct source *s = &r->sources[i];

		s->h = open_channel(&state.channels[i],
				    s->method == SOURCE_READ ? LFXBUF_READ : LFXBUF_TAKE);
		source_start(s);
		/* A driver may have stored such a type. The messages are still worth having. */
		if (state.channels[i].type_text && !s->type)
			notice("'%s' is recorded as bytes, since its type is not valid", s->name);
	}
	if (state.regular && ftruncate(r->fd, 0))
		fail_to_open_file();
	before_failing = NULL;
	r->scratch = open_scratch();
}

static const char *how_to_miss_less(const struct source *s)
{
	if (s->params.kind == LFXBUF_XBUF)
		return "an xbuf keeps only its latest value, and a topic would keep more";
	if (s->params.kind == LFXBUF_QUEUE)
		return "they were evicted, or went to another taker";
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

static _Noreturn void fail_to_write(const struct recorder *r, int err)
{
	const char *path = state.path;
	size_t lost = 0;

	for (size_t i = 0; i < r->source_count; i++)
		lost += r->sources[i].method == SOURCE_TAKE ? r->sources[i].unsaved : 0;
	if (!r->file_bytes) {
		abandon_file();
		fail("cannot write to '%s': %s; make room, or choose another file", path,
		     strerror(-err));
	}
	if (lost)
		fail("cannot write to '%s': %s; it plays up to its last whole chunk, and %zu taken %s lost",
		     path, strerror(-err), lost, lost == 1 ? "message is" : "messages are");
	fail("cannot write to '%s': %s; it plays up to its last whole chunk, so make room and record the rest to another file",
	     path, strerror(-err));
}

static void report(const struct recorder *r, int close_error)
{
	clear_progress();
	for (size_t i = 0; i < r->source_count; i++)
		report_on(&r->sources[i]);
	if (r->file_error || close_error)
		fail_to_write(r, r->file_error ? r->file_error : close_error);
	if (r->source_error)
		fail_on(r->failed->name, r->source_error);
	if (state.terminal)
		notice("recorded %" PRIu64 " message%s in %.1fs; '%s' has %sB", r->recorded,
		       plural(r->recorded), seconds_so_far(), state.path,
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
	report(r, close_file(r->fd));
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
