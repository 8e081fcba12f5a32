/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_WAIT_H
#define LFXBUF_PYTHON_WAIT_H

#include "channel.h"

/*
 * A signal does not end the sleep if it comes just before, or goes to another thread.
 * Waking this often bounds how long Ctrl-C then takes.
 */
#define LONGEST_SLEEP_NS 100000000

struct wait {
	/*
	 * One try of an operation on an open channel. It hands @deadline to the library, which
	 * then does not sleep. Returns a count, a negative errno, RAISED, HELD or
	 * TOO_LITTLE_ROOM.
	 */
	ssize_t (*attempt)(struct channel *self, const struct wait *wait, uint64_t deadline);
	void *arg; /* for @attempt */
	unsigned int events;
	uint64_t timeout;	  /* nanoseconds, 0 or LFXBUF_FOREVER */
	const uint64_t *seq;	  /* for lfxbuf_wait(), which no ring may use here; or NULL */
	size_t len;		  /* with LFXBUF_WRITABLE, the length of the message */
	struct lfxbuf_call *call; /* the one whose answer is awaited, or NULL */
};

/* Has a wait of the library returned @err before what it waited for came about? */
static inline bool wait_was_cut_short(int err)
{
	return err == -EAGAIN || err == -ETIMEDOUT || err == -EINTR || err == -ECANCELED;
}

/* The timeout of a further wait that ends at @deadline. It is never 0, so it ends in ETIMEDOUT. */
static inline uint64_t wait_time_left(uint64_t deadline)
{
	uint64_t now;

	if (deadline == LFXBUF_FOREVER)
		return deadline;
	now = lfxbuf_after(0);
	return deadline > now ? deadline - now : 1;
}

ssize_t wait_for(struct channel *self, const struct wait *wait);
void wait_until_no_sleepers(struct channel *self);

#endif /* LFXBUF_PYTHON_WAIT_H */
