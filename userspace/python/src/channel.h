/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_CHANNEL_H
#define LFXBUF_PYTHON_CHANNEL_H

#include "core.h"

struct call;
struct hold;
struct layout;
struct turn;

/* A handle, as Python sees it. The GIL protects every field but @sleepers. */
struct channel {
	PyObject ob_base;
	struct lfxbuf *h;	   /* NULL once it is closed */
	struct layout *whole_type; /* NULL without a type, or if that cannot be read */
	struct layout *layout;	   /* of what it sends, or NULL if messages are plain bytes */
	struct layout *incoming;   /* of what it receives; only on a service another */
	PyObject *name;		   /* str or None */
	PyObject *type;		   /* str or None */
	PyObject *type_name;	   /* likewise */
	struct lfxbuf_params params;
	unsigned int flags; /* the rights that were asked for, LFXBUF_BORROW and LFXBUF_CALLS */
	bool inherited;	    /* it was closed by fork() */
	bool interrupted;
	int sleepers; /* threads that use @h without the GIL; atomic */

	/* receive.c */
	uint64_t cursor;  /* where read_next() and receive() go on */
	uint64_t seq;	  /* of the last message read or borrowed */
	uint64_t time_ns; /* of the last message read, taken or borrowed */
	uint64_t missed;
	size_t room;	    /* to allocate for the next copy */
	bool polled;	    /* fileno() was called, so poll() must hear of read() and read_next() */
	bool place_differs; /* the library's place is not @cursor */

	/* hold.c */
	LIST_HEAD(, hold) holds; /* those that lie in the channel's memory */
	struct hold *exclusive;	 /* the one among them that is a loan, or a ring's record */
	struct lfxbuf *bypass;	 /* writes by system calls, while a loan has the only room */
	struct lfxbuf_borrow unfinished; /* see hold_leave_unfinished(); its data is NULL if none */

	/* turn.c */
	TAILQ_HEAD(, turn) line; /* the threads that wait for @exclusive or a call to end */
	LIST_HEAD(, call) calls; /* those that a client has in flight */
	unsigned int call_count;
	int turn_fd; /* an eventfd that is readable while channel_has_turn(), or -1 */

	/* detach.c */
	LIST_ENTRY(channel) link; /* while it is open */
	void *copy;		  /* private memory with the held messages, or NULL */
	size_t copy_len;
	void *mapping; /* what @copy replaces; a forked child cannot ask the library */
};

extern PyTypeObject channel_type;

void channel_raise_closed(const struct channel *self);
PyObject *channel_fail(const struct channel *self, ssize_t err);

/* Returns 0 if the channel is open, or else RAISED. */
static inline int channel_check(const struct channel *self)
{
	if (self->h)
		return 0;
	channel_raise_closed(self);
	return RAISED;
}

static inline bool channel_is(const struct channel *self, enum lfxbuf_kind kind)
{
	return self->params.kind == kind;
}

/* May it begin another call? Any handle but a client has no calls, and so always may. */
static inline bool channel_has_turn(const struct channel *self)
{
	return !self->call_count || self->call_count < self->params.in_flight;
}

/* What a message of @len adds to lfxbuf_fill(); see lfxbuf_capacity(). */
static inline size_t channel_fill_of(const struct channel *self, size_t len)
{
	const size_t word = sizeof(uint64_t);

	if (!channel_is(self, LFXBUF_RING) || self->params.flags & LFXBUF_FIXED)
		return 1;
	return word + (len + word - 1) / word * word;
}

#endif /* LFXBUF_PYTHON_CHANNEL_H */
