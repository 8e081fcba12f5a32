/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_ERRORS_H
#define LFXBUF_PYTHON_ERRORS_H

#include "core.h"

/* The classes of lfxbuf/_errors.py. */
extern PyObject *closed_error, *length_error, *not_ready_error, *copy_warning;

bool errors_import(void);

void raise_instance(PyObject *error);

/* @name is the channel's, or None; @err is a positive errno. */
void raise_os_error(PyObject *class, int err, PyObject *name, const char *format, ...);

#endif /* LFXBUF_PYTHON_ERRORS_H */
