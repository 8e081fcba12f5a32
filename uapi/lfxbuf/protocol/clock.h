/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The clock that gives messages their times.
 *
 * A mapping holds times on the kernel's own CLOCK_MONOTONIC. The clock of a process in a
 * time namespace is ahead of that by an offset, which a writer subtracts and a reader adds.
 */
#ifndef LFXBUF_CLOCK_H
#define LFXBUF_CLOCK_H

#include <lfxbuf/abi.h>
#include <lfxbuf/protocol/atomic.h>

#ifdef __KERNEL__
#include <linux/timekeeping.h>
#endif

/* Returns the caller's present time by @clock, an enum lfxbuf_clock. A test may supply its own. */
#if defined(LFX_OWN_CLOCK)

#elif defined(__KERNEL__)
lfx_inline __u64 lfx_clock_read(__u32 clock)
{
	/* An NMI may have interrupted an update of the time, which ktime_get() would wait for. */
	return ktime_get_mono_fast_ns();
}
#elif defined(__cplusplus)
extern "C" __u64 lfx_clock_read(__u32 clock);
#else
__u64 lfx_clock_read(__u32 clock);
#endif

/*
 * Any @time from a mapping, on a clock that is ahead by @offset. The result is at least 1,
 * since 0 means no time, and it fits a signed number, so that a difference cannot overflow.
 */
lfx_inline __u64 lfx_time_shift(__u64 time, __s64 offset)
{
	__s64 shifted = (__s64)(time + (__u64)offset);

	return shifted > 0 ? (__u64)shifted : 1;
}

#endif /* LFXBUF_CLOCK_H */
