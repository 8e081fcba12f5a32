/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_SEND_MANY_H
#define LFXBUF_PYTHON_SEND_MANY_H

#include "block.h"

ssize_t send_wait_and_write(struct channel *self, struct block *block, uint64_t timeout);
PyObject *send_block(struct channel *self, struct block *block, uint64_t timeout);
int send_try_block(struct channel *self, struct block *block);

PyObject *channel_write_many(struct channel *self, FAST_PARAMS);
PyObject *channel_make_block(struct channel *self, PyObject *args);
PyObject *channel_write_block(struct channel *self, PyObject *capsule);

#endif /* LFXBUF_PYTHON_SEND_MANY_H */
