// SPDX-License-Identifier: GPL-2.0
/* Parameters, their limits, and the layout that follows from them. */
#include "support.h"

#include "any_layout.h"

static const struct limit {
	const char *name;
	int error;
	struct lfxbuf_params params;
} limits[] = {
	{ "reserved", -EINVAL, { .reserved[2] = 1 } },
	{ "unknown kind", -EINVAL, { .kind = LFXBUF_SERVICE + 1 } },
	{ "unknown flag", -EINVAL, { .flags = LFXBUF_SOLE_WRITER << 1 } },
	{ "unknown wake mode", -EINVAL, { .wake = LFXBUF_WAKE_TICK + 1 } },
	{ "setuid mode", -EINVAL, { .mode = 04600 } },
	{ "group without its flag", -EINVAL, { .group = 1 } },
	{ "xbuf of two", -EINVAL, { .count = 2 } },
	{ "ring of two writers", -EINVAL, { .kind = LFXBUF_RING, .writers = 2 } },
	{ "fixed queue", -EINVAL, { .kind = LFXBUF_QUEUE, .flags = LFXBUF_FIXED } },
	{ "overwritten stack", -EINVAL, { .kind = LFXBUF_STACK, .flags = LFXBUF_OVERWRITE } },
	{ "mapped history", -EINVAL, { .kind = LFXBUF_HISTORY, .flags = LFXBUF_MAPPED } },
	{ "lossless queue", -EINVAL, { .kind = LFXBUF_QUEUE, .flags = LFXBUF_LOSSLESS } },
	{ "queue with seats", -EINVAL, { .kind = LFXBUF_QUEUE, .subscribers = 1 } },
	{ "most seats", 0, { .kind = LFXBUF_TOPIC, .subscribers = LFXBUF_SUBSCRIBERS_MAX } },
	{ "seats over",
	  -ERANGE,
	  { .kind = LFXBUF_TOPIC, .subscribers = LFXBUF_SUBSCRIBERS_MAX + 1 } },
	{ "most pins", 0, { .kind = LFXBUF_TOPIC, .borrows = LFXBUF_BORROWS_MAX } },
	{ "pins over", -ERANGE, { .kind = LFXBUF_TOPIC, .subscribers = 2, .borrows = 129 } },
	{ "pins 2^32", -ERANGE, { .kind = LFXBUF_TOPIC, .subscribers = 2, .borrows = BIT(31) } },
	{ "topic with clients", -EINVAL, { .kind = LFXBUF_TOPIC, .clients = 1 } },
	{ "service with seats", -EINVAL, { .kind = LFXBUF_SERVICE, .subscribers = 1 } },
	{ "most clients", 0, { .kind = LFXBUF_SERVICE, .clients = LFXBUF_CLIENTS_MAX } },
	{ "clients over", -ERANGE, { .kind = LFXBUF_SERVICE, .clients = LFXBUF_CLIENTS_MAX + 1 } },
	{ "most calls", 0, { 1, LFXBUF_CALLS_MAX, LFXBUF_SERVICE } },
	{ "calls over", -EFBIG, { 1, LFXBUF_CALLS_MAX + 1, LFXBUF_SERVICE } },
	{ "in flight over", -ERANGE, { 1, 2, LFXBUF_SERVICE, .in_flight = 3 } },
	{ "largest call", 0, { LFXBUF_SIZE_MAX, 0, LFXBUF_SERVICE } },
	{ "calls of 2^32", -EFBIG, { LFXBUF_SIZE_MAX, 32, LFXBUF_SERVICE } },
	{ "period without ticks", -EINVAL, { .tick_ns = LFXBUF_TICK_MIN } },
	{ "largest size", 0, { .size = LFXBUF_SIZE_MAX } },
	{ "size over", -EMSGSIZE, { .size = LFXBUF_SIZE_MAX + 1 } },
	{ "size 2^32", -EMSGSIZE, { .size = BIT_ULL(32) } },
	{ "size 2^64 - 1", -EMSGSIZE, { .size = U64_MAX } },
	{ "most writers", 0, { .size = 1, .writers = LFXBUF_WRITERS_MAX } },
	{ "writers over", -ERANGE, { .writers = LFXBUF_WRITERS_MAX + 1 } },
	{ "lanes too large", -EFBIG, { .size = LFXBUF_SIZE_MAX, .writers = 8 } },
	{ "shortest tick", 0, { .wake = LFXBUF_WAKE_TICK, .tick_ns = LFXBUF_TICK_MIN } },
	{ "tick under", -ERANGE, { .wake = LFXBUF_WAKE_TICK, .tick_ns = LFXBUF_TICK_MIN - 1 } },
	{ "tick over", -ERANGE, { .wake = LFXBUF_WAKE_TICK, .tick_ns = LFXBUF_TICK_MAX + 1 } },
	{ "largest count", 0, { 1, LFXBUF_COUNT_MAX, LFXBUF_QUEUE } },
	{ "count over", -EFBIG, { 1, LFXBUF_COUNT_MAX + 1, LFXBUF_QUEUE } },
	{ "count 2^32", -EFBIG, { 1, BIT_ULL(32), LFXBUF_STACK } },
	{ "product 2^64", -EFBIG, { SZ_1M, BIT_ULL(44), LFXBUF_HISTORY } },
	{ "largest product", -EFBIG, { LFXBUF_SIZE_MAX, LFXBUF_DATA_MAX, LFXBUF_RING } },
	{ "largest ring", 0, { 1, LFXBUF_DATA_MAX, LFXBUF_RING, LFXBUF_FIXED } },
	{ "ring over", -EFBIG, { 2, LFXBUF_DATA_MAX / 2 + 1, LFXBUF_RING, LFXBUF_FIXED } },
};

KUNIT_ARRAY_PARAM_DESC(limits, limits, name);

static void has_limit(struct kunit *test)
{
	const struct limit *limit = test->param_value;
	struct lfxbuf_params params = limit->params;
	struct lfxbuf_layout layout = {};

	KUNIT_EXPECT_EQ(test, lfx_layout(&layout, &params, PAGE_SIZE, 0), limit->error);
}

static void fills_in_defaults(struct kunit *test)
{
	struct lfxbuf_params xbuf = {}, large = { .size = SZ_64K + 1 };
	struct lfxbuf_params ring = { .kind = LFXBUF_RING, .wake = LFXBUF_WAKE_TICK };

	KUNIT_ASSERT_EQ(test, lfx_layout(&(struct lfxbuf_layout){}, &xbuf, PAGE_SIZE, 0), 0);
	KUNIT_ASSERT_EQ(test, lfx_layout(&(struct lfxbuf_layout){}, &large, PAGE_SIZE, 0), 0);
	KUNIT_ASSERT_EQ(test, lfx_layout(&(struct lfxbuf_layout){}, &ring, PAGE_SIZE, 0), 0);
	KUNIT_EXPECT_EQ(test, xbuf.kind, LFXBUF_XBUF);
	KUNIT_EXPECT_EQ(test, xbuf.size, 4096);
	KUNIT_EXPECT_EQ(test, xbuf.count, 1);
	KUNIT_EXPECT_EQ(test, xbuf.writers, 16);
	KUNIT_EXPECT_EQ(test, xbuf.mode, 0600);
	KUNIT_EXPECT_EQ(test, xbuf.wake, LFXBUF_WAKE_SIGNAL);
	KUNIT_EXPECT_EQ(test, large.writers, 4);
	KUNIT_EXPECT_EQ(test, ring.count, 256);
	KUNIT_EXPECT_EQ(test, ring.writers, 1);
	KUNIT_EXPECT_EQ(test, ring.tick_ns, NSEC_PER_MSEC);
}

static void check_regions(struct kunit *test, const struct lfxbuf_layout *l, u64 page)
{
	u64 end = 0;

	for (int id = 0; id < LFXBUF_REGIONS; id++) {
		KUNIT_ASSERT_EQ(test, l->region[id].offset, l->region[id].length ? end : 0);
		KUNIT_ASSERT_EQ(test, l->region[id].length % page, 0);
		end += l->region[id].length;
	}
}

static void check_ring(struct kunit *test, const struct lfxbuf_params *p,
		       const struct lfxbuf_layout *l)
{
	u64 bytes = lfx_layout_data_bytes(l);

	KUNIT_ASSERT_TRUE(test, is_power_of_2(bytes));
	KUNIT_ASSERT_LE(test, l->capacity, bytes);
	KUNIT_ASSERT_EQ(test, l->origin % l->align, 0);
	if (p->flags & LFXBUF_FIXED)
		KUNIT_ASSERT_EQ(test, l->capacity, p->count * p->size);
	else
		KUNIT_ASSERT_GE(test, l->capacity, p->count * (p->size + LFX_RECORD_HEADER));
}

static void check_circle(struct kunit *test, const struct lfxbuf_params *p,
			 const struct lfxbuf_layout *l, u64 page)
{
	const u64 record = sizeof(struct lfxbuf_lane_journal) + l->lane_slots * sizeof(u64);

	KUNIT_ASSERT_GE(test, l->cells_offset, sizeof(struct lfxbuf_queue_head));
	KUNIT_ASSERT_LE(test, l->cells_offset + p->count * sizeof(u64), l->lanes_offset);
	KUNIT_ASSERT_GE(test, l->lane_stride, record);
	KUNIT_ASSERT_LE(test, l->lanes_offset + p->writers * l->lane_stride, l->slots_offset);
	KUNIT_ASSERT_EQ(test, l->slot_count,
			p->count + p->writers * (p->subscribers * p->borrows + 1));
	KUNIT_ASSERT_EQ(test, l->region[LFXBUF_REGION_SEATS].length, p->subscribers * page);
}

static void check_slots(struct kunit *test, const struct lfxbuf_params *p,
			const struct lfxbuf_layout *l, u64 page)
{
	const u64 header = sizeof(struct lfxbuf_slot), bytes = lfx_layout_data_bytes(l);
	const u64 spares = 2 * p->writers * (p->size + 2 * header);

	KUNIT_ASSERT_GE(test, l->slots_offset, sizeof(struct lfxbuf_head));
	KUNIT_ASSERT_GE(test, l->slot_stride, header + p->size);
	KUNIT_ASSERT_EQ(test, (l->slots_offset + header) % l->align, 0);
	KUNIT_ASSERT_EQ(test, l->slot_stride % l->align, 0);
	KUNIT_ASSERT_LE(test, l->slots_offset + (u64)l->slot_count * l->slot_stride, bytes);
	if (p->kind == LFXBUF_XBUF) {
		KUNIT_ASSERT_GE(test, l->lane_slots, 2);
		KUNIT_ASSERT_LT(test, l->slot_count, BIT(LFXBUF_WORD_BITS));
		return;
	}
	if (p->kind != LFXBUF_STACK)
		check_circle(test, p, l, page);
	if (p->kind == LFXBUF_TOPIC || p->flags & LFXBUF_MAPPED) {
		KUNIT_ASSERT_TRUE(test, p->size < 64 || l->align == 64);
		return;
	}
	KUNIT_ASSERT_GE(test, l->slot_count, p->count + p->writers);
	/* The bound on memory that is promised. */
	KUNIT_ASSERT_LE(test, bytes, p->count * (p->size * 5 / 4 + 64) + spares + 2 * page);
}

static void check_layout(struct kunit *test, struct lfxbuf_params p, u64 page)
{
	struct lfxbuf_layout l = {};

	KUNIT_ASSERT_EQ(test, lfx_layout(&l, &p, page, U64_MAX), 0);
	check_regions(test, &l, page);
	if (p.kind == LFXBUF_RING)
		check_ring(test, &p, &l);
	else
		check_slots(test, &p, &l, page);
}

static void everything_fits_with_any_page_size(struct kunit *test)
{
	static const struct lfxbuf_params shapes[] = {
		{ .kind = LFXBUF_XBUF, .writers = 1 },
		{ .kind = LFXBUF_XBUF, .writers = LFXBUF_WRITERS_MAX },
		{ .kind = LFXBUF_RING, .count = 1 },
		{ .kind = LFXBUF_RING, .count = 1000 },
		{ .kind = LFXBUF_RING, .count = 1000, .flags = LFXBUF_FIXED },
		{ .kind = LFXBUF_QUEUE, .count = 1 },
		{ .kind = LFXBUF_QUEUE, .count = 10000 },
		{ .kind = LFXBUF_STACK, .count = 10000 },
		{ .kind = LFXBUF_HISTORY, .count = 33 },
		{ .kind = LFXBUF_QUEUE, .count = 33, .flags = LFXBUF_MAPPED },
		{ .kind = LFXBUF_TOPIC },
		{ .kind = LFXBUF_TOPIC, .count = 1, .subscribers = LFXBUF_SUBSCRIBERS_MAX },
	};
	static const u32 sizes[] = { 1, 7, 8, 48, 49, 64, 4088, 4096, 4097, 65537 };

	for (int i = 0; i < ARRAY_SIZE(shapes) * ARRAY_SIZE(sizes); i++) {
		struct lfxbuf_params params = shapes[i / ARRAY_SIZE(sizes)];

		params.size = sizes[i % ARRAY_SIZE(sizes)];
		for (u64 page = SZ_4K; page <= SZ_64K; page *= 4)
			check_layout(test, params, page);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(has_limit, limits_gen_params),
	KUNIT_CASE(fills_in_defaults),
	KUNIT_CASE(everything_fits_with_any_page_size),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-layout", .test_cases = cases };
kunit_test_suite(suite);
