/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_MESSAGE_WHOLE_H
#define LFXBUF_PYTHON_MESSAGE_WHOLE_H

#include "draft.h"
#include "message.h"

/* These return 0, or -1 with an exception set. */
int message_check_type(const struct message *self, struct layout *expected,
		       const struct lfxbuf_step *place);
int message_add_to(const struct message *self, struct draft *draft);

struct hold *message_value(const struct message *self);

PyObject *message_compare(struct message *self, PyObject *other, int op);
PyObject *message_copy(struct message *self, PyObject *none);
PyObject *message_bytes(struct message *self, PyObject *none);
PyObject *message_reduce(struct message *self, PyObject *none);
PyObject *message_from_bytes(PyObject *module, PyObject *args);

#endif /* LFXBUF_PYTHON_MESSAGE_WHOLE_H */
