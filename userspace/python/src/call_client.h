/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_CALL_CLIENT_H
#define LFXBUF_PYTHON_CALL_CLIENT_H

#include "call.h"

extern PyTypeObject client_call_type;

void client_call_end(struct call *self);

PyObject *begin_call(PyObject *module, PyObject *args);
PyObject *make_call(PyObject *module, PyObject *args);
PyObject *collect_calls(PyObject *module, PyObject *args);

#endif /* LFXBUF_PYTHON_CALL_CLIENT_H */
