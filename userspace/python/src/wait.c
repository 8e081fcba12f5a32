// SPDX-License-Identifier: MIT
/* Waiting: try with the GIL, sleep without it, and try again. */
#include "wait.h"

/* With a deadline that has passed, the library spins for some microseconds, but does not sleep. */
#define PAST_DEADLINE 1

/*
 * A signal does not end the sleep if it comes just before, or goes to another thread.
 * Waking this often bounds how long Ctrl-C then takes.
 */
#define LONGEST_SLEEP_NS 100000000

#define CLOSE_POLL_NS 50000

static bool should_retry(ssize_t result)
{
	return result == -EAGAIN || result == -ETIMEDOUT || result == -EINTR;
}

static int sleep_once(struct channel *self, const struct wait *wait, uint64_t deadline)
{
	uint64_t seq = wait->seq ? *wait->seq : LFXBUF_SEQ_NONE;
	uint64_t latest = lfxbuf_after(LONGEST_SLEEP_NS);
	struct lfxbuf *h = self->h;
	PyThreadState *thread;
	int result;

	if (deadline > latest)
		deadline = latest;
	__atomic_fetch_add(&self->sleepers, 1, __ATOMIC_RELAXED);
	thread = PyEval_SaveThread();
	if (wait->events == LFXBUF_WRITERS_CHANGED)
		result = lfxbuf_wait_writers(h, (int)seq, deadline);
	else if (wait->seq)
		result = lfxbuf_wait(h, wait->events, seq, deadline);
	else
		result = lfxbuf_wait_ready(h, wait->events, wait->len, deadline);
	/*
	 * Pairs with the acquire in wait_until_no_sleepers(), which may then free @h. It comes
	 * before taking the GIL, which the closing thread keeps, and a daemon thread never gets.
	 */
	__atomic_fetch_sub(&self->sleepers, 1, __ATOMIC_RELEASE);
	PyEval_RestoreThread(thread);
	return result;
}

static ssize_t retry(struct channel *self, const struct wait *wait)
{
	uint64_t deadline = lfxbuf_after(wait->timeout);
	ssize_t result;

	do {
		if (PyErr_CheckSignals() || channel_check(self))
			return RAISED;
		result = sleep_once(self, wait, deadline);
		/* Before the attempt, so that KeyboardInterrupt does not lose what that takes. */
		if (PyErr_CheckSignals() || channel_check(self))
			return RAISED;
		if (result < 0 && !should_retry(result))
			return result;
		if (result < 0)
			continue;
		result = wait->attempt(self, wait, PAST_DEADLINE);
		if (!should_retry(result))
			return result;
	} while (lfxbuf_after(0) < deadline);
	return -ETIMEDOUT;
}

/* Repeat the attempt until it neither finds the channel empty nor full. Returns as it does. */
ssize_t wait_for(struct channel *self, const struct wait *wait)
{
	ssize_t result;

	if (channel_check(self))
		return RAISED;
	if (!wait->timeout)
		return wait->attempt(self, wait, LFXBUF_NOWAIT);
	result = wait->attempt(self, wait, PAST_DEADLINE);
	return should_retry(result) ? retry(self, wait) : result;
}

/* Get every thread out of the handle. The caller keeps the GIL, so no other can begin to sleep. */
void wait_until_no_sleepers(struct channel *self)
{
	if (!__atomic_load_n(&self->sleepers, __ATOMIC_ACQUIRE))
		return;
	lfxbuf_interrupt(self->h);
	while (__atomic_load_n(&self->sleepers, __ATOMIC_ACQUIRE))
		nanosleep(&(struct timespec){ .tv_nsec = CLOSE_POLL_NS }, NULL);
	/* A duplicate of the descriptor may live on. */
	lfxbuf_resume(self->h);
}
