// SPDX-License-Identifier: GPL-2.0
/* Fill, capacity, the number of writers, and a ring that goes on without its peer. */
#include "calls.h"
#include "confine.h"

HANDLES_FIXTURE(status);
ADD_BOTH_WAYS(status, xbuf, XBUF);
ADD_BOTH_WAYS(status, ring, RING);
ADD_BOTH_WAYS(status, fixed_ring, RING, .flags = LFXBUF_FIXED);
ADD_BOTH_WAYS(status, history, HISTORY);
ADD_BOTH_WAYS(status, queue, QUEUE);
ADD_MAPPED(status, stack, STACK);
ADD_CIRCLES(ADD_BOTH_WAYS, status);

TEST_F(status, fill_follows_the_messages_up_to_the_capacity)
{
	long count = room_of(self->writer, &variant->params);
	long unit = fill_unit(&variant->params);
	long capacity = is_variable_ring(&variant->params) ? (long)page_size() : count;

	EXPECT_EQ(capacity, lfxbuf_capacity(self->writer));
	EXPECT_EQ(capacity, lfxbuf_capacity(self->reader));
	for (long sent = 0; sent < count + 3; sent++) {
		long held = sent < count ? sent : count;

		EXPECT_EQ(held * unit, lfxbuf_fill(self->writer));
		EXPECT_EQ(held * unit, lfxbuf_fill(self->reader));
		send_number(self->writer, sent);
	}
	/* A history and a topic keep what was read. */
	if (!is_followed(&variant->params)) {
		EXPECT_LE(0, take_number(self->reader));
		EXPECT_EQ((count - 1) * unit, lfxbuf_fill(self->writer));
		EXPECT_EQ((count - 1) * unit, lfxbuf_fill(self->reader));
	}
}

/* Arrive once @reader sleeps, and stay. */
static int be_a_writer(const char *name, const struct lfxbuf_params *params, pid_t reader)
{
	struct lfxbuf *h;

	CHILD_ASSERT(child_wait_asleep(reader));
	CHILD_ASSERT_EQ(0, lfxbuf_open(&h, name, writer_flags(params), NULL));
	return pause();
}

static int kill_when_parent_sleeps(void *arg)
{
	CHILD_ASSERT(child_wait_asleep(getppid()));
	return kill(*(pid_t *)arg, SIGKILL);
}

TEST_F(status, reader_sees_writers_come_and_die)
{
	struct lfxbuf *h = self->reader;
	pid_t writer, killer;

	EXPECT_EQ(1, lfxbuf_writers(h));
	EXPECT_EQ(1, lfxbuf_writers(self->writer));
	EXPECT_EQ(1, lfxbuf_wait_writers(h, 0, LFXBUF_FOREVER));
	lfxbuf_close(self->writer);
	self->writer = NULL;
	EXPECT_EQ(0, lfxbuf_writers(h));
	EXPECT_EQ(-EAGAIN, lfxbuf_wait_writers(h, 0, LFXBUF_NOWAIT));
	EXPECT_EQ(-ETIMEDOUT, lfxbuf_wait_writers(h, 0, PAST));

	writer = child_fork();
	if (!writer)
		_exit(be_a_writer(self->name, &variant->params, getppid()));
	EXPECT_EQ(1, lfxbuf_wait_writers(h, 0, LFXBUF_FOREVER));
	killer = child_start(kill_when_parent_sleeps, &writer);
	EXPECT_EQ(0, lfxbuf_wait_writers(h, 1, LFXBUF_FOREVER));
	EXPECT_EQ(CHILD_SIGNALED(SIGKILL), child_wait(writer));
	EXPECT_EQ(0, child_wait(killer));
}

NAME_FIXTURE(confined);
ADD_SHAPES(confined);
ADD_CIRCLES(ADD_KIND, confined);

TEST_F(confined, asking_takes_no_system_call)
{
	const struct lfxbuf_params *params = &variant->params;
	bool maps_messages =
		!is_among(params, KIND(QUEUE) | KIND(STACK)) || params->flags & LFXBUF_MAPPED;
	pid_t child;

	NEED_FILTERS();
	child = child_fork();
	if (!child) {
		struct lfxbuf *writer, *reader;

		CHILD_ASSERT_EQ(
			0, lfxbuf_open(&writer, self->name, LFXBUF_CREATE | LFXBUF_WRITE, params));
		CHILD_ASSERT_EQ(0, lfxbuf_open(&reader, self->name, reader_flags(params), NULL));
		CHILD_ASSERT_EQ(0, send_number(writer, 1));
		forbid_system_calls();
		if (lfxbuf_writers(reader) != 1 || lfxbuf_writers(writer) != 1)
			_exit(1);
		if (lfxbuf_capacity(reader) <= 0)
			_exit(2);
		_exit(maps_messages && lfxbuf_fill(reader) <= 0 ? 3 : 0);
	}
	EXPECT_EQ(0, child_wait(child));
}

TEST(handles_without_a_right_or_a_channel)
{
	struct lfxbuf *h;

	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_READ, NULL));
	EXPECT_EQ(-ENOTCONN, lfxbuf_writers(h));
	EXPECT_EQ(1, lfxbuf_capacity(h));
	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE, NULL));
	EXPECT_EQ(-EBADF, lfxbuf_writers(h));
	EXPECT_EQ(0, lfxbuf_fill(h));
}

HANDLES_FIXTURE(restart);
ADD_BOTH_WAYS(restart, ring, RING);
ADD_BOTH_WAYS(restart, fixed_ring, RING, .flags = LFXBUF_FIXED);

TEST_F(restart, every_refusal_is_counted)
{
	struct lfxbuf *h = self->writer;

	for (long sent = 1; sent <= room_of(h, &variant->params); sent++)
		EXPECT_EQ(0, send_number(h, sent));
	EXPECT_EQ(-EAGAIN, send_number(h, 0));
	EXPECT_EQ(1, stat_of(lfxbuf_fd(h)).refused);
	EXPECT_EQ(-ETIMEDOUT, lfxbuf_write_wait(h, message(0), SIZE, PAST));
	EXPECT_EQ(2, stat_of(lfxbuf_fd(h)).refused);
	lfxbuf_close(self->reader);
	self->reader = NULL;
	EXPECT_EQ(-EPIPE, send_number(h, 0));
	EXPECT_EQ(3, stat_of(lfxbuf_fd(h)).refused);
}

TEST_F(restart, producer_keeps_filling_for_the_next_consumer)
{
	unsigned int flags = LFXBUF_NO_HANGUP | variant->flags;
	long room = room_of(self->writer, &variant->params);

	lfxbuf_close(self->writer);
	ASSERT_EQ(0, lfxbuf_open(&self->writer, self->name, LFXBUF_PRODUCER | flags, NULL));
	for (int life = 0; life < 2; life++) {
		lfxbuf_close(self->reader);
		for (long sent = 1; sent <= room; sent++)
			EXPECT_EQ(0, send_number(self->writer, sent));
		EXPECT_EQ(-EAGAIN, send_number(self->writer, 0));
		EXPECT_EQ(-ETIMEDOUT, lfxbuf_write_wait(self->writer, message(0), SIZE, PAST));
		ASSERT_EQ(0, lfxbuf_open(&self->reader, self->name, LFXBUF_CONSUMER, NULL));
		for (long sent = 1; sent <= room; sent++)
			EXPECT_EQ(sent, take_number(self->reader));
	}
	EXPECT_EQ(4, stat_of(lfxbuf_fd(self->writer)).refused);
}

TEST_F(restart, minted_consumer_waits_for_the_next_producer)
{
	char data[SIZE];
	int fd;

	lfxbuf_close(self->reader);
	fd = lfxbuf_mint(self->writer, LFXBUF_CONSUMER | LFXBUF_NO_HANGUP);
	ASSERT_EQ(0, lfxbuf_from_fd(&self->reader, fd, variant->flags));
	lfxbuf_close(self->writer);
	self->writer = NULL;
	EXPECT_EQ(-EAGAIN, take_number(self->reader));
	EXPECT_EQ(-ETIMEDOUT, lfxbuf_take_wait(self->reader, data, SIZE, PAST));
}

TEST_HARNESS_MAIN
