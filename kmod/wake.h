/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_KMOD_WAKE_H
#define LFXBUF_KMOD_WAKE_H

#include <linux/hrtimer.h>
#include <linux/irq_work.h>
#include <linux/kthread.h>
#include <linux/wait.h>

#include <lfxbuf/shared.h>

struct lfxbuf_channel;

/**
 * struct lfxbuf_sleepers - those who wait on one side of a channel
 * @queue: where they sleep or poll. Its lock covers clearing the waiting flag.
 * @chan: the channel
 * @id: the side
 * @side: its part of the status region
 * @peer: in a ring the other end's cursor, else NULL
 * @irq_work: the first step of a wake-up from where @queue cannot be locked
 * @work: the second step, on PREEMPT_RT
 * @timer: looks for changes whose publisher does not wake anybody
 * @timer_lock: protects the rest
 * @period: the time between two looks; 0 while @timer is stopped
 * @expires: when @timer looks next
 * @cpu: where
 * @last: the channel's progress at the last look
 */
struct lfxbuf_sleepers {
	wait_queue_head_t queue;
	struct lfxbuf_channel *chan;
	enum lfxbuf_side_id id;
	struct lfxbuf_side *side;
	const struct lfxbuf_cursor *peer;
	struct irq_work irq_work;
	struct kthread_work work;
	struct hrtimer timer;
	raw_spinlock_t timer_lock;
	u64 period;
	ktime_t expires;
	int cpu;
	u64 last;
};

void lfxbuf_sleepers_init(struct lfxbuf_channel *chan, enum lfxbuf_side_id id);
void lfxbuf_sleepers_destroy(struct lfxbuf_sleepers *s);
void lfxbuf_arm(struct lfxbuf_sleepers *s);
void lfxbuf_wake(struct lfxbuf_sleepers *s);
void lfxbuf_wake_anywhere(struct lfxbuf_sleepers *s);

int __must_check lfxbuf_wake_init(void);
void lfxbuf_wake_exit(void);

#endif /* LFXBUF_KMOD_WAKE_H */
