// SPDX-License-Identifier: MIT
/* Writers and readers, each a process, on one buffer; and what the death of a writer does. */
#include <stdatomic.h>

#include "demo.h"

#define NAME "demo/shared"
#define VALUE_SIZE 256
#define WRITERS 3
#define READERS 3
#define SUCCESSOR WRITERS /* the number of the writer that comes later */
#define VICTIM 0
#define VALUES 1000 /* that a reader must check before a stage ends */

/* Shared by all the processes. */
static struct board {
	atomic_ulong checked[READERS][WRITERS + 1];
	atomic_int lane[WRITERS + 1];
	atomic_bool freeze; /* tells the victim to stop in the middle of a write */
} *board;

static pid_t writers[WRITERS], readers[READERS];

static int open_buffer(struct lfxbuf **h, unsigned int rights)
{
	const struct lfxbuf_params params = { .size = VALUE_SIZE, .writers = WRITERS };

	return lfxbuf_open(h, NAME, LFXBUF_CREATE | rights, &params);
}

static void write_values(unsigned int me)
{
	struct lfxbuf_info info;
	struct lfxbuf *h;

	must(open_buffer(&h, LFXBUF_WRITE), "open");
	must(lfxbuf_info(h, &info), "info");
	board->lane[me] = info.lane;
	for (uint64_t number = 0;; number++) {
		void *slot;
		int ret;

		must(lfxbuf_loan(h, &slot), "loan");
		if (me == VICTIM && board->freeze) {
			memset(slot, 0xff, VALUE_SIZE / 2);
			raise(SIGSTOP);
		}
		pattern_fill(slot, VALUE_SIZE, me, number);
		ret = lfxbuf_publish(h, VALUE_SIZE);
		if (ret != -ETIME)
			must(ret, "publish");
		/* There are more processes than processors. */
		if (number % 64 == 0)
			usleep(100);
	}
}

static void read_values(unsigned int me)
{
	uint64_t version = LFXBUF_SEQ_NONE;
	char value[VALUE_SIZE];
	struct pattern_id id;
	struct lfxbuf *h;

	must(open_buffer(&h, LFXBUF_READ), "open");
	for (;;) {
		ssize_t len =
			lfxbuf_read_next(h, value, sizeof(value), &version, NULL, LFXBUF_FOREVER);

		if (len == -ETIME)
			continue;
		expect(pattern_check(value, (size_t)must(len, "read"), &id) &&
			       id.writer <= SUCCESSOR,
		       "a reader got a torn value");
		board->checked[me][id.writer]++;
	}
}

static pid_t start(void (*role)(unsigned int me), unsigned int me)
{
	pid_t pid = child_fork();

	if (!pid)
		role(me);
	return pid;
}

/* Has each reader checked enough values, with some from each of the writers @first to @last? */
static bool readers_done(unsigned int first, unsigned int last, unsigned long *total)
{
	*total = 0;
	for (int reader = 0; reader < READERS; reader++) {
		unsigned long sum = 0;

		for (unsigned int writer = first; writer <= last; writer++) {
			if (!board->checked[reader][writer])
				return false;
			sum += board->checked[reader][writer];
		}
		if (sum < VALUES)
			return false;
		*total += sum;
	}
	return true;
}

/* Count afresh until they have. Returns how many values they checked. */
static unsigned long watch_readers(unsigned int first, unsigned int last)
{
	unsigned long total;

	for (int reader = 0; reader < READERS; reader++) {
		for (int writer = 0; writer <= SUCCESSOR; writer++)
			board->checked[reader][writer] = 0;
	}
	while (!readers_done(first, last, &total)) {
		expect(!waitpid(-1, NULL, WNOHANG), "a process has failed");
		usleep(10000);
	}
	return total;
}

static unsigned long start_crowd(void)
{
	board = shared_alloc(sizeof(*board));
	for (unsigned int i = 0; i < WRITERS; i++)
		writers[i] = start(write_values, i);
	for (unsigned int i = 0; i < READERS; i++)
		readers[i] = start(read_values, i);
	return watch_readers(0, WRITERS - 1);
}

static void end_crowd(void)
{
	for (int i = 0; i < WRITERS; i++)
		expect(child_kill(writers[i]), "a writer has failed");
	for (int i = 0; i < READERS; i++)
		expect(child_kill(readers[i]), "a reader has failed");
}

void show_race(void)
{
	unsigned long total = start_crowd();

	end_crowd();
	say("%d processes wrote %d-byte values while %d read", WRITERS, VALUE_SIZE, READERS);
	say("the readers checked %lu values, from every writer; none was torn", total);
}

void show_death(void)
{
	struct lfxbuf *extra;
	int lane;

	start_crowd();
	lane = board->lane[VICTIM];
	board->freeze = true;
	expect(child_wait_stopped(writers[VICTIM]), "the writer did not stop");
	say("the writer in lane %d is stopped with half a value written", lane);
	say("the readers carry on: %lu more values", watch_readers(VICTIM + 1, WRITERS - 1));
	expect(open_buffer(&extra, LFXBUF_WRITE) == -EUSERS, "a writer too many got a lane");
	say("a new writer is refused, since all %d lanes are taken", WRITERS);

	expect(child_kill(writers[VICTIM]), "the writer did not die");
	say("the stopped writer gets SIGKILL");
	say("the readers carry on: %lu more values", watch_readers(VICTIM + 1, WRITERS - 1));

	writers[VICTIM] = start(write_values, SUCCESSOR);
	watch_readers(VICTIM + 1, SUCCESSOR);
	expect(board->lane[SUCCESSOR] == lane, "the new writer has another lane");
	end_crowd();
	say("a new writer takes over lane %d, and every reader gets its values", lane);
	say("nobody saw the half-written value");
}
