// SPDX-License-Identifier: MIT
/* Reading the clock that gives messages their times. */
#include <time.h>

#include <lfxbuf.h>

#define NSEC_PER_SEC 1000000000ULL

#ifndef LFX_OWN_CLOCK
__u64 lfx_clock_read(__u32 clock)
{
	struct timespec now;

	clock_gettime(clock == LFXBUF_CLOCK_COARSE ? CLOCK_MONOTONIC_COARSE : CLOCK_MONOTONIC,
		      &now);
	return (__u64)now.tv_sec * NSEC_PER_SEC + (__u64)now.tv_nsec;
}
#endif

uint64_t lfxbuf_age(uint64_t time_ns)
{
	uint64_t now = lfxbuf_after(0);

	if (!time_ns)
		return LFXBUF_FOREVER;
	return now > time_ns ? now - time_ns : 0;
}
