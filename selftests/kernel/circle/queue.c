// SPDX-License-Identifier: GPL-2.0
/* The queue with LFXBUF_MAPPED, through the library. */
#include "circle.h"

NAME_FIXTURE(queue);
ADD_KIND(queue, refusing, QUEUE, .flags = LFXBUF_MAPPED);

NAME_FIXTURE(overwriting);
ADD_KIND(overwriting, mapped, QUEUE, .flags = LFXBUF_MAPPED | LFXBUF_OVERWRITE);

#define CREATOR(rights) open_with(self->name, LFXBUF_CREATE | (rights), &variant->params)

TEST_F(queue, holds_exactly_its_count_by_either_path)
{
	struct lfxbuf *mapped = CREATOR(LFXBUF_WRITE | LFXBUF_TAKE);
	struct lfxbuf *kernel = join(self->name, LFXBUF_WRITE | LFXBUF_TAKE | LFXBUF_NO_MAP);

	for (long first = 1; first < 20; first += COUNT) {
		EXPECT_EQ(1, send_numbers(kernel, first, first));
		EXPECT_EQ(COUNT - 1, send_numbers(mapped, first + 1, 99));
		EXPECT_EQ(-EAGAIN, send_number(kernel, 99));
		EXPECT_EQ(COUNT, lfxbuf_fill(mapped));
		for (long i = 0; i < COUNT; i++)
			EXPECT_EQ(first + i, take_number(i % 2 ? kernel : mapped));
		EXPECT_EQ(-EAGAIN, take_number(mapped));
	}
	EXPECT_EQ(10, stat_of(lfxbuf_fd(mapped)).refused);
	EXPECT_EQ(0, misplaced_slots(self->name));
}

TEST_F(queue, a_loan_waits_for_room)
{
	struct lfxbuf *h = CREATOR(LFXBUF_WRITE | LFXBUF_TAKE);
	void *loan;

	ASSERT_EQ(COUNT, send_numbers(h, 1, COUNT));
	ASSERT_EQ(0, lfxbuf_loan(h, &loan));
	EXPECT_EQ(0, (uintptr_t)loan % 64);
	memcpy(loan, message(COUNT + 1), SIZE);
	EXPECT_EQ(-EAGAIN, lfxbuf_publish(h, SIZE));
	EXPECT_EQ(1, take_number(h));
	EXPECT_EQ(0, lfxbuf_publish(h, SIZE));
	for (long number = 2; number <= COUNT + 1; number++)
		EXPECT_EQ(number, take_number(h));
}

TEST_F(queue, batches_stop_at_the_first_failure)
{
	struct lfxbuf *h = CREATOR(LFXBUF_ALL_RIGHTS);
	struct lfxbuf_msg msgs[COUNT + 1];
	char data[COUNT + 1][SIZE];

	for (long i = 0; i <= COUNT; i++)
		msgs[i] = lfxbuf_msg_of(memcpy(data[i], message(i + 1), SIZE), SIZE);
	EXPECT_EQ(COUNT, lfxbuf_write_batch(h, msgs, COUNT + 1, LFXBUF_FOREVER));
	memset(data, 0, sizeof(data));
	msgs[2].size = 1;
	EXPECT_EQ(2, lfxbuf_take_batch(h, msgs, COUNT, LFXBUF_NOWAIT));
	EXPECT_EQ(2, number_of(data[1], msgs[1].len));
	EXPECT_EQ(3, number_of(data[0], lfxbuf_read(h, data[0], SIZE, NULL)));
	EXPECT_EQ(3, take_number(h));
}

TEST_F(queue, a_reader_cannot_write_and_a_taker_needs_no_lane)
{
	struct lfxbuf *out = CREATOR(LFXBUF_WRITE), *reader = join(self->name, LFXBUF_READ);
	int fd = dev_attach(self->name, NULL, LFXBUF_READ | LFXBUF_WRITE);
	struct dev_mapping map;
	char data[SIZE];

	ASSERT_EQ(0, send_number(out, 1));
	EXPECT_EQ(1, number_of(data, lfxbuf_read(reader, data, SIZE, NULL)));
	EXPECT_EQ(1, lfxbuf_fill(reader));
	EXPECT_EQ(-EACCES, dev_map(fd, LFXBUF_REGION_DATA, PROT_READ | PROT_WRITE, &map));
	EXPECT_EQ(-EBADF, take_number(out));
	EXPECT_EQ(-1, info_of(lfxbuf_fd(join(self->name, LFXBUF_TAKE))).lane);
}

TEST_F(overwriting, evicts_the_oldest_and_counts_it)
{
	struct lfxbuf *h = CREATOR(LFXBUF_WRITE | LFXBUF_TAKE);
	size_t len = SIZE;
	char old[SIZE];

	EXPECT_EQ(10, send_numbers(h, 1, 10));
	EXPECT_EQ(-EAGAIN, lfxbuf_try_write(h, message(11), SIZE));
	EXPECT_EQ(LFXBUF_REPLACED, lfxbuf_exchange(h, message(11), SIZE, old, &len));
	EXPECT_EQ(11 - COUNT, number_of(old, len));
	EXPECT_EQ(11 - COUNT, stat_of(lfxbuf_fd(h)).dropped);
	EXPECT_EQ(12 - COUNT, take_number(h));
	EXPECT_EQ(COUNT - 1, stat_of(lfxbuf_fd(h)).fill);
}

TEST_HARNESS_MAIN
