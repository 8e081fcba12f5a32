// SPDX-License-Identifier: GPL-2.0
/* Starting in any order: opens that wait, only new messages, and monitors of one channel. */
#include <poll.h>
#include <pthread.h>
#include <sched.h>

#include "calls.h"

FIXTURE(start) {
	char name[DEV_NAME_SIZE];
};

FIXTURE_VARIANT(start) {
	struct lfxbuf_params params;
	unsigned int flags; /* of a reader */
};

FIXTURE_VARIANT_ADD(start, xbuf) {
	.params = { .kind = LFXBUF_XBUF },
	.flags = LFXBUF_READ,
};

FIXTURE_VARIANT_ADD(start, unmapped_xbuf) {
	.params = { .kind = LFXBUF_XBUF },
	.flags = LFXBUF_READ | LFXBUF_NO_MAP,
};

FIXTURE_VARIANT_ADD(start, history) {
	.params = { .kind = LFXBUF_HISTORY },
	.flags = LFXBUF_READ,
};

FIXTURE_VARIANT_ADD(start, topic) {
	.params = { .kind = LFXBUF_TOPIC },
	.flags = LFXBUF_READ,
};

FIXTURE_VARIANT_ADD(start, borrower) {
	.params = { .kind = LFXBUF_TOPIC },
	.flags = LFXBUF_READ | LFXBUF_BORROW,
};

FIXTURE_VARIANT_ADD(start, lossless) {
	.params = { .kind = LFXBUF_TOPIC, .flags = LFXBUF_LOSSLESS },
	.flags = LFXBUF_READ | LFXBUF_TAKE,
};

FIXTURE_SETUP(start)
{
	dev_name(self->name);
}

FIXTURE_TEARDOWN(start)
{
}

/* Returns the message's one byte, or the error. */
static int receive(struct lfxbuf *h)
{
	struct lfxbuf_receipt receipt;
	char byte;
	int len = lfxbuf_receive(h, &byte, 1, &receipt, LFXBUF_NOWAIT);

	if (len < 0)
		return len;
	CHILD_ASSERT_EQ(0, receipt.missed);
	return byte;
}

static bool is_readable(int fd)
{
	return poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, 0);
}

TEST_F(start, only_new_leaves_out_what_was_there)
{
	const unsigned int flags = variant->flags | LFXBUF_ONLY_NEW;
	struct lfxbuf *writer, *reader;
	uint64_t seq = LFXBUF_SEQ_NONE;
	char byte;

	ASSERT_EQ(0,
		  lfxbuf_open(&writer, self->name, LFXBUF_CREATE | LFXBUF_WRITE, &variant->params));
	EXPECT_EQ(0, lfxbuf_write(writer, "a", 1));
	EXPECT_EQ(0, lfxbuf_write(writer, "b", 1));
	EXPECT_EQ(-EINVAL, lfxbuf_open(&reader, self->name, flags | LFXBUF_NEWEST, NULL));
	ASSERT_EQ(0, lfxbuf_open_wait(&reader, self->name, flags, NULL, NULL, LFXBUF_FOREVER));
	EXPECT_FALSE(is_readable(lfxbuf_fd(reader)));
	EXPECT_EQ(-EAGAIN, receive(reader));
	EXPECT_EQ(-EAGAIN, lfxbuf_wait(reader, LFXBUF_READABLE, seq, LFXBUF_NOWAIT));
	EXPECT_EQ(-EAGAIN, lfxbuf_read_next(reader, &byte, 1, &seq, NULL, LFXBUF_NOWAIT));
	EXPECT_EQ(0, lfxbuf_write(writer, "c", 1));
	EXPECT_TRUE(is_readable(lfxbuf_fd(reader)));
	EXPECT_EQ('c', receive(reader));
	lfxbuf_close(reader);
	lfxbuf_close(writer);
}

struct early {
	const char *name;
	unsigned int flags;
};

static int gets_the_first_message(void *arg)
{
	const struct early *early = arg;
	struct lfxbuf *h;

	CHILD_ASSERT_EQ(0, lfxbuf_open_wait(&h, early->name, early->flags | LFXBUF_ONLY_NEW, NULL,
					    NULL, LFXBUF_FOREVER));
	CHILD_ASSERT_EQ(LFXBUF_READABLE, lfxbuf_wait_ready(h, LFXBUF_READABLE, 0, LFXBUF_FOREVER));
	CHILD_ASSERT_EQ('a', receive(h));
	return 0;
}

/* The reader mostly runs after the writer has left: it is on the same processor, and last there. */
TEST_F(start, a_reader_that_waits_gets_all_of_a_writer_that_leaves_at_once)
{
	struct lfxbuf *writer;
	cpu_set_t here;
	pid_t reader;

	CPU_ZERO(&here);
	CPU_SET(sched_getcpu(), &here);
	ASSERT_EQ(0, sched_setaffinity(0, sizeof(here), &here));
	reader = child_start(gets_the_first_message, &(struct early){ self->name, variant->flags });
	ASSERT_TRUE(child_wait_asleep(reader));
	ASSERT_EQ(0, sched_setscheduler(reader, SCHED_IDLE, &(struct sched_param){}));
	ASSERT_EQ(0,
		  lfxbuf_open(&writer, self->name, LFXBUF_CREATE | LFXBUF_WRITE, &variant->params));
	EXPECT_EQ(0, lfxbuf_write(writer, "a", 1));
	lfxbuf_close(writer);
	EXPECT_EQ(0, child_wait(reader));
	EXPECT_EQ(-ENOENT, lfxbuf_open(&writer, self->name, LFXBUF_READ, NULL));
}

static int waits_to_take_only_new(void *name)
{
	struct lfxbuf *h;

	return -lfxbuf_open_wait(&h, name, LFXBUF_TAKE | LFXBUF_ONLY_NEW, NULL, NULL,
				 LFXBUF_FOREVER);
}

TEST(only_new_is_refused_where_messages_are_taken)
{
	const struct lfxbuf_params queue = { .kind = LFXBUF_QUEUE };
	const unsigned int flags = LFXBUF_CREATE | LFXBUF_TAKE | LFXBUF_ONLY_NEW;
	char name[DEV_NAME_SIZE];
	pid_t early = child_start(waits_to_take_only_new, dev_name(name));
	struct lfxbuf *h;

	EXPECT_EQ(-EINVAL, lfxbuf_open(&h, NULL, flags, &queue));
	EXPECT_EQ(-EINVAL, lfxbuf_open(&h, NULL, flags, NULL));
	ASSERT_TRUE(child_wait_asleep(early));
	ASSERT_EQ(0, lfxbuf_open(&h, name, LFXBUF_CREATE, &queue));
	EXPECT_EQ(EINVAL, child_wait(early));
	lfxbuf_close(h);
}

static int open_briefly(const char *name, unsigned int flags, char why[LFXBUF_EXPLAIN_MAX])
{
	struct lfxbuf *h;
	int err = lfxbuf_open_wait(&h, name, flags, NULL, NULL, lfxbuf_after(1000000));

	CHILD_ASSERT(!h);
	lfxbuf_explain(why, LFXBUF_EXPLAIN_MAX, err, name, flags, NULL, NULL);
	return err;
}

static int connects(void *name)
{
	struct lfxbuf *h;

	CHILD_ASSERT_EQ(0, lfxbuf_open_wait(&h, name, LFXBUF_CLIENT, NULL, NULL, LFXBUF_FOREVER));
	return lfxbuf_writers(h) != 1;
}

TEST(a_client_waits_for_the_service_and_then_for_a_server)
{
	const struct lfxbuf_params service = { .kind = LFXBUF_SERVICE };
	char name[DEV_NAME_SIZE], why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf *creator, *server;
	int holders;
	pid_t client;

	EXPECT_EQ(-ETIMEDOUT, open_briefly(dev_name(name), LFXBUF_CLIENT, why));
	EXPECT_NE(NULL, strstr(why, "no channel"));
	ASSERT_EQ(0, lfxbuf_open(&creator, name, LFXBUF_CREATE, &service));
	EXPECT_EQ(-ETIMEDOUT, open_briefly(name, LFXBUF_CLIENT, why));
	EXPECT_NE(NULL, strstr(why, "no server"));

	holders = lfxbuf_monitor_holders(creator);
	client = child_start(connects, name);
	ASSERT_EQ(0, lfxbuf_monitor_wait(holders, LFXBUF_FOREVER));
	/* It is not fooled by a service that goes before it has had a server. */
	ASSERT_EQ(0, lfxbuf_remove(name));
	ASSERT_EQ(0, lfxbuf_open(&server, name, LFXBUF_CREATE | LFXBUF_SERVER, NULL));
	EXPECT_EQ(0, child_wait(client));
	close(holders);
	lfxbuf_close(server);
	lfxbuf_close(creator);
}

struct opener {
	char name[DEV_NAME_SIZE];
	pid_t thread;
};

static void *writes_once_it_can(void *arg)
{
	struct opener *opener = arg;
	struct lfxbuf *h;

	__atomic_store_n(&opener->thread, gettid(), __ATOMIC_RELEASE);
	CHILD_ASSERT_EQ(
		0, lfxbuf_open_wait(&h, opener->name, LFXBUF_WRITE, NULL, NULL, LFXBUF_FOREVER));
	return h;
}

TEST(a_child_that_is_forked_during_the_wait_keeps_no_writer)
{
	struct opener opener = {};
	struct lfxbuf *reader;
	pthread_t thread;
	void *writer;
	pid_t child;

	dev_name(opener.name);
	ASSERT_EQ(0, pthread_create(&thread, NULL, writes_once_it_can, &opener));
	while (!__atomic_load_n(&opener.thread, __ATOMIC_ACQUIRE))
		sched_yield();
	ASSERT_TRUE(child_wait_asleep(opener.thread));
	child = child_fork();
	if (!child)
		_exit(raise(SIGSTOP));
	ASSERT_TRUE(child_wait_stopped(child));
	ASSERT_EQ(0, lfxbuf_open(&reader, opener.name, LFXBUF_CREATE | LFXBUF_READ, NULL));
	ASSERT_EQ(0, pthread_join(thread, &writer));
	lfxbuf_close(writer);
	EXPECT_EQ(0, lfxbuf_writers(reader));
	EXPECT_TRUE(child_kill(child));
	lfxbuf_close(reader);
}

static int writes_and_stops(void *name)
{
	struct lfxbuf *h;

	return lfxbuf_open(&h, name, LFXBUF_WRITE, NULL) ?: raise(SIGSTOP);
}

static bool has_changed(int monitor)
{
	bool readable = is_readable(monitor);

	CHILD_ASSERT_EQ(readable ? 0 : -EAGAIN, lfxbuf_monitor_wait(monitor, LFXBUF_NOWAIT));
	return readable;
}

TEST(monitors_tell_of_writers_and_of_holders)
{
	struct lfxbuf *reader, *other;
	char name[DEV_NAME_SIZE];
	struct lfxbuf_stat stat = {};
	int writers, holders;
	pid_t writer;

	ASSERT_EQ(0, lfxbuf_open(&reader, dev_name(name), LFXBUF_CREATE | LFXBUF_READ, NULL));
	holders = lfxbuf_monitor_holders(reader);
	writers = lfxbuf_monitor_writers(reader);
	EXPECT_FALSE(has_changed(holders));
	ASSERT_EQ(0, lfxbuf_stat(reader, &stat));
	EXPECT_EQ(1, stat.handles);
	ASSERT_EQ(0, lfxbuf_open(&other, name, LFXBUF_READ, NULL));
	EXPECT_TRUE(has_changed(holders));
	lfxbuf_close(other);
	EXPECT_TRUE(has_changed(holders));
	EXPECT_FALSE(has_changed(writers));

	writer = child_start(writes_and_stops, name);
	EXPECT_EQ(0, lfxbuf_monitor_wait(writers, LFXBUF_FOREVER));
	EXPECT_EQ(1, lfxbuf_writers(reader));
	/* A restart shows, though the number is the same. */
	ASSERT_TRUE(child_kill(writer));
	ASSERT_EQ(0, lfxbuf_open(&other, name, LFXBUF_WRITE, NULL));
	EXPECT_TRUE(has_changed(writers));
	EXPECT_FALSE(has_changed(writers));

	lfxbuf_close(other);
	lfxbuf_close(reader);
	EXPECT_EQ(-ENOENT, lfxbuf_open(&other, name, LFXBUF_READ, NULL));
	EXPECT_TRUE(has_changed(writers));
	EXPECT_TRUE(is_readable(writers));
	EXPECT_EQ(-EIDRM, lfxbuf_monitor_wait(writers, LFXBUF_FOREVER));
	close(writers);
	close(holders);

	ASSERT_EQ(0, lfxbuf_open(&reader, NULL, LFXBUF_READ, NULL));
	EXPECT_EQ(-ENOTCONN, lfxbuf_monitor_writers(reader));
	lfxbuf_close(reader);
}

TEST_HARNESS_MAIN
