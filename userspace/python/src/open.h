/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_OPEN_H
#define LFXBUF_PYTHON_OPEN_H

#include "core.h"

PyObject *channel_open(PyTypeObject *class, PyObject *args);
PyObject *channel_await_name(PyTypeObject *class, PyObject *args);
PyObject *channel_from_fd(PyTypeObject *class, PyObject *args);
PyObject *read_definition(PyObject *module, PyObject *path);
PyObject *remove_name(PyObject *module, PyObject *name);

#endif /* LFXBUF_PYTHON_OPEN_H */
