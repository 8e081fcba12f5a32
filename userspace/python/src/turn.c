// SPDX-License-Identifier: MIT
/*
 * Taking turns. A loan, or a borrow from a ring, can have a handle's only room. Other threads
 * then wait in line until it ends. The thread that has it gets an error, as it would wait for ever.
 * So it is with a client that has all the calls in flight that it may have.
 */
#include "turn.h"

#include <sys/eventfd.h>

#include "call.h"
#include "errors.h"
#include "wait.h"

/* An array that outlives its with block may be about to go, or be kept for good. */
#define PATIENCE_WITH_ARRAYS_NS 1000000000

/* It is on the heap, since a daemon thread may end without leaving the line. */
struct turn {
	TAILQ_ENTRY(turn) link;
	uint64_t thread;
	PyThread_type_lock bell; /* locked, unless @rung */
	bool rung;
};

/* The loan or borrow has ended: drop its reference to *@hold, which may be NULL. */
void turn_end(struct hold **hold)
{
	if (*hold && Py_REFCNT(*hold) > 1 && (*hold)->channel &&
	    (*hold)->channel->exclusive == *hold)
		(*hold)->kept_until = lfxbuf_after(PATIENCE_WITH_ARRAYS_NS);
	Py_CLEAR(*hold);
}

void turn_wake_next(struct channel *channel)
{
	struct turn *next = TAILQ_FIRST(&channel->line);

	if (!next || next->rung)
		return;
	next->rung = true;
	PyThread_release_lock(next->bell);
}

/* A client has begun a call, if @change is 1, or ended one, if it is -1. */
void turn_count_call(struct channel *channel, int change)
{
	bool had_turn = channel_has_turn(channel);
	eventfd_t value;

	channel->call_count += (unsigned int)change;
	if (channel_has_turn(channel) == had_turn)
		return;
	if (!had_turn)
		turn_wake_next(channel);
	if (channel->turn_fd >= 0 && had_turn)
		eventfd_read(channel->turn_fd, &value);
	else if (channel->turn_fd >= 0)
		eventfd_write(channel->turn_fd, 1);
}

/* For asyncio, whose tasks cannot stand in the threads' line. */
PyObject *turn_descriptor(struct channel *channel, PyObject *Py_UNUSED(none))
{
	if (channel_check(channel))
		return NULL;
	if (channel->turn_fd < 0)
		channel->turn_fd = eventfd(channel_has_turn(channel), EFD_CLOEXEC | EFD_NONBLOCK);
	return channel->turn_fd < 0 ? channel_fail(channel, -errno) :
				      PyLong_FromLong(channel->turn_fd);
}

/* These return 0 if waiting can help, or else RAISED. */
static int check_callers(const struct channel *channel)
{
	if (channel_has_turn(channel))
		return 0;
	for (struct call *call = LIST_FIRST(&channel->calls); call; call = LIST_NEXT(call, link)) {
		if (call->thread != PyThreadState_Get()->id)
			return 0;
	}
	raise_os_error(
		PyExc_OSError, ETOOMANYREFS, channel->name,
		"The service was created with in_flight=%u, and this thread has that many calls. Get a result or cancel a call first; an array kept from a loan or a borrow holds one too",
		channel->params.in_flight);
	return RAISED;
}

static int check_holder(const struct channel *channel)
{
	const struct hold *hold = channel->exclusive;

	if (!hold)
		return check_callers(channel);
	if (hold->thread != PyThreadState_Get()->id &&
	    (!hold->kept_until || lfxbuf_after(0) < hold->kept_until))
		return 0;
	PyErr_SetString(
		PyExc_BufferError,
		hold->is_loan ?
			"the writer's slot is in use by an open loan, or by an array or a memoryview made from a loan; end the loan, or del the array first" :
			"the ring's oldest record is in use by an open borrow, or by an array or a memoryview made from one; end the borrow, or del the array first");
	return RAISED;
}

static bool is_in_line(const struct channel *channel, uint64_t thread)
{
	for (struct turn *turn = TAILQ_FIRST(&channel->line); turn; turn = TAILQ_NEXT(turn, link)) {
		if (turn->thread == thread)
			return true;
	}
	return false;
}

static struct turn *join_line(struct channel *channel)
{
	struct turn *turn = PyMem_Calloc(1, sizeof(*turn));

	if (!turn)
		return NULL;
	turn->thread = PyThreadState_Get()->id;
	turn->bell = PyThread_allocate_lock();
	if (!turn->bell) {
		PyMem_Free(turn);
		return NULL;
	}
	PyThread_acquire_lock(turn->bell, NOWAIT_LOCK);
	/* A signal handler must not wait behind the call that it has interrupted. */
	if (is_in_line(channel, turn->thread))
		TAILQ_INSERT_HEAD(&channel->line, turn, link);
	else
		TAILQ_INSERT_TAIL(&channel->line, turn, link);
	return turn;
}

static void leave_line(struct channel *channel, struct turn *turn)
{
	TAILQ_REMOVE(&channel->line, turn, link);
	PyThread_free_lock(turn->bell);
	PyMem_Free(turn);
	turn_wake_next(channel);
}

static void sleep_until_rung(struct turn *turn, uint64_t ns)
{
	PY_TIMEOUT_T us = (PY_TIMEOUT_T)Py_MIN(ns, LONGEST_SLEEP_NS) / 1000 + 1;
	PyThreadState *thread = PyEval_SaveThread();
	PyLockStatus status = PyThread_acquire_lock_timed(turn->bell, us, true);

	PyEval_RestoreThread(thread);
	if (status == PY_LOCK_ACQUIRED)
		turn->rung = false;
}

static int wait_in_line(struct channel *channel, struct turn *turn, uint64_t deadline)
{
	while (turn_is_taken(channel) || TAILQ_FIRST(&channel->line) != turn) {
		uint64_t now = lfxbuf_after(0);

		if (channel->interrupted)
			return -ECANCELED;
		if (now >= deadline)
			return -ETIMEDOUT;
		sleep_until_rung(turn, deadline - now);
		if (PyErr_CheckSignals() || channel_check(channel) || check_holder(channel))
			return RAISED;
	}
	return 0;
}

/* Returns 0 once the room is free and the channel still open, or a negative errno or RAISED. */
int turn_wait(struct channel *channel, uint64_t deadline)
{
	struct turn *turn;
	int err;

	if (check_holder(channel))
		return RAISED;
	if (deadline == LFXBUF_NOWAIT)
		return -EAGAIN;
	turn = join_line(channel);
	if (!turn)
		return -ENOMEM;
	err = wait_in_line(channel, turn, deadline);
	leave_line(channel, turn);
	return err;
}

PyObject *turn_count_threads(struct channel *channel, void *Py_UNUSED(closure))
{
	long count = 0;

	for (struct turn *turn = TAILQ_FIRST(&channel->line); turn; turn = TAILQ_NEXT(turn, link))
		count++;
	return PyLong_FromLong(count);
}

/* Each asyncio task runs in a context of its own. */
PyObject *turn_belongs_to_other_task(struct channel *channel, void *Py_UNUSED(closure))
{
	const struct hold *hold = channel->exclusive;

	return PyBool_FromLong(hold && !hold->kept_until &&
			       hold->context != PyThreadState_Get()->context);
}
