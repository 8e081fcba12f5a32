// SPDX-License-Identifier: GPL-2.0
/* The index pool. */
#include "support.h"

#define ENTRIES 4
#define ROUNDS 20000

static struct lfx_pool *make_pool(struct kunit *test, u32 count)
{
	return &kt_create(test, .size = 8, .writers = count)->chan->pool;
}

static void gives_each_entry_once(struct kunit *test)
{
	struct lfx_pool *pool = make_pool(test, ENTRIES);

	for (int i = 0; i < ENTRIES; i++)
		KUNIT_EXPECT_PTR_EQ(test, lfx_pool_get(pool), &pool->entries[i]);
	KUNIT_EXPECT_NULL(test, lfx_pool_get(pool));
}

static void gives_the_lowest_free_entry(struct kunit *test)
{
	struct lfx_pool *pool = make_pool(test, ENTRIES);

	while (lfx_pool_get(pool))
		;
	lfx_pool_release(&pool->entries[1]);
	lfx_pool_release(&pool->entries[3]);
	KUNIT_EXPECT_PTR_EQ(test, lfx_pool_get(pool), &pool->entries[1]);
	KUNIT_EXPECT_PTR_EQ(test, lfx_pool_get(pool), &pool->entries[3]);
	KUNIT_EXPECT_NULL(test, lfx_pool_get(pool));
}

/* Counts in the entry with plain accesses, which two holders at once would get wrong. */
static int borrow(void *pool)
{
	for (int i = 0; i < ROUNDS; i++) {
		struct lfx_pool_entry *entry = lfx_pool_get(pool);
		u32 uses;

		if (!entry)
			return -EUSERS;
		uses = entry->writer.index;
		if (i % 1024 == 0)
			usleep_range(50, 100);
		entry->writer.index = uses + 1;
		lfx_pool_release(entry);
	}
	return 0;
}

static void n_entries_serve_n_threads(struct kunit *test)
{
	struct lfx_pool *pool = make_pool(test, ENTRIES);
	struct kt_thread *threads[ENTRIES];
	u32 uses = 0;

	for (int i = 0; i < ENTRIES; i++)
		threads[i] = kt_spawn(test, i, borrow, pool);
	for (int i = 0; i < ENTRIES; i++)
		KUNIT_EXPECT_EQ(test, kt_join(test, threads[i]), 0);
	for (int i = 0; i < ENTRIES; i++) {
		KUNIT_EXPECT_PTR_EQ(test, lfx_pool_get(pool), &pool->entries[i]);
		uses += pool->entries[i].writer.index;
	}
	KUNIT_EXPECT_EQ(test, uses, ENTRIES * ROUNDS);
}

/* Every retry loop rests on this. */
static void retries_are_bounded(struct kunit *test)
{
	unsigned int small = 0, large = 0;

	while (lfx_retry(&small, 8) && small <= LFX_MAX_TRIES)
		;
	while (lfx_retry(&large, LFXBUF_SIZE_MAX) && large <= LFX_MAX_TRIES)
		;
	KUNIT_EXPECT_EQ(test, small, LFX_MAX_TRIES);
	KUNIT_EXPECT_EQ(test, large, LFX_MIN_TRIES);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(gives_each_entry_once),
	KUNIT_CASE(gives_the_lowest_free_entry),
	KUNIT_CASE(n_entries_serve_n_threads),
	KUNIT_CASE(retries_are_bounded),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-pool", .test_cases = cases };
kunit_test_suite(suite);
