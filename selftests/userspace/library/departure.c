// SPDX-License-Identifier: GPL-2.0
/* What a handle learns when its peer dies, its channel is removed, or messages pass it by. */
#include <poll.h>
#include <pthread.h>

#include "calls.h"

#define TEN_SECONDS 10000000000ULL

static struct lfxbuf *join(const char *name, unsigned int flags)
{
	struct lfxbuf *h;

	CHILD_ASSERT_EQ(0, lfxbuf_open(&h, name, flags, NULL));
	return h;
}

static long receive_number(struct lfxbuf *h, uint64_t *missed, uint64_t deadline)
{
	struct lfxbuf_receipt receipt = { .missed = ~0ULL };
	char data[SIZE];
	long number = number_of(data, lfxbuf_receive(h, data, SIZE, &receipt, deadline));

	if (missed)
		*missed = receipt.missed;
	return number;
}

static int poll_now(struct lfxbuf *h, short events)
{
	struct pollfd fd = { .fd = lfxbuf_fd(h), .events = events };

	return poll(&fd, 1, 0) < 0 ? -errno : fd.revents;
}

static void close_handle(struct lfxbuf **h)
{
	lfxbuf_close(*h);
	*h = NULL;
}

/* The least that it takes to receive. */
static unsigned int receiver_flags(const struct lfxbuf_params *params)
{
	if (params->kind == LFXBUF_RING)
		return LFXBUF_CONSUMER | LFXBUF_NO_HANGUP;
	if (params->kind == LFXBUF_QUEUE || params->kind == LFXBUF_STACK ||
	    params->flags & LFXBUF_LOSSLESS)
		return LFXBUF_TAKE;
	return LFXBUF_READ;
}

/* Put a reader that only receives in the place of the fixture's. */
#define REOPEN_READER()                                                                      \
	do {                                                                                 \
		close_handle(&self->reader);                                                 \
		self->reader =                                                               \
			join(self->name, receiver_flags(&variant->params) | variant->flags); \
	} while (0)

HANDLES_FIXTURE(any);
ADD_BOTH_WAYS(any, xbuf, XBUF);
ADD_BOTH_WAYS(any, ring, RING);
ADD_BOTH_WAYS(any, history, HISTORY);
ADD_MAPPED(any, queue, QUEUE);
ADD_MAPPED(any, stack, STACK);
ADD_CIRCLES(ADD_BOTH_WAYS, any);

enum ending {
	CLOSES,
	RETURNS,
	FAILS,
	CLOSES_AND_FAILS,
	IS_KILLED,
	GIVES_UP
};

static void write_and_end(const char *name, unsigned int flags, enum ending ending)
{
	struct lfxbuf *h = join(name, LFXBUF_WRITE | flags);

	if (ending == GIVES_UP)
		lfxbuf_set_failed(h);
	if (ending == CLOSES || ending == CLOSES_AND_FAILS || ending == GIVES_UP)
		lfxbuf_close(h);
	if (ending == IS_KILLED)
		raise(SIGKILL);
	_exit(ending == FAILS || ending == CLOSES_AND_FAILS);
}

TEST_F(any, a_reader_tells_a_death_from_a_close)
{
	static const enum ending endings[] = { IS_KILLED, CLOSES,   FAILS,
					       RETURNS,	  GIVES_UP, CLOSES_AND_FAILS };

	EXPECT_EQ(0, lfxbuf_peer_died(self->reader));
	close_handle(&self->writer);
	for_each_row(ending, endings) {
		pid_t child = child_fork();

		if (!child)
			write_and_end(self->name, variant->flags, *ending);
		child_wait(child);
		EXPECT_EQ(*ending == IS_KILLED || *ending == FAILS || *ending == GIVES_UP,
			  lfxbuf_peer_died(self->reader));
	}
}

TEST_F(any, a_removed_channel_is_drained_and_then_says_so)
{
	REOPEN_READER();
	ASSERT_EQ(0, lfxbuf_remove(self->name));
	EXPECT_EQ(-EAGAIN, receive_number(self->reader, NULL, LFXBUF_NOWAIT));
	EXPECT_EQ(0, poll_now(self->reader, POLLIN));
	ASSERT_EQ(0, send_number(self->writer, 1));
	close_handle(&self->writer);

	EXPECT_EQ(POLLIN, poll_now(self->reader, POLLIN));
	EXPECT_EQ(1, receive_number(self->reader, NULL, LFXBUF_NOWAIT));
	EXPECT_EQ(POLLHUP, poll_now(self->reader, POLLIN));
	EXPECT_EQ(-EIDRM, receive_number(self->reader, NULL, LFXBUF_NOWAIT));
	EXPECT_EQ(-EIDRM, receive_number(self->reader, NULL, PAST));
	EXPECT_EQ(-EIDRM, lfxbuf_wait_ready(self->reader, LFXBUF_READABLE, 0, PAST));
	EXPECT_EQ(-EIDRM, lfxbuf_wait_writers(self->reader, 0, PAST));
	EXPECT_NE(NULL, strstr(lfxbuf_strerror(-EIDRM), "removed"));
}

static int remove_when_parent_sleeps(void *name)
{
	CHILD_ASSERT(child_wait_asleep(getppid()));
	return lfxbuf_remove(name);
}

TEST_F(any, removal_wakes_a_reader)
{
	pid_t child;

	REOPEN_READER();
	close_handle(&self->writer);
	child = child_start(remove_when_parent_sleeps, self->name);
	EXPECT_EQ(-EIDRM, receive_number(self->reader, NULL, lfxbuf_after(TEN_SECONDS)));
	EXPECT_EQ(0, child_wait(child));
}

static int remove_and_leave(void *name)
{
	join(name, LFXBUF_WRITE | LFXBUF_NO_MAP);
	CHILD_ASSERT_EQ(0, lfxbuf_remove(name));
	raise(SIGSTOP);
	return !child_wait_asleep(getppid());
}

TEST_F(any, the_last_writer_to_leave_a_removed_channel_wakes_poll)
{
	struct pollfd fd = { .events = POLLIN };
	pid_t child;

	REOPEN_READER();
	close_handle(&self->writer);
	fd.fd = lfxbuf_fd(self->reader);
	child = child_start(remove_and_leave, self->name);
	ASSERT_TRUE(child_wait_stopped(child) && child_continue(child));
	EXPECT_EQ(1, poll(&fd, 1, 10000));
	EXPECT_EQ(POLLHUP, fd.revents);
	EXPECT_EQ(0, child_wait(child));
}

HANDLES_FIXTURE(bounded);
ADD_BOTH_WAYS(bounded, ring, RING);
ADD_MAPPED(bounded, queue, QUEUE);
ADD_MAPPED(bounded, stack, STACK);
ADD_MAPPED(bounded, mapped_queue, QUEUE, .flags = LFXBUF_MAPPED);
ADD_BOTH_WAYS(bounded, topic, TOPIC, .flags = LFXBUF_LOSSLESS);

TEST_F(bounded, removal_wakes_a_writer_that_nobody_can_make_room_for)
{
	unsigned int kind = variant->params.kind;
	unsigned int patient = kind == LFXBUF_RING || kind == LFXBUF_TOPIC ? LFXBUF_NO_HANGUP : 0;
	pid_t child;

	close_handle(&self->writer);
	self->writer = join(self->name, LFXBUF_WRITE | patient | variant->flags);
	close_handle(&self->reader);
	for (long room = room_of(self->writer, &variant->params); room; room--)
		ASSERT_EQ(0, send_number(self->writer, 1));
	EXPECT_EQ(-EAGAIN, send_number(self->writer, 1));
	child = child_start(remove_when_parent_sleeps, self->name);
	EXPECT_EQ(-EIDRM,
		  lfxbuf_write_wait(self->writer, message(1), SIZE, lfxbuf_after(TEN_SECONDS)));
	EXPECT_EQ(0, child_wait(child));
	EXPECT_EQ(-EIDRM, send_number(self->writer, 1));
	EXPECT_EQ(POLLHUP, poll_now(self->writer, POLLOUT));
}

HANDLES_FIXTURE(followed);
ADD_BOTH_WAYS(followed, xbuf, XBUF);
ADD_BOTH_WAYS(followed, history, HISTORY);
ADD_BOTH_WAYS(followed, topic, TOPIC);

TEST_F(followed, what_passed_since_the_open_is_missed)
{
	long kept = variant->params.kind == LFXBUF_XBUF ? 1 : COUNT;
	uint64_t seq = LFXBUF_SEQ_NONE, missed;
	char data[SIZE];

	for (long number = 1; number <= 10; number++)
		ASSERT_EQ(0, send_number(self->writer, number));
	REOPEN_READER();
	for (long number = 11; number <= 100; number++)
		ASSERT_EQ(0, send_number(self->writer, number));
	EXPECT_EQ(101 - kept, number_of(data, lfxbuf_read_next(self->reader, data, SIZE, &seq,
							       &missed, LFXBUF_NOWAIT)));
	EXPECT_EQ(90, missed);
	EXPECT_EQ(101 - kept, receive_number(self->reader, &missed, LFXBUF_NOWAIT));
	EXPECT_EQ(90, missed);
}

HANDLES_FIXTURE(overwriting);
ADD_BOTH_WAYS(overwriting, queue, QUEUE, .flags = LFXBUF_OVERWRITE);
ADD_MAPPED(overwriting, mapped_queue, QUEUE, .flags = LFXBUF_OVERWRITE | LFXBUF_MAPPED);

TEST_F(overwriting, what_was_taken_is_not_missed)
{
	struct lfxbuf *other;
	uint64_t missed;

	close_handle(&self->writer);
	self->writer = join(self->name, LFXBUF_WRITE | variant->flags);
	for (long number = 1; number <= COUNT; number++)
		ASSERT_EQ(0, send_number(self->writer, number));
	EXPECT_EQ(1, take_number(self->reader));
	EXPECT_EQ(2, receive_number(self->reader, &missed, LFXBUF_NOWAIT));
	EXPECT_EQ(0, missed);

	other = join(self->name, LFXBUF_TAKE | variant->flags);
	EXPECT_EQ(3, take_number(other));
	EXPECT_EQ(4, receive_number(self->reader, &missed, LFXBUF_NOWAIT));
	EXPECT_EQ(0, missed);
	for (long number = COUNT + 1; number <= 20; number++)
		ASSERT_EQ(0, send_number(self->writer, number));
	EXPECT_EQ(21 - COUNT, take_number(other));
	EXPECT_EQ(22 - COUNT, receive_number(self->reader, &missed, LFXBUF_NOWAIT));
	EXPECT_EQ(16 - COUNT, missed);
	EXPECT_EQ(23 - COUNT, take_number(other));
	lfxbuf_close(other);
	EXPECT_EQ(24 - COUNT, receive_number(self->reader, &missed, LFXBUF_NOWAIT));
	EXPECT_EQ(0, missed);
}

static int take_in_child(void *h)
{
	return lfxbuf_adopt(h) ?: (int)take_number(h);
}

TEST_F(overwriting, nor_is_what_a_child_took_through_the_same_handle)
{
	uint64_t missed;

	close_handle(&self->writer);
	self->writer = join(self->name, LFXBUF_WRITE | variant->flags);
	ASSERT_EQ(0, send_number(self->writer, 1) ?: send_number(self->writer, 2));
	EXPECT_EQ(1, child_wait(child_start(take_in_child, self->reader)));
	EXPECT_EQ(2, receive_number(self->reader, &missed, LFXBUF_NOWAIT));
	EXPECT_EQ(0, missed);
}

HANDLES_FIXTURE(forking);
ADD_MAPPED(forking, xbuf, XBUF, .writers = 1);
ADD_MAPPED(forking, ring, RING);
ADD_MAPPED(forking, mapped_queue, QUEUE, .writers = 1, .flags = LFXBUF_MAPPED);
ADD_MAPPED(forking, topic, TOPIC, .writers = 1, .subscribers = 1);
ADD_MAPPED(forking, lossless, TOPIC, .writers = 1, .subscribers = 1, .flags = LFXBUF_LOSSLESS);

/* Returns the worker of a process that opened @name and then died. It is now the caller's child. */
static pid_t orphan_a_worker(const char *name, unsigned int flags)
{
	pid_t *worker = shared_alloc(sizeof(*worker)), parent;

	CHILD_ASSERT_EQ(0, prctl(PR_SET_CHILD_SUBREAPER, 1));
	parent = child_fork();
	if (!parent) {
		pid_t pid;

		join(name, flags);
		pid = fork();
		if (!pid)
			_exit(sleep(30));
		*worker = pid;
		raise(SIGKILL);
	}
	CHILD_ASSERT_EQ(CHILD_SIGNALED(SIGKILL), child_wait(parent));
	CHILD_ASSERT(child_wait_asleep(*worker));
	return *worker;
}

TEST_F(forking, an_idle_child_keeps_nothing_of_a_dead_writer)
{
	pid_t worker;

	close_handle(&self->writer);
	worker = orphan_a_worker(self->name, LFXBUF_WRITE);
	EXPECT_EQ(0, lfxbuf_writers(self->reader));
	EXPECT_EQ(1, lfxbuf_peer_died(self->reader));
	EXPECT_EQ(0, lfxbuf_open(&self->writer, self->name, LFXBUF_WRITE, NULL));
	EXPECT_TRUE(child_kill(worker));
}

TEST_F(forking, an_idle_child_keeps_nothing_of_a_dead_reader)
{
	unsigned int flags = reader_flags(&variant->params);
	pid_t worker;

	close_handle(&self->reader);
	worker = orphan_a_worker(self->name, flags);
	EXPECT_EQ(variant->params.kind == LFXBUF_RING, lfxbuf_peer_died(self->writer));
	EXPECT_EQ(0, lfxbuf_open(&self->reader, self->name, flags, NULL));
	EXPECT_TRUE(child_kill(worker));
}

HANDLES_FIXTURE(ring);
ADD_MAPPED(ring, variable, RING);

static int stay_idle(void *unused)
{
	return raise(SIGSTOP);
}

TEST_F(ring, hangs_up_beside_an_idle_child_once_the_parent_has_used_its_end)
{
	pid_t worker = child_start(stay_idle, NULL);

	ASSERT_TRUE(child_wait_stopped(worker));
	ASSERT_EQ(0, send_number(self->writer, 1));
	close_handle(&self->writer);
	EXPECT_EQ(1, take_number(self->reader));
	EXPECT_EQ(-EPIPE, take_number(self->reader));
	EXPECT_EQ(0, lfxbuf_peer_died(self->reader));
}

static void stop_self(void)
{
	raise(SIGSTOP);
}

static int adopt_and_wait(void *h)
{
	raise(SIGSTOP);
	CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
	return -receive_number(h, NULL, PAST);
}

TEST_F(ring, an_end_is_handed_over_without_the_parents_interrupt)
{
	pid_t child = child_start(adopt_and_wait, self->reader);

	ASSERT_TRUE(child_wait_stopped(child));
	ASSERT_EQ(0, lfxbuf_interrupt(self->reader));
	close_handle(&self->reader);
	ASSERT_TRUE(child_continue(child));
	EXPECT_EQ(ETIMEDOUT, child_wait(child));
}

/* Handlers run in a child in the order of their installation, so it stops before the library's. */
TEST(use_of_an_end_counts_from_the_fork_however_late_the_child_runs)
{
	const struct lfxbuf_params params = SMALL(RING);
	struct lfxbuf *producer, *consumer;
	char name[DEV_NAME_SIZE];
	pid_t worker;

	ASSERT_EQ(0, pthread_atfork(NULL, NULL, stop_self));
	ASSERT_EQ(0,
		  lfxbuf_open(&producer, dev_name(name), LFXBUF_CREATE | LFXBUF_PRODUCER, &params));
	consumer = join(name, LFXBUF_CONSUMER);
	worker = child_start(stay_idle, NULL);
	ASSERT_TRUE(child_wait_stopped(worker));
	ASSERT_EQ(0, send_number(producer, 1));
	lfxbuf_close(producer);
	ASSERT_TRUE(child_continue(worker));
	EXPECT_EQ(1, take_number(consumer));
	EXPECT_EQ(-EPIPE, receive_number(consumer, NULL, lfxbuf_after(TEN_SECONDS)));
	EXPECT_TRUE(child_kill(worker));
}

TEST_F(ring, an_end_that_may_be_handed_over_hangs_up_with_the_last_child)
{
	pid_t workers[] = { child_start(stay_idle, NULL), child_start(stay_idle, NULL) };

	ASSERT_TRUE(child_wait_stopped(workers[0]) && child_wait_stopped(workers[1]));
	close_handle(&self->writer);
	for_each_row(worker, workers) {
		EXPECT_EQ(-EAGAIN, take_number(self->reader));
		ASSERT_TRUE(child_kill(*worker));
	}
	EXPECT_EQ(-EPIPE, take_number(self->reader));
	EXPECT_EQ(0, lfxbuf_peer_died(self->reader));
	EXPECT_EQ(1, stat_of(lfxbuf_fd(self->reader)).handles);
}

TEST_F(ring, an_end_that_may_be_handed_over_keeps_no_successor_out)
{
	ASSERT_TRUE(child_wait_stopped(child_start(stay_idle, NULL)));
	close_handle(&self->writer);
	ASSERT_EQ(0, lfxbuf_open(&self->writer, self->name, LFXBUF_PRODUCER, NULL));
	EXPECT_EQ(1, lfxbuf_writers(self->reader));
}

HANDLES_FIXTURE(adopting);
ADD_MAPPED(adopting, topic, TOPIC);
ADD_MAPPED(adopting, lossless, TOPIC, .flags = LFXBUF_LOSSLESS);

static int adopt_later(void *h)
{
	uint64_t missed;

	raise(SIGSTOP);
	CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
	CHILD_ASSERT_EQ(21 - COUNT, receive_number(h, &missed, LFXBUF_NOWAIT));
	return (int)missed;
}

TEST_F(adopting, the_child_is_told_what_passed_since_its_parent_stopped)
{
	struct lfxbuf *other = join(self->name, receiver_flags(&variant->params));
	pid_t child = child_start(adopt_later, self->reader);

	ASSERT_TRUE(child_wait_stopped(child));
	for (long number = 1; number <= 20; number++) {
		ASSERT_EQ(0, send_number(self->writer, number));
		ASSERT_EQ(number, receive_number(other, NULL, LFXBUF_NOWAIT));
		if (number > 2)
			close_handle(&self->reader);
		else
			CHILD_ASSERT_EQ(number, receive_number(self->reader, NULL, LFXBUF_NOWAIT));
	}
	ASSERT_TRUE(child_continue(child));
	EXPECT_EQ(18 - COUNT, child_wait(child));
	lfxbuf_close(other);
}

TEST_HARNESS_MAIN
