// SPDX-License-Identifier: MIT
/* Threads on every kind of channel. This is built once for each sanitizer. */
#include <unistd.h>

#include "../../harness/tap/tap.h"
#include "sanitize.h"

#define LONG_SCALE 10

#define XBUF(bytes) { .kind = LFXBUF_XBUF, .size = bytes, .count = 1, .writers = 2 }
#define SOLE(bytes, with) \
	{ .kind = LFXBUF_XBUF, .size = bytes, .flags = LFXBUF_SOLE_WRITER | (with) }
#define RECORDS(bytes) { .kind = LFXBUF_RING, .size = bytes, .count = 3000, .flags = LFXBUF_FIXED }
#define QUEUE(cells) { .kind = LFXBUF_QUEUE, .size = 100, .count = cells, .flags = LFXBUF_MAPPED }
#define CHANNEL(of, with) { .kind = LFXBUF_##of, .size = 100, .count = 5, .flags = with }
#define SERVICE(calls, each) \
	{ .kind = LFXBUF_SERVICE, .size = 100, .count = calls, .clients = 2, .in_flight = each }
/* A publisher chooses its slot in another way above 4096 bytes. */
#define LARGE_TOPIC { .kind = LFXBUF_TOPIC, .size = 4200, .count = 2 }

/* The values of the first are so large that its lanes have two slots. */
static const struct workload workloads[] = {
	{ "xbuf-read", stress, XBUF(6000), VERB_WRITE, VERB_READ_NEXT, false },
	{ "xbuf-hand-over", stress, XBUF(100), VERB_TRY_WRITE, VERB_TAKE, false },
	{ "xbuf-exchange", stress, XBUF(100), VERB_EXCHANGE, VERB_TAKE, true },
	{ "xbuf-update", count_up, XBUF(100), VERB_WRITE_IF, VERB_READ, false },
	{ "sole-large", stress, SOLE(22000, 0), VERB_WRITE, VERB_READ_NEXT, false },
	{ "sole-small", stress, SOLE(100, 0), VERB_WRITE, VERB_READ_NEXT, true },
	{ "sole-untimed", stress, SOLE(100, LFXBUF_UNTIMED), VERB_WRITE, VERB_READ_NEXT, false },
	{ "ring-window-word", push_and_pop, RECORDS(WORD), VERB_WRITE, VERB_TAKE, false },
	{ "ring-window-record", push_and_pop, RECORDS(RECORD), VERB_WRITE, VERB_TAKE, true },
	{ "ring-fixed", stress, CHANNEL(RING, LFXBUF_FIXED), VERB_WRITE, VERB_TAKE, false },
	{ "ring-variable", stress, CHANNEL(RING, 0), VERB_WRITE, VERB_TAKE, true },
	{ "queue", stress, CHANNEL(QUEUE, 0), VERB_WRITE, VERB_TAKE, false },
	{ "queue-evict", stress, CHANNEL(QUEUE, LFXBUF_OVERWRITE), VERB_EXCHANGE, VERB_TAKE,
	  false },
	{ "mapped-queue", stress, CHANNEL(QUEUE, LFXBUF_MAPPED), VERB_WRITE, VERB_TAKE, true },
	{ "mapped-queue-of-one", stress, QUEUE(1), VERB_WRITE, VERB_TAKE, false },
	{ "mapped-queue-one-handle", stress_one_handle, QUEUE(100), VERB_WRITE, VERB_TAKE, true },
	{ "mapped-queue-evict", stress, CHANNEL(QUEUE, LFXBUF_MAPPED | LFXBUF_OVERWRITE),
	  VERB_EXCHANGE, VERB_TAKE, false },
	{ "stack", stress, CHANNEL(STACK, 0), VERB_WRITE, VERB_TAKE, false },
	{ "history", stress, CHANNEL(HISTORY, 0), VERB_WRITE, VERB_READ_NEXT, true },
	{ "topic-copy", stress, CHANNEL(TOPIC, 0), VERB_WRITE, VERB_READ_NEXT, true },
	{ "topic-borrow", lend_and_borrow, CHANNEL(TOPIC, 0), VERB_WRITE, VERB_READ_NEXT, true },
	{ "topic-borrow-large", lend_and_borrow, LARGE_TOPIC, VERB_WRITE, VERB_READ_NEXT, true },
	{ "topic-lossless", lend_and_borrow, CHANNEL(TOPIC, LFXBUF_LOSSLESS), VERB_WRITE, VERB_TAKE,
	  true },
	{ "topic-successors", lend_to_successors, CHANNEL(TOPIC, LFXBUF_LOSSLESS), VERB_WRITE,
	  VERB_TAKE, true },
	{ "service", call_and_serve, SERVICE(8, 4), .waits = true },
	{ "service-crowded", call_and_serve, SERVICE(2, 2), .waits = false },
	{ "service-successors", call_as_servers_die, SERVICE(4, 3), .waits = true },
	{ "noise-xbuf", noise, XBUF(100), VERB_EXCHANGE, VERB_TAKE, false },
	{ "noise-sole", noise, SOLE(100, 0), VERB_WRITE, VERB_READ_NEXT, false },
	{ "noise-ring-fixed", noise, CHANNEL(RING, LFXBUF_FIXED), VERB_WRITE, VERB_TAKE, false },
	{ "noise-ring-variable", noise, CHANNEL(RING, 0), VERB_WRITE, VERB_TAKE, false },
	{ "noise-history", noise, CHANNEL(HISTORY, 0), VERB_WRITE, VERB_READ_NEXT, false },
	{ "noise-mapped-queue", noise, CHANNEL(QUEUE, LFXBUF_MAPPED | LFXBUF_OVERWRITE),
	  VERB_EXCHANGE, VERB_TAKE, false },
	{ "noise-topic", noise, CHANNEL(TOPIC, 0), VERB_WRITE, VERB_READ_NEXT, false },
	{ "noise-topic-lossless", noise, CHANNEL(TOPIC, LFXBUF_LOSSLESS), VERB_WRITE, VERB_TAKE,
	  false },
	{ "noise-service", service_noise, SERVICE(4, 4), .waits = false },
};

static const struct workload *running;

void fail(const char *condition, const char *file, int line)
{
	flockfile(stdout);
	printf("# %s:%d: expected %s\n", file, line, condition);
	tap_result(false, running->name);
	_exit(1);
}

int main(int argc, char **argv)
{
	const struct workload *end = workloads + sizeof(workloads) / sizeof(*workloads);
	bool is_long = argc > 1 && !strcmp(argv[1], "--long");

	if (argc > 2 + is_long) {
		fprintf(stderr, "Usage: %s [--long] [PATTERN]\n", argv[0]);
		return 2;
	}
	for (running = workloads; running < end; running++) {
		if (!tap_chosen(argv[1 + is_long], running->name))
			continue;
		running->run(running, is_long ? LONG_SCALE : 1);
		tap_result(true, running->name);
	}
	return tap_finish();
}
