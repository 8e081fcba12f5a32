/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_SEND_H
#define LFXBUF_PYTHON_SEND_H

#include "block.h"

ssize_t send_copy(struct channel *self, const void *data, size_t len, uint64_t deadline);
ssize_t send_draft(struct channel *self, struct block *block, uint64_t deadline);
PyObject *send_report(const struct channel *self, ssize_t err, size_t written);

PyObject *channel_write(struct channel *self, FAST_PARAMS);
PyObject *channel_try_write(struct channel *self, PyObject *value);
PyObject *channel_write_if(struct channel *self, FAST_PARAMS);
PyObject *channel_exchange(struct channel *self, PyObject *value);

#endif /* LFXBUF_PYTHON_SEND_H */
