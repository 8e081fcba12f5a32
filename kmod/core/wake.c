// SPDX-License-Identifier: GPL-2.0
/* Waking sleepers: at a publisher's request, from any context, or by a timer. */
#include <linux/sched/isolation.h>

#include "compat.h"
#include "trace.h"
#include "wake.h"

#include "algo/sleep.h"

/* When a timer checks again for what an unfenced publisher stored; see <lfxbuf/protocol/wake.h>. */
#define RECHECK_FIRST (100 * NSEC_PER_USEC)
#define RECHECK_GROWTH 8
#define RECHECK_MAX (3600 * NSEC_PER_SEC)

/*
 * The timer is pinned, to keep it away from the publisher's CPU. It and the irq_work
 * run in a hard interrupt, which only PREEMPT_RT has to be told. Elsewhere saying
 * so would forbid them the wait queue's lock.
 */
#define TIMER_MODE \
	(HRTIMER_MODE_ABS_PINNED | (IS_ENABLED(CONFIG_PREEMPT_RT) ? HRTIMER_MODE_HARD : 0))

/*
 * On PREEMPT_RT a wait queue's lock sleeps, so an interrupt hands its wake-ups to
 * this thread. It is bound to no CPU, so a busy real-time loop cannot starve it.
 */
static struct kthread_worker *waker;

/* Wake everybody. The caller may take a spinlock_t. */
void lfxbuf_wake(struct lfxbuf_sleepers *s)
{
	unsigned long flags;

	trace_lfxbuf_wake(*s->channel_id, s->id);
	/*
	 * Under the lock, or a waker preempted with the flag cleared would keep
	 * other publishers from waking. Without a key, so that epoll and io_uring
	 * poll again, which sets the flag again.
	 */
	spin_lock_irqsave(&s->queue.lock, flags);
	lfx_sleep_disarm(s->side);
	wake_up_all_locked(&s->queue);
	spin_unlock_irqrestore(&s->queue.lock, flags);
}

/* Likewise, unless nobody has asked for it. In tick mode sleepers do not say. */
void lfxbuf_wake_if_asked(struct lfxbuf_sleepers *s)
{
	if (s->tick_ns || lfx_wake_needed(s->side))
		lfxbuf_wake(s);
}

static void wake_from_thread(struct kthread_work *work)
{
	lfxbuf_wake(container_of(work, struct lfxbuf_sleepers, work));
}

static void wake_from_hardirq(struct lfxbuf_sleepers *s)
{
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		kthread_queue_work(waker, &s->work);
	else
		lfxbuf_wake(s);
}

static void wake_from_irq_work(struct irq_work *work)
{
	wake_from_hardirq(container_of(work, struct lfxbuf_sleepers, irq_work));
}

/* For drivers, which may be in an NMI or hold any lock. */
void lfxbuf_wake_anywhere(struct lfxbuf_sleepers *s)
{
	if (preemptible())
		lfxbuf_wake(s);
	else
		irq_work_queue(&s->irq_work);
}

static void start_timer(struct lfxbuf_sleepers *s, ktime_t expires)
{
	s->expires = expires;
	s->cpu = smp_processor_id();
	hrtimer_start(&s->timer, expires, TIMER_MODE);
}

/*
 * Every change that a sleeper could have missed is followed by a check that finds
 * the progress different. A sleeper is on the queue before it takes the timer's
 * lock, so the timer either sees it there, or has stopped and is started anew.
 */
static enum hrtimer_restart check_progress(struct hrtimer *timer)
{
	struct lfxbuf_sleepers *s = container_of(timer, struct lfxbuf_sleepers, timer);
	bool changed;
	u64 progress;

	raw_spin_lock(&s->timer_lock);
	progress = s->progress(s->chan, s->id);
	changed = progress != s->last || s->moved;
	s->moved = false;
	s->last = progress;

	/*
	 * Tick mode repeats while anybody is on the queue. Signal mode gets here only for an
	 * unfenced publisher, and checks ever less often until a wake-up clears the flag.
	 */
	if (!waitqueue_active(&s->queue)) /* ordered by the lock, as above */
		s->period = 0;
	else if (!s->tick_ns && !(READ_ONCE(s->side->waiting) & LFXBUF_SIDE_WAKE))
		s->period = 0;
	else if (!s->tick_ns)
		s->period = min_t(u64, s->period * RECHECK_GROWTH, RECHECK_MAX);
	/* Not by HRTIMER_RESTART, since schedule_check() may have started it on another CPU. */
	if (s->period)
		start_timer(s, ktime_add_ns(ktime_get(), s->period));
	raw_spin_unlock(&s->timer_lock);

	if (changed)
		wake_from_hardirq(s);
	return HRTIMER_NORESTART;
}

/* Was @cpu set aside for real-time work, with isolcpus= or nohz_full=? */
static bool is_isolated(int cpu)
{
	return !housekeeping_test_cpu(cpu, HK_TYPE_DOMAIN) ||
	       !housekeeping_test_cpu(cpu, HK_TYPE_TICK);
}

struct check_request {
	struct lfxbuf_sleepers *s;
	u64 period;
	bool may_run_here;
	bool done;
};

/* Meet a struct check_request, unless the timer has to be started and may not run on this CPU. */
static void schedule_check(void *arg)
{
	struct check_request *request = arg;
	struct lfxbuf_sleepers *s = request->s;
	ktime_t expires = ktime_add_ns(ktime_get(), request->period);
	unsigned long flags;
	bool must_start;

	raw_spin_lock_irqsave(&s->timer_lock, flags);
	if (!s->period)
		s->last = s->progress(s->chan, s->id);
	else if (s->progress(s->chan, s->id) != s->last)
		s->moved = true;
	must_start = !s->period || ktime_before(expires, s->expires);
	/* A running timer follows the latest sleeper, as the publisher may now be on its old CPU. */
	if (request->may_run_here && must_start)
		start_timer(s, expires);
	else if (request->may_run_here && s->cpu != smp_processor_id())
		start_timer(s, s->expires);
	request->done = request->may_run_here || !must_start;
	if (request->done)
		s->period = request->period;
	raw_spin_unlock_irqrestore(&s->timer_lock, flags);
}

/* The first CPU that is not isolated, or failing that this one. */
static int housekeeping_target(void)
{
	int cpu;

	for_each_online_cpu(cpu) {
		if (!is_isolated(cpu))
			return cpu;
	}
	return smp_processor_id();
}

/* Have the timer check within @period: from this CPU, unless it is isolated. */
static void check_within(struct lfxbuf_sleepers *s, u64 period)
{
	struct check_request request = { .s = s, .period = period };

	request.may_run_here = !is_isolated(get_cpu());
	schedule_check(&request);
	if (!request.done) {
		/* A timer can only be pinned to the CPU that starts it. */
		request.may_run_here = true;
		smp_call_function_single(housekeeping_target(), schedule_check, &request, true);
	}
	put_cpu();
}

/* Have the next change wake @s. The caller is on the queue, and checks the channel next. */
void lfxbuf_arm(struct lfxbuf_sleepers *s)
{
	if (s->tick_ns)
		check_within(s, s->tick_ns);
	else if (lfx_sleep_arm(s->side, s->unfenced))
		check_within(s, RECHECK_FIRST);
}

/* The caller has set the members from @id to @tick_ns, and zeroed the rest. */
void lfxbuf_sleepers_init(struct lfxbuf_sleepers *s, struct lfxbuf_side *side)
{
	init_waitqueue_head(&s->queue);
	s->side = side;
	s->irq_work = IS_ENABLED(CONFIG_PREEMPT_RT) ? IRQ_WORK_INIT_HARD(wake_from_irq_work) :
						      IRQ_WORK_INIT(wake_from_irq_work);
	kthread_init_work(&s->work, wake_from_thread);
	hrtimer_setup(&s->timer, check_progress, CLOCK_MONOTONIC, TIMER_MODE);
	raw_spin_lock_init(&s->timer_lock);
}

/* Nobody sleeps or publishes any more. Each step can still queue the last. */
void lfxbuf_sleepers_destroy(struct lfxbuf_sleepers *s)
{
	hrtimer_cancel(&s->timer);
	irq_work_sync(&s->irq_work);
	kthread_cancel_work_sync(&s->work);
}

int __init lfxbuf_wake_init(void)
{
	if (!IS_ENABLED(CONFIG_PREEMPT_RT))
		return 0;
	waker = kthread_run_worker(0, "lfxbuf-wake");
	if (IS_ERR(waker))
		return PTR_ERR(waker);
	sched_set_fifo(waker->task);
	return 0;
}

void lfxbuf_wake_exit(void)
{
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		kthread_destroy_worker(waker);
}
