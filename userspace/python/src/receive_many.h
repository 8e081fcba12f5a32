/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_RECEIVE_MANY_H
#define LFXBUF_PYTHON_RECEIVE_MANY_H

#include "channel.h"

PyObject *channel_receive_many(struct channel *self, FAST_PARAMS);
PyObject *channel_receive_into(struct channel *self, FAST_PARAMS);

#endif /* LFXBUF_PYTHON_RECEIVE_MANY_H */
