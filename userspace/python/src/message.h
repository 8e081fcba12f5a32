/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_MESSAGE_H
#define LFXBUF_PYTHON_MESSAGE_H

#include "hold.h"
#include "layout.h"
#include "scalar.h"

/*
 * A nested message refers to the one around it, and has no Hold. So it ends with the outermost
 * one, and never keeps a slot. It stands for a place, which it looks up anew for each use.
 */
struct message {
	struct void_scalar scalar; /* begins with the head of every object */
	struct layout *layout;
	struct message *outermost; /* itself, unless it is nested */
	struct message *parent;	   /* NULL unless it is nested */
	struct lfxbuf_step *step;  /* likewise; the last of @steps that it uses */
	union {
		struct {
			struct hold *hold; /* NULL once its borrow or loan has ended */
			LIST_HEAD(, message) nested_scalars;
		};
		struct {
			struct lfxbuf_step steps[2]; /* its field, and in a list its element */
			LIST_ENTRY(message) link;    /* while it passes for a scalar */
		};
	};
};

/* Where a message's bytes are: in @hold, to which the user owns a reference, from @base on. */
struct place {
	struct hold *hold;
	size_t base;
};

/* The room after a program's copy, in which its spans can grow while arrays refer to it. */
static inline size_t spare_room(const struct layout *layout)
{
	return layout->type->has_spans ? 1024 : 0;
}

extern PyTypeObject message_type;

static inline bool is_message(PyObject *object)
{
	return Py_IS_TYPE(object, &message_type) || Py_IS_TYPE(object, &scalar_type);
}

/* The bytes that a message without spans takes in @hold. */
static inline size_t message_size(const struct message *self, const struct hold *hold)
{
	return self->layout->unbounded ? hold->len : self->layout->type->size;
}

/* Are the bytes of its Hold the message and nothing else? An ended one counts as packed. */
static inline bool message_is_packed(const struct message *self)
{
	return !self->parent && !(self->hold && self->hold->has_dead_room);
}

/* These, and the inline functions after them, return 0, or -1 with an exception set. */
int message_find_nested_base(const struct message *self, size_t *base);
int message_place_whole(const struct message *self, struct place *place);

/* Check that the message has its bytes, and find their offset in the outermost one's Hold. */
static inline int message_find_base(const struct message *self, size_t *base)
{
	*base = 0;
	if (self->parent)
		return message_find_nested_base(self, base);
	if (self->hold)
		return 0;
	PyErr_SetString(PyExc_ValueError,
			"the message's borrow or loan has ended; copy() it before then to keep it");
	return -1;
}

static inline int message_place(const struct message *self, struct place *place)
{
	if (message_find_base(self, &place->base))
		return -1;
	place->hold = (struct hold *)new_ref(self->outermost->hold);
	return 0;
}

static inline int message_find_field(const struct message *self, PyObject *name,
				     struct lfxbuf_step *step)
{
	const struct lfxbuf_field *field = layout_find(self->layout, name, self->step);

	*step = (struct lfxbuf_step){ .parent = self->step, .field = field };
	return field ? 0 : -1;
}

PyObject *message_new(struct layout *layout, struct hold *hold, PyObject *channel_name);
PyObject *message_nested(struct message *self, const struct lfxbuf_field *field, uint32_t index);

/* A view is what a program gets for a hold: a Message, or a memoryview if there is no type. */
PyObject *view_new(const struct channel *channel, struct hold *hold);
void view_end(PyObject **view);

#endif /* LFXBUF_PYTHON_MESSAGE_H */
