/* SPDX-License-Identifier: GPL-2.0 */
/* CLOCK_MONOTONIC as a process sees it. All but the first two are for a system call. */
#ifndef LFXBUF_CORE_CLOCK_H
#define LFXBUF_CORE_CLOCK_H

#include <linux/time_namespace.h>

#include <lfxbuf/protocol/clock.h>

int lfxbuf_clock_init(void);
void lfxbuf_clock_exit(void);

void lfxbuf_clock_describe(struct lfxbuf_layout *layout);
u64 lfxbuf_deadline_from_user(u64 deadline);

/* By how many nanoseconds the caller's clock is ahead of the kernel's. */
static inline s64 lfxbuf_caller_offset(void)
{
	struct timespec64 offset = {};

	timens_add_monotonic(&offset);
	/* On Linux 5.10, timespec64_to_ns() turns a negative offset into the largest one. */
	return timespec64_to_ktime(offset);
}

/* @time is that of a message, or 0 for none. */
static inline u64 lfxbuf_time_to_user(u64 time)
{
	return time ? lfx_time_shift(time, lfxbuf_caller_offset()) : 0;
}

#endif /* LFXBUF_CORE_CLOCK_H */
