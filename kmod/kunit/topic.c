// SPDX-License-Identifier: GPL-2.0
/* A topic as drivers use it, one call at a time. Message n is the nth written. */
#include "support.h"

#define COUNT 3

static struct lfxbuf *make_topic(struct kunit *test, u32 flags, u32 borrows)
{
	return kt_create(test, .kind = LFXBUF_TOPIC, .size = 8, .count = COUNT, .writers = 1,
			 .flags = flags, .subscribers = 1, .borrows = borrows);
}

static s64 borrow(struct lfxbuf *h, struct lfxbuf_borrow *m)
{
	return lfxbuf_borrow(h, m) ?: kt_value(m->len, m->data);
}

static void every_pin_can_be_held_while_writers_go_on(struct kunit *test)
{
	const int pins = LFXBUF_BORROWS_MAX;
	struct lfxbuf *h = make_topic(test, 0, pins), *reader = kt_reader(test, h);
	struct lfxbuf_borrow *held = kunit_kcalloc(test, pins + 1, sizeof(*held), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, held);
	for (int i = 0; i < pins; i++) {
		KUNIT_ASSERT_EQ(test, kt_write(h, i + 1), 0);
		KUNIT_ASSERT_EQ(test, borrow(reader, &held[i]), i + 1);
	}
	kt_write_range(test, h, pins + 1, pins + 4 * COUNT);
	KUNIT_EXPECT_EQ(test, borrow(reader, &held[pins]), -ETOOMANYREFS);
	for (int i = 0; i < pins; i++) {
		KUNIT_ASSERT_EQ(test, kt_value(held[i].len, held[i].data), i + 1);
		KUNIT_ASSERT_EQ(test, lfxbuf_give_back(reader, &held[i]), 0);
	}
	KUNIT_EXPECT_EQ(test, lfxbuf_give_back(reader, held), -EALREADY);
}

static void a_borrower_learns_how_many_it_missed(struct kunit *test)
{
	struct lfxbuf *h = make_topic(test, 0, 3), *reader = kt_reader(test, h);
	struct lfxbuf_borrow m;

	KUNIT_EXPECT_EQ(test, borrow(reader, &m), -EAGAIN);
	kt_write_range(test, h, 1, 10);
	KUNIT_EXPECT_EQ(test, borrow(reader, &m), 8);
	KUNIT_EXPECT_EQ(test, m.missed, 7);
	KUNIT_ASSERT_EQ(test, lfxbuf_borrow_newest(reader, &m), 0);
	KUNIT_EXPECT_EQ(test, m.seq, kt_seq(h, 10));
	KUNIT_EXPECT_EQ(test, m.missed, 1);
	KUNIT_EXPECT_EQ(test, lfxbuf_borrow_newest(reader, &m), -EAGAIN);
}

static void only_a_seat_can_borrow(struct kunit *test)
{
	struct lfxbuf *h = make_topic(test, 0, 1);
	struct lfxbuf_borrow m = {};

	KUNIT_ASSERT_EQ(test, kt_write(h, 1), 0);
	KUNIT_EXPECT_EQ(test, lfxbuf_borrow(h, &m), -EOPNOTSUPP);
	KUNIT_EXPECT_EQ(test, lfxbuf_borrow_newest(h, &m), -EOPNOTSUPP);
	KUNIT_EXPECT_EQ(test, lfxbuf_give_back(h, &m), -EOPNOTSUPP);
	KUNIT_EXPECT_EQ(test, lfxbuf_give_back(kt_reader(test, h), &m), -EALREADY);
}

static void closing_frees_the_seat_and_its_pins(struct kunit *test)
{
	struct lfxbuf *h = make_topic(test, 0, 1), *reader = kt_reader(test, h);
	struct lfxbuf *extra = lfxbuf_open(KT_NAME, LFXBUF_READ | LFXBUF_BORROW, NULL);
	struct lfxbuf_borrow m;

	KUNIT_EXPECT_EQ(test, PTR_ERR_OR_ZERO(extra), -EXFULL);
	lfxbuf_close(extra);
	KUNIT_ASSERT_EQ(test, kt_write(h, 1), 0);
	KUNIT_EXPECT_EQ(test, borrow(reader, &m), 1);
	kt_close(test, reader);
	KUNIT_EXPECT_EQ(test, borrow(kt_reader(test, h), &m), 1);
}

static void a_loan_is_borrowed_where_it_was_filled(struct kunit *test)
{
	struct lfxbuf *h = make_topic(test, 0, 1), *reader = kt_reader(test, h);
	struct lfxbuf_borrow m;
	struct lfxbuf_loan loan;

	KUNIT_ASSERT_EQ(test, lfxbuf_loan(h, &loan), 0);
	lfxbuf_drop(h, &loan);
	KUNIT_ASSERT_EQ(test, lfxbuf_loan(h, &loan), 0);
	*(s64 *)loan.data = 7;
	KUNIT_EXPECT_EQ(test, kt_write(h, 0), -EUSERS);
	KUNIT_EXPECT_EQ(test, borrow(reader, &m), -EAGAIN);
	KUNIT_EXPECT_EQ(test, lfxbuf_publish(h, &loan, 8), 0);
	KUNIT_EXPECT_EQ(test, borrow(reader, &m), 7);
	KUNIT_EXPECT_PTR_EQ(test, m.data, (const void *)loan.data);
}

static void a_lossless_subscriber_holds_writers_back(struct kunit *test)
{
	struct lfxbuf *h = make_topic(test, LFXBUF_LOSSLESS, 1), *reader = kt_reader(test, h);
	struct lfxbuf_borrow m;

	KUNIT_EXPECT_EQ(test, kt_take(reader), -EAGAIN);
	kt_write_range(test, h, 1, COUNT);
	KUNIT_EXPECT_EQ(test, kt_write(h, 0), -EAGAIN);
	KUNIT_EXPECT_EQ(test, kt_take(reader), 1);
	KUNIT_EXPECT_EQ(test, borrow(reader, &m), 2);
	kt_write_range(test, h, 1 + COUNT, 2 + COUNT);
	KUNIT_EXPECT_EQ(test, kt_write(h, 0), -EAGAIN);
	KUNIT_EXPECT_EQ(test, kt_value(m.len, m.data), 2);
}

static void a_lossless_topic_keeps_the_place_of_the_next_subscriber(struct kunit *test)
{
	struct lfxbuf *h = make_topic(test, LFXBUF_LOSSLESS, 1), *reader;
	struct lfxbuf_borrow m;

	kt_write_range(test, h, 1, COUNT);
	KUNIT_EXPECT_EQ(test, kt_write(h, 0), -EPIPE);
	reader = kt_reader(test, h);
	KUNIT_EXPECT_EQ(test, kt_take(reader), 1);
	KUNIT_EXPECT_EQ(test, borrow(reader, &m), 2);
	kt_close(test, reader);
	KUNIT_EXPECT_EQ(test, kt_write(h, 1 + COUNT), 0);
	KUNIT_EXPECT_EQ(test, kt_write(h, 0), -EPIPE);

	reader = kt_reader(test, h);
	KUNIT_EXPECT_EQ(test, borrow(reader, &m), 2);
	KUNIT_EXPECT_EQ(test, m.missed, 0);
	/* This evicts the borrowed message. */
	KUNIT_EXPECT_EQ(test, kt_write(h, 2 + COUNT), 0);
	kt_close(test, reader);
	KUNIT_EXPECT_EQ(test, borrow(kt_reader(test, h), &m), 3);
	KUNIT_EXPECT_EQ(test, m.missed, 1);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(every_pin_can_be_held_while_writers_go_on),
	KUNIT_CASE(a_borrower_learns_how_many_it_missed),
	KUNIT_CASE(only_a_seat_can_borrow),
	KUNIT_CASE(closing_frees_the_seat_and_its_pins),
	KUNIT_CASE(a_loan_is_borrowed_where_it_was_filled),
	KUNIT_CASE(a_lossless_subscriber_holds_writers_back),
	KUNIT_CASE(a_lossless_topic_keeps_the_place_of_the_next_subscriber),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-topic", .test_cases = cases };
kunit_test_suite(suite);
