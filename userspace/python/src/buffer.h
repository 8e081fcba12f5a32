/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_BUFFER_H
#define LFXBUF_PYTHON_BUFFER_H

#include "core.h"

/* Take the buffer of @object, a new reference or NULL, and drop that reference. Returns 0 or -1. */
static inline int buffer_keep(PyObject *object, Py_buffer *view)
{
	int err;

	if (!object)
		return -1;
	err = PyObject_GetBuffer(object, view, PyBUF_SIMPLE);
	Py_DECREF(object);
	return err;
}

void buffer_copy(char *to, const Py_buffer *view);

#endif /* LFXBUF_PYTHON_BUFFER_H */
