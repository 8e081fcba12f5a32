/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_LOAN_H
#define LFXBUF_PYTHON_LOAN_H

#include "channel.h"

extern PyTypeObject loan_type;

PyObject *channel_loan(struct channel *channel, FAST_PARAMS);
PyObject *call_loan(struct call *call, FAST_PARAMS);
void loan_end(PyObject *loan);

#endif /* LFXBUF_PYTHON_LOAN_H */
