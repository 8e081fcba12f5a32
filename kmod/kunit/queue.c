// SPDX-License-Identifier: GPL-2.0
/* The queue, one call at a time, and around callers that stopped half-way. */
#include "support.h"

#define COUNT 3

static struct lfxbuf *make_queue(struct kunit *test, u32 flags)
{
	return kt_create(test, .kind = LFXBUF_QUEUE, .size = 8, .count = COUNT, .writers = 2,
			 .flags = flags);
}

static void is_first_in_first_out_and_exactly_as_deep(struct kunit *test)
{
	struct lfxbuf *h = make_queue(test, 0);

	for (s64 lap = 0; lap < 10 * COUNT; lap += COUNT) {
		kt_write_range(test, h, lap + 1, lap + COUNT);
		KUNIT_ASSERT_EQ(test, kt_write(h, 0), -EAGAIN);
		KUNIT_ASSERT_EQ(test, kt_stat(test, h)->fill, COUNT);
		for (s64 i = lap + 1; i <= lap + COUNT; i++) {
			KUNIT_ASSERT_EQ(test, kt_read(h), i);
			KUNIT_ASSERT_EQ(test, kt_take(h), i);
		}
		KUNIT_ASSERT_EQ(test, kt_take(h), -EAGAIN);
	}
	KUNIT_EXPECT_EQ(test, kt_stat(test, h)->refused, 10);
}

static void overwriting_evicts_the_oldest(struct kunit *test)
{
	struct lfxbuf *h = make_queue(test, LFXBUF_OVERWRITE);

	kt_write_range(test, h, 1, 20);
	KUNIT_EXPECT_EQ(test, lfxbuf_try_write(h, "", 0), -EAGAIN);
	KUNIT_EXPECT_EQ(test, kt_stat(test, h)->dropped, 20 - COUNT);
	for (s64 i = 21 - COUNT; i <= 20; i++)
		KUNIT_EXPECT_EQ(test, kt_take(h), i);
	KUNIT_EXPECT_EQ(test, kt_take(h), -EAGAIN);
}

static void exchange_hands_over_what_it_evicts(struct kunit *test)
{
	struct lfxbuf *h = make_queue(test, LFXBUF_OVERWRITE);
	s64 value = 100, old = 0;
	size_t len = 8;

	kt_write_range(test, h, 1, COUNT - 1);
	KUNIT_EXPECT_EQ(test, lfxbuf_exchange(h, &value, 8, &old, &len), 0);
	/* There is no room for it now, but the write stands. */
	KUNIT_EXPECT_EQ(test, lfxbuf_exchange(h, &value, 8, &old, &len), LFXBUF_REPLACED_LOST);
	KUNIT_EXPECT_EQ(test, lfxbuf_exchange(h, &value, 8, &old, &len), LFXBUF_REPLACED);
	KUNIT_EXPECT_EQ(test, kt_value(len, &old), 2);
	KUNIT_EXPECT_EQ(test, kt_stat(test, h)->dropped, 2);
}

static void n_lanes_serve_n_writers(struct kunit *test)
{
	struct lfxbuf *h = make_queue(test, 0);

	KUNIT_ASSERT_NOT_NULL(test, lfx_pool_get(&h->chan->pool));
	kt_write_range(test, h, 1, COUNT);
	KUNIT_ASSERT_NOT_NULL(test, lfx_pool_get(&h->chan->pool));
	KUNIT_EXPECT_EQ(test, kt_take(h), 1);
	KUNIT_EXPECT_EQ(test, kt_write(h, 0), -EUSERS);
}

static void a_cell_that_names_its_slot_again_has_changed(struct kunit *test)
{
	struct lfxbuf *h = make_queue(test, LFXBUF_OVERWRITE);
	struct lfx_queue *q = lfxbuf_state(h->chan);
	struct lfx_place front;

	KUNIT_ASSERT_EQ(test, kt_write(h, 1), 0);
	KUNIT_ASSERT_EQ(test, lfx_queue_find_front(q, 0, &front), 0);
	/* One lane and the cells pass COUNT + 1 slots round. */
	kt_write_range(test, h, 2, 1 + COUNT * (COUNT + 1));
	KUNIT_ASSERT_EQ(test, lfx_cell_index(*front.at), lfx_cell_index(front.cell));
	KUNIT_EXPECT_FALSE(test, lfx_cas(front.at, front.cell, front.cell | LFXBUF_CELL_VACANT));
}

static struct kunit_case cases[] = {
	KUNIT_CASE(is_first_in_first_out_and_exactly_as_deep),
	KUNIT_CASE(overwriting_evicts_the_oldest),
	KUNIT_CASE(exchange_hands_over_what_it_evicts),
	KUNIT_CASE(n_lanes_serve_n_writers),
	KUNIT_CASE(a_cell_that_names_its_slot_again_has_changed),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-queue", .test_cases = cases };
kunit_test_suite(suite);
