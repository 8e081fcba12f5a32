// SPDX-License-Identifier: MIT
/*
 * Usage: bench-record [--check] FOLDER [PREFIX]...
 *
 * Measures the recorder of the command on a typed topic in a memfd, with a file in FOLDER, and
 * prints lines for bench.jsonl. The figure is the highest rate at which nothing is missed: the
 * writer waits for the recorder. Then the writer keeps the target rate whatever happens, and
 * "missed" says what that cost. Every file is read back. --check does it briefly, and prints TAP.
 */
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "../../../userspace/recording/record/recorder.h"
#include "../../../userspace/memfd/memfd.h"
#include "../../harness/tap/tap.h"

#define RUNS 3
#define RUN_NS (NSEC_PER_SEC / 4)
#define PACED_NS NSEC_PER_SEC
#define CHECK_NS (NSEC_PER_SEC / 20)
/* A memfd cannot be polled, so both sides nap when they have to wait. */
#define NAP_NS 100000

#define FRAME "uint64 number, uint8[6220800] pixels" /* 1920 x 1080 x RGB */
#define POSE "uint64 number, float64[3] position, float64[4] orientation"

struct bench_case {
	const char *name, *impl, *type, *unit;
	uint64_t count;	       /* of the topic; 0 for the default */
	uint64_t target;       /* messages a second */
	unsigned int noise;    /* the mask of the bits in each byte that are random */
	unsigned int per_unit; /* messages in one @unit */
};

static const struct bench_case cases[] = {
	{ "record-frames", "lfxbuf", FRAME, "frames/s", 0, 30, 0x07, 1 },
	{ "record-frames", "lfxbuf-incompressible", FRAME, "frames/s", 0, 30, 0xff, 1 },
	{ "record-small", "lfxbuf", POSE, "Mitems/s", 4096, 100000, 0xff, 1000000 },
};

struct run {
	struct recorder recorder; /* first, for goes_on() */
	struct source source;
	const struct lfxbuf_type *type;
	struct lfxbuf *writer;
	uint8_t *message;
	atomic_ullong collected;
	atomic_bool ended;
};

struct result {
	double rate;
	uint64_t missed;
};

static const char *folder;

static void must(int err, const char *what)
{
	if (err)
		fail("%s: %s", what, lfxbuf_strerror(err));
}

static bool goes_on(struct recorder *r)
{
	struct run *run = (struct run *)r;

	run->collected = r->recorded;
	return !run->ended;
}

static void release(struct recorder *r, struct source *s)
{
	(void)r;
	must(s->error, "the topic");
}

static void *record(void *recorder)
{
	recorder_run(recorder);
	return NULL;
}

static void nap(void)
{
	nanosleep(&(struct timespec){ .tv_nsec = NAP_NS }, NULL);
}

/* A gradient, with noise in the low bits as from a sensor. */
static uint8_t *make_message(size_t size, unsigned int noise)
{
	uint8_t *message = resize(NULL, size, 1);
	uint64_t state = 1;

	for (size_t i = 0; i < size; i++) {
		state = state * 6364136223846793005ULL + 1442695040888963407ULL;
		message[i] = (uint8_t)(i / 96 ^ (state >> 56 & noise));
	}
	return message;
}

/* @rate is 0 to go as fast as the recorder does. Returns how many it wrote. */
static uint64_t write_for(struct run *run, uint64_t ns, uint64_t rate)
{
	uint64_t began = lfxbuf_after(0), written = 0, elapsed;

	while ((elapsed = lfxbuf_after(0) - began) < ns || !written) {
		uint64_t allowed = rate ? elapsed * rate / NSEC_PER_SEC + 1 :
					  run->collected + run->source.params.count - 1;

		if (written >= allowed)
			nap();
		while (written < allowed) {
			written++;
			memcpy(run->message, &written, sizeof(written));
			must(lfxbuf_write(run->writer, run->message, run->type->size), "write");
		}
	}
	return written;
}

/* Each message must be whole and in its place, and none may be gone without being counted. */
static void verify(const struct run *run, FILE *file, uint64_t written)
{
	struct mcap_reader *r = mcap_reader_new(file);
	size_t size = run->type->size;
	struct buffer room = {};
	uint64_t messages = 0, number;
	struct mcap_item item;
	enum mcap_event event;

	while ((event = mcap_read(r, &item)) > MCAP_ENDED) {
		struct mcap_bytes cdr = item.message.payload;
		uint8_t *message;

		if (event != MCAP_GOT_MESSAGE)
			continue;
		message = buffer_reserve(&room, size + cdr.len);
		number = item.message.sequence;
		memcpy(run->message, &number, sizeof(number));
		if (lfxbuf_cdr_decode(run->type, cdr.data, cdr.len, message, size, 0, NULL, 0) !=
			    (ssize_t)size ||
		    memcmp(message, run->message, size))
			fail("message %" PRIu64 " of the file is wrong", number);
		messages++;
	}
	if (event == MCAP_FAILED || mcap_status(r)->truncated)
		fail("the file is not complete: %s", mcap_status(r)->error);
	if (messages + run->source.missed != written)
		fail("%" PRIu64 " were written, but %" PRIu64 " recorded and %" PRIu64 " missed",
		     written, messages, run->source.missed);
	mcap_reader_free(r);
	free(room.data);
}

static FILE *nameless_file(void)
{
	char *path = text_of("%s/bench-record.XXXXXX", folder);
	int fd = mkstemp(path);

	if (fd < 0 || unlink(path))
		fail("cannot write to '%s': %s", path, strerror(errno));
	free(path);
	return fdopen(fd, "w+");
}

static struct result measure(const struct bench_case *c, const struct lfxbuf_type *type,
			     uint8_t *message, uint64_t ns, uint64_t rate)
{
	struct lfxbuf_params params = { .kind = LFXBUF_TOPIC,
					.size = type->size,
					.count = c->count };
	FILE *file = nameless_file(), *scratch = nameless_file();
	struct run run = { .type = type, .message = message };
	struct native_channel *topic;
	uint64_t began, written;
	struct result result;
	pthread_t thread;

	must(native_create(&topic, &params, 0), "create");
	run.source = (struct source){ .name = "bench", .params = topic->params, .type = type };
	must(native_open(&run.source.h, topic, LFXBUF_READ), "open");
	must(native_open(&run.writer, topic, LFXBUF_WRITE), "open");
	run.recorder = (struct recorder){
		.fd = fileno(file),
		.scratch = scratch,
		.wanted = UINT64_MAX,
		.deadline = LFXBUF_FOREVER,
		.tick_ns = NAP_NS,
		.wakers = { -1, -1 },
		.goes_on = goes_on,
		.release = release,
	};
	recorder_add(&run.recorder, &run.source);

	began = lfxbuf_after(0);
	must(pthread_create(&thread, NULL, record, &run.recorder), "thread");
	written = write_for(&run, ns, rate);
	run.ended = true;
	pthread_join(thread, NULL);
	result.rate =
		(double)run.source.recorded * NSEC_PER_SEC / (double)(lfxbuf_after(0) - began);
	result.missed = run.source.missed;

	must(run.recorder.file_error, "the file");
	verify(&run, file, written);
	if (!rate && result.missed)
		fail("%" PRIu64 " were missed, though the writer waited", result.missed);
	lfxbuf_close(run.writer);
	lfxbuf_close(run.source.h);
	native_destroy(topic);
	fclose(scratch);
	fclose(file);
	return result;
}

static int by_value(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

static void report(const struct bench_case *c, const struct lfxbuf_type *type, uint8_t *message)
{
	uint64_t missed = measure(c, type, message, PACED_NS, c->target).missed;
	double rates[RUNS];

	for (int i = 0; i < RUNS; i++)
		rates[i] = measure(c, type, message, RUN_NS, 0).rate / c->per_unit;
	qsort(rates, RUNS, sizeof(rates[0]), by_value);
	printf("{\"case\": \"%s\", \"impl\": \"%s\", \"unit\": \"%s\", \"median\": %.4g, \"min\": %.4g, \"max\": %.4g, \"runs\": %d, \"emulated\": false, \"target\": %g, \"missed\": %" PRIu64
	       "}\n",
	       c->name, c->impl, c->unit, rates[RUNS / 2], rates[0], rates[RUNS - 1], RUNS,
	       (double)c->target / c->per_unit, missed);
}

static bool is_chosen(const char *name, char **prefixes)
{
	for (char **prefix = prefixes; *prefix; prefix++) {
		if (!strncmp(name, *prefix, strlen(*prefix)))
			return true;
	}
	return !*prefixes;
}

int main(int argc, char **argv)
{
	bool check = argc > 1 && !strcmp(argv[1], "--check");

	argv += 1 + check;
	folder = *argv++;
	if (!folder)
		fail("usage: bench-record [--check] FOLDER [PREFIX]...");
	for (const struct bench_case *c = cases; c < cases + ARRAY_SIZE(cases); c++) {
		struct lfxbuf_type *type;
		uint8_t *message;

		if (!is_chosen(c->name, argv))
			continue;
		must(lfxbuf_type_parse(&type, c->type, NULL, 0), "type");
		message = make_message(type->size, c->noise);
		if (check) {
			char *name = text_of("%s %s reads back whole", c->name, c->impl);

			/* The second writer is much too fast, so that misses have to be counted. */
			tap_result(
				measure(c, type, message, CHECK_NS, 0).rate > 0 &&
					measure(c, type, message, CHECK_NS, 20 * c->target).rate >
						0,
				name);
			free(name);
		} else {
			report(c, type, message);
		}
		free(message);
		lfxbuf_type_free(type);
	}
	return check ? tap_finish() : 0;
}
