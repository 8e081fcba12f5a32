/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_BORROW_H
#define LFXBUF_PYTHON_BORROW_H

#include "hold.h"

extern PyTypeObject borrow_type;

ssize_t borrow_hold(struct channel *channel, bool newest, uint64_t timeout, struct hold **hold);
PyObject *borrow_new(const struct channel *channel, struct hold *hold);
PyObject *channel_borrow(struct channel *channel, FAST_PARAMS);

#endif /* LFXBUF_PYTHON_BORROW_H */
