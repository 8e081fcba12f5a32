/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_HOLD_H
#define LFXBUF_PYTHON_HOLD_H

#include "channel.h"

/* It starts empty. Then its bytes are on the heap, or in a channel. */
struct hold {
	PyObject ob_base;
	bool writable;
	bool can_grow;	    /* it is a program's own copy of a message with spans */
	bool has_dead_room; /* a span that was replaced may have left its elements behind */
	char *data;
	size_t len;
	size_t capacity; /* the most that @len can become */

	/* Only while the bytes are in a channel. */
	struct channel *channel;
	LIST_ENTRY(hold) link;
	struct call *call; /* that they belong to, if the hold keeps that; or NULL */
	bool is_loan;	   /* rather than received in place */
	bool unfinished;   /* see hold_leave_unfinished() */
	uint64_t unset;	   /* unset.c: a bit for each field that has an earlier message's bytes */

	/* turn.c */
	uint64_t thread;     /* that uses it */
	const void *context; /* of that thread then; only compared */
	uint64_t kept_until; /* once only arrays keep it, when others stop waiting; or else 0 */

	union {
		struct lfxbuf_borrow borrow;
		struct lfxbuf_loan loan;
	};
};

extern PyTypeObject hold_type;

struct hold *hold_new(void);
int hold_allocate(struct hold *self, size_t len);
struct hold *hold_on_heap(size_t len);
struct hold *hold_of_copy(const void *data, size_t len);
void hold_shrink(struct hold *self, size_t len, size_t spare);
void hold_attach(struct hold *self, struct channel *channel, bool is_loan, const void *data,
		 size_t len);
void hold_forget(struct hold *self);
void hold_leave_unfinished(struct hold *self);

/* The most that @len can become, if need be by moving the bytes. */
static inline size_t hold_limit(const struct hold *self)
{
	return self->can_grow ? LFXBUF_SIZE_MAX : self->capacity;
}

static inline bool hold_contains(const struct hold *self, const void *address)
{
	return (uintptr_t)address - (uintptr_t)self->data < self->capacity;
}

/* The program asks for another message, so it is done with the one that an exception ended. */
static inline void hold_finish_earlier(struct channel *channel)
{
	if (!channel->unfinished.data)
		return;
	lfxbuf_give_back(channel->h, &channel->unfinished);
	channel->unfinished.data = NULL;
}

#endif /* LFXBUF_PYTHON_HOLD_H */
