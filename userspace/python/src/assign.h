/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_ASSIGN_H
#define LFXBUF_PYTHON_ASSIGN_H

#include "message.h"

/* Methods of a Message. */
int assign_field(struct message *self, PyObject *name, PyObject *value);
PyObject *assign_nested(struct message *self, PyObject *value);
PyObject *assign_claim(struct message *self, PyObject *args);

#endif /* LFXBUF_PYTHON_ASSIGN_H */
