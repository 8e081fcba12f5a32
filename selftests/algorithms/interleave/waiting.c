// SPDX-License-Identifier: MIT
#include "waiting.h"

#include <algo/sleep.h>

static struct queues {
	bool queued[2][SIM_THREADS];
	bool woken[SIM_THREADS];
	bool registry_locked;
	bool awaits_registry[SIM_THREADS];
} queues;

void waiting_reset(void)
{
	queues = (struct queues){ 0 };
}

static struct lfxbuf_side *side_of(struct native_channel *chan, enum lfxbuf_side_id side)
{
	struct lfxbuf_status *status = chan->region[LFXBUF_REGION_STATUS];

	return &status->side[side];
}

static struct lfxbuf_cursor *cursor_of(struct native_channel *chan, bool producer)
{
	return chan->region[producer ? LFXBUF_REGION_PRODUCER : LFXBUF_REGION_CONSUMER];
}

/* The word in which those whom @reader waits for say that they leave out their fence, or NULL. */
static lfxbuf_word *unfenced_of(struct native_channel *chan, bool reader)
{
	struct lfxbuf_xbuf_head *head = chan->region[LFXBUF_REGION_DATA];

	if (chan->params.flags & LFXBUF_SOLE_WRITER)
		return &head->unfenced;
	return chan->params.kind == LFXBUF_RING ? &cursor_of(chan, reader)->unfenced : NULL;
}

static bool ring_ready(struct native_channel *chan, bool reader, uint32_t len)
{
	bool hung_up = reader && !(lfx_load(&side_of(chan, LFXBUF_SIDE_WRITERS)->attached) & 1);
	uint64_t used = lfx_load(&cursor_of(chan, true)->position);

	used -= lfx_load(&cursor_of(chan, false)->position);
	if (reader)
		return used || hung_up;
	used += chan->params.flags & LFXBUF_FIXED ? len : lfx_variable_span(len);
	return used <= chan->layout.capacity;
}

/* A write that fails with EPIPE does not wait. */
static bool topic_writable(struct native_channel *chan, bool no_hangup)
{
	int err = lfx_circle_refusal(&chan->history, true);

	return !err || (err == -EPIPE && !no_hangup);
}

static bool ready(struct native_channel *chan, bool reader, uint64_t seen, uint32_t len,
		  bool no_hangup)
{
	switch (chan->params.kind) {
	case LFXBUF_XBUF:
		return lfx_xbuf_has_news(lfx_xbuf_load(&chan->xbuf), seen);
	case LFXBUF_RING:
		return ring_ready(chan, reader, len);
	case LFXBUF_QUEUE:
		return reader ? !lfx_queue_empty(&chan->queue) :
				!lfx_circle_refusal(&chan->queue.circle, false);
	case LFXBUF_STACK:
		return reader ? !lfx_stack_empty(&chan->stack) : !lfx_stack_full(&chan->stack);
	default:
		return reader ? lfx_history_has_news(&chan->history, seen) :
				topic_writable(chan, no_hangup);
	}
}

static void set_queued(enum lfxbuf_side_id side, int thread, bool queued)
{
	sim_lock();
	queues.queued[side][thread] = queued;
	queues.woken[thread] = false;
	sim_unlock();
}

void waiting_sleep(struct native_channel *chan, int thread, enum lfxbuf_side_id side, uint64_t seen,
		   uint32_t len, bool no_hangup)
{
	bool reader = side == LFXBUF_SIDE_READERS;
	bool timer;

	set_queued(side, thread, true);
	timer = lfx_sleep_arm(side_of(chan, side), unfenced_of(chan, reader));
	if (!ready(chan, reader, seen, len, no_hangup) && !queues.woken[thread])
		sim_sleep(timer);
	set_queued(side, thread, false);
}

void waiting_wake_all(struct native_channel *chan, enum lfxbuf_side_id side)
{
	if (chan->params.wake != LFXBUF_WAKE_SIGNAL)
		return;
	sim_lock();
	lfx_sleep_disarm(side_of(chan, side));
	for (int thread = 0; thread < SIM_THREADS; thread++) {
		if (queues.queued[side][thread]) {
			queues.woken[thread] = true;
			sim_wake(thread);
		}
	}
	sim_unlock();
}

void waiting_wake(struct native_channel *chan, enum lfxbuf_side_id side)
{
	if (lfx_load(&side_of(chan, side)->waiting) & LFXBUF_SIDE_WAKE)
		waiting_wake_all(chan, side);
}

void waiting_notify(struct native_channel *chan, enum lfxbuf_side_id side)
{
	if (chan->params.wake == LFXBUF_WAKE_SIGNAL &&
	    lfx_wake_needed_after_cas(side_of(chan, side)))
		waiting_wake_all(chan, side);
}

void waiting_consumer_leaves(struct native_channel *chan)
{
	lfx_show_hangup(side_of(chan, LFXBUF_SIDE_READERS), true);
	lfx_store_release(&side_of(chan, LFXBUF_SIDE_READERS)->attached, 2);
}

void waiting_writer_leaves(struct native_channel *chan)
{
	lfxbuf_word *unfenced = unfenced_of(chan, true);

	if (unfenced)
		lfx_store_release(unfenced, 0);
}

void waiting_hang_up(struct native_channel *chan)
{
	waiting_writer_leaves(chan);
	lfx_store_release(&side_of(chan, LFXBUF_SIDE_WRITERS)->attached, 2);
	waiting_wake_all(chan, LFXBUF_SIDE_READERS);
}

void waiting_lock_registry(int thread)
{
	sim_lock();
	while (queues.registry_locked) {
		queues.awaits_registry[thread] = true;
		sim_unlock();
		sim_sleep(false);
		sim_lock();
	}
	queues.registry_locked = true;
	sim_unlock();
}

void waiting_unlock_registry(void)
{
	sim_lock();
	queues.registry_locked = false;
	for (int thread = 0; thread < SIM_THREADS; thread++) {
		if (queues.awaits_registry[thread])
			sim_wake(thread);
		queues.awaits_registry[thread] = false;
	}
	sim_unlock();
}
