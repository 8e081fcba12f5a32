// SPDX-License-Identifier: GPL-2.0
/* Sleeping and polling. lfxbuf_notify() in handle.c decides to wake; wake.c arms and wakes. */
#include <linux/freezer.h>
#include <linux/sched/signal.h>

#include "trace.h"
#include "wait.h"

#include <lfxbuf/protocol/wake.h>

#define ALWAYS_REPORTED (LFXBUF_HANGUP | LFXBUF_CORRUPT)

static struct lfxbuf_sleepers *sleepers_by_rights(struct lfxbuf *h, u32 event)
{
	if (event == LFXBUF_READABLE && h->rights & (LFXBUF_READ | LFXBUF_TAKE))
		return &h->chan->sleepers[LFXBUF_SIDE_READERS];
	if (event == LFXBUF_WRITABLE && h->rights & LFXBUF_WRITE)
		return &h->chan->sleepers[LFXBUF_SIDE_WRITERS];
	return NULL;
}

/* Those whom @h joins to wait for @event; NULL if it cannot act on that. */
static struct lfxbuf_sleepers *sleepers_for(struct lfxbuf *h, u32 event)
{
	return lfxbuf_kind_call(h, sleepers, sleepers_by_rights(h, event), event);
}

static u32 own_events(struct lfxbuf *h)
{
	return (sleepers_for(h, LFXBUF_READABLE) ? LFXBUF_READABLE : 0) |
	       (sleepers_for(h, LFXBUF_WRITABLE) ? LFXBUF_WRITABLE : 0);
}

/* The lowest of @events that is LFXBUF_READABLE or LFXBUF_WRITABLE and is above @last; or 0. */
static u32 next_event(u32 events, u32 last)
{
	if (last < LFXBUF_READABLE && events & LFXBUF_READABLE)
		return LFXBUF_READABLE;
	return last < LFXBUF_WRITABLE ? events & LFXBUF_WRITABLE : 0;
}

#define for_each_event(event, events) \
	for (u32 event = next_event(events, 0); event; event = next_event(events, event))

/* Those of @events that hold, with what is always reported; or EIDRM if none ever will. */
static int events_now(struct lfxbuf *h, u32 events, u64 seq, u32 len)
{
	/* This comes first, so that the last writer's last message is seen below. */
	u32 hopeless = lfxbuf_hopeless_events(h->chan);
	u32 ready = h->chan->kind->ready(h, seq, len) & (events | ALWAYS_REPORTED);

	return !ready && events && !(events & ~hopeless) ? -EIDRM : ready;
}

__poll_t lfxbuf_poll(struct lfxbuf *h, struct file *file, poll_table *table)
{
	__poll_t asked = poll_requested_events(table);
	u32 events = own_events(h);
	int ready;
	u64 seen;

	if (!events)
		return 0;
	/* EPOLL_CTL_MOD can change what is asked for, but joins no further queue. */
	for_each_event(event, events)
		poll_wait(file, &sleepers_for(h, event)->queue, table);

	/* A hang-up cannot be masked, so an end listens whatever was asked for. */
	if (h->chan->kind->has_ends)
		asked |= EPOLLIN | EPOLLOUT;
	if (!(asked & (EPOLLIN | EPOLLRDNORM)))
		events &= ~LFXBUF_READABLE;
	if (!(asked & (EPOLLOUT | EPOLLWRNORM)))
		events &= ~LFXBUF_WRITABLE;

	/* Arm even if ready: edge-triggered epoll does not come back before it sleeps. */
	for_each_event(event, events)
		lfxbuf_arm(sleepers_for(h, event));

	seen = h->rights & LFXBUF_READ ? lfxbuf_seen(h) : LFXBUF_SEQ_NONE;
	ready = events_now(h, events, seen, h->chan->params.size);
	if (ready < 0)
		return EPOLLHUP;
	return (ready & LFXBUF_READABLE ? EPOLLIN | EPOLLRDNORM : 0) |
	       (ready & LFXBUF_WRITABLE ? EPOLLOUT | EPOLLWRNORM : 0) |
	       (ready & LFXBUF_HANGUP ? EPOLLHUP : 0) | (ready & LFXBUF_CORRUPT ? EPOLLERR : 0);
}

static int writers_changed(const struct lfxbuf_channel *chan, u64 known)
{
	bool hopeless = lfxbuf_hopeless_events(chan) & LFXBUF_READABLE;

	if (lfxbuf_count_writers(chan) != known)
		return LFXBUF_WRITERS_CHANGED;
	return hopeless ? -EIDRM : 0;
}

/* What @wait would return at once, or 0 if it would sleep. It may run in any context. */
int lfxbuf_ready_for(struct lfxbuf *h, const struct lfxbuf_wait *wait)
{
	bool length_stated = wait->size || wait->flags & LFXBUF_WAIT_EMPTY;
	u32 len = length_stated ? wait->size : h->chan->params.size;

	if (wait->events == LFXBUF_WRITERS_CHANGED)
		return writers_changed(h->chan, wait->seq);
	return events_now(h, wait->events, wait->seq, len);
}

/* Has @h been interrupted since its count was @interrupts, even if it has resumed by now? */
static bool was_interrupted(const struct lfxbuf *h, int interrupts)
{
	return interrupts & 1 || atomic_read(&h->interrupts) != interrupts;
}

/* Before Linux 6.1, kthread_stop() does not look like a signal. */
static bool must_return(void)
{
	return signal_pending(current) || (current->flags & PF_KTHREAD && kthread_should_stop());
}

/* The freezer sends a process a signal, but only wakes a kernel thread, which must freeze itself. */
static bool must_freeze(void)
{
	return current->flags & PF_KTHREAD && freezing(current);
}

/* Sleep once. Returns the events if there turned out to be no need, else 0 or an error. */
static int sleep_once(struct lfxbuf *h, const struct lfxbuf_wait *wait, int interrupts)
{
	ktime_t expires = min_t(u64, wait->deadline, KTIME_MAX);
	bool for_writers = wait->events == LFXBUF_WRITERS_CHANGED;
	struct wait_queue_entry entry[2];
	int ret;

	for_each_event(event, wait->events) {
		init_waitqueue_entry(&entry[ilog2(event)], current);
		add_wait_queue(&sleepers_for(h, event)->queue, &entry[ilog2(event)]);
	}
	if (for_writers) {
		init_waitqueue_entry(entry, current);
		add_wait_queue(&h->chan->writers.queue, entry);
	}
	set_current_state(TASK_INTERRUPTIBLE);
	for_each_event(event, wait->events)
		lfxbuf_arm(sleepers_for(h, event));

	ret = lfxbuf_ready_for(h, wait);
	/* An interrupt is either seen here, or finds this task on a queue. */
	if (!ret && was_interrupted(h, interrupts))
		ret = -ECANCELED;
	if (!ret && must_return())
		ret = -ERESTARTSYS;
	if (!ret && !must_freeze()) {
		trace_lfxbuf_sleep(h->chan->id, wait->events, wait->deadline);
		if (!schedule_hrtimeout(expires == KTIME_MAX ? NULL : &expires, HRTIMER_MODE_ABS))
			ret = -ETIMEDOUT;
	}

	__set_current_state(TASK_RUNNING);
	for_each_event(event, wait->events)
		remove_wait_queue(&sleepers_for(h, event)->queue, &entry[ilog2(event)]);
	if (for_writers)
		remove_wait_queue(&h->chan->writers.queue, entry);
	return ret;
}

/*
 * Returns the events that hold, or an error. Each round starts with a check that sets no
 * flag, so a sleeper that was woken for good reason does not ask to be woken again.
 */
int lfxbuf_sleep(struct lfxbuf *h, const struct lfxbuf_wait *wait, bool *slept)
{
	int interrupts = atomic_read(&h->interrupts);
	int ret = 0;

	/* Even if the channel is ready, or a caller that keeps losing races could not be stopped. */
	if (wait->deadline != LFXBUF_NOWAIT && was_interrupted(h, interrupts))
		return -ECANCELED;
	for (;;) {
		int ready = lfxbuf_ready_for(h, wait);

		if (ready || ret)
			return ready ?: ret;
		if (wait->deadline == LFXBUF_NOWAIT)
			return -EAGAIN;
		ret = sleep_once(h, wait, interrupts);
		if (ret > 0)
			return ret;
		if (must_freeze())
			try_to_freeze();
		*slept = true;
	}
}

int lfxbuf_wait_checked(struct lfxbuf *h, const struct lfxbuf_wait *wait)
{
	bool slept;

	if (wait->flags & ~LFXBUF_WAIT_EMPTY ||
	    memchr_inv(wait->reserved, 0, sizeof(wait->reserved)))
		return -EINVAL;
	if (wait->events == LFXBUF_WRITERS_CHANGED)
		return lfxbuf_is_bound(h) ? lfxbuf_sleep(h, wait, &slept) : -ENOTCONN;
	if (!wait->events || wait->events & ~(LFXBUF_READABLE | LFXBUF_WRITABLE))
		return -EINVAL;
	if (wait->events & ~own_events(h))
		return -EBADF;
	if (wait->size > h->chan->params.size)
		return -EMSGSIZE;
	return lfxbuf_sleep(h, wait, &slept);
}

/* End every wait on @h with ECANCELED, now and from now on; or stop doing so. */
int lfxbuf_set_interrupted(struct lfxbuf *h, bool interrupted)
{
	int count = atomic_read(&h->interrupts);

	/* If the swap fails, another thread has just made the same change. */
	if ((count & 1) != interrupted)
		atomic_cmpxchg(&h->interrupts, count, count + 1);
	if (interrupted) {
		for_each_event(event, own_events(h))
			lfxbuf_wake(sleepers_for(h, event));
		wake_up_all(&h->chan->writers.queue);
	}
	return 0;
}

static int wake_peers_by_rights(struct lfxbuf *h, u64 which)
{
	if (which)
		return -EINVAL;
	if (!(h->rights & (LFXBUF_WRITE | LFXBUF_TAKE)))
		return -EBADF;
	if (h->rights & LFXBUF_WRITE)
		lfxbuf_wake_if_asked(&h->chan->sleepers[LFXBUF_SIDE_READERS]);
	if (h->rights & LFXBUF_TAKE)
		lfxbuf_wake_if_asked(&h->chan->sleepers[LFXBUF_SIDE_WRITERS]);
	return 0;
}

/* Wake whoever waits for what @h may have done through a mapping. @which is the ioctl's value. */
int lfxbuf_wake_peers(struct lfxbuf *h, u64 which)
{
	return lfxbuf_kind_call(h, wake_peers, wake_peers_by_rights(h, which), which);
}
