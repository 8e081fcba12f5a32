/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_HOLD_H
#define LFXBUF_PYTHON_HOLD_H

#include "channel.h"

/* Where a hold's bytes are, and so what must be undone when it goes. */
enum hold_kind {
	HOLD_EMPTY,
	HOLD_PRIVATE, /* on the heap */
	HOLD_BORROW,  /* received in place */
	HOLD_LOAN,
};

struct hold {
	PyObject ob_base;
	enum hold_kind kind;
	bool writable;
	char *data;
	size_t len;
	size_t capacity; /* the most that @len can become */

	/* Only while the bytes are in a channel. */
	struct channel *channel;
	LIST_ENTRY(hold) link;
	union {
		struct lfxbuf_borrow borrow;
		struct lfxbuf_loan loan;
	};
};

extern PyTypeObject hold_type;

struct hold *hold_new(void);
int hold_allocate(struct hold *self, size_t len);
void hold_shrink(struct hold *self, size_t len);
struct hold *hold_of_copy(const void *data, size_t len);
void hold_attach(struct hold *self, struct channel *channel, enum hold_kind kind, const void *data,
		 size_t len);
void hold_forget(struct hold *self);

#endif /* LFXBUF_PYTHON_HOLD_H */
