/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_CALL_SERVER_H
#define LFXBUF_PYTHON_CALL_SERVER_H

#include "core.h"

extern PyTypeObject server_call_type;

PyObject *accept_call(PyObject *module, PyObject *args);

#endif /* LFXBUF_PYTHON_CALL_SERVER_H */
