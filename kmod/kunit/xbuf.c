// SPDX-License-Identifier: GPL-2.0
/* The exchange buffer, one call at a time. */
#include "support.h"

#define LANES 3

static struct lfxbuf *make_xbuf(struct kunit *test)
{
	return kt_create(test, .size = sizeof(s64), .writers = LANES);
}

static void read_leaves_and_take_removes(struct kunit *test)
{
	struct lfxbuf *h = make_xbuf(test);

	KUNIT_EXPECT_EQ(test, kt_read(h), -EAGAIN);
	kt_write_range(test, h, 1, 2);
	KUNIT_EXPECT_EQ(test, kt_read(h), 2);
	KUNIT_EXPECT_EQ(test, kt_take(h), 2);
	KUNIT_EXPECT_EQ(test, kt_take(h), -EAGAIN);
	KUNIT_EXPECT_EQ(test, kt_read(h), -EAGAIN);
}

static void versions_count_changes_through_their_wrap(struct kunit *test)
{
	struct lfxbuf *h = make_xbuf(test);
	u64 version = LFXBUF_SEQ_NONE;
	s64 value;

	for (int i = 1; i <= 100; i++) {
		KUNIT_ASSERT_EQ(test, kt_write(h, i), 0);
		KUNIT_ASSERT_EQ(test, lfxbuf_read_next(h, &value, 8, &version, LFXBUF_NOWAIT), 8);
		KUNIT_ASSERT_EQ(test, value, i);
		KUNIT_ASSERT_EQ(test, version, kt_seq(h, i));
		KUNIT_ASSERT_EQ(test, lfxbuf_read_next(h, &value, 8, &version, LFXBUF_NOWAIT),
				-EAGAIN);
	}
	KUNIT_EXPECT_LT(test, version, kt_seq(h, 0));
	KUNIT_EXPECT_EQ(test, kt_stat(test, h)->written, 100);
}

static void try_write_needs_it_empty(struct kunit *test)
{
	struct lfxbuf *h = make_xbuf(test);
	s64 first = 1, second = 2;

	KUNIT_EXPECT_EQ(test, lfxbuf_try_write(h, &first, 8), 0);
	KUNIT_EXPECT_EQ(test, lfxbuf_try_write(h, &second, 8), -EAGAIN);
	KUNIT_EXPECT_EQ(test, kt_take(h), first);
	KUNIT_EXPECT_EQ(test, lfxbuf_try_write(h, &second, 8), 0);
	KUNIT_EXPECT_EQ(test, kt_stat(test, h)->refused, 1);
}

static void write_if_needs_the_version(struct kunit *test)
{
	struct lfxbuf *h = make_xbuf(test);
	s64 value = 7, unused;
	u64 version;

	KUNIT_ASSERT_EQ(test, lfxbuf_read(h, &unused, 8, &version), -EAGAIN);
	KUNIT_EXPECT_EQ(test, lfxbuf_write_if(h, &value, 8, version), 0);
	KUNIT_EXPECT_EQ(test, kt_take(h), 7);
	/* Empty again is not the same as still empty. */
	KUNIT_EXPECT_EQ(test, lfxbuf_write_if(h, &value, 8, version), -ESTALE);
	/* No version is taken for one of the algorithm's own conditions. */
	KUNIT_EXPECT_EQ(test, lfxbuf_write_if(h, &value, 8, LFX_ALWAYS), -ESTALE);
	KUNIT_EXPECT_EQ(test, lfxbuf_write_if(h, &value, 8, LFX_IF_EMPTY), -ESTALE);
	KUNIT_EXPECT_EQ(test, kt_read(h), -EAGAIN);
}

static void exchange_returns_what_it_replaces(struct kunit *test)
{
	struct lfxbuf *h = make_xbuf(test);
	s64 first = 1, second = 2, old = 0;
	size_t len = 8;

	KUNIT_EXPECT_EQ(test, lfxbuf_exchange(h, &first, 8, &old, &len), 0);
	KUNIT_EXPECT_EQ(test, len, 0);
	KUNIT_EXPECT_EQ(test, lfxbuf_exchange(h, &second, 8, &old, &len), -ENOBUFS);
	KUNIT_EXPECT_EQ(test, len, 8);
	KUNIT_EXPECT_EQ(test, lfxbuf_exchange(h, &second, 8, &old, &len), LFXBUF_REPLACED);
	KUNIT_EXPECT_EQ(test, old, first);
	KUNIT_EXPECT_EQ(test, kt_read(h), second);
}

static void n_lanes_serve_n_writers(struct kunit *test)
{
	struct lfxbuf *h = make_xbuf(test);
	struct lfxbuf_loan loans[LANES], extra;

	KUNIT_ASSERT_EQ(test, kt_write(h, 100), 0);
	for (int i = 0; i < LANES; i++) {
		KUNIT_ASSERT_EQ(test, lfxbuf_loan(h, &loans[i]), 0);
		KUNIT_EXPECT_EQ(test, loans[i].size, 8);
		*(s64 *)loans[i].data = i;
	}
	KUNIT_EXPECT_EQ(test, lfxbuf_loan(h, &extra), -EUSERS);
	KUNIT_EXPECT_EQ(test, kt_write(h, 101), -EUSERS);
	KUNIT_EXPECT_EQ(test, kt_read(h), 100);
	for (int i = LANES - 1; i >= 0; i--) {
		KUNIT_EXPECT_EQ(test, lfxbuf_publish(h, &loans[i], 8), 0);
		KUNIT_EXPECT_EQ(test, kt_read(h), i);
	}
	KUNIT_EXPECT_EQ(test, kt_stat(test, h)->refused, 2);
}

static void a_loan_that_ends_unpublished_leaves_nothing(struct kunit *test)
{
	struct lfxbuf *h = kt_create(test, .size = 8, .writers = 1);
	struct lfxbuf_loan loan;

	KUNIT_ASSERT_EQ(test, kt_write(h, 1), 0);
	for (int i = 0; i < 2 * h->chan->layout.lane_slots; i++) {
		KUNIT_ASSERT_EQ(test, lfxbuf_loan(h, &loan), 0);
		*(s64 *)loan.data = 2;
		if (i % 2)
			lfxbuf_drop(h, &loan);
		else
			KUNIT_ASSERT_EQ(test, lfxbuf_publish(h, &loan, 9), -EMSGSIZE);
		KUNIT_ASSERT_EQ(test, kt_read(h), 1);
	}
}

/* A lane's last holder may have been a process, which kept its place to itself. */
static void a_resumed_lane_spares_the_value(struct kunit *test)
{
	struct lfxbuf *h = make_xbuf(test);
	struct lfxbuf_loan loan;

	KUNIT_ASSERT_EQ(test, kt_write(h, 1), 0);
	lfx_lane_init(&h->chan->pool.entries->lane, &h->chan->layout, 0);
	KUNIT_ASSERT_EQ(test, lfxbuf_loan(h, &loan), 0);
	*(s64 *)loan.data = 2;
	KUNIT_EXPECT_EQ(test, kt_read(h), 1);
	lfxbuf_drop(h, &loan);
}

static void a_view_lasts_until_its_slot_is_used_again(struct kunit *test)
{
	struct lfxbuf *h = make_xbuf(test);
	struct lfxbuf_view view;
	struct lfxbuf_loan loan;

	KUNIT_EXPECT_EQ(test, lfxbuf_view(h, &view), -EAGAIN);
	KUNIT_ASSERT_EQ(test, kt_write(h, 1), 0);
	KUNIT_ASSERT_EQ(test, lfxbuf_view(h, &view), 0);
	KUNIT_EXPECT_EQ(test, view.version, kt_seq(h, 1));
	kt_write_range(test, h, 2, h->chan->layout.lane_slots);
	KUNIT_EXPECT_EQ(test, kt_value(view.len, view.data), 1);
	KUNIT_EXPECT_EQ(test, lfxbuf_validate(h, &view), 0);

	KUNIT_ASSERT_EQ(test, lfxbuf_loan(h, &loan), 0);
	KUNIT_EXPECT_EQ(test, lfxbuf_validate(h, &view), -ESTALE);
	KUNIT_EXPECT_EQ(test, lfxbuf_publish(h, &loan, 8), 0);
	KUNIT_EXPECT_EQ(test, lfxbuf_validate(h, &view), -ESTALE);
}

/* A process can write anything to these three words. */
static void corruption_is_reported_and_a_write_mends_it(struct kunit *test)
{
	struct lfxbuf *h = make_xbuf(test);
	const struct lfx_xbuf *x = lfxbuf_state(h->chan);

	for (int i = 0; i < 3; i++) {
		struct lfxbuf_slot *slot;
		struct lfxbuf_view view;

		KUNIT_ASSERT_EQ(test, kt_write(h, i), 0);
		KUNIT_ASSERT_EQ(test, kt_read(h), i);
		slot = lfx_slot(&x->slots, lfx_xbuf_index(*x->word));
		*(i == 0 ? x->word : i == 1 ? &slot->len : &slot->stamp) = U64_MAX;
		KUNIT_EXPECT_EQ(test, kt_read(h), -EUCLEAN);
		KUNIT_EXPECT_EQ(test, kt_take(h), -EUCLEAN);
		KUNIT_EXPECT_EQ(test, lfxbuf_view(h, &view) ?: lfxbuf_validate(h, &view), -EUCLEAN);
	}
}

static void a_sole_writer_has_no_rival_and_no_taker(struct kunit *test)
{
	struct lfxbuf *h = kt_create(test, .size = 8, .flags = LFXBUF_SOLE_WRITER);
	struct lfxbuf *reader = kt_reader(test, h), *rival;

	rival = lfxbuf_open(KT_NAME, LFXBUF_WRITE, NULL);
	KUNIT_EXPECT_EQ(test, PTR_ERR_OR_ZERO(rival), -EBUSY);
	lfxbuf_close(rival);
	KUNIT_EXPECT_EQ(test, kt_write(h, 1), 0);
	KUNIT_EXPECT_EQ(test, kt_take(reader), -EOPNOTSUPP);
	kt_close(test, h);
	KUNIT_EXPECT_EQ(test, kt_read(reader), 1);
	KUNIT_EXPECT_EQ(test, kt_write(kt_attach(test, LFXBUF_WRITE), 2), 0);
	KUNIT_EXPECT_EQ(test, kt_read(reader), 2);
}

/* The loan stands for a call that another thread, or an interrupted one, has under way. */
static void a_sole_writer_makes_one_call_at_a_time(struct kunit *test)
{
	struct lfxbuf *h = kt_create(test, .size = 8, .flags = LFXBUF_SOLE_WRITER);
	struct lfxbuf_loan loan;

	KUNIT_ASSERT_EQ(test, lfxbuf_loan(h, &loan), 0);
	*(s64 *)loan.data = 1;
	KUNIT_EXPECT_EQ(test, kt_write(h, 2), -EUSERS);
	KUNIT_EXPECT_EQ(test, lfxbuf_publish(h, &loan, 8), 0);
	KUNIT_EXPECT_EQ(test, kt_read(h), 1);
	KUNIT_EXPECT_EQ(test, kt_stat(test, h)->refused, 1);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(read_leaves_and_take_removes),
	KUNIT_CASE(versions_count_changes_through_their_wrap),
	KUNIT_CASE(try_write_needs_it_empty),
	KUNIT_CASE(write_if_needs_the_version),
	KUNIT_CASE(exchange_returns_what_it_replaces),
	KUNIT_CASE(n_lanes_serve_n_writers),
	KUNIT_CASE(a_loan_that_ends_unpublished_leaves_nothing),
	KUNIT_CASE(a_resumed_lane_spares_the_value),
	KUNIT_CASE(a_view_lasts_until_its_slot_is_used_again),
	KUNIT_CASE(corruption_is_reported_and_a_write_mends_it),
	KUNIT_CASE(a_sole_writer_has_no_rival_and_no_taker),
	KUNIT_CASE(a_sole_writer_makes_one_call_at_a_time),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-xbuf", .test_cases = cases };
kunit_test_suite(suite);
