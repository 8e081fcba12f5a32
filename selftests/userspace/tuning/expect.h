/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_TUNING_EXPECT_H
#define LFXBUF_TUNING_EXPECT_H

#include <stdlib.h>

#include "../../../userspace/memfd/memfd.h"
#include "../../harness/tap/tap.h"

static bool mismatched;

static inline void expect_at(int line, const char *what, long long wanted, long long got)
{
	if (got != wanted && !mismatched)
		printf("# line %d: %s is %lld, not %lld\n", line, what, got, wanted);
	mismatched |= got != wanted;
}

#define EXPECT(wanted, got) expect_at(__LINE__, #got, (long long)(wanted), (long long)(got))

/* Report the expectations since the last test. */
static inline void end_test(const char *name)
{
	tap_result(!mismatched, name);
	mismatched = false;
}

struct test {
	const char *name;
	void (*run)(void);
};

/* @tests ends with a null name. Run the one that is called @only, or if that is null all. */
static inline int run_tests(const struct test *tests, const char *only)
{
	for (; tests->name; tests++) {
		if (only && strcmp(only, tests->name) != 0)
			continue;
		tests->run();
		end_test(tests->name);
	}
	return tap_finish();
}

struct pair {
	struct native_channel *chan;
	struct lfxbuf *out, *in;
};

static inline struct pair open_pair_at(const struct lfxbuf_params *params, unsigned int in_flags,
				       uint64_t origin)
{
	struct pair p;

	if (native_create(&p.chan, params, origin) || native_open(&p.out, p.chan, LFXBUF_WRITE) ||
	    native_open(&p.in, p.chan, in_flags)) {
		puts("Bail out! Cannot make a channel.");
		exit(1);
	}
	return p;
}

/* A ring's cursors start just before they wrap. */
static inline struct pair open_pair(const struct lfxbuf_params *params, unsigned int in_flags)
{
	return open_pair_at(params, in_flags, params->kind == LFXBUF_RING ? -4096ULL : 0);
}

static inline void close_pair(const struct pair *p)
{
	lfxbuf_close(p->out);
	lfxbuf_close(p->in);
	native_destroy(p->chan);
}

#endif /* LFXBUF_TUNING_EXPECT_H */
