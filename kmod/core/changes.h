/* SPDX-License-Identifier: GPL-2.0 */
/* A count of changes, and those who wait for the next. */
#ifndef LFXBUF_CORE_CHANGES_H
#define LFXBUF_CORE_CHANGES_H

#include <linux/atomic.h>
#include <linux/sched.h>
#include <linux/wait.h>

struct lfxbuf_changes {
	atomic64_t count;
	wait_queue_head_t queue;
};

/* Call this after the change, and then wake the queue. */
static inline void lfxbuf_changes_add(struct lfxbuf_changes *changes)
{
	/* Pairs with lfxbuf_changes_count(): whoever sees the count sees the change. */
	atomic64_inc_return_release(&changes->count);
}

static inline void lfxbuf_changes_tell(struct lfxbuf_changes *changes)
{
	lfxbuf_changes_add(changes);
	wake_up_all(&changes->queue);
}

static inline u64 lfxbuf_changes_count(const struct lfxbuf_changes *changes)
{
	/* Pairs with lfxbuf_changes_add(). */
	return atomic64_read_acquire(&changes->count);
}

#endif /* LFXBUF_CORE_CHANGES_H */
