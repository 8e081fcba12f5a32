// SPDX-License-Identifier: MIT
/* Waiting: try with the GIL, sleep without it, and try again. */
#include "wait.h"

#include "turn.h"

/* With a deadline that has passed, the library spins for some microseconds, but does not sleep. */
#define PAST_DEADLINE 1

#define CLOSE_POLL_NS 50000

/* The module wakes a producer when one record fits. So it looks now and then whether a block does. */
#define SHORTEST_NAP_NS 20000
#define LONGEST_NAP_NS 1000000

static bool should_retry(ssize_t result)
{
	return result == -EAGAIN || result == -ETIMEDOUT || result == -EINTR || result == HELD ||
	       result == TOO_LITTLE_ROOM;
}

/* The attempt that follows reads how the call has ended. */
static int sleep_on_call(struct lfxbuf *h, struct lfxbuf_call *call, uint64_t deadline)
{
	int err = lfxbuf_call_wait(h, call, NULL, deadline);

	return wait_was_cut_short(err) ? err : 0;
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
	else if (wait->call)
		result = sleep_on_call(h, wait->call, deadline);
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

static int nap(const struct channel *self, long *ns)
{
	PyThreadState *thread;

	if (self->interrupted)
		return -ECANCELED;
	thread = PyEval_SaveThread();
	nanosleep(&(struct timespec){ .tv_nsec = *ns }, NULL);
	PyEval_RestoreThread(thread);
	*ns = Py_MIN(2 * *ns, LONGEST_NAP_NS);
	return 0;
}

/* @result is that of the first attempt. */
static ssize_t retry(struct channel *self, const struct wait *wait, ssize_t result)
{
	uint64_t deadline = lfxbuf_after(wait->timeout);
	long nap_ns = SHORTEST_NAP_NS;

	do {
		if (PyErr_CheckSignals() || channel_check(self))
			return RAISED;
		if (result == HELD)
			result = turn_wait(self, deadline);
		else if (result == TOO_LITTLE_ROOM)
			result = nap(self, &nap_ns);
		else
			result = sleep_once(self, wait, deadline);
		/* Before the attempt, so that KeyboardInterrupt does not lose what that takes. */
		if (result == RAISED || PyErr_CheckSignals() || channel_check(self))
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

static ssize_t attempt_once(struct channel *self, const struct wait *wait)
{
	ssize_t result = wait->attempt(self, wait, LFXBUF_NOWAIT);

	if (result == HELD)
		return turn_wait(self, LFXBUF_NOWAIT);
	return result == TOO_LITTLE_ROOM ? -EAGAIN : result;
}

/* Has the handle's room just become free for a thread that waited, and would this call use it? */
static bool would_overtake(const struct channel *self, const struct wait *wait)
{
	if (TAILQ_EMPTY(&self->line) || turn_is_taken(self))
		return false;
	return wait->events == LFXBUF_WRITABLE ||
	       (wait->events == LFXBUF_READABLE && channel_is(self, LFXBUF_RING));
}

/*
 * Repeat the attempt until it neither finds the channel empty nor full. Returns a count, a
 * negative errno or RAISED.
 */
ssize_t wait_for(struct channel *self, const struct wait *wait)
{
	ssize_t result;

	if (channel_check(self))
		return RAISED;
	if (!wait->timeout)
		return attempt_once(self, wait);
	result = would_overtake(self, wait) ? HELD : wait->attempt(self, wait, PAST_DEADLINE);
	return should_retry(result) ? retry(self, wait, result) : result;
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
