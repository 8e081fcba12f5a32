// SPDX-License-Identifier: GPL-2.0
/* LFXBUF_IOC_INTERRUPT. The waits have no deadline, so a missed one runs into the time limit. */
#include <sched.h>

#include "fixture.h"

#define RACES 2000

static int interrupt(int fd)
{
	return dev_ctl(fd, LFXBUF_IOC_INTERRUPT, 1, 0);
}

static int resume(int fd)
{
	return dev_ctl(fd, LFXBUF_IOC_INTERRUPT, 0, 0);
}

/* The calls that can wait on an empty channel, and then those that can on a full one. */
static char data[SIZE];

static int by_wait(int fd)
{
	return dev_wait(fd, LFXBUF_READABLE, LFXBUF_SEQ_NONE, LFXBUF_FOREVER);
}

static int by_wait_for_writers(int fd)
{
	return dev_wait(fd, LFXBUF_WRITERS_CHANGED, 1, LFXBUF_FOREVER);
}

static int by_read_ioctl(int fd)
{
	return dev_read(fd, data, SIZE, LFXBUF_FOREVER);
}

static int by_read(int fd)
{
	return dev_result(read(fd, data, SIZE));
}

static int by_write(int fd)
{
	return dev_result(write(fd, data, SIZE));
}

static int by_write_batch(int fd)
{
	struct lfxbuf_msg msg = dev_msg(data, SIZE);

	return dev_batch(fd, LFXBUF_IOC_WRITE_BATCH, &msg, 1, 0, LFXBUF_FOREVER);
}

static const struct call {
	const char *name;
	int (*run)(int fd);
} reading[] = {
	{ "wait", by_wait },
	{ "wait for writers", by_wait_for_writers },
	{ "read ioctl", by_read_ioctl },
	{ "read()", by_read },
}, writing[] = {
	{ "write()", by_write },
	{ "write batch", by_write_batch },
};

/* A child shares the handle. It is asleep in @call on return, and exits with the call's errno. */
static pid_t start_sleeper(const struct call *call, int fd)
{
	pid_t pid = child_fork();

	if (!pid) {
		int ret = call->run(fd);

		_exit(ret < 0 ? -ret : 0);
	}
	CHILD_ASSERT(child_wait_asleep(pid));
	return pid;
}

static void expect_canceled(struct __test_metadata *_metadata, const struct call *call, int fd)
{
	pid_t sleeper;

	ASSERT_EQ(0, fcntl(fd, F_SETFL, 0));
	sleeper = start_sleeper(call, fd);
	EXPECT_EQ(0, interrupt(fd));
	EXPECT_ROW(call->name, ECANCELED, child_wait(sleeper));
	/* It lasts, and one resumption ends any number of interrupts. */
	EXPECT_EQ(0, interrupt(fd));
	EXPECT_ROW(call->name, -ECANCELED, call->run(fd));
	EXPECT_EQ(0, resume(fd));
}

CHANNEL_FIXTURE(empty);
ADD_KINDS(empty);
ADD_MAPPED_CIRCLES(empty);
ADD_KIND(empty, ticking_ring, RING, .wake = LFXBUF_WAKE_TICK);

TEST_F(empty, ends_every_wait_for_a_message)
{
	for_each_row(call, reading)
		expect_canceled(_metadata, call, self->c.reader);
	EXPECT_EQ(-ETIMEDOUT, dev_read(self->c.reader, data, SIZE, PAST));
}

TEST_F(empty, leaves_alone_what_need_not_wait)
{
	ASSERT_EQ(0, interrupt(self->c.reader));
	EXPECT_EQ(-EAGAIN, peek(self->c.reader));
	ASSERT_EQ(0, put(self->c.writer, 1));
	EXPECT_EQ(SIZE, by_read_ioctl(self->c.reader));
	/* A call that does nothing but wait is the exception. */
	EXPECT_EQ(-ECANCELED, by_wait(self->c.reader));
}

TEST_F(empty, leaves_other_handles_waiting)
{
	pid_t sleeper = start_sleeper(reading, self->c.reader);

	ASSERT_EQ(0, interrupt(self->c.writer));
	ASSERT_TRUE(child_wait_asleep(sleeper));
	ASSERT_EQ(0, put(self->c.writer, 1));
	EXPECT_EQ(0, child_wait(sleeper));
}

CHANNEL_FIXTURE(bounded);
ADD_KIND(bounded, ring, RING, .flags = LFXBUF_FIXED);
ADD_KIND(bounded, queue, QUEUE);
ADD_KIND(bounded, stack, STACK);

TEST_F(bounded, ends_every_wait_for_room)
{
	ASSERT_EQ(COUNT, put_many(self->c.writer, COUNT));
	for_each_row(call, writing)
		expect_canceled(_metadata, call, self->c.writer);
	EXPECT_STATE(self->c.reader, COUNT, COUNT);
}

TEST(a_quick_resumption_does_not_hide_it_from_a_sleeper)
{
	int fd = dev_create(NULL, NULL, LFXBUF_READ);
	pid_t sleeper = start_sleeper(reading, fd);

	/* On this CPU and at the lowest priority, the sleeper runs only after both calls. */
	ASSERT_EQ(0, sched_setscheduler(sleeper, SCHED_IDLE, &(struct sched_param){}));
	for (int i = 0; i < 2; i++) {
		cpu_set_t one;

		CPU_ZERO(&one);
		CPU_SET(sched_getcpu(), &one);
		ASSERT_EQ(0, sched_setaffinity(i ? sleeper : 0, sizeof(one), &one));
	}
	ASSERT_EQ(0, interrupt(fd) ?: resume(fd));
	EXPECT_EQ(ECANCELED, child_wait(sleeper));
}

static void await_step(const int *step, int value)
{
	while (__atomic_load_n(step, __ATOMIC_ACQUIRE) != value)
		sched_yield();
}

TEST(races_with_a_wait_that_is_starting)
{
	int fd = dev_create(NULL, NULL, LFXBUF_READ), *step = shared_alloc(sizeof(*step));
	pid_t waiter = child_fork();

	for (int race = 0; race < RACES; race++) {
		if (!waiter) {
			await_step(step, 2 * race + 1);
			CHILD_ASSERT_EQ(-ECANCELED, by_wait(fd));
			__atomic_store_n(step, 2 * race + 2, __ATOMIC_RELEASE);
			continue;
		}
		ASSERT_EQ(0, resume(fd));
		__atomic_store_n(step, 2 * race + 1, __ATOMIC_RELEASE);
		/* Each race starts the interrupt a little later. */
		for (volatile int delay = 0; delay < race; delay++)
			;
		ASSERT_EQ(0, interrupt(fd));
		await_step(step, 2 * race + 2);
	}
	if (!waiter)
		_exit(0);
	EXPECT_EQ(0, child_wait(waiter));
}

TEST_HARNESS_MAIN
