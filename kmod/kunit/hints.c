// SPDX-License-Identifier: GPL-2.0
/* Finding the ends of a circle, from a hint that lags or from what a handle remembers. */
#include "support.h"

#include <lfxbuf/protocol/history.h>

#define MESSAGES (5 * LFX_HINT_SPAN)

/* After this many messages the cells look as they did. */
#define CELL_PERIOD BIT_ULL(64 - LFXBUF_CELL_BITS)

static const struct shape {
	const char *name;
	u32 count;
} shapes[] = {
	{ "one cell", 1 },
	{ "fewer cells than the span", 3 },
	{ "as many", LFX_HINT_SPAN },
	{ "more, and no power of two", 100 },
};

KUNIT_ARRAY_PARAM_DESC(shapes, shapes, name);

static struct lfxbuf *make_queue(struct kunit *test, u32 count, u32 flags)
{
	return kt_create(test, .kind = LFXBUF_QUEUE, .size = 8, .count = count, .flags = flags);
}

/* What the next writer knows, if all before it have died. */
static void forget_writers(struct lfxbuf *h)
{
	lfx_writer_init(&h->chan->pool.entries[0].writer, lfxbuf_state(h->chan), 0);
}

static void the_newest_is_exact_however_the_hint_lags(struct kunit *test)
{
	const struct shape *shape = test->param_value;
	struct lfxbuf *h =
		kt_create(test, .kind = LFXBUF_HISTORY, .size = 8, .count = shape->count);
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	u64 longest_lag = 0;

	for (s64 n = 1; n <= MESSAGES; n++) {
		forget_writers(h);
		KUNIT_ASSERT_EQ(test, kt_write(h, n), 0);
		KUNIT_ASSERT_EQ(test, kt_read(h), n);
		KUNIT_ASSERT_EQ(test, kt_stat(test, h)->written, n);
		longest_lag = max(longest_lag, kt_seq(h, n) - *c->hint);
	}
	KUNIT_EXPECT_EQ(test, longest_lag, LFX_HINT_SPAN - 1);
}

static s64 take_as_a_newcomer(struct lfxbuf *h)
{
	struct lfx_taker taker = {};
	s64 value = 0;
	struct lfx_buf buf = lfx_buf_of(&value, sizeof(value));

	return kt_value(lfx_queue_get(lfxbuf_state(h->chan), &taker, &buf, true), &value);
}

static void the_oldest_is_exact_however_the_hint_lags(struct kunit *test)
{
	const struct shape *shape = test->param_value;
	struct lfxbuf *h = make_queue(test, shape->count, 0);

	kt_write_range(test, h, 1, shape->count);
	for (s64 n = 1; n <= MESSAGES; n++) {
		KUNIT_ASSERT_EQ(test, lfx_circle_refusal(lfxbuf_state(h->chan), false), -EAGAIN);
		KUNIT_ASSERT_EQ(test, take_as_a_newcomer(h), n);
		KUNIT_ASSERT_EQ(test, kt_stat(test, h)->fill, shape->count - 1);
		KUNIT_ASSERT_EQ(test, lfx_queue_empty(lfxbuf_state(h->chan)), shape->count == 1);
		KUNIT_ASSERT_EQ(test, kt_write(h, n + shape->count), 0);
	}
}

/* Evictions leave the takers' hint laps behind. */
static void the_oldest_is_exact_after_evictions(struct kunit *test)
{
	const struct shape *shape = test->param_value;
	struct lfxbuf *h = make_queue(test, shape->count, LFXBUF_OVERWRITE);
	s64 newest = 0;

	for (s64 burst = shape->count; burst < shape->count + 2 * LFX_HINT_SPAN; burst += 7) {
		kt_write_range(test, h, newest + 1, newest + burst);
		newest += burst;
		KUNIT_ASSERT_EQ(test, kt_stat(test, h)->fill, shape->count);
		KUNIT_ASSERT_EQ(test, take_as_a_newcomer(h), newest - shape->count + 1);
		KUNIT_ASSERT_EQ(test, kt_stat(test, h)->fill, shape->count - 1);
	}
}

/* As if others had written CELL_PERIOD messages since, with the same values in the last lap. */
static void pass_a_period(const struct lfx_circle *c)
{
	*c->hint += CELL_PERIOD;
	for (u32 i = 0; i < c->count; i++)
		lfx_cell_slot(c, c->cells[i])->stamp += CELL_PERIOD;
}

static void an_idle_writer_and_taker_are_not_fooled(struct kunit *test)
{
	struct lfxbuf *h = make_queue(test, 4, 0);
	const struct lfx_queue *q = lfxbuf_state(h->chan);
	s64 value = 3;
	struct lfxbuf_msg msg = lfxbuf_msg_of(&value, sizeof(value));

	kt_write_range(test, h, 1, 2);
	KUNIT_ASSERT_EQ(test, kt_take(h), 1);
	pass_a_period(&q->circle);
	*q->taken += CELL_PERIOD;
	KUNIT_ASSERT_EQ(test, lfxbuf_write_batch(h, &msg, 1, LFXBUF_NOWAIT), 1);
	KUNIT_EXPECT_EQ(test, msg.seq, kt_seq(h, 3) + CELL_PERIOD);
	KUNIT_EXPECT_EQ(test, kt_take(h), 2);
	KUNIT_EXPECT_EQ(test, kt_take(h), 3);
}

static void an_idle_reader_is_not_fooled(struct kunit *test)
{
	struct lfxbuf *h = kt_create(test, .kind = LFXBUF_HISTORY, .size = 8, .count = 4);
	const struct lfx_circle *c = lfxbuf_state(h->chan);

	kt_write_range(test, h, 1, 6);
	pass_a_period(c);
	/* The cell after the first seems to hold the next message, and after the second to await it. */
	for (u64 seen = 5; seen <= 6; seen++) {
		struct lfx_place place;

		KUNIT_ASSERT_EQ(test, lfx_history_find(c, LFXBUF_IO_NEXT, kt_seq(h, seen), &place),
				0);
		KUNIT_EXPECT_EQ(test, place.seq, kt_seq(h, 3) + CELL_PERIOD);
	}
}

/* Its start is from before a stall, during which others wrote any number of laps. */
static void a_stalled_caller_sees_that_others_went_on(struct kunit *test)
{
	struct lfxbuf *h = make_queue(test, 4, LFXBUF_OVERWRITE);
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	struct lfx_place next;

	for (int eighth = 1; eighth < 8; eighth++) {
		for (u32 i = 0; i < c->count; i++)
			c->cells[i] += lfx_tag(CELL_PERIOD / 8, 0, LFXBUF_CELL_BITS);
		KUNIT_EXPECT_FALSE(test, lfx_circle_find_next(c, c->origin, LFX_WRITTEN, &next));
		KUNIT_EXPECT_GE(test, lfx_circle_search(c, c->origin, LFX_REMOVED),
				c->origin + LFX_HINT_SPAN - 1);
	}
}

/* A reader that was told otherwise would spin between its try and its wait. */
static void a_spoilt_cell_further_on_is_no_news(struct kunit *test)
{
	struct lfxbuf *h = kt_create(test, .kind = LFXBUF_HISTORY, .size = 8, .count = 100);
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	u64 spoilt = kt_seq(h, LFX_HINT_SPAN / 2);

	KUNIT_ASSERT_EQ(test, kt_write(h, 1), 0);
	*lfx_circle_cell(c, spoilt) = lfx_tag(spoilt, 0, LFXBUF_CELL_BITS);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(h, LFXBUF_READABLE, kt_seq(h, 1), LFXBUF_NOWAIT),
			-EAGAIN);
}

static void a_cell_that_is_two_laps_behind_is_corrupt(struct kunit *test)
{
	struct lfxbuf *h = make_queue(test, 3, 0);
	const struct lfx_circle *c = lfxbuf_state(h->chan);

	*lfx_circle_cell(c, kt_seq(h, 1)) -= lfx_tag(c->count, 0, LFXBUF_CELL_BITS);
	KUNIT_EXPECT_EQ(test, kt_write(h, 1), -EUCLEAN);
	KUNIT_EXPECT_EQ(test, kt_take(h), -EUCLEAN);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(the_newest_is_exact_however_the_hint_lags, shapes_gen_params),
	KUNIT_CASE_PARAM(the_oldest_is_exact_however_the_hint_lags, shapes_gen_params),
	KUNIT_CASE_PARAM(the_oldest_is_exact_after_evictions, shapes_gen_params),
	KUNIT_CASE(an_idle_writer_and_taker_are_not_fooled),
	KUNIT_CASE(an_idle_reader_is_not_fooled),
	KUNIT_CASE(a_stalled_caller_sees_that_others_went_on),
	KUNIT_CASE(a_spoilt_cell_further_on_is_no_news),
	KUNIT_CASE(a_cell_that_is_two_laps_behind_is_corrupt),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-hints", .test_cases = cases };
kunit_test_suite(suite);
