/* SPDX-License-Identifier: GPL-2.0 */
/*
 * TEST_ROUTES(name, set) is a TEST() that runs once for each route in a set, as a
 * variant of its own. Its body has the parameter "route".
 *
 * A lost wake-up shows as a test that runs into its time limit: a deadline would
 * hide it, since a wait that times out looks once more. LFXBUF_CASE_TIMEOUT sets
 * the limit, in seconds.
 */
#ifndef SELFTESTS_ROUTE_TEST_H
#define SELFTESTS_ROUTE_TEST_H

#include <kselftest_harness.h>

#include "party.h"

struct route_test {
	struct __test_metadata test;
	struct __fixture_metadata fixture;
	void (*body)(struct __test_metadata *_metadata, unsigned int route);
};

#define TEST_ROUTES(name, set)                                                   \
	static void name(struct __test_metadata *_metadata, unsigned int route); \
	static struct route_test name##_test = { .body = name };                 \
	static void __attribute__((constructor)) register_##name(void)           \
	{                                                                        \
		route_test_register(&name##_test, #name, set);                   \
	}                                                                        \
	static void name(struct __test_metadata *_metadata, unsigned int route)

static inline bool route_exists(unsigned int route)
{
	bool maps = route & (BY_MAPPING | PEER_MAPPING);

	if (maps && route & (QUEUE | EVICTING_QUEUE | STACK))
		return false;
	/* Where nobody maps it, this is the route QUEUE again. */
	if (!maps && route & MAPPED_QUEUE)
		return false;
	/* A writer can wait only where there is a bound. */
	return !(route & WRITER) || route & BOUNDED;
}

static inline void route_test_add(struct route_test *t, unsigned int route)
{
	/* In the order of the bits. */
	static const char *const words[] = {
		"xbuf",	       "ring",	     "fixed_ring",   "queue",  "evicting_queue",
		"stack",       "history",    "mapped_queue", "topic",  "lossless",
		"reader",      "writer",     "mapped",	     "ioctl",  "file",
		"peer_mapped", "peer_ioctl", "peer_file",    "signal", "tick",
		"1to1",	       "1toN",	     "Nto1",	     "NtoN",
	};
	struct {
		struct __fixture_variant_metadata variant;
		char name[96];
	} *v = calloc(1, sizeof(*v));
	int len = 0;

	CHILD_ASSERT(v);
	for (size_t bit = 0; bit < ARRAY_SIZE(words); bit++) {
		if (route & 1U << bit)
			len += sprintf(v->name + len, "%s%s", len ? "_" : "", words[bit]);
	}
	v->variant.name = v->name;
	v->variant.data = (const void *)(uintptr_t)route;
	__register_fixture_variant(&t->fixture, &v->variant);
}

/* Split @set along the first axis where it has several bits, until single routes are left. */
static inline void route_test_expand(struct route_test *t, unsigned int set)
{
	static const unsigned int axes[] = { KIND_AXIS, SIDES, PATHS, PEER_PATHS, WAKES, SHAPES };

	for (size_t i = 0; i < ARRAY_SIZE(axes); i++) {
		unsigned int bits = set & axes[i], first = bits & -bits;

		if (bits != first) {
			route_test_expand(t, (set & ~bits) | first);
			route_test_expand(t, set & ~first);
			return;
		}
	}
	if (route_exists(set))
		route_test_add(t, set);
}

static inline void route_test_run(struct __test_metadata *test,
				  struct __fixture_variant_metadata *variant)
{
	test->setup_completed = true;
	if (!setjmp(test->env))
		((struct route_test *)test)->body(test, (uintptr_t)variant->data);
	__test_check_assert(test);
}

static inline void route_test_register(struct route_test *t, const char *name, unsigned int set)
{
	t->fixture.name = program_invocation_short_name;
	t->test.name = name;
	t->test.fn = route_test_run;
	t->test.fixture = &t->fixture;
	t->test.termsig = -1;
	t->test.timeout = setting("LFXBUF_CASE_TIMEOUT", 120);
	__register_fixture(&t->fixture);
	__register_test(&t->test);
	route_test_expand(t, set);
}

#endif /* SELFTESTS_ROUTE_TEST_H */
