// SPDX-License-Identifier: GPL-2.0
/* Channels that come and go: the monitor, listing without a handle, and weak handles. */
#include <poll.h>
#include <sys/epoll.h>

#include "calls.h"

#define MINUTE 60000000000ULL
#define RACES 200

static int create(struct lfxbuf **h, const char *name, uint32_t kind, uint32_t flags)
{
	struct lfxbuf_params params = { .kind = kind, .size = SIZE, .flags = flags };

	return lfxbuf_open(h, name, LFXBUF_CREATE | LFXBUF_EXCL | LFXBUF_WRITE, &params);
}

static bool is_listed(const char *name)
{
	struct lfxbuf_stat stat = { .flags = LFXBUF_STAT_NEXT };

	while (!lfxbuf_stat(NULL, &stat)) {
		if (!strcmp(stat.name, name))
			return true;
	}
	return false;
}

FIXTURE(monitor) {
	char name[DEV_NAME_SIZE];
	int fd;
};

FIXTURE_SETUP(monitor)
{
	dev_name(self->name);
	self->fd = lfxbuf_monitor_open();
	ASSERT_LT(STDERR_FILENO, self->fd);
}

FIXTURE_TEARDOWN(monitor)
{
	close(self->fd);
	lfxbuf_remove(self->name);
}

static void expect_change(struct __test_metadata *_metadata, int monitor, bool changed)
{
	struct pollfd polled = { .fd = monitor, .events = POLLIN };

	EXPECT_EQ(changed, poll(&polled, 1, 0));
	EXPECT_EQ(changed ? 0 : -EAGAIN, lfxbuf_monitor_wait(monitor, LFXBUF_NOWAIT));
	EXPECT_EQ(0, poll(&polled, 1, 0));
}

TEST_F(monitor, tells_of_names_and_of_nothing_else)
{
	struct lfxbuf *named, *joined, *unnamed;

	expect_change(_metadata, self->fd, false);
	ASSERT_EQ(0, create(&named, self->name, LFXBUF_TOPIC, 0));
	expect_change(_metadata, self->fd, true);
	EXPECT_TRUE(is_listed(self->name));

	ASSERT_EQ(0, create(&unnamed, NULL, LFXBUF_XBUF, 0));
	ASSERT_EQ(0, lfxbuf_open(&joined, self->name, LFXBUF_READ, NULL));
	EXPECT_EQ(0, lfxbuf_write(named, "x", 1));
	lfxbuf_close(unnamed);
	lfxbuf_close(named);
	expect_change(_metadata, self->fd, false);

	lfxbuf_close(joined);
	expect_change(_metadata, self->fd, true);
	EXPECT_FALSE(is_listed(self->name));
}

TEST_F(monitor, tells_of_a_removal_once)
{
	struct lfxbuf *h;

	ASSERT_EQ(0, create(&h, self->name, LFXBUF_QUEUE, LFXBUF_PERSISTENT));
	expect_change(_metadata, self->fd, true);
	EXPECT_EQ(0, lfxbuf_remove(self->name));
	expect_change(_metadata, self->fd, true);
	lfxbuf_close(h);
	expect_change(_metadata, self->fd, false);
}

TEST_F(monitor, each_keeps_its_own_count)
{
	int other = lfxbuf_monitor_open();
	uint64_t changes = ~0ULL;
	struct lfxbuf *h;

	ASSERT_EQ(0, create(&h, self->name, LFXBUF_XBUF, 0));
	lfxbuf_close(h);
	expect_change(_metadata, self->fd, true);
	EXPECT_EQ(-1, read(other, &changes, sizeof(changes) - 1));
	EXPECT_EQ(EINVAL, errno);
	EXPECT_EQ(-1, read(other, cliff(0), sizeof(changes)));
	EXPECT_EQ(EFAULT, errno);
	EXPECT_EQ(sizeof(changes), read(other, &changes, sizeof(changes)));
	EXPECT_EQ(2, changes);
	EXPECT_EQ(FD_CLOEXEC, fcntl(other, F_GETFD));
	close(other);
	EXPECT_EQ(-EBADF, lfxbuf_monitor_wait(other, LFXBUF_NOWAIT));
}

TEST_F(monitor, times_out)
{
	uint64_t deadline = lfxbuf_after(1000000);

	EXPECT_EQ(-ETIMEDOUT, lfxbuf_monitor_wait(self->fd, deadline));
	EXPECT_LE(deadline, lfxbuf_after(0));
}

TEST_F(monitor, wakes_epoll)
{
	struct epoll_event event = { .events = EPOLLIN | EPOLLET };
	int epoll = epoll_create1(0);
	struct lfxbuf *h;

	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, self->fd, &event));
	EXPECT_EQ(0, epoll_wait(epoll, &event, 1, 0));
	ASSERT_EQ(0, create(&h, self->name, LFXBUF_XBUF, 0));
	EXPECT_EQ(1, epoll_wait(epoll, &event, 1, 0));
	lfxbuf_close(h);
	close(epoll);
}

/* Wait until @name is there, or is not. A lost wake ends in a timeout. */
static int await_listing(int monitor, const char *name, bool listed)
{
	int err = 0;

	while (!err && is_listed(name) != listed)
		err = lfxbuf_monitor_wait(monitor, lfxbuf_after(MINUTE));
	return err;
}

static int create_whenever_missing(void *name)
{
	int monitor = lfxbuf_monitor_open();

	for (int i = 0; i < RACES; i++) {
		struct lfxbuf *h;

		CHILD_ASSERT_EQ(0, await_listing(monitor, name, false));
		CHILD_ASSERT_EQ(0, create(&h, name, LFXBUF_XBUF, LFXBUF_PERSISTENT));
		lfxbuf_close(h);
	}
	return 0;
}

TEST_F(monitor, loses_no_wake_between_listing_and_waiting)
{
	pid_t creator = child_start(create_whenever_missing, self->name);

	for (int i = 0; i < RACES; i++) {
		ASSERT_EQ(0, await_listing(self->fd, self->name, true));
		ASSERT_EQ(0, lfxbuf_remove(self->name));
	}
	EXPECT_EQ(0, child_wait(creator));
}

TEST_F(monitor, weak_handles_keep_the_messages_but_not_the_name)
{
	for (uint32_t kind = LFXBUF_XBUF; kind <= LFXBUF_TOPIC; kind++) {
		bool takes = kind == LFXBUF_RING || kind == LFXBUF_QUEUE || kind == LFXBUF_STACK;
		unsigned int rights = takes ? LFXBUF_TAKE : LFXBUF_READ;
		struct lfxbuf *writer, *weak, *second;
		char data[SIZE];

		if (kind == LFXBUF_RING)
			rights |= LFXBUF_NO_HANGUP;
		ASSERT_EQ(0, create(&writer, self->name, kind, 0));
		ASSERT_EQ(0, lfxbuf_open(&weak, self->name, rights | LFXBUF_WEAK, NULL));
		ASSERT_EQ(0, lfxbuf_open(&second, self->name, LFXBUF_READ | LFXBUF_WEAK, NULL));
		EXPECT_EQ(0, lfxbuf_write(writer, "last", 4));
		expect_change(_metadata, self->fd, true);
		lfxbuf_close(writer);
		expect_change(_metadata, self->fd, true);
		EXPECT_FALSE(is_listed(self->name));
		EXPECT_EQ(4, lfxbuf_receive(weak, data, SIZE, NULL, LFXBUF_NOWAIT));
		EXPECT_EQ(-EIDRM, lfxbuf_receive(weak, data, SIZE, NULL, LFXBUF_FOREVER));
		lfxbuf_close(weak);
		lfxbuf_close(second);
	}
}

TEST_F(monitor, what_a_weak_handle_mints_is_weak)
{
	struct lfxbuf *writer, *weak;
	int minted, heir;

	ASSERT_EQ(0, create(&writer, self->name, LFXBUF_XBUF, 0));
	ASSERT_EQ(0, lfxbuf_open(&weak, self->name, LFXBUF_READ | LFXBUF_WEAK, NULL));
	minted = dev_mint(lfxbuf_fd(weak), LFXBUF_READ);
	heir = dev_mint(lfxbuf_fd(weak), LFXBUF_HEIR);
	ASSERT_LE(0, minted);
	ASSERT_LE(0, heir);
	lfxbuf_close(writer);
	EXPECT_FALSE(is_listed(self->name));
	close(minted);
	close(heir);
	lfxbuf_close(weak);
}

TEST_F(monitor, a_weak_handle_neither_creates_nor_ends_a_persistent_channel)
{
	struct lfxbuf *h;

	EXPECT_EQ(-EINVAL, lfxbuf_open(&h, self->name, LFXBUF_CREATE | LFXBUF_WEAK, NULL));
	ASSERT_EQ(0, create(&h, self->name, LFXBUF_XBUF, LFXBUF_PERSISTENT));
	lfxbuf_close(h);
	ASSERT_EQ(0, lfxbuf_open(&h, self->name, LFXBUF_READ | LFXBUF_WEAK, NULL));
	lfxbuf_close(h);
	EXPECT_TRUE(is_listed(self->name));
}

TEST_HARNESS_MAIN
