// SPDX-License-Identifier: MIT
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../base/memory.h"
#include "../../memfd/memfd.h"
#include "../clock.h"
#include "channels.h"
#include "run.h"

/* Frames with the number 0 open the way, and warm the allocators. */
#define WARMING_FRAMES 8
#define WARMING_GAP_NS 30000000
#define WARMING_LIMIT_NS (60 * NSEC_PER_SEC)
/* A frame has its number at this distance all through its data. */
#define MARK_DISTANCE 65536

static struct shared {
	atomic_size_t warming_frames, arrived, last_number;
	struct outcome outcome;
	double latencies[];
} *shared;
static struct stream stream;
static FILE *bridges_log;

static void sleep_until(uint64_t time_ns)
{
	const struct timespec time = timespec_of(time_ns);

	if (lfxbuf_after(0) < time_ns)
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
}

static void check_frame(uint64_t number, uint64_t time_ns, const uint8_t *data, size_t bytes)
{
	uint64_t now = lfxbuf_after(0);

	if (bytes != stream.bytes)
		fail("frame %llu has %zu bytes", (unsigned long long)number, bytes);
	for (size_t at = 0; at + sizeof(number) <= bytes; at += MARK_DISTANCE) {
		if (memcmp(data + at, &number, sizeof(number)))
			fail("frame %llu is torn", (unsigned long long)number);
	}
	if (!number && !shared->last_number) {
		shared->warming_frames++;
		return;
	}
	if (number <= shared->last_number)
		fail("frame %llu is repeated or late", (unsigned long long)number);
	shared->latencies[shared->arrived] = (double)(now - time_ns);
	shared->arrived++;
	shared->last_number = number;
}

static void publish(const struct end *end, struct frame *frame, uint64_t number)
{
	for (size_t at = 0; at + sizeof(number) <= stream.bytes; at += MARK_DISTANCE)
		memcpy(frame->data + at, &number, sizeof(number));
	frame->number = number;
	frame->time_ns = lfxbuf_after(0);
	end->publish(frame, stream.bytes);
}

static void warm_up(const struct end *end, struct frame *frame)
{
	uint64_t limit = lfxbuf_after(WARMING_LIMIT_NS);

	while (shared->warming_frames < WARMING_FRAMES) {
		if (lfxbuf_after(0) > limit)
			fail("no frame arrives");
		publish(end, frame, 0);
		sleep_until(lfxbuf_after(WARMING_GAP_NS));
	}
}

static void publish_all(const struct end *end, const struct load *load)
{
	struct frame *frame = resize(NULL, sizeof(*frame) + stream.bytes, 1);
	double gap_ns = NSEC_PER_SEC / load->per_second;
	uint64_t start, limit;

	memset(frame->data, 0x5a, stream.bytes);
	end->open_publisher(&stream);
	warm_up(end, frame);
	start = lfxbuf_after(0);
	for (size_t number = 1; number <= load->frames; number++) {
		sleep_until(start + (uint64_t)((double)number * gap_ns));
		publish(end, frame, number);
	}
	limit = start + (uint64_t)((double)load->frames * gap_ns + load->patience * NSEC_PER_SEC);
	while (shared->last_number != load->frames && lfxbuf_after(0) < limit)
		sleep_until(lfxbuf_after(1000000));
	shared->outcome.arrived = shared->arrived;
	shared->outcome.kept_up = shared->outcome.arrived == load->frames;
	free(frame);
}

/* The child dies with its parent. */
static pid_t start_child(void)
{
	pid_t child = fork();

	if (child < 0)
		fail("fork: %s", strerror(errno));
	if (!child)
		prctl(PR_SET_PDEATHSIG, SIGKILL);
	return child;
}

static void start_bridge(const char *option, char *value)
{
	if (!start_child()) {
		dup2(fileno(bridges_log), STDERR_FILENO);
		_exit(__real_main(
			3, (char *[]){ program_invocation_name, (char *)option, value, NULL }));
	}
	free(value);
}

static void add_topic(const char *name)
{
	const struct lfxbuf_params params = { .kind = LFXBUF_TOPIC,
					      .size = sizeof(struct frame) + stream.bytes,
					      .count = (uint64_t)stream.depth };

	add_channel(name, &params, FRAME_TYPE);
}

/* This process is the publisher, and the others end with it. */
static void run_processes(const struct path *path, const struct load *load)
{
	stream = (struct stream){ text_of("/bench_%d", getpid()), load->bytes, load->depth };
	native_nap_ns = NSEC_PER_SEC / 10;
	if (path->publisher == &lfxbuf_end) {
		add_topic(SOURCE_CHANNEL);
		start_bridge("--to-ros", text_of(SOURCE_CHANNEL "=%s", stream.topic));
	}
	if (path->subscriber == &lfxbuf_end) {
		add_topic(TARGET_CHANNEL);
		start_bridge("--from-ros",
			     text_of("%s=" TARGET_CHANNEL ":" FRAME_TYPE, stream.topic));
	}
	if (!start_child())
		path->subscriber->subscribe(&stream, check_frame);
	publish_all(path->publisher, load);
	if (waitpid(-1, NULL, WNOHANG))
		fail("the subscriber or a bridge has ended");
}

static int compare_doubles(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

double median_of(double *values, size_t count)
{
	qsort(values, count, sizeof(*values), compare_doubles);
	return count ? values[count / 2] : 0;
}

static void show_bridges_log(void)
{
	char line[LFXBUF_EXPLAIN_MAX];

	if (fseek(bridges_log, 0, SEEK_SET))
		return;
	while (fgets(line, sizeof(line), bridges_log))
		fputs(line, stderr);
}

struct outcome run_stream(const struct path *path, const struct load *load)
{
	size_t bytes = sizeof(*shared) + load->frames * sizeof(*shared->latencies);
	struct outcome outcome;
	pid_t publisher;
	int status;

	shared = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
		      MAP_SHARED | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
	bridges_log = tmpfile();
	if (shared == MAP_FAILED || !bridges_log)
		fail("%s", strerror(errno));
	/* The publisher's children come to this process, which waits until all have gone. */
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	fflush(stdout);
	publisher = start_child();
	if (!publisher) {
		run_processes(path, load);
		_exit(0);
	}
	if (waitpid(publisher, &status, 0) < 0 || status) {
		show_bridges_log();
		fail("the run of %s has failed", path->name);
	}
	while (wait(NULL) > 0)
		continue;
	outcome = shared->outcome;
	outcome.median_ns = median_of(shared->latencies, outcome.arrived);
	munmap(shared, bytes);
	fclose(bridges_log);
	return outcome;
}
