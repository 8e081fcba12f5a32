// SPDX-License-Identifier: GPL-2.0
/* SIGKILL after each store of a write and of a take, found by single-stepping through the call. */
#include <sys/ptrace.h>

#include "circle.h"

#define VICTIM 1000 /* the number in the message of the process that dies */

NAME_FIXTURE(writer);
ADD_KIND(writer, queue, QUEUE, .writers = 2, .flags = LFXBUF_MAPPED | LFXBUF_OVERWRITE);
ADD_KIND(writer, topic, TOPIC, .writers = 2, .subscribers = 1, .borrows = 1);

NAME_FIXTURE(taker);
ADD_KIND(taker, queue, QUEUE, .flags = LFXBUF_MAPPED);

/* A child that makes one call on @fd, stopped just before it. */
static pid_t start_traced(int fd, unsigned int right)
{
	pid_t pid = child_fork();
	const void *msg = message(VICTIM);
	struct lfxbuf *h;
	char data[SIZE];

	if (pid) {
		CHILD_ASSERT(waitpid(pid, NULL, 0) == pid);
		return pid;
	}
	CHILD_ASSERT_EQ(0, lfxbuf_from_fd(&h, fd, 0));
	CHILD_ASSERT(!ptrace(PTRACE_TRACEME, 0, NULL, NULL));
	raise(SIGSTOP);
	if (right == LFXBUF_WRITE)
		CHILD_ASSERT_EQ(0, lfxbuf_write(h, msg, SIZE));
	else
		CHILD_ASSERT_EQ(SIZE, lfxbuf_take(h, data, SIZE));
	raise(SIGSTOP);
	_exit(EXIT_FAILURE);
}

/* Step @pid until it has changed the channel @changes times. Returns false if its call ends first. */
static bool step_until_changed(pid_t pid, const char *name, int changes)
{
	int fd = dev_attach(name, NULL, LFXBUF_READ), status;
	struct dev_mapping map;
	void *before;

	CHILD_ASSERT_EQ(0, dev_map(fd, LFXBUF_REGION_DATA, PROT_READ, &map));
	before = malloc(map.length);
	CHILD_ASSERT(before);
	for (; changes; changes--) {
		memcpy(before, map.addr, map.length);
		do {
			CHILD_ASSERT(!ptrace(PTRACE_SINGLESTEP, pid, NULL, NULL));
			CHILD_ASSERT(waitpid(pid, &status, 0) == pid && WIFSTOPPED(status));
		} while (WSTOPSIG(status) == SIGTRAP && !memcmp(before, map.addr, map.length));
		if (WSTOPSIG(status) != SIGTRAP)
			break;
	}
	free(before);
	dev_unmap(&map);
	close(fd);
	return !changes;
}

/* The next message of a queue or of a topic, or an error. */
static long next_number(struct lfxbuf *h, uint64_t *seq)
{
	char data[SIZE];
	long len = lfxbuf_read_next(h, data, SIZE, seq, NULL, LFXBUF_NOWAIT);

	return len == -EOPNOTSUPP ? take_number(h) : number_of(data, len);
}

/*
 * Kill a writer after each of its stores, once another has written @meanwhile messages.
 * With @inherit its descriptor lives on in this process, which takes the lane over.
 */
static void kill_writers(struct __test_metadata *_metadata, const char *name,
			 const struct lfxbuf_params *params, long meanwhile, bool inherit)
{
	struct lfxbuf *live = open_with(name, LFXBUF_CREATE | LFXBUF_ALL_RIGHTS, params), *heir;
	int changes = 0, published = 0;
	bool in_call = true;

	ASSERT_EQ(COUNT, send_numbers(live, 1, COUNT));
	while (in_call) {
		struct lfxbuf_stat before = stat_of(lfxbuf_fd(live)), after;
		uint64_t seq = LFXBUF_SEQ_NONE;
		int fd = dev_attach(name, NULL, LFXBUF_ALL_RIGHTS);
		pid_t pid = start_traced(fd, LFXBUF_WRITE);

		/* Not every write changes as much before its swap, so count anew from there. */
		while (published && stat_of(lfxbuf_fd(live)).written == before.written)
			ASSERT_TRUE(step_until_changed(pid, name, 1));
		in_call = step_until_changed(pid, name, published ? published - 1 : ++changes);
		published += stat_of(lfxbuf_fd(live)).written != before.written;
		/* The stopped writer delays nobody. */
		ASSERT_EQ(meanwhile, send_numbers(live, 1, meanwhile));
		ASSERT_TRUE(child_kill(pid));
		if (!inherit) {
			close(fd);
			fd = dev_attach(name, NULL, LFXBUF_ALL_RIGHTS);
		}
		ASSERT_EQ(0, lfxbuf_from_fd(&heir, fd, 0));
		ASSERT_EQ(0, misplaced_slots(name));
		/* The channel was full, so each message that came in has pushed one out. */
		after = stat_of(lfxbuf_fd(live));
		ASSERT_EQ(after.written - before.written, after.dropped - before.dropped);

		ASSERT_EQ(COUNT, send_numbers(heir, 1, COUNT));
		lfxbuf_close(heir);
		for (long number = 1; number <= COUNT; number++)
			ASSERT_EQ(number, next_number(live, &seq));
		ASSERT_EQ(COUNT, send_numbers(live, 1, COUNT));
	}
	/* It died on both sides of its swap, and after it at several steps. */
	EXPECT_LE(5, published);
	EXPECT_LE(5, changes);
	lfxbuf_close(live);
}

TEST_F_TIMEOUT(writer, is_recovered_by_its_cell, 300)
{
	kill_writers(_metadata, self->name, &variant->params, 0, false);
}

TEST_F_TIMEOUT(writer, is_recovered_after_its_message_is_evicted, 300)
{
	kill_writers(_metadata, self->name, &variant->params, COUNT + 1, false);
}

TEST_F_TIMEOUT(writer, is_recovered_for_the_heir_of_its_descriptor, 300)
{
	kill_writers(_metadata, self->name, &variant->params, 0, true);
}

TEST_F_TIMEOUT(taker, leaves_the_count_exact, 300)
{
	struct lfxbuf *live =
		open_with(self->name, LFXBUF_CREATE | LFXBUF_ALL_RIGHTS, &variant->params);
	bool in_call = true;

	for (int changes = 0; in_call; changes++) {
		int fd = dev_attach(self->name, NULL, LFXBUF_ALL_RIGHTS);
		long taken = changes > 0;
		pid_t pid;

		ASSERT_EQ(COUNT, send_numbers(live, 1, 99));
		pid = start_traced(fd, LFXBUF_TAKE);
		close(fd);
		in_call = step_until_changed(pid, self->name, changes);
		ASSERT_TRUE(child_kill(pid));
		EXPECT_EQ(COUNT - taken, lfxbuf_fill(live));
		for (long number = 1 + taken; number <= COUNT; number++)
			EXPECT_EQ(number, take_number(live));
		EXPECT_EQ(-EAGAIN, take_number(live));
	}
}

TEST_HARNESS_MAIN
