/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_DRAFT_H
#define LFXBUF_PYTHON_DRAFT_H

#include "hold.h"

struct entry;
struct kept;

/* The value of a message or of one field, as an entry for each step in which the library builds it. */
struct draft {
	const struct lfxbuf_field *field;
	/* The hold that it will be written to, if values may come from that too; or NULL. */
	const struct hold *target;
	struct entry *entries;
	size_t count, capacity;
	size_t used; /* the entries that the current pass has had */
	struct kept *kept;
	size_t len; /* of a whole message, once it is measured */
};

static inline bool draft_is_in_target(const struct draft *self, const void *address)
{
	return self->target && hold_contains(self->target, address);
}

void draft_release(struct draft *self);

/* These add entries. They return 0, or -1 with an exception set. */
int draft_add_default(struct draft *self);
int draft_add_branch(struct draft *self, size_t count);
int draft_add_number(struct draft *self, const struct lfxbuf_step *step, PyObject *number);
int draft_add_elements(struct draft *self, const struct lfxbuf_step *step, PyObject *value);
int draft_add_room(struct draft *self, size_t count, bool cleared);
int draft_add_stored(struct draft *self, const struct lfxbuf_type *type, const char *data,
		     size_t len, size_t base);
const Py_buffer *draft_keep(struct draft *self, PyObject *object);

/* The begin() of a source that plays the entries; its context is the draft. */
int draft_begin_step(void *context, struct lfxbuf_step *step);

size_t draft_build(struct draft *self, char *data, size_t base, size_t len);
void draft_fill(struct draft *self, char *room);
struct hold *draft_to_hold(struct draft *self, size_t spare);
int draft_equals(struct draft *self, const struct lfxbuf_type *type, const struct hold *hold,
		 size_t base);

#endif /* LFXBUF_PYTHON_DRAFT_H */
