// SPDX-License-Identifier: GPL-2.0
/* A handle on a ring that may only read. It is no end, and the ends do not notice it. */
#include <poll.h>

#include "calls.h"

HANDLES_FIXTURE(ring);
ADD_BOTH_WAYS(ring, variable, RING, .mode = 0644);
ADD_BOTH_WAYS(ring, fixed, RING, .flags = LFXBUF_FIXED, .mode = 0644);
ADD_MAPPED(ring, ticking, RING, .wake = LFXBUF_WAKE_TICK, .mode = 0644);

static struct lfxbuf *open_as(const char *name, unsigned int flags)
{
	struct lfxbuf *h;

	CHILD_ASSERT_EQ(0, lfxbuf_open(&h, name, flags, NULL));
	return h;
}

static int poll_for_record(struct lfxbuf *h, int timeout)
{
	struct pollfd wanted = { lfxbuf_fd(h), POLLIN, 0 };

	return poll(&wanted, 1, timeout) < 0 ? -errno : wanted.revents;
}

TEST_F(ring, gets_the_oldest_record_and_leaves_it)
{
	struct lfxbuf *first = open_as(self->name, LFXBUF_READ | variant->flags);
	struct lfxbuf *second = open_as(self->name, LFXBUF_READ | variant->flags);
	char data[SIZE];

	EXPECT_EQ(-EAGAIN, read_number(first));
	EXPECT_EQ(0, poll_for_record(first, 0));
	ASSERT_EQ(0, send_number(self->writer, 1) ?: send_number(self->writer, 2));
	EXPECT_EQ(POLLIN, poll_for_record(first, 0));
	EXPECT_EQ(1, read_number(first));
	EXPECT_EQ(1, read_number(second));
	EXPECT_EQ(-ENOBUFS, lfxbuf_read(first, data, SIZE - 1, NULL));
	EXPECT_EQ(2 * fill_unit(&variant->params), lfxbuf_fill(first));
	EXPECT_EQ(1, lfxbuf_writers(first));

	EXPECT_EQ(-EBADF, take_number(first));
	EXPECT_EQ(-EBADF, lfxbuf_receive(first, data, SIZE, NULL, LFXBUF_NOWAIT));
	EXPECT_EQ(-EBADF, dev_result(read(lfxbuf_fd(first), data, SIZE)));
	EXPECT_EQ(-EBADF, send_number(first, 9));
	EXPECT_EQ(-EOPNOTSUPP, lfxbuf_try_pop(first, data, SIZE));
	EXPECT_EQ(-EOPNOTSUPP, lfxbuf_ack_hangup(first));

	EXPECT_EQ(1, take_number(self->reader));
	EXPECT_EQ(2, read_number(first));
	EXPECT_EQ(2, take_number(self->reader));
	lfxbuf_close(self->writer);
	self->writer = NULL;
	EXPECT_EQ(-EAGAIN, read_number(first));
	EXPECT_EQ(0, poll_for_record(first, 0));
	EXPECT_EQ(0, lfxbuf_writers(first));
}

TEST_F(ring, is_no_consumer_to_the_producer)
{
	struct lfxbuf *producer, *onlooker;
	char name[DEV_NAME_SIZE];

	ASSERT_EQ(0,
		  lfxbuf_open(&producer, dev_name(name),
			      LFXBUF_CREATE | LFXBUF_PRODUCER | variant->flags, &variant->params));
	for (long number = 1; number <= COUNT; number++) {
		EXPECT_EQ(0, send_number(producer, number));
		onlooker = open_as(name, LFXBUF_READ);
		EXPECT_EQ(1, read_number(onlooker));
		lfxbuf_close(onlooker);
	}
	EXPECT_EQ(0, poll_for_record(producer, 0));
	onlooker = open_as(name, LFXBUF_READ);
	EXPECT_EQ(1, take_number(open_as(name, LFXBUF_CONSUMER)));
	EXPECT_EQ(2, read_number(onlooker));
}

TEST_F(ring, needs_only_permission_to_read)
{
	struct lfxbuf *h;
	pid_t child;

	if (geteuid())
		SKIP(return, "this takes root");
	ASSERT_EQ(0, send_number(self->writer, 1));
	child = child_fork();
	if (!child) {
		CHILD_ASSERT(!setgid(OUTSIDE) && !setuid(STRANGER));
		CHILD_ASSERT_EQ(-EACCES, lfxbuf_open(&h, self->name, LFXBUF_CONSUMER, NULL));
		CHILD_ASSERT_EQ(1, read_number(open_as(self->name, LFXBUF_READ | variant->flags)));
		_exit(0);
	}
	EXPECT_EQ(0, child_wait(child));
}

static pid_t start_sleeper(const char *name, unsigned int flags)
{
	pid_t child = child_fork();

	if (!child) {
		struct lfxbuf *h = open_as(name, flags);

		_exit(lfxbuf_wait_ready(h, LFXBUF_READABLE, 0, LFXBUF_FOREVER) != LFXBUF_READABLE);
	}
	CHILD_ASSERT(child_wait_asleep(child));
	return child;
}

TEST_F(ring, wakes_beside_the_consumer)
{
	pid_t consumer, onlooker;

	lfxbuf_close(self->reader);
	self->reader = NULL;
	consumer = start_sleeper(self->name, LFXBUF_CONSUMER);
	/* One that gives up its wait must not take the consumer's request for a wake-up with it. */
	EXPECT_EQ(-ETIMEDOUT,
		  lfxbuf_wait_ready(open_as(self->name, LFXBUF_READ), LFXBUF_READABLE, 0, PAST));
	onlooker = start_sleeper(self->name, LFXBUF_READ);
	ASSERT_EQ(0, send_number(self->writer, 1));
	EXPECT_EQ(0, child_wait(consumer));
	EXPECT_EQ(0, child_wait(onlooker));
}

/* Both ends at once. The ring is never empty, and each record's room is soon used again. */
static void stream(const char *name)
{
	struct lfxbuf *producer = open_as(name, LFXBUF_PRODUCER);
	struct lfxbuf *consumer = open_as(name, LFXBUF_CONSUMER);

	CHILD_ASSERT_EQ(0, send_number(producer, 1));
	for (long number = 2;; number++) {
		CHILD_ASSERT_EQ(0, send_number(producer, number));
		CHILD_ASSERT_EQ(number - 1, take_number(consumer));
	}
}

TEST(copies_are_whole_while_the_ends_are_at_work)
{
	const struct lfxbuf_params params = SMALL(RING);
	char name[DEV_NAME_SIZE];
	struct lfxbuf *h;
	long last = 1;
	pid_t child;

	ASSERT_EQ(0, lfxbuf_open(&h, dev_name(name), LFXBUF_CREATE | LFXBUF_READ, &params));
	child = child_fork();
	if (!child)
		stream(name);
	ASSERT_EQ(LFXBUF_READABLE, lfxbuf_wait_ready(h, LFXBUF_READABLE, 0, LFXBUF_FOREVER));
	for (int copies = 0; copies < 5000; copies++) {
		long number = read_number(h);

		if (number == -ETIME)
			continue;
		ASSERT_LE(last, number);
		last = number;
	}
	EXPECT_TRUE(child_kill(child));
}

TEST_HARNESS_MAIN
