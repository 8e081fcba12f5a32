/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_LISTS_H
#define LFXBUF_PYTHON_LISTS_H

#include "message.h"

PyObject *lists_load(struct message *owner, PyObject *name, const struct lfxbuf_field *field,
		     const struct place *place);

/* Private methods of a Message, for a field that is an array of messages. */
PyObject *lists_length(struct message *owner, PyObject *name);
PyObject *lists_item(struct message *owner, PyObject *args);
PyObject *lists_records(struct message *owner, PyObject *name);

#endif /* LFXBUF_PYTHON_LISTS_H */
