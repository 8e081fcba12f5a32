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
int element_store(const struct lfxbuf_step *step, char *to, PyObject *value);
void element_repeat(const struct lfxbuf_field *field, char *to, const char *element, size_t size);

#endif /* LFXBUF_PYTHON_ELEMENT_H */
