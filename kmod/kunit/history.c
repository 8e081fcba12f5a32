// SPDX-License-Identifier: GPL-2.0
/* The history, one call at a time. Value n is the nth written. */
#include "support.h"

#include <lfxbuf/protocol/history.h>

#define COUNT 3

static struct lfxbuf *make_history(struct kunit *test)
{
	return kt_create(test, .kind = LFXBUF_HISTORY, .size = 8, .count = COUNT);
}

static s64 read_at(struct lfxbuf *h, u64 n)
{
	s64 value;

	return kt_value(lfxbuf_read_at(h, &value, sizeof(value), kt_seq(h, n)), &value);
}

static s64 read_next(struct lfxbuf *h, u64 *seq)
{
	s64 value;

	return kt_value(lfxbuf_read_next(h, &value, sizeof(value), seq, LFXBUF_NOWAIT), &value);
}

static void keeps_exactly_the_last_count(struct kunit *test)
{
	struct lfxbuf *h = make_history(test);

	KUNIT_EXPECT_EQ(test, kt_read(h), -EAGAIN);
	for (s64 newest = 1; newest <= 20; newest++) {
		s64 gone = max_t(s64, newest - COUNT, 0);

		KUNIT_ASSERT_EQ(test, read_at(h, newest), -EAGAIN);
		KUNIT_ASSERT_EQ(test, kt_write(h, newest), 0);
		KUNIT_ASSERT_EQ(test, kt_read(h), newest);
		KUNIT_ASSERT_EQ(test, read_at(h, gone), -ESTALE);
		for (s64 n = gone + 1; n <= newest; n++)
			KUNIT_ASSERT_EQ(test, read_at(h, n), n);
	}
	KUNIT_EXPECT_EQ(test, kt_stat(test, h)->dropped, 20 - COUNT);
}

static void a_follower_learns_how_many_it_missed(struct kunit *test)
{
	struct lfxbuf *h = make_history(test);
	u64 seq = LFXBUF_SEQ_NONE, late = LFXBUF_SEQ_NONE;

	KUNIT_EXPECT_EQ(test, read_next(h, &seq), -EAGAIN);
	kt_write_range(test, h, 1, 2);
	KUNIT_EXPECT_EQ(test, read_next(h, &seq), 1);
	kt_write_range(test, h, 3, 12);
	KUNIT_EXPECT_EQ(test, read_next(h, &seq), 10);
	KUNIT_EXPECT_EQ(test, seq, kt_seq(h, 10));
	KUNIT_EXPECT_EQ(test, lfx_history_missed(kt_seq(h, 0), kt_seq(h, 1), seq), 8);
	KUNIT_EXPECT_EQ(test, read_next(h, &seq), 11);
	KUNIT_EXPECT_EQ(test, read_next(h, &seq), 12);
	KUNIT_EXPECT_EQ(test, read_next(h, &seq), -EAGAIN);
	/* Reading took nothing from another. */
	KUNIT_EXPECT_EQ(test, read_next(h, &late), 10);
}

static void a_batch_goes_on_where_the_last_ended(struct kunit *test)
{
	struct lfxbuf *h = make_history(test);
	u64 seq = LFXBUF_SEQ_NONE;
	s64 values[2];
	struct lfxbuf_msg msgs[] = { lfxbuf_msg_of(values, 8), lfxbuf_msg_of(values + 1, 8) };

	kt_write_range(test, h, 1, 5);
	KUNIT_ASSERT_EQ(test, lfxbuf_read_batch(h, msgs, 2, &seq, LFXBUF_NOWAIT), 2);
	KUNIT_EXPECT_EQ(test, values[0], 3);
	KUNIT_EXPECT_EQ(test, values[1], 4);
	KUNIT_EXPECT_EQ(test, msgs[0].seq, kt_seq(h, 3));
	KUNIT_ASSERT_EQ(test, lfxbuf_read_batch(h, msgs, 2, &seq, LFXBUF_NOWAIT), 1);
	KUNIT_EXPECT_EQ(test, values[0], 5);
	KUNIT_EXPECT_EQ(test, lfxbuf_read_batch(h, msgs, 2, &seq, LFXBUF_NOWAIT), -EAGAIN);
	KUNIT_EXPECT_EQ(test, seq, kt_seq(h, 5));
}

static void a_late_reader_notices_that_its_slot_has_gone(struct kunit *test)
{
	struct lfxbuf *h = make_history(test);
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	s64 value;
	struct lfx_buf buf = lfx_buf_of(&value, sizeof(value));
	u64 cell;

	KUNIT_ASSERT_EQ(test, kt_write(h, 1), 0);
	cell = *lfx_circle_cell(c, kt_seq(h, 1));
	KUNIT_EXPECT_EQ(test, lfx_circle_fetch(c, cell, kt_seq(h, 1), &buf), 8);
	kt_write_range(test, h, 2, COUNT + 2);
	KUNIT_EXPECT_EQ(test, lfx_circle_fetch(c, cell, kt_seq(h, 1), &buf), LFX_LOST_RACE);
}

static void a_reader_reports_a_spoilt_stamp_or_cell(struct kunit *test)
{
	struct lfxbuf *h = make_history(test);
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	u64 *cell = lfx_circle_cell(c, kt_seq(h, 1));

	KUNIT_ASSERT_EQ(test, kt_write(h, 1), 0);
	lfx_slot(&c->slots, lfx_cell_index(*cell))->stamp = 0;
	KUNIT_EXPECT_EQ(test, kt_read(h), -EUCLEAN);
	*cell |= LFXBUF_CELL_VACANT - 1;
	KUNIT_EXPECT_EQ(test, kt_read(h), -EUCLEAN);
}

/* A wait that said "readable" here would make a waiting read spin. */
static void a_spoilt_hint_below_the_origin_is_no_news(struct kunit *test)
{
	struct lfxbuf *h = make_history(test);
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	u64 seq = LFXBUF_SEQ_NONE;

	KUNIT_ASSERT_GT(test, c->origin, (u64)COUNT);
	*c->hint = 0;
	memset(c->cells, 0, COUNT * sizeof(*c->cells));
	KUNIT_EXPECT_EQ(test, read_next(h, &seq), -EAGAIN);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(h, LFXBUF_READABLE, seq, LFXBUF_NOWAIT), -EAGAIN);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(keeps_exactly_the_last_count),
	KUNIT_CASE(a_follower_learns_how_many_it_missed),
	KUNIT_CASE(a_batch_goes_on_where_the_last_ended),
	KUNIT_CASE(a_late_reader_notices_that_its_slot_has_gone),
	KUNIT_CASE(a_reader_reports_a_spoilt_stamp_or_cell),
	KUNIT_CASE(a_spoilt_hint_below_the_origin_is_no_news),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-history", .test_cases = cases };
kunit_test_suite(suite);
