// SPDX-License-Identifier: GPL-2.0
/* A lossless topic before its first subscriber, and between one subscriber and the next. */
#include <sys/epoll.h>

#include "circle.h"

#define SEATS .writers = 2, .subscribers = 3, .borrows = 2, .flags = LFXBUF_LOSSLESS
#define SUBSCRIBER (LFXBUF_TAKE | BORROWER)

NAME_FIXTURE(kept);
ADD_KIND(kept, signal, TOPIC, SEATS);
ADD_KIND(kept, tick, TOPIC, SEATS, .wake = LFXBUF_WAKE_TICK);

#define PUBLISHER(flags) \
	open_with(self->name, LFXBUF_CREATE | LFXBUF_WRITE | (flags), &variant->params)

static long receive_number(struct lfxbuf *h, uint64_t *missed)
{
	struct lfxbuf_receipt receipt = { .missed = ~0ULL };
	char data[SIZE];
	long number = number_of(data, lfxbuf_receive(h, data, SIZE, &receipt, LFXBUF_NOWAIT));

	*missed = receipt.missed;
	return number;
}

/* Write and take the numbers from @first to @last. */
static void relay(struct lfxbuf *out, struct lfxbuf *in, long first, long last)
{
	for (long number = first; number <= last; number++) {
		CHILD_ASSERT_EQ(0, send_number(out, number));
		CHILD_ASSERT_EQ(number, take_number(in));
	}
}

TEST_F(kept, the_first_subscriber_gets_what_came_before_it)
{
	for (unsigned int map = 0; map <= LFXBUF_NO_MAP; map += LFXBUF_NO_MAP) {
		struct lfxbuf *out = PUBLISHER(map), *in;
		uint64_t missed;

		ASSERT_EQ(COUNT, send_numbers(out, 1, 99));
		EXPECT_EQ(-EPIPE, send_number(out, 99));
		EXPECT_EQ(-EPIPE, lfxbuf_write_wait(out, message(99), SIZE, PAST));
		EXPECT_EQ(POLLOUT, poll_now(out, POLLOUT));
		EXPECT_EQ(3, stat_of(lfxbuf_fd(out)).refused);
		EXPECT_EQ(COUNT, stat_of(lfxbuf_fd(out)).unread);
		in = join(self->name, LFXBUF_TAKE | map);
		EXPECT_EQ(POLLIN, poll_now(in, POLLIN));
		EXPECT_EQ(-EAGAIN, send_number(out, 99));
		for (long number = 1; number <= COUNT; number++) {
			EXPECT_EQ(number, receive_number(in, &missed));
			EXPECT_EQ(0, missed);
		}
		lfxbuf_close(in);
		EXPECT_EQ(0, stat_of(lfxbuf_fd(out)).unread);
		lfxbuf_close(out);
	}
	EXPECT_NE(NULL, strstr(lfxbuf_strerror(-EPIPE), "no subscriber"));
}

TEST_F(kept, a_loan_outlasts_the_refusal)
{
	struct lfxbuf *out = PUBLISHER(0);
	void *loan;

	ASSERT_EQ(COUNT, send_numbers(out, 1, COUNT));
	ASSERT_EQ(0, lfxbuf_loan(out, &loan));
	EXPECT_EQ(-EPIPE, lfxbuf_publish(out, SIZE));
	EXPECT_EQ(1, take_number(join(self->name, LFXBUF_TAKE)));
	EXPECT_EQ(0, lfxbuf_publish(out, SIZE));
}

/* Take 1, give back 3, and hold 2. */
static int borrow_and_stop(void *name)
{
	struct lfxbuf *h = join(name, SUBSCRIBER);
	struct lfxbuf_borrow held, returned;

	CHILD_ASSERT_EQ(1, take_number(h));
	CHILD_ASSERT_EQ(2, borrow_number(h, &held));
	CHILD_ASSERT_EQ(3, borrow_number(h, &returned));
	CHILD_ASSERT_EQ(0, lfxbuf_give_back(h, &returned));
	return raise(SIGSTOP);
}

TEST_F(kept, a_successor_gets_what_the_dead_had_borrowed)
{
	struct lfxbuf *out = PUBLISHER(0), *in;
	uint64_t missed;
	pid_t first;

	ASSERT_EQ(COUNT, send_numbers(out, 1, COUNT));
	first = child_start(borrow_and_stop, self->name);
	ASSERT_TRUE(child_wait_stopped(first));
	/* From this the publisher knows of room for two more, which the death takes away. */
	ASSERT_EQ(0, send_number(out, COUNT + 1));
	ASSERT_TRUE(child_kill(first));
	EXPECT_EQ(-EPIPE, send_number(out, 99));
	in = join(self->name, LFXBUF_TAKE);
	for (long number = 2; number <= COUNT + 1; number++) {
		EXPECT_EQ(number, receive_number(in, &missed));
		EXPECT_EQ(0, missed);
	}
}

static int borrow_from_fd_and_stop(void *fd)
{
	struct lfxbuf_borrow held;
	struct lfxbuf *h;

	CHILD_ASSERT_EQ(0, lfxbuf_from_fd(&h, *(int *)fd, 0));
	CHILD_ASSERT_EQ(1, borrow_number(h, &held));
	return raise(SIGSTOP);
}

/* A supervisor keeps the descriptor, and hands it to one worker after another. */
TEST_F(kept, so_does_the_next_user_of_the_descriptor)
{
	struct lfxbuf *out = PUBLISHER(0);
	int fd = lfxbuf_mint(out, SUBSCRIBER);

	ASSERT_EQ(2, send_numbers(out, 1, 2));
	for (int worker = 0; worker < 2; worker++) {
		pid_t child = child_start(borrow_from_fd_and_stop, &fd);

		ASSERT_TRUE(child_wait_stopped(child));
		ASSERT_TRUE(child_kill(child));
	}
}

TEST_F(kept, others_go_on_and_a_successor_is_told_what_is_gone)
{
	for (unsigned int map = 0; map <= LFXBUF_NO_MAP; map += LFXBUF_NO_MAP) {
		struct lfxbuf *out = PUBLISHER(0), *stays = join(self->name, LFXBUF_TAKE), *in;
		uint64_t missed;

		relay(out, stays, 1, 5);
		lfxbuf_close(join(self->name, LFXBUF_TAKE));
		relay(out, stays, 6, 20);
		in = join(self->name, LFXBUF_TAKE | map);
		EXPECT_EQ(15 - COUNT, info_of(lfxbuf_fd(in)).missed);
		EXPECT_EQ(21 - COUNT, receive_number(in, &missed));
		EXPECT_EQ(15 - COUNT, missed);
		EXPECT_EQ(22 - COUNT, take_number(in));
		EXPECT_EQ(23 - COUNT, receive_number(in, &missed));
		EXPECT_EQ(0, missed);
		lfxbuf_close(in);
		lfxbuf_close(stays);
		lfxbuf_close(out);
	}
}

TEST_F(kept, a_successor_holds_back_a_publisher_that_knew_of_room)
{
	struct lfxbuf *out = PUBLISHER(0), *stays = join(self->name, LFXBUF_TAKE), *in;

	lfxbuf_close(join(self->name, LFXBUF_TAKE));
	relay(out, stays, 1, COUNT + 1);
	in = join(self->name, LFXBUF_TAKE);
	EXPECT_EQ(-EAGAIN, send_number(out, 99));
	EXPECT_EQ(2, take_number(in));
}

TEST_F(kept, one_that_left_for_good_does_not_spoil_the_restart_of_another)
{
	struct lfxbuf *out = PUBLISHER(0), *in = join(self->name, LFXBUF_TAKE);
	uint64_t missed;

	lfxbuf_close(join(self->name, LFXBUF_TAKE));
	relay(out, in, 1, 20);
	lfxbuf_close(in);
	EXPECT_EQ(COUNT, send_numbers(out, 21, 99));
	EXPECT_EQ(21, receive_number(join(self->name, LFXBUF_TAKE), &missed));
	EXPECT_EQ(0, missed);
}

static struct lfxbuf *join_as(const char *program, const char *name)
{
	CHILD_ASSERT_EQ(0, prctl(PR_SET_NAME, program));
	return join(name, LFXBUF_TAKE);
}

TEST_F(kept, each_program_gets_its_own_place_back)
{
	struct lfxbuf *out = PUBLISHER(0);
	struct lfxbuf *slow = join_as("slow", self->name), *fast = join_as("fast", self->name);

	relay(out, fast, 1, 3);
	ASSERT_EQ(1, take_number(slow));
	lfxbuf_close(slow);
	lfxbuf_close(fast);
	/* Both places hold the publisher back. */
	EXPECT_EQ(COUNT - 2, send_numbers(out, 4, 99));
	fast = join_as("fast", self->name);
	slow = join_as("slow", self->name);
	EXPECT_EQ(4, take_number(fast));
	EXPECT_EQ(2, take_number(slow));
	lfxbuf_close(slow);
	lfxbuf_close(fast);
	/* A stranger gets the place that loses nothing. */
	EXPECT_EQ(3, take_number(join_as("other", self->name)));
}

/* As two scripts of one interpreter. */
static struct lfxbuf *join_with_argument(char letter, const char *name)
{
	program_invocation_name[0] = letter;
	return join(name, LFXBUF_TAKE);
}

TEST_F(kept, so_does_each_command_line)
{
	struct lfxbuf *out = PUBLISHER(0), *slow = join_with_argument('s', self->name);
	struct lfxbuf *fast = join_with_argument('f', self->name);

	relay(out, fast, 1, 3);
	lfxbuf_close(slow);
	lfxbuf_close(fast);
	ASSERT_EQ(0, send_number(out, 4));
	EXPECT_EQ(4, take_number(join_with_argument('f', self->name)));
	EXPECT_EQ(1, take_number(join_with_argument('s', self->name)));
}

TEST_F(kept, a_subscriber_may_ask_to_start_after_the_newest)
{
	struct lfxbuf *out = PUBLISHER(0), *in;

	ASSERT_EQ(COUNT, send_numbers(out, 1, 99));
	in = join(self->name, LFXBUF_TAKE | LFXBUF_NEWEST);
	EXPECT_EQ(-EAGAIN, take_number(in));
	relay(out, in, COUNT + 1, 20);
}

TEST_F(kept, a_forged_seat_leaves_a_place_within_bounds)
{
	struct lfxbuf *out = PUBLISHER(0), *in = join(self->name, LFXBUF_TAKE);
	const int forgeries[] = { 0x00, 0xff };
	uint64_t missed;

	relay(out, in, 1, 20);
	lfxbuf_close(in);
	for_each_row(byte, forgeries) {
		int fd = dev_attach(self->name, NULL, SUBSCRIBER);
		struct dev_mapping map;

		ASSERT_EQ(0, dev_map(fd, LFXBUF_REGION_OWN_SEAT, PROT_READ | PROT_WRITE, &map));
		memset(map.addr, *byte, page_size());
		dev_unmap(&map);
		close(fd);
	}
	EXPECT_EQ(COUNT, send_numbers(out, 21, 99));
	EXPECT_EQ(21, receive_number(join(self->name, LFXBUF_TAKE), &missed));
	EXPECT_EQ(0, missed);
}

struct stream {
	const char *name;
	unsigned int flags;
};

static int publish_many(void *arg)
{
	const struct stream *stream = arg;
	struct lfxbuf *h = join(stream->name, LFXBUF_WRITE | stream->flags);
	int err = 0;

	lfxbuf_set_spin(h, 0);
	for (long number = 1; number <= 50 && !err; number++)
		err = lfxbuf_write_wait(h, message(number), SIZE, LFXBUF_FOREVER);
	return -err;
}

TEST_F(kept, a_publisher_may_wait_through_restarts)
{
	for (unsigned int map = 0; map <= LFXBUF_NO_MAP; map += LFXBUF_NO_MAP) {
		struct lfxbuf *h = open_with(self->name, LFXBUF_CREATE, &variant->params);
		struct stream stream = { self->name, LFXBUF_NO_HANGUP | map };
		pid_t publisher = child_start(publish_many, &stream);
		char data[SIZE];

		for (long number = 1; number <= 50; number++) {
			struct lfxbuf *in;

			child_wait_asleep(publisher);
			in = join(self->name, LFXBUF_TAKE);
			ASSERT_EQ(number,
				  number_of(data, lfxbuf_take_wait(in, data, SIZE,
								   lfxbuf_after(10000000000))));
			lfxbuf_close(in);
		}
		EXPECT_EQ(0, child_wait(publisher));
		lfxbuf_close(h);
	}
}

TEST_F(kept, a_sleeping_publisher_hears_that_the_last_subscriber_has_gone)
{
	for (unsigned int map = 0; map <= LFXBUF_NO_MAP; map += LFXBUF_NO_MAP) {
		struct lfxbuf *in =
			open_with(self->name, LFXBUF_CREATE | LFXBUF_TAKE, &variant->params);
		struct stream stream = { self->name, map };
		pid_t publisher = child_start(publish_many, &stream);

		while (stat_of(lfxbuf_fd(in)).written < COUNT)
			usleep(1000);
		ASSERT_TRUE(child_wait_asleep(publisher));
		lfxbuf_close(in);
		EXPECT_EQ(EPIPE, child_wait(publisher));
	}
}

/* The slowest cursor goes back and returns between two ticks of a timer that keeps running. */
TEST(a_tick_wakes_a_publisher_whose_room_has_come_back)
{
	const struct lfxbuf_params params = { .kind = LFXBUF_TOPIC,
					      .size = SIZE,
					      .count = 1,
					      .flags = LFXBUF_LOSSLESS,
					      .wake = LFXBUF_WAKE_TICK,
					      .tick_ns = 500000000 };
	struct epoll_event event = { .events = EPOLLOUT | EPOLLET };
	struct lfxbuf *out =
		open_with(NULL, LFXBUF_CREATE | LFXBUF_WRITE | LFXBUF_NO_HANGUP, &params);
	int epoll = epoll_create1(0);
	struct lfxbuf_borrow m;
	struct lfxbuf *in;

	ASSERT_EQ(0, lfxbuf_from_fd(&in, lfxbuf_mint(out, SUBSCRIBER), 0));
	ASSERT_EQ(0, send_number(out, 1));
	ASSERT_EQ(1, borrow_number(in, &m));
	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, lfxbuf_fd(out), &event));
	ASSERT_EQ(1, epoll_wait(epoll, &event, 1, 0));
	lfxbuf_close(in);
	ASSERT_EQ(0, lfxbuf_from_fd(&in, lfxbuf_mint(out, SUBSCRIBER), 0));
	ASSERT_EQ(0, epoll_wait(epoll, &event, 1, 0));
	ASSERT_EQ(1, take_number(in));
	EXPECT_EQ(1, epoll_wait(epoll, &event, 1, 10000));
}

TEST_HARNESS_MAIN
