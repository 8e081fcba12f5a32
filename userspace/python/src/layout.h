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
	PyObject *
		dtype; /* made on first use, so that a program without arrays never imports numpy */
};

extern PyTypeObject layout_type;

struct layout *layout_new(const char *text);
const struct lfxbuf_field *layout_find(const struct layout *self, PyObject *name);
PyObject *layout_dtype(struct layout *self, size_t len);
PyObject *layout_element_dtype(const struct lfxbuf_field *field);

#endif /* LFXBUF_PYTHON_LAYOUT_H */
