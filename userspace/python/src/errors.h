/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_ERRORS_H
#define LFXBUF_PYTHON_ERRORS_H

#include "core.h"

/* The classes of lfxbuf/_errors.py. */
extern PyObject *closed_error, *length_error, *not_ready_error, *peer_died_error, *removed_error;
extern PyObject *copy_warning;

bool errors_import(void);

void raise_no_value(PyObject *name, const char *data, size_t len);
void error_add_attribute(const char *name, const char *format, ...);

/* @name is the channel's, or None; @err is a positive errno. */
void raise_os_error(PyObject *class, int err, PyObject *name, const char *format, ...);

#endif /* LFXBUF_PYTHON_ERRORS_H */
