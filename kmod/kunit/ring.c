// SPDX-License-Identifier: GPL-2.0
/* The ring, one call at a time. */
#include "support.h"

#include "algo/layout.h"

#define COUNT 5

static struct lfxbuf *make_fixed(struct kunit *test)
{
	return kt_create(test, .kind = LFXBUF_RING, .size = 8, .count = COUNT,
			 .flags = LFXBUF_FIXED);
}

static struct lfxbuf *make_variable(struct kunit *test, u32 size)
{
	return kt_create(test, .kind = LFXBUF_RING, .size = size, .count = 1);
}

static void a_fixed_ring_holds_exactly_its_count(struct kunit *test)
{
	struct lfxbuf *w = make_fixed(test), *r = kt_reader(test, w);

	kt_write_range(test, w, 1, COUNT);
	/* For more than a lap of its memory. */
	for (s64 i = 1; i < PAGE_SIZE / 4; i++) {
		KUNIT_ASSERT_EQ(test, kt_write(w, 0), -EAGAIN);
		KUNIT_ASSERT_EQ(test, kt_read(r), i);
		KUNIT_ASSERT_EQ(test, kt_take(r), i);
		KUNIT_ASSERT_EQ(test, kt_write(w, i + COUNT), 0);
	}
	KUNIT_EXPECT_EQ(test, kt_stat(test, w)->fill, COUNT);
	KUNIT_EXPECT_EQ(test, lfxbuf_write(w, "short", 5), -EMSGSIZE);
}

static void the_largest_record_fits_at_every_offset(struct kunit *test)
{
	const size_t size = PAGE_SIZE - LFX_RECORD_HEADER;
	struct lfxbuf *w = make_variable(test, size), *r = kt_reader(test, w);
	u8 *in = kunit_kmalloc(test, 2 * size, GFP_KERNEL), *out = in + size;

	KUNIT_ASSERT_NOT_NULL(test, in);
	KUNIT_ASSERT_EQ(test, w->chan->layout.capacity, PAGE_SIZE);
	for (int i = 0; i < PAGE_SIZE / LFX_RECORD_HEADER; i++) {
		memset(in, i, size);
		KUNIT_ASSERT_EQ(test, lfxbuf_write(w, in, size), 0);
		KUNIT_ASSERT_EQ(test, lfxbuf_write(w, in, 0), -EAGAIN);
		KUNIT_ASSERT_EQ(test, lfxbuf_take(r, out, size), size);
		KUNIT_ASSERT_EQ(test, memcmp(in, out, size), 0);
		/* An empty record moves both ends on by the least that they can. */
		KUNIT_ASSERT_EQ(test, lfxbuf_write(w, in, 0), 0);
		KUNIT_ASSERT_EQ(test, lfxbuf_take(r, out, size), 0);
	}
}

static void a_reservation_shows_only_when_committed(struct kunit *test)
{
	struct lfxbuf *w = make_variable(test, 32), *r = kt_reader(test, w);
	struct lfxbuf_record record, second;

	KUNIT_EXPECT_EQ(test, lfxbuf_reserve(w, &record, 33), -EMSGSIZE);
	KUNIT_ASSERT_EQ(test, lfxbuf_reserve(w, &record, 16), 0);
	KUNIT_EXPECT_EQ(test, lfxbuf_reserve(w, &second, 16), -EBUSY);
	KUNIT_EXPECT_EQ(test, kt_write(w, 1), -EBUSY);
	lfxbuf_abort(w);
	KUNIT_ASSERT_EQ(test, lfxbuf_reserve(w, &record, 16), 0);
	KUNIT_EXPECT_EQ(test, lfxbuf_commit(w, &record, 17), -EMSGSIZE);
	KUNIT_ASSERT_EQ(test, lfxbuf_reserve(w, &record, 16), 0);
	*(s64 *)record.data = 2;
	KUNIT_EXPECT_EQ(test, kt_take(r), -EAGAIN);
	KUNIT_EXPECT_EQ(test, lfxbuf_commit(w, &record, 8), 0);
	KUNIT_EXPECT_EQ(test, kt_stat(test, w)->fill, 1);
	KUNIT_EXPECT_EQ(test, kt_take(r), 2);
}

static void a_peeked_record_stays_until_released(struct kunit *test)
{
	struct lfxbuf *w = make_fixed(test), *r = kt_reader(test, w);
	struct lfxbuf_record record, room;

	KUNIT_EXPECT_EQ(test, lfxbuf_peek(r, &record), -EAGAIN);
	kt_write_range(test, w, 1, COUNT);
	KUNIT_ASSERT_EQ(test, lfxbuf_peek(r, &record), 0);
	KUNIT_EXPECT_EQ(test, kt_take(r), -EBUSY);
	lfxbuf_leave(r);
	KUNIT_ASSERT_EQ(test, lfxbuf_peek(r, &record), 0);
	KUNIT_EXPECT_EQ(test, kt_value(record.len, record.data), 1);
	KUNIT_EXPECT_EQ(test, lfxbuf_reserve(w, &room, 8), -EAGAIN);
	lfxbuf_release(r, &record);
	KUNIT_ASSERT_EQ(test, lfxbuf_reserve(w, &room, 8), 0);
	KUNIT_EXPECT_EQ(test, lfxbuf_commit(w, &room, 7), -EMSGSIZE);
	KUNIT_EXPECT_EQ(test, kt_take(r), 2);
}

static void each_end_has_one_holder(struct kunit *test)
{
	struct lfxbuf *w = make_fixed(test), *r = kt_reader(test, w);
	struct lfxbuf_record record;

	KUNIT_EXPECT_EQ(test, PTR_ERR(lfxbuf_open(KT_NAME, LFXBUF_PRODUCER, NULL)), -EBUSY);
	KUNIT_EXPECT_EQ(test, PTR_ERR(lfxbuf_open(KT_NAME, LFXBUF_CONSUMER, NULL)), -EBUSY);
	KUNIT_EXPECT_EQ(test, PTR_ERR(lfxbuf_open(KT_NAME, LFXBUF_ALL_RIGHTS, NULL)), -EINVAL);
	KUNIT_EXPECT_EQ(test, lfxbuf_peek(w, &record), -EBADF);
	KUNIT_EXPECT_EQ(test, lfxbuf_reserve(r, &record, 8), -EBADF);
}

static void the_consumer_drains_before_a_hangup(struct kunit *test)
{
	struct lfxbuf *w = make_fixed(test), *r = kt_reader(test, w);

	KUNIT_ASSERT_EQ(test, kt_write(w, 1), 0);
	kt_close(test, w);
	KUNIT_EXPECT_EQ(test, kt_take(r), 1);
	KUNIT_EXPECT_EQ(test, kt_take(r), -EPIPE);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(r, LFXBUF_READABLE, 0, LFXBUF_NOWAIT), LFXBUF_HANGUP);
	KUNIT_EXPECT_EQ(test, lfxbuf_ack_hangup(r), 0);
	KUNIT_EXPECT_EQ(test, kt_take(r), -EAGAIN);
	KUNIT_EXPECT_EQ(test, kt_write(kt_attach(test, LFXBUF_PRODUCER), 2), 0);
	KUNIT_EXPECT_EQ(test, kt_take(r), 2);
}

static void a_successor_carries_on(struct kunit *test)
{
	struct lfxbuf *w = make_fixed(test), *r;

	kt_write_range(test, w, 1, 2); /* no hang-up before the first peer */
	r = kt_reader(test, w);
	KUNIT_EXPECT_EQ(test, kt_take(r), 1);
	kt_close(test, r);
	KUNIT_EXPECT_EQ(test, kt_write(w, 0), -EPIPE);
	r = kt_attach(test, LFXBUF_CONSUMER | LFXBUF_READ);
	KUNIT_EXPECT_EQ(test, kt_write(w, 3), 0);
	KUNIT_EXPECT_EQ(test, kt_take(r), 2);
	KUNIT_EXPECT_EQ(test, kt_take(r), 3);
}

static void an_onlooker_is_no_end(struct kunit *test)
{
	struct lfxbuf *w = make_fixed(test), *onlooker = kt_attach(test, LFXBUF_READ), *r;
	struct lfxbuf_record record;

	KUNIT_EXPECT_EQ(test, kt_read(onlooker), -EAGAIN);
	kt_write_range(test, w, 1, 2);
	kt_close(test, kt_attach(test, LFXBUF_READ));
	KUNIT_EXPECT_EQ(test, kt_write(w, 3), 0);
	r = kt_reader(test, w);
	KUNIT_ASSERT_EQ(test, lfxbuf_peek(r, &record), 0);
	KUNIT_EXPECT_EQ(test, kt_read(onlooker), 1);
	lfxbuf_release(r, &record);
	KUNIT_EXPECT_EQ(test, kt_read(onlooker), 2);
	KUNIT_EXPECT_EQ(test, kt_take(onlooker), -EBADF);
	KUNIT_EXPECT_EQ(test, lfxbuf_peek(onlooker, &record), -EBADF);
}

static void a_wild_cursor_is_reported(struct kunit *test)
{
	struct lfxbuf *w = make_fixed(test), *r = kt_reader(test, w);
	struct lfxbuf_cursor *head = w->chan->mem.region[LFXBUF_REGION_PRODUCER];

	head->position += (COUNT + 1) * 8;
	KUNIT_EXPECT_EQ(test, kt_take(r), -EUCLEAN);
	KUNIT_EXPECT_EQ(test, kt_read(kt_attach(test, LFXBUF_READ)), -EUCLEAN);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(r, LFXBUF_READABLE, 0, LFXBUF_NOWAIT),
			LFXBUF_READABLE | LFXBUF_CORRUPT);
	head->position = kt_seq(w, 1); /* part of a record */
	KUNIT_EXPECT_EQ(test, kt_take(r), -EUCLEAN);
	((struct lfxbuf_cursor *)w->chan->mem.region[LFXBUF_REGION_CONSUMER])->position += 8;
	KUNIT_EXPECT_EQ(test, kt_write(w, 1), -EUCLEAN);
}

static void a_wild_length_is_reported(struct kunit *test)
{
	static const u64 lengths[] = { 9, 33, BIT_ULL(32), U64_MAX };
	struct lfxbuf *w = make_variable(test, 32), *r = kt_reader(test, w);
	u64 offset = kt_seq(w, 0) & (lfx_layout_data_bytes(&w->chan->layout) - 1);
	u64 *header = lfxbuf_data(w->chan) + offset;
	struct lfxbuf_record record;

	KUNIT_ASSERT_EQ(test, kt_write(w, 1), 0);
	for (int i = 0; i < ARRAY_SIZE(lengths); i++) {
		*header = lengths[i];
		KUNIT_EXPECT_EQ(test, kt_take(r), -EUCLEAN);
		KUNIT_EXPECT_EQ(test, lfxbuf_peek(r, &record), -EUCLEAN);
		KUNIT_EXPECT_EQ(test, kt_read(kt_attach(test, LFXBUF_READ)), -EUCLEAN);
	}
	*header = 8;
	KUNIT_EXPECT_EQ(test, kt_take(r), 1);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(a_fixed_ring_holds_exactly_its_count),
	KUNIT_CASE(the_largest_record_fits_at_every_offset),
	KUNIT_CASE(a_reservation_shows_only_when_committed),
	KUNIT_CASE(a_peeked_record_stays_until_released),
	KUNIT_CASE(each_end_has_one_holder),
	KUNIT_CASE(the_consumer_drains_before_a_hangup),
	KUNIT_CASE(a_successor_carries_on),
	KUNIT_CASE(an_onlooker_is_no_end),
	KUNIT_CASE(a_wild_cursor_is_reported),
	KUNIT_CASE(a_wild_length_is_reported),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-ring", .test_cases = cases };
kunit_test_suite(suite);
