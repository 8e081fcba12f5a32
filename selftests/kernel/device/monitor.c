// SPDX-License-Identifier: GPL-2.0
/* The descriptor that tells of a channel's writers. */
#include <poll.h>

#include "fixture.h"

static int monitor_of(int fd)
{
	return dev_ctl(fd, LFXBUF_IOC_MONITOR, 0, LFXBUF_MONITOR_WRITERS);
}

/* How many writers have come or gone since the last time, or an error. */
static long changes(int monitor)
{
	uint64_t count;

	return read(monitor, &count, sizeof(count)) < 0 ? -errno : (long)count;
}

static int events(int monitor, int timeout)
{
	struct pollfd entry = { .fd = monitor, .events = POLLIN };

	CHILD_ASSERT(poll(&entry, 1, timeout) >= 0);
	return entry.revents;
}

/* A child that sleeps in poll(), and exits with the events. */
static pid_t start_poller(int monitor)
{
	pid_t pid = child_fork();

	if (!pid)
		_exit(events(monitor, -1));
	CHILD_ASSERT(child_wait_asleep(pid));
	return pid;
}

NAME_FIXTURE(monitor);
ADD_KIND(monitor, ring, RING);
ADD_KIND(monitor, ticking_topic, TOPIC, .wake = LFXBUF_WAKE_TICK);
ADD_KIND(monitor, service, SERVICE);

TEST_F(monitor, counts_writers_until_none_can_come)
{
	bool serves = variant->params.kind == LFXBUF_SERVICE;
	uint32_t writes = serves ? LFXBUF_SERVER : LFXBUF_WRITE;
	int creator = dev_create(self->name, &variant->params, 0), writer;
	int monitor = monitor_of(dev_mint(creator, 0));
	pid_t poller = start_poller(monitor);

	ASSERT_LE(0, dev_attach(self->name, NULL, serves ? LFXBUF_CLIENT : LFXBUF_TAKE));
	EXPECT_EQ(-ECANCELED, dev_attach(self->name, NULL, writes | LFXBUF_DRY_RUN));
	EXPECT_EQ(-EAGAIN, changes(monitor));
	writer = dev_attach(self->name, NULL, writes);
	EXPECT_EQ(POLLIN, child_wait(poller));

	/* One that came and went leaves the number as it was, and still shows. */
	close(writer);
	EXPECT_EQ(2, changes(monitor));
	EXPECT_EQ(0, events(monitor, 0));
	poller = start_poller(monitor);
	ASSERT_EQ(0, dev_remove(creator, self->name));
	EXPECT_EQ(POLLIN | POLLHUP, child_wait(poller));
	EXPECT_EQ(-EIDRM, changes(monitor));
}

TEST(it_outlives_its_handle_and_keeps_no_name)
{
	char name[DEV_NAME_SIZE];
	int writer = dev_create(dev_name(name), NULL, LFXBUF_WRITE), monitor = monitor_of(writer);

	EXPECT_EQ(1, info_of(writer).writers);
	close(writer);
	EXPECT_FALSE(exists(name));
	EXPECT_EQ(1, changes(monitor));
	EXPECT_EQ(-EIDRM, changes(monitor));
	EXPECT_EQ(-ENOTCONN, monitor_of(dev_open(O_RDWR)));
}

TEST_HARNESS_MAIN
