// SPDX-License-Identifier: GPL-2.0
/* The stack and its free list. */
#include "support.h"

#define COUNT 3
#define WRITERS 2
#define NODES (COUNT + 2 * WRITERS)
#define THREADS 4
#define ROUNDS 10000

static struct lfxbuf *make_stack(struct kunit *test)
{
	return kt_create(test, .kind = LFXBUF_STACK, .size = 8, .count = COUNT, .writers = WRITERS);
}

static int get_node(struct lfx_stack *s)
{
	return lfx_free_get(&s->free, &s->slots);
}

static void put_node(struct lfx_stack *s, int node)
{
	lfx_free_put(&s->free, &s->slots, node);
}

/* This leaves the free list empty. */
static void expect_all_free(struct kunit *test, struct lfx_stack *s)
{
	unsigned long seen = 0;

	for (int i = 0; i < NODES; i++) {
		int node = get_node(s);

		KUNIT_ASSERT_GT(test, node, 0);
		seen |= BIT(node);
	}
	KUNIT_EXPECT_EQ(test, seen, GENMASK(NODES, 1));
	KUNIT_EXPECT_EQ(test, get_node(s), -EUSERS);
}

static void is_last_in_first_out_and_exactly_as_deep(struct kunit *test)
{
	struct lfxbuf *h = make_stack(test);

	for (int lap = 0; lap < 10; lap++) {
		kt_write_range(test, h, 1, COUNT);
		KUNIT_ASSERT_EQ(test, kt_write(h, 0), -EAGAIN);
		KUNIT_ASSERT_EQ(test, kt_stat(test, h)->fill, COUNT);
		for (s64 i = COUNT; i; i--) {
			KUNIT_ASSERT_EQ(test, kt_read(h), i);
			KUNIT_ASSERT_EQ(test, kt_take(h), i);
		}
		KUNIT_ASSERT_EQ(test, kt_take(h), -EAGAIN);
	}
	KUNIT_EXPECT_EQ(test, kt_stat(test, h)->written, 10 * COUNT);
	expect_all_free(test, lfxbuf_state(h->chan));
}

static void calls_in_flight_do_not_make_it_full(struct kunit *test)
{
	struct lfxbuf *h = make_stack(test);
	struct lfx_stack *s = lfxbuf_state(h->chan);
	int node = 0;

	for (int i = 0; i < 2 * WRITERS; i++)
		node = get_node(s);
	kt_write_range(test, h, 1, COUNT);
	KUNIT_EXPECT_EQ(test, lfx_stack_link(s, node), -EAGAIN);
	KUNIT_EXPECT_EQ(test, kt_take(h), COUNT);
	KUNIT_EXPECT_GT(test, get_node(s), 0);
	KUNIT_EXPECT_EQ(test, kt_write(h, 0), -EUSERS);
}

static void a_stale_pop_of_the_stack_fails(struct kunit *test)
{
	struct lfxbuf *h = make_stack(test);
	struct lfx_stack *s = lfxbuf_state(h->chan);
	u64 seen;

	kt_write_range(test, h, 1, 2);
	seen = lfx_lifo_load(&s->top);
	KUNIT_ASSERT_EQ(test, kt_take(h), 2);
	KUNIT_ASSERT_EQ(test, kt_write(h, 3), 0);
	KUNIT_ASSERT_EQ(test, lfx_lifo_node(s->top), lfx_lifo_node(seen));
	KUNIT_EXPECT_FALSE(test, lfx_lifo_pop(&s->slots, &s->top, seen));
	KUNIT_EXPECT_EQ(test, kt_take(h), 3);
}

static void a_stale_pop_of_the_free_list_fails(struct kunit *test)
{
	struct lfx_stack *s = lfxbuf_state(make_stack(test)->chan);
	u64 seen = lfx_lifo_load(&s->free.top);
	int first = get_node(s), second = get_node(s);

	put_node(s, first);
	KUNIT_ASSERT_EQ(test, lfx_lifo_node(s->free.top), lfx_lifo_node(seen));
	KUNIT_EXPECT_FALSE(test, lfx_lifo_pop(&s->slots, &s->free.top, seen));
	put_node(s, second);
	expect_all_free(test, s);
}

static void a_stray_node_is_found_once(struct kunit *test)
{
	struct lfx_stack *s = lfxbuf_state(make_stack(test)->chan);

	expect_all_free(test, s);
	/* As lfx_free_put() leaves it after losing every race. */
	s->free.strays++;
	*lfx_node_link(&s->slots, NODES) = LFX_STRAY;
	KUNIT_EXPECT_EQ(test, get_node(s), NODES);
	KUNIT_EXPECT_EQ(test, get_node(s), -EUSERS);
	KUNIT_EXPECT_EQ(test, s->free.strays, 0);
}

/* Signs each node with plain accesses, which a second holder would spoil. */
static int churn(void *stack)
{
	for (int i = 0; i < ROUNDS; i++) {
		struct lfx_stack *s = stack;
		int node = get_node(s);
		struct task_struct **holder;

		if (node < 0)
			return node;
		holder = (void *)(lfx_node(&s->slots, node) + 1);
		*holder = current;
		if (i % 1024 == 0)
			usleep_range(50, 100);
		barrier();
		if (*holder != current)
			return -EEXIST;
		put_node(s, node);
	}
	return 0;
}

static void racing_threads_share_no_node_and_lose_none(struct kunit *test)
{
	struct lfx_stack *s = lfxbuf_state(make_stack(test)->chan);
	struct kt_thread *threads[THREADS];

	for (int i = 0; i < THREADS; i++)
		threads[i] = kt_spawn(test, i, churn, s);
	for (int i = 0; i < THREADS; i++)
		KUNIT_EXPECT_EQ(test, kt_join(test, threads[i]), 0);
	expect_all_free(test, s);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(is_last_in_first_out_and_exactly_as_deep),
	KUNIT_CASE(calls_in_flight_do_not_make_it_full),
	KUNIT_CASE(a_stale_pop_of_the_stack_fails),
	KUNIT_CASE(a_stale_pop_of_the_free_list_fails),
	KUNIT_CASE(a_stray_node_is_found_once),
	KUNIT_CASE(racing_threads_share_no_node_and_lose_none),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-stack", .test_cases = cases };
kunit_test_suite(suite);
