/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_NDARRAY_H
#define LFXBUF_PYTHON_NDARRAY_H

#include "hold.h"

PyObject *arrays_call(const char *function, const char *format, ...);
PyObject *ndarray_over(struct hold *hold, size_t offset, PyObject *dtype, PyObject *shape);

#endif /* LFXBUF_PYTHON_NDARRAY_H */
