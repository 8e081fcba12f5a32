/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_RECORDS_H
#define LFXBUF_PYTHON_RECORDS_H

#include "channel.h"

size_t records_size(const struct channel *channel);
bool records_are_rows(const Py_buffer *view, size_t size);
bool buffer_has_pointers(const Py_buffer *view);
int records_get_buffer(struct layout *layout, PyObject *array, Py_buffer *view);
PyObject *records_tidy(const struct layout *layout, const Py_buffer *view, PyObject *array);

#endif /* LFXBUF_PYTHON_RECORDS_H */
