/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_FIELD_H
#define LFXBUF_PYTHON_FIELD_H

#include "hold.h"

/*
 * @step is a leaf, and @base the offset of the message that has it. Python code may run in these,
 * so the caller owns a reference to @hold.
 */
PyObject *field_load(const struct lfxbuf_step *step, struct hold *hold, size_t base);
int field_store(const struct lfxbuf_step *step, struct hold *hold, size_t base, PyObject *value);
int field_elements(const struct lfxbuf_step *step, PyObject *value, Py_buffer *elements);
int field_find(const struct lfxbuf_step *step, const struct hold *hold, size_t base,
	       struct lfxbuf_span *found);

PyObject *field_array(const struct lfxbuf_field *field, struct hold *hold, size_t offset,
		      size_t count);
PyObject *string_load(const char *from, size_t len);
PyObject *string_encode(PyObject *string);
void field_raise_zero_byte(const struct lfxbuf_step *step);

#endif /* LFXBUF_PYTHON_FIELD_H */
