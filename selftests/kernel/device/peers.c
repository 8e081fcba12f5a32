// SPDX-License-Identifier: GPL-2.0
/* What a handle learns of those who come and go: the count of writers, and a ring's hang-ups. */
#include <poll.h>

#include <lfxbuf/shared.h>

#include "fixture.h"

static const struct lfxbuf_status *status_of(int fd)
{
	struct dev_mapping map;

	CHILD_ASSERT_EQ(0, dev_map(fd, LFXBUF_REGION_STATUS, PROT_READ, &map));
	return map.addr;
}

static int wait_for_writers(int fd, uint64_t known, uint64_t deadline)
{
	return dev_wait(fd, LFXBUF_WRITERS_CHANGED, known, deadline);
}

NAME_FIXTURE(writers);
ADD_KINDS(writers);
ADD_MAPPED_CIRCLES(writers);
ADD_KIND(writers, ticking_xbuf, XBUF, .wake = LFXBUF_WAKE_TICK);

TEST_F(writers, are_counted_in_the_status)
{
	int reader = dev_create(self->name, &variant->params, reader_rights(&variant->params));
	const struct lfxbuf_status *status = status_of(reader);
	int writer;

	EXPECT_EQ(0, status->writers);
	EXPECT_EQ(-EAGAIN, wait_for_writers(reader, 0, LFXBUF_NOWAIT));
	writer = dev_attach(self->name, NULL, LFXBUF_WRITE);
	EXPECT_EQ(1, status->writers);
	EXPECT_EQ(LFXBUF_WRITERS_CHANGED, wait_for_writers(reader, 0, LFXBUF_NOWAIT));

	/* A message is no change. */
	EXPECT_EQ(0, put(writer, 1));
	EXPECT_EQ(-ETIMEDOUT, wait_for_writers(reader, 1, PAST));

	/* A ring refuses a second producer, which then must not count. */
	EXPECT_EQ(variant->params.kind != LFXBUF_RING, dev_mint(writer, LFXBUF_WRITE) >= 0);
	EXPECT_EQ(variant->params.kind == LFXBUF_RING ? 1 : 2, status->writers);
	close(writer);
	EXPECT_EQ(variant->params.kind == LFXBUF_RING ? 0 : 1, status->writers);
}

/* In a child: sleep until the number of writers is not @known. */
static pid_t start_waiter(int fd, uint64_t known)
{
	pid_t pid = child_fork();

	if (!pid)
		_exit(wait_for_writers(fd, known, LFXBUF_FOREVER) != LFXBUF_WRITERS_CHANGED);
	CHILD_ASSERT(child_wait_asleep(pid));
	return pid;
}

TEST_F(writers, arrival_and_death_end_a_wait)
{
	int reader = dev_create(self->name, &variant->params, reader_rights(&variant->params));
	pid_t waiter = start_waiter(reader, 0), writer = child_fork();

	if (!writer) {
		CHILD_ASSERT(dev_attach(self->name, NULL, LFXBUF_WRITE) >= 0);
		pause();
	}
	ASSERT_EQ(0, child_wait(waiter));

	waiter = start_waiter(reader, 1);
	ASSERT_TRUE(child_kill(writer));
	EXPECT_EQ(0, child_wait(waiter));
	EXPECT_EQ(0, status_of(reader)->writers);
}

TEST_F(writers, removal_ends_a_wait)
{
	int reader = dev_create(self->name, &variant->params, reader_rights(&variant->params));
	pid_t waiter = child_fork();

	if (!waiter)
		_exit(wait_for_writers(reader, 0, LFXBUF_FOREVER) != -EIDRM);
	ASSERT_TRUE(child_wait_asleep(waiter));
	ASSERT_EQ(0, dev_remove(reader, self->name));
	EXPECT_EQ(0, child_wait(waiter));
}

TEST(a_widened_taker_is_no_writer)
{
	int fd = dev_create(NULL, NULL, LFXBUF_TAKE | LFXBUF_WIDEN);

	ASSERT_EQ(LFXBUF_ALL_RIGHTS, info_of(fd).rights);
	EXPECT_EQ(0, status_of(fd)->writers);
	close(dev_mint(fd, LFXBUF_READ));
	EXPECT_EQ(0, status_of(fd)->writers);
}

TEST(a_wait_for_writers_stands_alone_and_needs_a_channel)
{
	int fd = dev_create(NULL, NULL, LFXBUF_READ);

	EXPECT_EQ(-EINVAL, dev_wait(fd, LFXBUF_WRITERS_CHANGED | LFXBUF_READABLE, 1, PAST));
	EXPECT_EQ(-ENOTCONN, wait_for_writers(dev_open(O_RDWR), 1, PAST));
}

static int poll_now(int fd)
{
	struct pollfd request = { .fd = fd, .events = POLLIN | POLLOUT };

	CHILD_ASSERT(poll(&request, 1, 0) >= 0);
	return request.revents;
}

NAME_FIXTURE(ring);
ADD_KIND(ring, fixed, RING, .flags = LFXBUF_FIXED);

TEST_F(ring, a_producer_can_fill_it_for_the_next_consumer)
{
	int producer = dev_create(self->name, &variant->params, LFXBUF_PRODUCER | LFXBUF_NO_HANGUP);
	int consumer;

	EXPECT_NE(0, info_of(producer).flags & LFXBUF_NO_HANGUP);
	EXPECT_EQ(0, dev_ctl(producer, LFXBUF_IOC_ACK, 0, 0));
	close(dev_attach(self->name, NULL, LFXBUF_CONSUMER));
	EXPECT_EQ(POLLOUT, poll_now(producer));
	EXPECT_EQ(COUNT, put_many(producer, COUNT));
	EXPECT_EQ(-EAGAIN, put(producer, 9));
	EXPECT_EQ(-ETIMEDOUT, dev_write(producer, message(9), SIZE, PAST));
	EXPECT_EQ(0, poll_now(producer));
	EXPECT_EQ(2, stat_of(producer).refused);

	consumer = dev_attach(self->name, NULL, LFXBUF_CONSUMER);
	for (long number = 1; number <= COUNT; number++)
		EXPECT_EQ(number, take(consumer));
}

TEST_F(ring, a_consumer_can_wait_for_the_next_producer)
{
	int creator = dev_create(self->name, &variant->params, 0);
	int consumer = dev_mint(creator, LFXBUF_CONSUMER | LFXBUF_NO_HANGUP);

	close(dev_mint(creator, LFXBUF_PRODUCER));
	EXPECT_EQ(-EAGAIN, take(consumer));
	EXPECT_EQ(0, poll_now(consumer));
	EXPECT_EQ(-ETIMEDOUT, dev_wait(consumer, LFXBUF_READABLE, 0, PAST));
	EXPECT_EQ(0, put(dev_mint(creator, LFXBUF_PRODUCER), 1));
	EXPECT_EQ(1, take(consumer));
}

TEST_F(ring, writes_that_a_hangup_refuses_are_counted)
{
	int producer = dev_create(self->name, &variant->params, LFXBUF_PRODUCER);
	struct lfxbuf_msg msg = dev_msg(message(1), SIZE);

	close(dev_attach(self->name, NULL, LFXBUF_CONSUMER));
	EXPECT_EQ(-EPIPE, put(producer, 1));
	EXPECT_EQ(-EPIPE, dev_result(write(producer, message(1), SIZE)));
	EXPECT_EQ(-EPIPE, dev_batch(producer, LFXBUF_IOC_WRITE_BATCH, &msg, 1, 0, LFXBUF_NOWAIT));
	/* The caller's own mistake is no refusal. */
	EXPECT_EQ(-EMSGSIZE, dev_write(producer, message(1), 1, LFXBUF_NOWAIT));
	EXPECT_EQ(3, stat_of(producer).refused);
}

TEST(only_a_ring_has_hangups_to_do_without)
{
	struct lfxbuf_params queue = SMALL(QUEUE);

	EXPECT_EQ(-EINVAL, dev_create(NULL, &queue, LFXBUF_WRITE | LFXBUF_NO_HANGUP));
	EXPECT_EQ(-EINVAL, dev_mint(dev_create(NULL, &queue, 0), LFXBUF_NO_HANGUP));
}

TEST_HARNESS_MAIN
