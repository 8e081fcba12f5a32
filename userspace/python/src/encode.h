/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_ENCODE_H
#define LFXBUF_PYTHON_ENCODE_H

#include "channel.h"

int encode(const struct channel *channel, PyObject *value, Py_buffer *bytes);
int encode_many(const struct channel *channel, PyObject *value, Py_buffer *bytes, size_t *count,
		size_t *size);
int encode_check_length(const struct channel *channel, size_t len);

#endif /* LFXBUF_PYTHON_ENCODE_H */
