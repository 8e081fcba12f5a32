/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_ELEMENT_H
#define LFXBUF_PYTHON_ELEMENT_H

#include "core.h"

/* The letters by which numpy names the kinds of element. */
enum letter {
	LETTER_BOOL = 'b',
	LETTER_SIGNED = 'i',
	LETTER_UNSIGNED = 'u',
	LETTER_FLOAT = 'f',
	LETTER_STRING = 'S',
};

enum letter element_letter(const struct lfxbuf_field *field);
bool is_scalar(PyObject *value);
PyObject *element_load(const struct lfxbuf_field *field, const char *from);
int element_store(const struct lfxbuf_field *field, char *to, PyObject *value);

static inline int element_raise_type(const struct lfxbuf_field *field, PyObject *value)
{
	PyErr_Format(PyExc_TypeError, "the field '%s %s' cannot take a value of type %s",
		     field->spelling, field->name, Py_TYPE(value)->tp_name);
	return -1;
}

#endif /* LFXBUF_PYTHON_ELEMENT_H */
