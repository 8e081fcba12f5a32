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

struct pair {
	struct native_channel *chan;
	struct lfxbuf *out, *in;
};

/* The channel's counters start just before they wrap. */
static inline struct pair open_pair(const struct lfxbuf_params *params, unsigned int in_flags)
{
	struct pair p;

	if (native_create(&p.chan, params, params->kind == LFXBUF_RING ? -4096ULL : 0) ||
	    native_open(&p.out, p.chan, LFXBUF_WRITE) || native_open(&p.in, p.chan, in_flags)) {
		puts("Bail out! Cannot make a channel.");
		exit(1);
	}
	return p;
}

static inline void close_pair(const struct pair *p)
{
	lfxbuf_close(p->out);
	lfxbuf_close(p->in);
	native_destroy(p->chan);
}

#endif /* LFXBUF_TUNING_EXPECT_H */
