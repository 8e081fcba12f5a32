// SPDX-License-Identifier: GPL-2.0
/* A loan as an object: it stays valid, whatever else is written through its handle. */
#include "calls.h"

static int begin(struct lfxbuf *h, struct lfxbuf_loan *loan, long number)
{
	int err = lfxbuf_loan_begin(h, loan, SIZE, LFXBUF_NOWAIT);

	if (!err)
		memcpy(loan->data, message(number), SIZE);
	return err;
}

static int publish(struct lfxbuf *h, const struct lfxbuf_loan *loan)
{
	return lfxbuf_loan_publish(h, loan, SIZE, LFXBUF_NOWAIT);
}

static long receive_number(struct lfxbuf *h)
{
	char data[SIZE] = {};

	return number_of(data, lfxbuf_receive(h, data, SIZE, NULL, LFXBUF_NOWAIT));
}

HANDLES_FIXTURE(lender);
ADD_MAPPED(lender, xbuf, XBUF);
ADD_MAPPED(lender, ring, RING);
ADD_MAPPED(lender, fixed_ring, RING, .flags = LFXBUF_FIXED);
ADD_CIRCLES(ADD_MAPPED, lender);

TEST_F(lender, only_publishing_publishes)
{
	struct lfxbuf *h = self->writer;
	struct lfxbuf_loan loan;

	for (long number = 1; number <= 100; number++) {
		ASSERT_EQ(0, begin(h, &loan, 999));
		lfxbuf_loan_drop(h, &loan);
		EXPECT_EQ(-EINVAL, publish(h, &loan));
		ASSERT_EQ(0, begin(h, &loan, number));
		EXPECT_EQ(SIZE, loan.size);
		EXPECT_EQ(-EAGAIN, receive_number(self->reader));
		ASSERT_EQ(0, publish(h, &loan));
		EXPECT_EQ(-EINVAL, publish(h, &loan));
		EXPECT_EQ(number, receive_number(self->reader));
	}
}

TEST_F(lender, nothing_else_ends_it)
{
	struct lfxbuf *h = self->writer;
	struct lfxbuf_loan ended, loan, second;
	void *room;

	ASSERT_EQ(0, begin(h, &ended, 999));
	lfxbuf_loan_drop(h, &ended);
	ASSERT_EQ(0, begin(h, &loan, 1));
	lfxbuf_loan_drop(h, &ended);
	lfxbuf_drop(h);
	lfxbuf_abort(h);
	EXPECT_EQ(-EINVAL, publish(h, &ended));
	EXPECT_EQ(-EINVAL, lfxbuf_publish(h, SIZE));
	EXPECT_EQ(-EINVAL, lfxbuf_commit(h, SIZE));
	EXPECT_EQ(-EBUSY, begin(h, &second, 999));
	EXPECT_EQ(-EBUSY, lfxbuf_loan(h, &room));
	EXPECT_EQ(-EMSGSIZE, lfxbuf_loan_publish(h, &loan, SIZE + 1, LFXBUF_NOWAIT));
	EXPECT_EQ(0, publish(h, &loan));
	EXPECT_EQ(1, receive_number(self->reader));
}

TEST_F(lender, a_write_takes_other_room_or_is_refused)
{
	bool has_spares = variant->params.kind == LFXBUF_TOPIC;
	struct lfxbuf_msg msg = lfxbuf_msg_of(message(1), SIZE);
	struct lfxbuf *h = self->writer;
	struct lfxbuf_loan loan;

	/* Afterwards a ring's producer knows of room, so that its inline calls would go ahead. */
	ASSERT_EQ(0, send_number(h, 9));
	ASSERT_EQ(9, receive_number(self->reader));
	ASSERT_EQ(0, begin(h, &loan, 2));
	EXPECT_EQ(has_spares ? 0 : -EBUSY, send_number(h, 1));
	EXPECT_EQ(has_spares ? 0 : -EBUSY, lfxbuf_try_write(h, message(1), SIZE));
	if (variant->params.kind != LFXBUF_XBUF)
		EXPECT_ROW("batch", has_spares ? 1 : -EBUSY, lfxbuf_write_batch(h, &msg, 1, PAST));
	ASSERT_EQ(0, publish(h, &loan));
	for (int i = 0; has_spares && i < 3; i++)
		EXPECT_ROW("beside", 1, receive_number(self->reader));
	EXPECT_EQ(2, receive_number(self->reader));
	EXPECT_EQ(0, send_number(h, 3));
	EXPECT_EQ(3, receive_number(self->reader));
}

TEST_F(lender, a_size_or_a_handle_that_does_not_suit_is_refused)
{
	struct lfxbuf_loan loan;
	struct lfxbuf *h;

	EXPECT_EQ(-EMSGSIZE, lfxbuf_loan_begin(self->writer, &loan, SIZE + 1, LFXBUF_NOWAIT));
	EXPECT_EQ(-EBADF, begin(self->reader, &loan, 1));
	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_WRITE | LFXBUF_NO_MAP,
				 &variant->params));
	EXPECT_EQ(-EOPNOTSUPP, begin(h, &loan, 1));
	lfxbuf_close(h);
}

HANDLES_FIXTURE(ring);
ADD_MAPPED(ring, fixed, RING, .flags = LFXBUF_FIXED);

TEST_F(ring, no_call_of_the_producer_moves_its_cursor)
{
	struct lfxbuf *h = self->writer;
	struct lfxbuf_loan loan;
	void *room = NULL;

	ASSERT_EQ(0, lfxbuf_reserve(h, &room, SIZE, LFXBUF_NOWAIT));
	memcpy(room, message(1), SIZE);
	ASSERT_EQ(0, lfxbuf_stage(h, SIZE));
	ASSERT_EQ(0, begin(h, &loan, 2));
	EXPECT_EQ(-EBUSY, lfxbuf_try_push(h, message(9), SIZE));
	EXPECT_EQ(-EBUSY, lfxbuf_push_many(h, message(9), 1, LFXBUF_FOREVER));
	EXPECT_EQ(-EBUSY, lfxbuf_reserve(h, &room, SIZE, LFXBUF_FOREVER));
	EXPECT_EQ(-EBUSY, lfxbuf_rewind(h));
	EXPECT_EQ(-EMSGSIZE, lfxbuf_loan_publish(h, &loan, SIZE - 1, LFXBUF_NOWAIT));
	EXPECT_EQ(-EBUSY, lfxbuf_try_push(h, message(9), SIZE));
	ASSERT_EQ(0, publish(h, &loan));
	EXPECT_EQ(1, receive_number(self->reader));
	EXPECT_EQ(2, receive_number(self->reader));
	while (!send_number(h, 3))
		;
	EXPECT_EQ(-ETIMEDOUT, lfxbuf_loan_begin(h, &loan, SIZE, PAST));
}

TEST_F(ring, a_loan_of_the_parent_is_not_the_childs)
{
	struct lfxbuf *h = self->writer;
	struct lfxbuf_loan parents, own;
	pid_t child;

	ASSERT_EQ(0, begin(h, &parents, 1));
	child = child_fork();
	if (!child) {
		CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
		CHILD_ASSERT_EQ(0, begin(h, &own, 2));
		parents.data = own.data; /* as when the ring is mapped at the same address */
		lfxbuf_loan_drop(h, &parents);
		_exit(publish(h, &own));
	}
	lfxbuf_close(h);
	self->writer = NULL;
	EXPECT_EQ(0, child_wait(child));
	EXPECT_EQ(2, receive_number(self->reader));
}

HANDLES_FIXTURE(full);
ADD_MAPPED(full, queue, QUEUE, .flags = LFXBUF_MAPPED);
ADD_MAPPED(full, lossless_topic, TOPIC, .flags = LFXBUF_LOSSLESS);

TEST_F(full, a_refused_loan_is_still_held)
{
	struct lfxbuf_loan loan;

	while (!send_number(self->writer, 1))
		;
	ASSERT_EQ(0, begin(self->writer, &loan, 2));
	EXPECT_EQ(-ETIMEDOUT, lfxbuf_loan_publish(self->writer, &loan, SIZE, PAST));
	EXPECT_GT(0, send_number(self->writer, 9));
	for (int i = 0; i < COUNT; i++)
		EXPECT_ROW("earlier", 1, receive_number(self->reader));
	EXPECT_EQ(0, publish(self->writer, &loan));
	EXPECT_EQ(2, receive_number(self->reader));
}

#define BORROWS 3

HANDLES_FIXTURE(topic);
ADD_MAPPED(topic, few_spares, TOPIC, .subscribers = 1, .borrows = BORROWS);

/* Random loans, writes and borrows. No slot that is lent or borrowed may change. */
TEST_F(topic, no_write_lands_in_a_loan_or_a_borrow)
{
	struct lfxbuf_borrow held[BORROWS];
	long held_number[BORROWS] = {}, lent = 0, refused = 0, beside = 0;
	struct lfxbuf *h = self->writer;
	struct lfxbuf_loan loan;
	unsigned int seed = 1;

	for (long number = 1; number < 20000; number++) {
		int step = rand_r(&seed) % 16, i = rand_r(&seed) % BORROWS, err;

		if (step < 3 && !lent) {
			ASSERT_EQ(0, begin(h, &loan, number));
			lent = number;
		} else if (step < 3) {
			ASSERT_EQ(0, publish(h, &loan));
			ASSERT_EQ(lent, read_number(h));
			lent = 0;
		} else if (step < 5) {
			ASSERT_TRUE(!held_number[i] || !lfxbuf_give_back(self->reader, &held[i]));
			err = lfxbuf_borrow(self->reader, &held[i], LFXBUF_NOWAIT);
			held_number[i] = err ? 0 : number_of(held[i].data, SIZE);
		} else {
			err = send_number(h, number);
			ASSERT_TRUE(!err || (lent && err == -EBUSY));
			refused += err != 0;
			beside += lent && !err;
		}
		ASSERT_TRUE(!lent || number_of(loan.data, SIZE) == lent);
		for (i = 0; i < BORROWS; i++)
			ASSERT_TRUE(!held_number[i] ||
				    number_of(held[i].data, SIZE) == held_number[i]);
	}
	EXPECT_LT(0, refused);
	EXPECT_LT(0, beside);
}

TEST_HARNESS_MAIN
