/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/* What the sample driver and its programs agree on. */
#ifndef LFXBUF_SAMPLE_H
#define LFXBUF_SAMPLE_H

#include <linux/types.h>

#define SAMPLE_RECORDS "sample/records"	  /* a ring of struct sample_record */
#define SAMPLE_STATE "sample/state"	  /* an xbuf with a struct sample_state */
#define SAMPLE_COMMANDS "sample/commands" /* a queue of struct sample_command */

#define SAMPLE_PERIOD_MIN 100000 /* nanoseconds */
#define SAMPLE_PERIOD_MAX 1000000000
#define SAMPLE_PERIOD_DEFAULT 10000000

struct sample_record {
	__u64 number; /* from 1; one is skipped only if it is counted as dropped */
	__u64 time_ns;
	__u64 dropped; /* so far, for want of room or of a consumer */
	__u32 cpu;
	__u32 check;
};

/* The same as a type, in its canonical spelling, so that tools can show the fields. */
#define SAMPLE_RECORD_TYPE "uint64 number, uint64 time_ns, uint64 dropped, uint32 cpu, uint32 check"

struct sample_state {
	struct sample_record latest;
	__u64 period_ns;
	__u64 running;
	__u64 obeyed; /* these two count commands */
	__u64 refused;
};

enum sample_verb {
	SAMPLE_START = 1,
	SAMPLE_STOP = 2,
	SAMPLE_SET_PERIOD = 3,
};

struct sample_command {
	__u32 verb;
	__u32 period_ns; /* for SAMPLE_SET_PERIOD, else zero */
};

static inline __u32 sample_check(const struct sample_record *r)
{
	return (__u32)(r->number * 40503 + r->time_ns * 31 + r->dropped * 7 + r->cpu);
}

#endif /* LFXBUF_SAMPLE_H */
