/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_NDARRAY_H
#define LFXBUF_PYTHON_NDARRAY_H

#include "hold.h"

/* Call a function of _arrays.py, by its name, a format of Py_BuildValue() and the values. */
#define arrays_call(...) \
	(arrays_module() ? PyObject_CallMethod(arrays_module(), __VA_ARGS__) : NULL)

PyObject *arrays_module(void);
PyObject *arrays_attribute(PyObject **cache, const char *name);
bool numpy_is_imported(void);
PyObject *ndarray_empty(PyObject *shape, PyObject *dtype);
PyObject *ndarray_over(struct hold *hold, size_t offset, PyObject *dtype, PyObject *shape);

#endif /* LFXBUF_PYTHON_NDARRAY_H */
