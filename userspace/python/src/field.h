/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_FIELD_H
#define LFXBUF_PYTHON_FIELD_H

#include "hold.h"

/* Python code may run in these, so the caller owns a reference to @hold. */
PyObject *field_load(const struct lfxbuf_field *field, struct hold *hold);
int field_store(const struct lfxbuf_field *field, struct hold *hold, PyObject *value);
int field_elements(const struct lfxbuf_field *field, PyObject *value, Py_buffer *elements);

void field_raise_zero_byte(const struct lfxbuf_field *field);

#endif /* LFXBUF_PYTHON_FIELD_H */
