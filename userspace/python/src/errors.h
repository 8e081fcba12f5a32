/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_ERRORS_H
#define LFXBUF_PYTHON_ERRORS_H

#include "core.h"

/* The classes of lfxbuf/_errors.py. */
extern PyObject *closed_error, *length_error, *not_ready_error, *copy_warning;

int errors_import(void);

/* These set an exception. @name is the channel's, or None; @err is a positive errno. */
void raise_os_error(PyObject *class, int err, PyObject *name, const char *format, ...);
void raise_open_error(int err, const char *name, unsigned int flags,
		      const struct lfxbuf_params *params, const char *type);
void raise_not_a_value(PyObject *name, const void *data, size_t len);

#endif /* LFXBUF_PYTHON_ERRORS_H */
