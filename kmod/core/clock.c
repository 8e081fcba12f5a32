// SPDX-License-Identifier: GPL-2.0
/* CLOCK_MONOTONIC as a process sees it: shifted by its time namespace, and perhaps dear to read. */
#include <linux/notifier.h>
#include <linux/pvclock_gtod.h>
#include <linux/timekeeper_internal.h>

#include "clock.h"

/* Can the vDSO read the clock source? If not, as with the HPET, clock_gettime() is a system call. */
static bool vdso_reads_clock __read_mostly;

/* This runs at each update of the time. Nothing else tells a module which clock source is in use. */
static int watch_clock_source(struct notifier_block *block, unsigned long was_set, void *data)
{
	const struct timekeeper *timekeeper = data;
	bool reads = timekeeper->tkr_mono.clock->vdso_clock_mode != VDSO_CLOCKMODE_NONE;

	if (reads != vdso_reads_clock)
		WRITE_ONCE(vdso_reads_clock, reads);
	return NOTIFY_DONE;
}

static struct notifier_block clock_watcher = { .notifier_call = watch_clock_source };

int lfxbuf_clock_init(void)
{
	return pvclock_gtod_register_notifier(&clock_watcher);
}

void lfxbuf_clock_exit(void)
{
	pvclock_gtod_unregister_notifier(&clock_watcher);
}

/* Tell the caller how to get the times of a channel's slots without a system call. */
void lfxbuf_clock_describe(struct lfxbuf_layout *layout)
{
	if (!layout->clock)
		return;
	layout->clock = READ_ONCE(vdso_reads_clock) ? LFXBUF_CLOCK_FINE : LFXBUF_CLOCK_COARSE;
	layout->clock_offset = lfxbuf_caller_offset();
}

u64 lfxbuf_deadline_from_user(u64 deadline)
{
	s64 shifted;

	if (deadline == LFXBUF_NOWAIT || deadline >= KTIME_MAX)
		return deadline;
	if (check_sub_overflow((s64)deadline, lfxbuf_caller_offset(), &shifted))
		return LFXBUF_FOREVER;
	return max_t(s64, shifted, 1);
}
