/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_LAYOUT_H
#define LFXBUF_PYTHON_LAYOUT_H

#include "core.h"

/* A type that the library has parsed, with what Python needs to find and show its fields. */
struct layout {
	PyObject ob_base;
	struct lfxbuf_type *type;
	const struct lfxbuf_field *unbounded; /* the last field if it is, or NULL */
	PyObject *indexes;		      /* a dict from the fields' names */
	/* A field like all others if the message is a row of numbers of one kind, or NULL. */
	const struct lfxbuf_field *only_element;
	bool has_strings, has_bools, has_padding;
	/* The last one made, or NULL, so that a program without arrays never imports numpy. */
	PyObject *dtype;
	size_t dtype_len;
};

static inline bool field_is_array(const struct lfxbuf_field *field)
{
	return field->shape != LFXBUF_SHAPE_SINGLE && field->element != LFXBUF_ELEMENT_STRING;
}

/* The bytes of @field in a message of @len. */
static inline size_t field_bytes(const struct lfxbuf_field *field, size_t len)
{
	return field->shape == LFXBUF_SHAPE_UNBOUNDED ? len - field->offset : field->size;
}

extern PyTypeObject layout_type;

struct layout *layout_new(const char *text);
const struct lfxbuf_field *layout_find(const struct layout *self, PyObject *name);
PyObject *layout_dtype(struct layout *self, size_t len);
PyObject *layout_element_dtype(const struct lfxbuf_field *field);

#endif /* LFXBUF_PYTHON_LAYOUT_H */
