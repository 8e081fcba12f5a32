/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_MONITOR_H
#define LFXBUF_PYTHON_MONITOR_H

#include "core.h"

PyObject *list_channels(PyObject *module, PyObject *none);
PyObject *monitor_open(PyObject *module, PyObject *none);
PyObject *monitor_read(PyObject *module, PyObject *file);

#endif /* LFXBUF_PYTHON_MONITOR_H */
