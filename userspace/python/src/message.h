/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_MESSAGE_H
#define LFXBUF_PYTHON_MESSAGE_H

#include "hold.h"
#include "layout.h"
#include "scalar.h"

struct message {
	struct void_scalar scalar; /* begins with the head of every object */
	struct layout *layout;
	struct hold *hold; /* NULL once its borrow or loan has ended */
};

extern PyTypeObject message_type;

static inline bool is_message(PyObject *object)
{
	return Py_IS_TYPE(object, &message_type) || Py_IS_TYPE(object, &scalar_type);
}

struct hold *message_value(const struct message *self);
PyObject *message_from_bytes(PyObject *module, PyObject *args);

/* A view is what a program gets for a hold: a Message, or a memoryview if there is no type. */
PyObject *view_new(const struct channel *channel, struct hold *hold);
void view_end(PyObject **view);

#endif /* LFXBUF_PYTHON_MESSAGE_H */
