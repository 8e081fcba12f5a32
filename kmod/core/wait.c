// SPDX-License-Identifier: GPL-2.0
/* Sleeping and polling. wake.c has the other side. */
#include <linux/sched/signal.h>

#include "trace.h"
#include "wait.h"

#include <lfxbuf/wake.h>

#define ALWAYS_REPORTED (LFXBUF_HANGUP | LFXBUF_CORRUPT)

/* The events that @h has the rights to act on. */
static u32 own_events(const struct lfxbuf *h)
{
	return (h->rights & (LFXBUF_READ | LFXBUF_TAKE) ? LFXBUF_READABLE : 0) |
	       (h->rights & LFXBUF_WRITE ? LFXBUF_WRITABLE : 0);
}

/* Go through the sleepers that a wait for @events joins. */
static_assert(LFXBUF_READABLE == BIT(LFXBUF_SIDE_READERS) &&
	      LFXBUF_WRITABLE == BIT(LFXBUF_SIDE_WRITERS));
#define for_each_sleepers(s, h, events)                                                    \
	for (s = (h)->chan->sleepers; s <= &(h)->chan->sleepers[LFXBUF_SIDE_WRITERS]; s++) \
		if ((events) & BIT(s->id))

__poll_t lfxbuf_poll(struct lfxbuf *h, struct file *file, poll_table *table)
{
	__poll_t asked = poll_requested_events(table);
	u32 events = own_events(h), ready;
	struct lfxbuf_sleepers *s;
	u64 own_seen;

	if (!events)
		return 0;
	/* EPOLL_CTL_MOD can change what is asked for, but joins no further queue. */
	for_each_sleepers(s, h, events)
		poll_wait(file, &s->queue, table);

	/* A hang-up cannot be masked, so an end listens whatever was asked for. */
	if (h->chan->kind->has_ends)
		asked |= EPOLLIN | EPOLLOUT;
	if (!(asked & (EPOLLIN | EPOLLRDNORM)))
		events &= ~LFXBUF_READABLE;
	if (!(asked & (EPOLLOUT | EPOLLWRNORM)))
		events &= ~LFXBUF_WRITABLE;

	/* Arm even if ready: edge-triggered epoll does not come back before it sleeps. */
	for_each_sleepers(s, h, events)
		lfxbuf_arm(s);

	own_seen = h->rights & LFXBUF_READ ? READ_ONCE(h->seen) : LFXBUF_SEQ_NONE;
	ready = h->chan->kind->ready(h, lfxbuf_kind_call(h, seen, own_seen), h->chan->params.size);
	ready &= events | ALWAYS_REPORTED;
	return (ready & LFXBUF_READABLE ? EPOLLIN | EPOLLRDNORM : 0) |
	       (ready & LFXBUF_WRITABLE ? EPOLLOUT | EPOLLWRNORM : 0) |
	       (ready & LFXBUF_HANGUP ? EPOLLHUP : 0) | (ready & LFXBUF_CORRUPT ? EPOLLERR : 0);
}

static int ready_for(struct lfxbuf *h, const struct lfxbuf_wait *wait)
{
	bool length_stated = wait->size || wait->flags & LFXBUF_WAIT_EMPTY;
	u32 len = length_stated ? wait->size : h->chan->params.size;

	return h->chan->kind->ready(h, wait->seq, len) & (wait->events | ALWAYS_REPORTED);
}

/* Sleep once. Returns the events if there turned out to be no need, else 0 or an error. */
static int sleep_once(struct lfxbuf *h, const struct lfxbuf_wait *wait)
{
	ktime_t expires = min_t(u64, wait->deadline, KTIME_MAX);
	struct wait_queue_entry entry[2];
	struct lfxbuf_sleepers *s;
	int ret;

	for_each_sleepers(s, h, wait->events) {
		init_waitqueue_entry(&entry[s->id], current);
		add_wait_queue(&s->queue, &entry[s->id]);
	}
	set_current_state(TASK_INTERRUPTIBLE);
	for_each_sleepers(s, h, wait->events)
		lfxbuf_arm(s);

	ret = ready_for(h, wait);
	if (!ret && signal_pending(current))
		ret = -ERESTARTSYS;
	if (!ret) {
		trace_lfxbuf_sleep(h->chan->id, wait->events, wait->deadline);
		if (!schedule_hrtimeout(expires == KTIME_MAX ? NULL : &expires, HRTIMER_MODE_ABS))
			ret = -ETIMEDOUT;
	}

	__set_current_state(TASK_RUNNING);
	for_each_sleepers(s, h, wait->events)
		remove_wait_queue(&s->queue, &entry[s->id]);
	return ret;
}

/*
 * Returns the events that hold, or an error. Each round starts with a check that sets no
 * flag, so a sleeper that was woken for good reason does not ask to be woken again.
 */
int lfxbuf_sleep(struct lfxbuf *h, const struct lfxbuf_wait *wait, bool *slept)
{
	int ret = 0;

	for (;;) {
		int ready = ready_for(h, wait);

		if (ready || ret)
			return ready ?: ret;
		if (wait->deadline == LFXBUF_NOWAIT)
			return -EAGAIN;
		ret = sleep_once(h, wait);
		if (ret > 0)
			return ret;
		*slept = true;
	}
}

int lfxbuf_wait_checked(struct lfxbuf *h, const struct lfxbuf_wait *wait)
{
	bool slept;

	if (!wait->events || wait->events & ~(LFXBUF_READABLE | LFXBUF_WRITABLE) ||
	    wait->flags & ~LFXBUF_WAIT_EMPTY ||
	    memchr_inv(wait->reserved, 0, sizeof(wait->reserved)))
		return -EINVAL;
	if (wait->events & ~own_events(h))
		return -EBADF;
	if (wait->size > h->chan->params.size)
		return -EMSGSIZE;
	return lfxbuf_sleep(h, wait, &slept);
}

/* Wake whoever waits for what @h may have done through a mapping. */
int lfxbuf_wake_peers(struct lfxbuf *h)
{
	u32 events = (h->rights & LFXBUF_WRITE ? LFXBUF_READABLE : 0) |
		     (h->rights & LFXBUF_TAKE ? LFXBUF_WRITABLE : 0);
	struct lfxbuf_sleepers *s;

	if (!events)
		return -EBADF;
	for_each_sleepers(s, h, events) {
		if (s->tick_ns || lfx_wake_needed(s->side))
			lfxbuf_wake(s);
	}
	return 0;
}
