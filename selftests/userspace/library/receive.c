// SPDX-License-Identifier: GPL-2.0
/* The one receive, by copy and in place, on every kind. */
#include <poll.h>

#include "calls.h"
#include "confine.h"

static struct lfxbuf_receipt receipt;

/* These two return the number of the message, or an error. */
static long receive_number(struct lfxbuf *h, uint64_t deadline)
{
	char data[SIZE] = {};

	memset(&receipt, POISON, sizeof(receipt));
	return number_of(data, lfxbuf_receive(h, data, SIZE, &receipt, deadline));
}

static long hold_number(struct lfxbuf *h, struct lfxbuf_borrow *m, char *room, uint64_t deadline)
{
	int err = lfxbuf_receive_in_place(h, m, room, SIZE, deadline);

	return err ?: number_of(m->data, (long)m->len);
}

static bool is_readable(struct lfxbuf *h)
{
	struct pollfd watch = { .fd = lfxbuf_fd(h), .events = POLLIN };

	return poll(&watch, 1, 0) == 1 && watch.revents & POLLIN;
}

static bool lies_in_mapping(struct lfxbuf *h, const void *data)
{
	size_t len;
	uintptr_t start = (uintptr_t)lfxbuf_mapping(h, &len);

	return (uintptr_t)data - start < len;
}

/* A subscriber without a seat is a case of its own, so borrowing is a variant's choice. */
FIXTURE(any) {
	char name[DEV_NAME_SIZE];
	struct lfxbuf *writer, *reader;
};

FIXTURE_VARIANT(any) {
	struct lfxbuf_params params;
	unsigned int flags;
};

#define ADD_READER(name, reader_flags, ...)      \
	FIXTURE_VARIANT_ADD(any, name)           \
	{                                        \
		SMALL(__VA_ARGS__), reader_flags \
	}

#define ADD_READERS(name, rights, ...)         \
	ADD_READER(name, rights, __VA_ARGS__); \
	ADD_READER(name##_no_map, (rights) | LFXBUF_NO_MAP, __VA_ARGS__)

ADD_READERS(xbuf, LFXBUF_READ | LFXBUF_TAKE, XBUF);
ADD_READERS(xbuf_taker, LFXBUF_TAKE, XBUF);
ADD_READERS(ring, LFXBUF_CONSUMER, RING);
ADD_READER(fixed_ring, LFXBUF_CONSUMER, RING, .flags = LFXBUF_FIXED);
ADD_READER(queue, LFXBUF_READ | LFXBUF_TAKE, QUEUE);
ADD_READER(mapped_queue, LFXBUF_TAKE, QUEUE, .flags = LFXBUF_MAPPED);
ADD_READERS(overwriting_queue, LFXBUF_TAKE, QUEUE, .flags = LFXBUF_MAPPED | LFXBUF_OVERWRITE);
ADD_READER(stack, LFXBUF_TAKE, STACK);
ADD_READERS(history, LFXBUF_READ, HISTORY);
ADD_READERS(topic, LFXBUF_READ, TOPIC);
ADD_READER(borrower, LFXBUF_READ | LFXBUF_BORROW, TOPIC, .borrows = 2);
ADD_READERS(lossless, LFXBUF_TAKE, TOPIC, .flags = LFXBUF_LOSSLESS);
ADD_READER(lossless_borrower, LFXBUF_READ | LFXBUF_TAKE | LFXBUF_BORROW, TOPIC,
	   .flags = LFXBUF_LOSSLESS, .borrows = 2);

FIXTURE_SETUP(any)
{
	ASSERT_EQ(0, lfxbuf_open(&self->writer, dev_name(self->name), LFXBUF_WRITE | LFXBUF_CREATE,
				 &variant->params));
	ASSERT_EQ(0, lfxbuf_open(&self->reader, self->name, variant->flags, NULL));
}

FIXTURE_TEARDOWN(any)
{
	lfxbuf_close(self->writer);
	lfxbuf_close(self->reader);
}

static bool follows(const struct lfxbuf_params *params, unsigned int flags)
{
	return flags & LFXBUF_READ && !(params->flags & LFXBUF_LOSSLESS) &&
	       is_among(params, KIND(XBUF) | KIND(HISTORY) | KIND(TOPIC));
}

static bool holds_in_place(const struct lfxbuf_params *params, unsigned int flags)
{
	return flags & LFXBUF_BORROW || (params->kind == LFXBUF_RING && !(flags & LFXBUF_NO_MAP));
}

TEST_F(any, each_message_comes_once_and_poll_agrees)
{
	bool numbered = !is_among(&variant->params, KIND(RING) | KIND(STACK));
	bool stays =
		follows(&variant->params, variant->flags) || variant->params.kind == LFXBUF_TOPIC;

	EXPECT_EQ(-EAGAIN, receive_number(self->reader, LFXBUF_NOWAIT));
	EXPECT_EQ(-ETIMEDOUT, receive_number(self->reader, PAST));
	for (long number = 1; number <= 2 * COUNT; number++) {
		ASSERT_EQ(0, send_number(self->writer, number));
		/* The first message is received before anybody has asked for the descriptor. */
		EXPECT_TRUE(number == 1 || is_readable(self->reader));
		EXPECT_EQ(LFXBUF_READABLE,
			  lfxbuf_wait_ready(self->reader, LFXBUF_READABLE, 0, PAST));
		EXPECT_EQ(number, receive_number(self->reader, LFXBUF_FOREVER));
		EXPECT_EQ(SIZE, receipt.len);
		EXPECT_EQ(0, receipt.missed);
		/* A take changes an xbuf's version too. */
		if (variant->params.kind != LFXBUF_XBUF ||
		    follows(&variant->params, variant->flags))
			EXPECT_ROW("number", numbered ? number : 0, receipt.seq);
		EXPECT_EQ(stays, lfxbuf_fill(self->writer) > 0);
		EXPECT_FALSE(is_readable(self->reader));
		EXPECT_EQ(-ETIMEDOUT, lfxbuf_wait_ready(self->reader, LFXBUF_READABLE, 0, PAST));
		EXPECT_EQ(-EAGAIN, receive_number(self->reader, LFXBUF_NOWAIT));
	}
}

TEST_F(any, a_backlog_stays_readable_until_its_end)
{
	long count = variant->params.kind == LFXBUF_XBUF ? 1 : COUNT;

	for (long number = 1; number <= count; number++)
		ASSERT_EQ(0, send_number(self->writer, number));
	for (long nth = 1; nth <= count; nth++) {
		EXPECT_TRUE(is_readable(self->reader));
		EXPECT_EQ(nth_out(&variant->params, nth, count),
			  receive_number(self->reader, LFXBUF_NOWAIT));
	}
	EXPECT_FALSE(is_readable(self->reader));
}

TEST_F(any, a_failure_consumes_nothing)
{
	char data[SIZE];

	ASSERT_EQ(0, send_number(self->writer, 1));
	EXPECT_EQ(-ENOBUFS, lfxbuf_receive(self->reader, data, SIZE - 1, NULL, LFXBUF_NOWAIT));
	EXPECT_EQ(-EBADF, receive_number(self->writer, LFXBUF_NOWAIT));
	EXPECT_TRUE(is_readable(self->reader));
	EXPECT_EQ(SIZE, lfxbuf_receive(self->reader, data, SIZE, NULL, LFXBUF_NOWAIT));
}

/* Every message is received, counted as missed, or refused. An xbuf counts from its first. */
TEST_F(any, what_is_lost_is_counted)
{
	bool is_xbuf = variant->params.kind == LFXBUF_XBUF;
	long accepted = 0, accounted = 0;

	if (is_xbuf) {
		ASSERT_EQ(0, send_number(self->writer, 1));
		ASSERT_EQ(1, receive_number(self->reader, LFXBUF_NOWAIT));
	}
	for (int lap = 0; lap < 2; lap++) {
		for (long number = 1; number <= 100; number++)
			accepted += !send_number(self->writer, number);
		while (receive_number(self->reader, LFXBUF_NOWAIT) > 0)
			accounted += 1 + (long)receipt.missed;
	}
	EXPECT_EQ(is_xbuf && !follows(&variant->params, variant->flags) ? 2 : accepted, accounted);
}

TEST_F(any, what_was_gone_before_the_open_is_not_missed)
{
	struct lfxbuf *late;

	for (long number = 1; number <= 3 * COUNT; number++) {
		ASSERT_EQ(0, send_number(self->writer, number));
		ASSERT_EQ(number, receive_number(self->reader, LFXBUF_NOWAIT));
	}
	lfxbuf_close(self->reader);
	ASSERT_EQ(0, lfxbuf_open(&late, self->name, variant->flags, NULL));
	self->reader = late;
	while (receive_number(late, LFXBUF_NOWAIT) > 0)
		EXPECT_ROW("kept", 0, receipt.missed);
	ASSERT_EQ(0, send_number(self->writer, 99));
	EXPECT_EQ(99, receive_number(late, LFXBUF_NOWAIT));
	EXPECT_EQ(0, receipt.missed);
}

static int send_late(void *name)
{
	struct lfxbuf *h;

	CHILD_ASSERT_EQ(0, lfxbuf_open(&h, name, LFXBUF_WRITE, NULL));
	usleep(20000);
	return send_number(h, 2);
}

TEST_F(any, a_sleeper_is_woken)
{
	pid_t child;

	ASSERT_EQ(0, send_number(self->writer, 1));
	ASSERT_EQ(1, receive_number(self->reader, LFXBUF_NOWAIT));
	lfxbuf_close(self->writer);
	self->writer = NULL;
	lfxbuf_ack_hangup(self->reader);
	child = child_start(send_late, self->name);
	EXPECT_EQ(2, receive_number(self->reader, LFXBUF_FOREVER));
	EXPECT_EQ(0, child_wait(child));
}

TEST_F(any, in_place_and_copies_go_on_from_one_place)
{
	bool in_place = holds_in_place(&variant->params, variant->flags);
	struct lfxbuf_borrow m;
	char room[SIZE];

	for (long number = 1; number <= 2 * COUNT; number += 2) {
		ASSERT_EQ(0, send_number(self->writer, number));
		if (!in_place)
			EXPECT_ROW("no room", -EOPNOTSUPP,
				   hold_number(self->reader, &m, NULL, PAST));
		ASSERT_EQ(number, hold_number(self->reader, &m, room, LFXBUF_FOREVER));
		EXPECT_EQ(in_place, lies_in_mapping(self->reader, m.data));
		EXPECT_EQ(0, m.missed);
		EXPECT_EQ(0, lfxbuf_give_back(self->reader, &m));
		EXPECT_EQ(in_place ? -EALREADY : 0, lfxbuf_give_back(self->reader, &m));
		EXPECT_FALSE(is_readable(self->reader));
		ASSERT_EQ(0, send_number(self->writer, number + 1));
		EXPECT_EQ(number + 1, receive_number(self->reader, LFXBUF_NOWAIT));
		EXPECT_EQ(0, receipt.missed);
	}
}

TEST_F(any, a_child_goes_on_from_the_parents_place)
{
	struct lfxbuf *h = self->reader;
	pid_t child;

	ASSERT_EQ(0, send_number(self->writer, 1));
	ASSERT_EQ(1, receive_number(h, LFXBUF_NOWAIT));
	child = child_fork();
	if (!child) {
		CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
		CHILD_ASSERT(!is_readable(h));
		CHILD_ASSERT_EQ(-EAGAIN, receive_number(h, LFXBUF_NOWAIT));
		_exit(0);
	}
	lfxbuf_close(h);
	self->reader = NULL;
	EXPECT_EQ(0, child_wait(child));
}

HANDLES_FIXTURE(follower);
ADD_MAPPED(follower, xbuf, XBUF);
ADD_MAPPED(follower, history, HISTORY);

TEST_F(follower, parent_and_child_each_poll_for_their_own_place)
{
	struct lfxbuf *h = self->reader;
	uint32_t rights = info_of(lfxbuf_fd(h)).rights;
	int *step = shared_alloc(sizeof(*step));
	pid_t child;

	ASSERT_FALSE(is_readable(h));
	child = child_fork();
	if (!child) {
		while (!__atomic_load_n(step, __ATOMIC_ACQUIRE))
			usleep(1000);
		CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
		CHILD_ASSERT_EQ(1, lfxbuf_writers(h));
		CHILD_ASSERT_EQ(rights, info_of(lfxbuf_fd(h)).rights);
		_exit(!is_readable(h));
	}
	ASSERT_EQ(0, send_number(self->writer, 1));
	EXPECT_EQ(1, receive_number(h, LFXBUF_NOWAIT));
	__atomic_store_n(step, 1, __ATOMIC_RELEASE);
	EXPECT_EQ(0, child_wait(child));
	EXPECT_FALSE(is_readable(h));
}

TEST(a_child_that_gets_a_lane_of_its_own_keeps_the_place)
{
	const struct lfxbuf_params params = SMALL(TOPIC);
	struct lfxbuf *h;
	pid_t child;

	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_READ | LFXBUF_WRITE, &params));
	ASSERT_EQ(0, send_number(h, 1));
	ASSERT_EQ(1, receive_number(h, LFXBUF_NOWAIT));
	ASSERT_FALSE(is_readable(h));
	child = child_fork();
	if (!child) {
		CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
		CHILD_ASSERT(!is_readable(h));
		CHILD_ASSERT_EQ(-EAGAIN, receive_number(h, LFXBUF_NOWAIT));
		_exit(0);
	}
	EXPECT_EQ(0, child_wait(child));
	lfxbuf_close(h);
}

/* _Fork() runs no handlers, so this child first meets the kernel after its parent has gone on. */
TEST(a_late_child_is_told_of_what_its_parent_received_meanwhile)
{
	const struct lfxbuf_params params = SMALL(TOPIC);
	struct lfxbuf *h;
	pid_t child;

	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_READ | LFXBUF_WRITE, &params));
	ASSERT_EQ(0, send_number(h, 1));
	child = _Fork();
	if (!child) {
		raise(SIGSTOP);
		CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
		CHILD_ASSERT(is_readable(h));
		CHILD_ASSERT_EQ(1, receive_number(h, LFXBUF_NOWAIT));
		_exit(0);
	}
	ASSERT_TRUE(child_wait_stopped(child));
	EXPECT_EQ(1, receive_number(h, LFXBUF_NOWAIT));
	EXPECT_FALSE(is_readable(h));
	ASSERT_TRUE(child_continue(child));
	EXPECT_EQ(0, child_wait(child));
	lfxbuf_close(h);
}

TEST_F(any, a_mapped_handle_makes_no_system_call)
{
	size_t len;
	pid_t child;

	NEED_FILTERS();
	child = child_fork();
	if (!child) {
		struct lfxbuf *h = self->reader;

		CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
		if (lfxbuf_mapping(h, &len))
			forbid_system_calls();
		while (receive_number(h, LFXBUF_NOWAIT) != 1)
			;
		_exit(receive_number(h, LFXBUF_NOWAIT) != -EAGAIN);
	}
	lfxbuf_close(self->reader);
	self->reader = NULL;
	ASSERT_EQ(0, send_number(self->writer, 1));
	EXPECT_EQ(0, child_wait(child));
}

HANDLES_FIXTURE(ring);
ADD_MAPPED(ring, variable, RING);
ADD_MAPPED(ring, fixed, RING, .flags = LFXBUF_FIXED);

TEST_F(ring, held_records_stay_until_each_is_given_back)
{
	long unit = fill_unit(&variant->params);
	struct lfxbuf *h = self->reader;
	struct lfxbuf_borrow m[4];
	char room[SIZE];

	for (long number = 1; number <= 3; number++) {
		ASSERT_EQ(0, send_number(self->writer, number));
		ASSERT_EQ(number, hold_number(h, &m[number - 1], room, LFXBUF_FOREVER));
	}
	EXPECT_EQ(-EAGAIN, hold_number(h, &m[3], room, LFXBUF_NOWAIT));
	EXPECT_EQ(-ETOOMANYREFS, hold_number(h, &m[3], room, LFXBUF_FOREVER));
	ASSERT_EQ(0, send_number(self->writer, 4));
	EXPECT_EQ(-ETOOMANYREFS, receive_number(h, LFXBUF_NOWAIT));
	EXPECT_EQ(-EBUSY, lfxbuf_give_back(h, &m[1]));
	EXPECT_EQ(4 * unit, lfxbuf_fill(self->writer));
	EXPECT_EQ(0, lfxbuf_give_back(h, &m[0]));
	EXPECT_EQ(-EALREADY, lfxbuf_give_back(h, &m[0]));
	EXPECT_EQ(3 * unit, lfxbuf_fill(self->writer));

	/* A successor gets those that were not given back. */
	lfxbuf_close(h);
	ASSERT_EQ(0, lfxbuf_open(&self->reader, self->name, LFXBUF_CONSUMER, NULL));
	EXPECT_EQ(2, receive_number(self->reader, LFXBUF_NOWAIT));
}

TEST_F(ring, a_pop_ends_every_hold)
{
	struct lfxbuf_borrow m;
	char data[SIZE];

	for (long number = 1; number <= 3; number++)
		ASSERT_EQ(0, send_number(self->writer, number));
	ASSERT_EQ(1, hold_number(self->reader, &m, NULL, LFXBUF_NOWAIT));
	EXPECT_EQ(2, number_of(data, lfxbuf_try_pop(self->reader, data, SIZE)));
	EXPECT_EQ(-EALREADY, lfxbuf_give_back(self->reader, &m));
	EXPECT_EQ(3, receive_number(self->reader, LFXBUF_NOWAIT));
	EXPECT_EQ(0, lfxbuf_fill(self->writer));
}

TEST_F(ring, a_skip_ends_every_hold_and_no_call_waits_during_one)
{
	struct lfxbuf *h = self->reader;
	struct lfxbuf_borrow m;
	const void *front;

	ASSERT_EQ(0, send_number(self->writer, 1));
	ASSERT_EQ(1, hold_number(h, &m, NULL, LFXBUF_NOWAIT));
	EXPECT_EQ(-ETOOMANYREFS, lfxbuf_peek(h, &front, PAST));
	ASSERT_EQ(0, send_number(self->writer, 2));
	ASSERT_EQ(0, send_number(self->writer, 3));
	ASSERT_EQ(SIZE, lfxbuf_peek(h, &front, PAST));
	ASSERT_EQ(0, lfxbuf_skip(h));
	EXPECT_EQ(-EALREADY, lfxbuf_give_back(h, &m));
	EXPECT_EQ(3, receive_number(h, LFXBUF_NOWAIT));
}

static int send_one_too_many(void *h)
{
	CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
	return lfxbuf_write_wait(h, message(1), SIZE, LFXBUF_FOREVER);
}

TEST_F(ring, giving_back_wakes_the_producer)
{
	struct lfxbuf_borrow m;
	pid_t child;

	while (!send_number(self->writer, 1))
		;
	ASSERT_EQ(1, hold_number(self->reader, &m, NULL, LFXBUF_NOWAIT));
	child = child_start(send_one_too_many, self->writer);
	lfxbuf_close(self->writer);
	self->writer = NULL;
	usleep(100000);
	EXPECT_EQ(0, lfxbuf_give_back(self->reader, &m));
	EXPECT_EQ(0, child_wait(child));
}

TEST(a_short_record_is_ready_before_the_largest)
{
	const struct lfxbuf_params params = { .kind = LFXBUF_RING, .size = 1000, .count = 2 };
	static const char data[1000];
	struct lfxbuf *h;

	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_PRODUCER, &params));
	while (!lfxbuf_write(h, data, sizeof(data)))
		;
	EXPECT_EQ(-EAGAIN, lfxbuf_wait_ready(h, LFXBUF_WRITABLE, 1000, LFXBUF_NOWAIT));
	EXPECT_EQ(LFXBUF_WRITABLE, lfxbuf_wait_ready(h, LFXBUF_WRITABLE, 8, LFXBUF_NOWAIT));
	EXPECT_EQ(-EMSGSIZE, lfxbuf_wait_ready(h, LFXBUF_WRITABLE, 1001, LFXBUF_NOWAIT));
	lfxbuf_close(h);
}

HANDLES_FIXTURE(borrower);
ADD_MAPPED(borrower, topic, TOPIC, .borrows = 1);
ADD_MAPPED(borrower, lossless, TOPIC, .flags = LFXBUF_LOSSLESS, .borrows = 1);

TEST_F(borrower, without_a_free_borrow_it_copies)
{
	struct lfxbuf_borrow first, second;
	char room[SIZE];

	ASSERT_EQ(0, send_number(self->writer, 1));
	ASSERT_EQ(0, send_number(self->writer, 2));
	ASSERT_EQ(1, hold_number(self->reader, &first, room, LFXBUF_NOWAIT));
	EXPECT_EQ(-ETOOMANYREFS, hold_number(self->reader, &second, NULL, LFXBUF_NOWAIT));
	ASSERT_EQ(2, hold_number(self->reader, &second, room, LFXBUF_NOWAIT));
	EXPECT_TRUE(second.data == room);
	EXPECT_EQ(2, second.seq);
	EXPECT_EQ(0, lfxbuf_give_back(self->reader, &second));
	EXPECT_EQ(0, lfxbuf_give_back(self->reader, &first));
}

TEST_F(borrower, a_mapping_can_outlive_its_handle)
{
	struct lfxbuf_borrow m;
	void *start;
	size_t len;

	ASSERT_EQ(0, send_number(self->writer, 1));
	ASSERT_EQ(1, hold_number(self->reader, &m, NULL, LFXBUF_NOWAIT));
	start = lfxbuf_mapping(self->reader, &len);
	lfxbuf_close_keep_mapping(self->reader);
	self->reader = NULL;
	EXPECT_EQ(1, number_of(m.data, SIZE));
	EXPECT_EQ(2, stat_of(lfxbuf_fd(self->writer)).handles);
	ASSERT_EQ(0, munmap(start, len));
	EXPECT_EQ(1, stat_of(lfxbuf_fd(self->writer)).handles);
}

TEST(set_seen_moves_the_place)
{
	const struct lfxbuf_params params = SMALL(HISTORY);
	struct lfxbuf *h;

	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_READ | LFXBUF_WRITE, &params));
	for (long number = 1; number <= 3; number++)
		ASSERT_EQ(0, send_number(h, number));
	ASSERT_EQ(0, lfxbuf_set_seen(h, 2));
	EXPECT_EQ(3, receive_number(h, LFXBUF_NOWAIT));
	ASSERT_EQ(0, lfxbuf_set_seen(h, 0));
	EXPECT_TRUE(is_readable(h));
	EXPECT_EQ(1, receive_number(h, LFXBUF_NOWAIT));
	lfxbuf_close(h);
}

TEST_HARNESS_MAIN
