// SPDX-License-Identifier: MIT
/* A real-time process streams records through a mapped ring to an ordinary one. */
#include <sched.h>
#include <sys/resource.h>

#include "demo.h"

#define RECORDS 1000000U
#define RECORD_SIZE 32
#define PRIORITY 50

static long page_faults(void)
{
	struct rusage usage;

	getrusage(RUSAGE_SELF, &usage);
	return usage.ru_minflt + usage.ru_majflt;
}

static void produce(int fd)
{
	struct sched_param priority = { .sched_priority = PRIORITY };
	char record[RECORD_SIZE];
	struct lfxbuf *ring;
	long faults;

	must(lfxbuf_from_fd(&ring, fd, 0), "from_fd");
	if (sched_setscheduler(0, SCHED_FIFO, &priority) || mlockall(MCL_CURRENT | MCL_FUTURE))
		err(EXIT_FAILURE, "cannot run in real time");
	say("producer: SCHED_FIFO at priority %d, memory locked", PRIORITY);

	faults = page_faults();
	for (unsigned int number = 0; number < RECORDS; number++) {
		pattern_fill(record, sizeof(record), 0, number);
		must(lfxbuf_push(ring, record, sizeof(record), LFXBUF_FOREVER), "push");
	}
	say("producer: pushed %u records, with %ld page faults", RECORDS, page_faults() - faults);
}

/* Returns how many records came before the hang-up. */
static unsigned int consume(struct lfxbuf *ring)
{
	char record[RECORD_SIZE] = { 0 };

	for (unsigned int number = 0;; number++) {
		ssize_t len = lfxbuf_pop(ring, record, sizeof(record), LFXBUF_FOREVER);

		if (len == -EPIPE)
			return number;
		expect(pattern_matches(record, (size_t)must(len, "pop"), 0, number),
		       "a record is damaged or out of order");
	}
}

void show_stream(void)
{
	const struct lfxbuf_params params = {
		.size = RECORD_SIZE,
		.count = 16384,
		.kind = LFXBUF_RING,
		.flags = LFXBUF_FIXED,
	};
	struct lfxbuf *ring;
	pid_t producer;
	int other_end;

	must(lfxbuf_open(&ring, NULL, LFXBUF_CREATE | LFXBUF_CONSUMER, &params), "open");
	other_end = (int)must(lfxbuf_mint(ring, LFXBUF_PRODUCER), "mint");
	producer = child_fork();
	if (!producer) {
		lfxbuf_close(ring);
		produce(other_end);
		_exit(0);
	}
	close(other_end);
	expect(consume(ring) == RECORDS, "records are missing");
	expect(!child_wait(producer), "the producer failed");
	say("consumer: checked all %u; none lost, repeated, reordered or damaged", RECORDS);
	lfxbuf_close(ring);
}
