// SPDX-License-Identifier: GPL-2.0
/* The topic, through the library. */
#include "circle.h"

#define FRAME (1920 * 1080 * 3)
#define MIB (1024 * 1024)
#define SEATS .writers = 2, .subscribers = 2, .borrows = 2

NAME_FIXTURE(topic);
ADD_KIND(topic, lossy, TOPIC, SEATS);

NAME_FIXTURE(lossless);
ADD_KIND(lossless, signal, TOPIC, SEATS, .flags = LFXBUF_LOSSLESS);
ADD_KIND(lossless, tick, TOPIC, SEATS, .flags = LFXBUF_LOSSLESS, .wake = LFXBUF_WAKE_TICK);

#define PUBLISHER() open_with(self->name, LFXBUF_CREATE | LFXBUF_WRITE, &variant->params)

TEST_F(topic, a_borrow_stays_whole_while_publishers_go_on)
{
	struct lfxbuf *out = PUBLISHER(), *in = join(self->name, BORROWER);
	struct lfxbuf *by_kernel = join(self->name, LFXBUF_WRITE | LFXBUF_NO_MAP);
	struct lfxbuf_borrow first, second, third;

	EXPECT_EQ(-EAGAIN, borrow_number(in, &first));
	ASSERT_EQ(2, send_numbers(out, 1, 2));
	ASSERT_EQ(1, borrow_number(in, &first));
	ASSERT_EQ(2, borrow_number(in, &second));
	EXPECT_EQ(50, send_numbers(by_kernel, 3, 52));
	EXPECT_EQ(50, send_numbers(out, 53, 102));
	EXPECT_EQ(1, number_of(first.data, first.len));
	EXPECT_EQ(2, number_of(second.data, second.len));

	EXPECT_EQ(-ETOOMANYREFS, borrow_number(in, &third));
	EXPECT_NE(NULL, strstr(lfxbuf_strerror(-ETOOMANYREFS), "'borrows'"));
	EXPECT_EQ(0, lfxbuf_give_back(in, &first));
	EXPECT_EQ(-EALREADY, lfxbuf_give_back(in, &first));
	ASSERT_EQ(103 - COUNT, borrow_number(in, &third));
	EXPECT_EQ(103 - COUNT, third.seq);
	EXPECT_EQ(100 - COUNT, third.missed);
	/* The third has the pin that the first had. */
	EXPECT_EQ(-EALREADY, lfxbuf_give_back(in, &first));
	EXPECT_EQ(-EALREADY, lfxbuf_give_back(join(self->name, BORROWER), &third));
	EXPECT_EQ(0, misplaced_slots(self->name));
}

TEST_F(topic, no_borrower_can_make_a_write_fail)
{
	struct lfxbuf *out = PUBLISHER();
	struct lfxbuf *in[2] = { join(self->name, BORROWER), join(self->name, BORROWER) };
	struct lfxbuf_borrow held[4];

	for (long i = 0; i < 4; i++) {
		ASSERT_EQ(0, send_number(out, i + 1));
		ASSERT_EQ(0, lfxbuf_borrow_newest(in[i % 2], &held[i], LFXBUF_NOWAIT));
	}
	EXPECT_EQ(100, send_numbers(out, 5, 104));
	for (long i = 0; i < 4; i++)
		EXPECT_EQ(i + 1, number_of(held[i].data, held[i].len));
}

TEST_F(topic, a_loan_is_what_subscribers_borrow)
{
	struct lfxbuf *out = PUBLISHER(), *in = join(self->name, BORROWER);
	struct lfxbuf_borrow m;
	void *loan;

	ASSERT_EQ(0, lfxbuf_loan(out, &loan));
	EXPECT_EQ(0, (uintptr_t)loan % 64);
	lfxbuf_drop(out);
	EXPECT_EQ(-EINVAL, lfxbuf_publish(out, 3));
	ASSERT_EQ(0, lfxbuf_loan(out, &loan));
	memcpy(loan, "abc", 3);
	EXPECT_EQ(-EMSGSIZE, lfxbuf_publish(out, SIZE + 1));
	EXPECT_EQ(0, lfxbuf_publish(out, 3));

	ASSERT_EQ(0, lfxbuf_borrow(in, &m, LFXBUF_NOWAIT));
	EXPECT_EQ(3, m.len);
	EXPECT_EQ(0, (uintptr_t)m.data % 64);
	/* It is the same memory, so nothing was copied. */
	*(char *)loan = 'x';
	EXPECT_EQ(0, memcmp(m.data, "xbc", 3));
	EXPECT_EQ(-EAGAIN, lfxbuf_borrow_newest(in, &m, LFXBUF_NOWAIT));
	EXPECT_EQ(-ETIMEDOUT, lfxbuf_borrow(in, &m, PAST));
}

TEST_F(topic, a_late_reader_starts_at_the_oldest_or_the_newest)
{
	struct lfxbuf *out = PUBLISHER();
	struct lfxbuf_borrow m;
	char data[SIZE];

	ASSERT_EQ(10, send_numbers(out, 1, 10));
	EXPECT_EQ(11 - COUNT, borrow_number(join(self->name, BORROWER), &m));
	EXPECT_EQ(0, m.missed);
	EXPECT_EQ(10, borrow_number(join(self->name, BORROWER | LFXBUF_NEWEST), &m));
	for (unsigned int map = 0; map <= LFXBUF_NO_MAP; map += LFXBUF_NO_MAP) {
		struct lfxbuf *oldest = join(self->name, LFXBUF_READ | map);
		struct lfxbuf *newest = join(self->name, LFXBUF_READ | LFXBUF_NEWEST | map);
		uint64_t seq = LFXBUF_SEQ_NONE, missed;

		EXPECT_EQ(SIZE, lfxbuf_read_next(newest, data, SIZE, &seq, NULL, LFXBUF_NOWAIT));
		EXPECT_EQ(10, seq);
		seq = 2;
		EXPECT_EQ(SIZE, lfxbuf_read_next(oldest, data, SIZE, &seq, &missed, LFXBUF_NOWAIT));
		EXPECT_EQ(11 - COUNT, number_of(data, SIZE));
		EXPECT_EQ(8 - COUNT, missed);
		EXPECT_EQ(-ESTALE, lfxbuf_read_at(oldest, data, SIZE, 1));
	}
}

TEST_F(topic, poll_and_read_follow_the_seat)
{
	struct lfxbuf *out = PUBLISHER(), *in = join(self->name, BORROWER);
	struct lfxbuf_borrow m;
	char data[SIZE];

	EXPECT_EQ(0, poll_now(in, POLLIN));
	ASSERT_EQ(3, send_numbers(out, 1, 3));
	EXPECT_EQ(1, borrow_number(in, &m));
	EXPECT_EQ(2, number_of(data, read(lfxbuf_fd(in), data, SIZE)));
	EXPECT_EQ(POLLIN, poll_now(in, POLLIN));
	EXPECT_EQ(3, borrow_number(in, &m));
	EXPECT_EQ(0, poll_now(in, POLLIN));

	ASSERT_EQ(0, send_number(out, 4));
	EXPECT_EQ(SIZE, lfxbuf_read(in, data, SIZE, NULL));
	EXPECT_EQ(POLLIN, poll_now(in, POLLIN));
	EXPECT_EQ(SIZE, lfxbuf_read_next(in, data, SIZE, &(uint64_t){ 3 }, NULL, LFXBUF_NOWAIT));
	EXPECT_EQ(0, poll_now(in, POLLIN));
	EXPECT_EQ(0, lfxbuf_set_seen(in, 1));
	EXPECT_EQ(0, lfxbuf_give_back(in, &m));
	EXPECT_EQ(2, borrow_number(in, &m));
}

static int publish_when_parent_sleeps(void *name)
{
	CHILD_ASSERT(child_wait_asleep(getppid()));
	return send_number(join(name, LFXBUF_WRITE), 1);
}

/* The cursor is past the message that comes, as when another thread has borrowed it. */
TEST_F(topic, a_read_of_any_message_does_not_wait_for_the_cursor)
{
	for (int mapped = 0; mapped < 2; mapped++) {
		char name[DEV_NAME_SIZE], data[SIZE];
		struct lfxbuf *in =
			open_with(dev_name(name), LFXBUF_CREATE | BORROWER, &variant->params);
		const uint64_t deadline = lfxbuf_after(60000000000ULL);
		uint64_t seq = LFXBUF_SEQ_NONE;
		pid_t publisher;
		long len;

		ASSERT_EQ(0, lfxbuf_set_seen(in, 100));
		publisher = child_start(publish_when_parent_sleeps, name);
		if (mapped)
			len = lfxbuf_read_next(in, data, SIZE, &seq, NULL, deadline);
		else
			len = dev_read(lfxbuf_fd(in), data, SIZE, deadline);
		EXPECT_EQ(1, number_of(data, len));
		EXPECT_EQ(0, child_wait(publisher));
	}
}

/* Trying again could not help, and would copy the message each time. */
TEST_F(topic, a_wrong_stamp_is_corruption)
{
	struct lfxbuf *out = PUBLISHER(), *in = join(self->name, LFXBUF_READ);
	char data[SIZE];
	void *loan;

	ASSERT_EQ(0, lfxbuf_loan(out, &loan));
	ASSERT_EQ(0, lfxbuf_publish(out, SIZE));
	((struct lfxbuf_slot *)loan)[-1].stamp = 0;
	EXPECT_EQ(-EUCLEAN, lfxbuf_read(in, data, SIZE, NULL));
	EXPECT_EQ(-EUCLEAN, dev_read(lfxbuf_fd(in), data, SIZE, LFXBUF_NOWAIT));
}

TEST_F(topic, a_seat_is_clear_for_its_next_holder)
{
	const size_t cursor = sizeof(lfxbuf_word);
	struct dev_mapping map;

	PUBLISHER();
	for (int holder = 0; holder < 2; holder++) {
		int fd = dev_attach(self->name, NULL, BORROWER);

		ASSERT_EQ(0, dev_map(fd, LFXBUF_REGION_OWN_SEAT, PROT_READ | PROT_WRITE, &map));
		EXPECT_TRUE(is_all((char *)map.addr + cursor, 0, page_size() - cursor));
		memset(map.addr, 0xff, page_size());
		dev_unmap(&map);
		close(fd);
	}
}

TEST_F(topic, each_limit_has_its_own_error)
{
	struct lfxbuf *out = PUBLISHER(), *in = join(self->name, BORROWER);
	struct lfxbuf_borrow m = {};

	join(self->name, LFXBUF_WRITE);
	EXPECT_EQ(-EUSERS, try_open(self->name, LFXBUF_WRITE, NULL));
	join(self->name, BORROWER);
	EXPECT_EQ(-EXFULL, try_open(self->name, BORROWER, NULL));
	EXPECT_EQ(0, try_open(self->name, LFXBUF_READ, NULL));
	EXPECT_EQ(-EALREADY, lfxbuf_give_back(in, &m));
	lfxbuf_close(in);
	EXPECT_EQ(-EINVAL, try_open(self->name, LFXBUF_BORROW, NULL));
	EXPECT_EQ(0, try_open(self->name, BORROWER, NULL));
	EXPECT_EQ(-EMEDIUMTYPE, try_open(self->name, 0, &(struct lfxbuf_params){ .borrows = 3 }));
	EXPECT_EQ(-EMEDIUMTYPE,
		  try_open(self->name, 0, &(struct lfxbuf_params){ .subscribers = 3 }));
	EXPECT_EQ(-EOPNOTSUPP, lfxbuf_borrow(out, &m, LFXBUF_NOWAIT));
	EXPECT_EQ(-EOPNOTSUPP, lfxbuf_write_if(out, "", 0, 0));
	EXPECT_EQ(0, stat_of(lfxbuf_fd(out)).written);
}

TEST_F(topic, a_reader_can_write_nothing_but_its_seat)
{
	const int rw = PROT_READ | PROT_WRITE;
	struct dev_mapping map;
	int seated, plain;

	PUBLISHER();
	seated = dev_attach(self->name, NULL, BORROWER);
	plain = dev_attach(self->name, NULL, LFXBUF_READ);
	EXPECT_EQ(0, dev_map(seated, LFXBUF_REGION_OWN_SEAT, rw, &map));
	EXPECT_EQ(-EACCES, dev_map(seated, LFXBUF_REGION_SEATS, rw, &map));
	EXPECT_EQ(-EACCES, dev_map(seated, LFXBUF_REGION_DATA, rw, &map));
	EXPECT_EQ(-EBADF, dev_ctl(seated, LFXBUF_IOC_LANE, 0, 0));
	EXPECT_EQ(MAP_FAILED, mmap(NULL, page_size(), rw, MAP_SHARED, plain,
				   info_of(seated).layout.region[LFXBUF_REGION_OWN_SEAT].offset));
	EXPECT_EQ(-EACCES, dev_map(dev_attach(self->name, NULL, LFXBUF_WRITE), LFXBUF_REGION_DATA,
				   rw, &map));
}

/* Pinned pages outlive a mapping, and would let a reader write to the seat's next holder. */
TEST_F(topic, io_cannot_pin_a_seat)
{
	struct dev_mapping map;
	struct iovec seat;
	int ends[2];

	PUBLISHER();
	ASSERT_EQ(0, dev_map(dev_attach(self->name, NULL, BORROWER), LFXBUF_REGION_OWN_SEAT,
			     PROT_READ | PROT_WRITE, &map));
	seat = (struct iovec){ map.addr, map.length };
	ASSERT_EQ(0, pipe(ends));
	EXPECT_EQ(-1, vmsplice(ends[1], &seat, 1, 0));
	EXPECT_EQ(EFAULT, errno);
	/* Nor can its pages be dropped, to come back as ones that can be pinned. */
	EXPECT_EQ(-1, madvise(map.addr, map.length, MADV_DONTNEED));
	EXPECT_EQ(EINVAL, errno);
}

TEST_F(lossless, every_subscriber_gets_every_message)
{
	struct lfxbuf *out = PUBLISHER(), *copies, *borrows;
	struct lfxbuf_borrow m;
	void *loan;

	copies = join(self->name, LFXBUF_TAKE | LFXBUF_NO_MAP);
	for (long number = 1; number <= 10; number++) {
		ASSERT_EQ(0, send_number(out, number));
		ASSERT_EQ(number, take_number(copies));
	}
	/* One that joins others starts after the newest message. */
	borrows = join(self->name, LFXBUF_TAKE | BORROWER);
	EXPECT_EQ(-EAGAIN, take_number(copies));
	EXPECT_EQ(COUNT, send_numbers(out, 11, 99));
	EXPECT_EQ(0, poll_now(out, POLLOUT));
	EXPECT_EQ(1, stat_of(lfxbuf_fd(out)).refused);

	ASSERT_EQ(0, lfxbuf_loan(out, &loan));
	memcpy(loan, message(11 + COUNT), SIZE);
	EXPECT_EQ(11, take_number(copies));
	EXPECT_EQ(-EAGAIN, lfxbuf_publish(out, SIZE));
	EXPECT_EQ(-ETIMEDOUT, lfxbuf_publish_wait(out, SIZE, PAST));
	/* A message that is borrowed holds nobody back. */
	EXPECT_EQ(11, borrow_number(borrows, &m));
	EXPECT_EQ(POLLOUT, poll_now(out, POLLOUT));
	EXPECT_EQ(0, lfxbuf_publish(out, SIZE));
	for (long number = 12; number <= 11 + COUNT; number++) {
		EXPECT_EQ(number, take_number(copies));
		EXPECT_EQ(number, take_number(borrows));
	}
	EXPECT_EQ(11, number_of(m.data, m.len));
	EXPECT_EQ(0, poll_now(borrows, POLLIN));
}

static int publish_many(void *name)
{
	struct lfxbuf *h = join(name, LFXBUF_WRITE);

	lfxbuf_set_spin(h, 0);
	for (long number = 1; number <= 100; number++)
		CHILD_ASSERT_EQ(0, lfxbuf_write_wait(h, message(number), SIZE, LFXBUF_FOREVER));
	return 0;
}

static int subscribe_and_stop(void *name)
{
	join(name, LFXBUF_TAKE);
	return raise(SIGSTOP);
}

TEST_F(lossless, a_stopped_subscriber_stalls_and_its_death_frees)
{
	struct lfxbuf_holder holders[4];
	struct lfxbuf_stat stat = { .holders = (uintptr_t)holders, .max_holders = 4 };
	struct lfxbuf *h = open_with(self->name, LFXBUF_CREATE, &variant->params);
	pid_t subscriber = child_start(subscribe_and_stop, self->name), publisher;
	char data[SIZE];

	ASSERT_TRUE(child_wait_stopped(subscriber));
	publisher = child_start(publish_many, self->name);
	while (stat_of(lfxbuf_fd(h)).written < COUNT)
		usleep(1000);
	ASSERT_TRUE(child_wait_asleep(publisher));

	ASSERT_EQ(0, lfxbuf_stat(h, &stat));
	EXPECT_EQ(COUNT, stat.written);
	EXPECT_EQ(subscriber, holders[1].pid);
	EXPECT_TRUE(holders[1].flags & LFXBUF_HANDLE_SEATED);
	EXPECT_EQ(COUNT, holders[1].lag);
	EXPECT_FALSE(holders[2].flags & LFXBUF_HANDLE_SEATED);

	/* This one is left, and has read all that there is. */
	h = join(self->name, LFXBUF_TAKE);
	ASSERT_TRUE(child_kill(subscriber));
	for (long number = COUNT + 1; number <= 100; number++)
		ASSERT_EQ(number, number_of(data, lfxbuf_take_wait(h, data, SIZE, LFXBUF_FOREVER)));
	EXPECT_EQ(0, child_wait(publisher));
}

TEST_F(lossless, both_sides_sleep_and_are_woken)
{
	struct lfxbuf *in =
		open_with(self->name, LFXBUF_CREATE | LFXBUF_TAKE | BORROWER, &variant->params);
	pid_t publisher = child_start(publish_many, self->name);
	struct lfxbuf_borrow m;
	char data[SIZE];

	lfxbuf_set_spin(in, 0);
	for (long number = 1; number <= 50; number++) {
		ASSERT_EQ(0, lfxbuf_borrow(in, &m, LFXBUF_FOREVER));
		ASSERT_EQ(number, number_of(m.data, m.len));
		ASSERT_EQ(0, lfxbuf_give_back(in, &m));
	}
	for (long number = 51; number <= 100; number++)
		ASSERT_EQ(number,
			  number_of(data, lfxbuf_take_wait(in, data, SIZE, LFXBUF_FOREVER)));
	EXPECT_EQ(0, child_wait(publisher));
}

TEST_F(lossless, its_creator_mints_seats_without_holding_one)
{
	struct lfxbuf *out = open_with(NULL, LFXBUF_CREATE | LFXBUF_WRITE, &variant->params), *in;
	struct lfxbuf_borrow m;

	ASSERT_EQ(0, lfxbuf_from_fd(&in, lfxbuf_mint(out, LFXBUF_TAKE | BORROWER), 0));
	EXPECT_EQ(-EACCES, lfxbuf_mint(in, LFXBUF_WRITE));
	EXPECT_EQ(COUNT, send_numbers(out, 1, 99));
	EXPECT_EQ(1, borrow_number(in, &m));
}

TEST(defaults_do_not_depend_on_earlier_topics)
{
	const struct lfxbuf_params large = { .kind = LFXBUF_TOPIC, .size = 65537 };
	const struct lfxbuf_params small = { .kind = LFXBUF_TOPIC, .size = 8 };

	EXPECT_EQ(32, info_of(dev_create(NULL, &large, 0)).params.count);
	EXPECT_EQ(256, info_of(dev_create(NULL, &small, 0)).params.count);
}

TEST(only_a_lossless_topic_has_takers)
{
	struct lfxbuf_params params = SMALL(TOPIC);
	struct lfxbuf *h = open_with(NULL, LFXBUF_CREATE | LFXBUF_ALL_RIGHTS, &params);

	EXPECT_EQ(100, send_numbers(h, 1, 100));
	EXPECT_EQ(-EOPNOTSUPP, take_number(h));
}

TEST(bad_parameters_are_refused)
{
	static const struct {
		const char *name;
		int err;
		unsigned int flags;
		struct lfxbuf_params params;
	} rows[] = {
		{ "most seats", 0, 0, SMALL(TOPIC, .subscribers = 64) },
		{ "most borrows", 0, 0, SMALL(TOPIC, .borrows = 256) },
		{ "seats", -ERANGE, 0, SMALL(TOPIC, .subscribers = 65) },
		{ "borrows", -ERANGE, 0, SMALL(TOPIC, .borrows = 257) },
		{ "product", -ERANGE, 0, SMALL(TOPIC, .subscribers = 16, .borrows = 17) },
		{ "wraps", -ERANGE, 0, SMALL(TOPIC, .subscribers = 2, .borrows = 1U << 31) },
		{ "memory", -EFBIG, 0, { .kind = LFXBUF_TOPIC, .size = FRAME, .writers = 16 } },
		{ "mapped topic", -EINVAL, 0, SMALL(TOPIC, .flags = LFXBUF_MAPPED) },
		{ "overwriting topic", -EINVAL, 0, SMALL(TOPIC, .flags = LFXBUF_OVERWRITE) },
		{ "lossless queue", -EINVAL, 0, SMALL(QUEUE, .flags = LFXBUF_LOSSLESS) },
		{ "mapped stack", -EINVAL, 0, SMALL(STACK, .flags = LFXBUF_MAPPED) },
		{ "history with seats", -EINVAL, 0, SMALL(HISTORY, .subscribers = 1) },
		{ "xbuf with borrows", -EINVAL, 0, SMALL(XBUF, .borrows = 1) },
		{ "borrow from history", -EINVAL, BORROWER, SMALL(HISTORY) },
	};

	for_each_row(row, rows)
		EXPECT_ROW(row->name, row->err,
			   try_open(NULL, LFXBUF_CREATE | row->flags, &row->params));
}

TEST_F_TIMEOUT(topic, of_frames_takes_about_100_mib, 120)
{
	struct lfxbuf_params params = { .kind = LFXBUF_TOPIC,
					.size = FRAME,
					.flags = variant->params.flags };
	struct lfxbuf_stat stat = stat_of(dev_create(NULL, &params, 0));

	EXPECT_GT(110, stat.memory / MIB);
	EXPECT_LE(4, stat.params.subscribers);
	EXPECT_LE(2, stat.params.borrows);
}

TEST_HARNESS_MAIN
