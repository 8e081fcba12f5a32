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
 * @id: the side
 * @chan: the channel, only to pass to @progress
 * @channel_id: its id, for tracing
 * @progress: the kind's function of that name
 * @tick_ns: the period of tick mode, or 0 in signal mode
 * @side: its part of the status region
 * @changes_by_store: what they wait for is a plain store, not a compare-and-swap,
 *	so a fence must follow it. The kind's format() sets this and @unfenced.
 * @unfenced: where a mapped publisher says that it leaves out its fence, or NULL
 * @irq_work: the first step of a wake-up from where @queue cannot be locked
 * @work: the second step, on PREEMPT_RT
 * @timer: checks for changes whose publisher does not wake anybody
 * @timer_lock: protects the rest
 * @period: the time between two checks; 0 while @timer is stopped
 * @expires: when @timer checks next
 * @cpu: where
 * @last: the channel's progress at the last check
 * @moved: a sleeper has seen other progress since; a lossless topic's can return to @last
 */
struct lfxbuf_sleepers {
	wait_queue_head_t queue;
	enum lfxbuf_side_id id;
	struct lfxbuf_channel *chan;
	const u64 *channel_id;
	u64 (*progress)(struct lfxbuf_channel *chan, enum lfxbuf_side_id side);
	u32 tick_ns;
	struct lfxbuf_side *side;
	bool changes_by_store;
	const lfxbuf_word *unfenced;
	struct irq_work irq_work;
	struct kthread_work work;
	struct hrtimer timer;
	raw_spinlock_t timer_lock;
	u64 period;
	ktime_t expires;
	int cpu;
	u64 last;
	bool moved;
};

void lfxbuf_sleepers_init(struct lfxbuf_sleepers *s, struct lfxbuf_side *side);
void lfxbuf_wake_if_asked(struct lfxbuf_sleepers *s);
void lfxbuf_sleepers_destroy(struct lfxbuf_sleepers *s);
void lfxbuf_arm(struct lfxbuf_sleepers *s);
void lfxbuf_wake(struct lfxbuf_sleepers *s);
void lfxbuf_wake_anywhere(struct lfxbuf_sleepers *s);

int __must_check lfxbuf_wake_init(void);
void lfxbuf_wake_exit(void);

#endif /* LFXBUF_KMOD_WAKE_H */
