/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_ERRORS_H
#define LFXBUF_PYTHON_ERRORS_H

#include "core.h"

/* The classes of lfxbuf/_errors.py. */
extern PyObject *closed_error, *length_error, *not_ready_error, *peer_died_error, *removed_error;
extern PyObject *call_timeout_error, *remote_error, *server_gone_error;
extern PyObject *copy_warning;

bool errors_import(void);

/* A field's type and path, such as "float64 pose.position.x". It lasts until its block ends. */
#define FIELD_NAME(step) field_name(step, (char[FIELD_NAME_MAX]){ 0 })
#define FIELD_NAME_MAX 512

const char *field_name(const struct lfxbuf_step *step, char text[FIELD_NAME_MAX]);

/* Is @step a field or an element, rather than NULL or a whole message? */
static inline bool step_is_field(const struct lfxbuf_step *step)
{
	return step && *step->field->name;
}

int raise_wrong_type(const struct lfxbuf_step *step, PyObject *value);
int raise_unless_zero(int err, const char *why);
void raise_no_value(PyObject *name, const char *data, size_t len, const char *why);
void error_add_attribute(const char *name, const char *format, ...);

/* @name is the channel's, or None; @err is a positive errno. */
void raise_os_error(PyObject *class, int err, PyObject *name, const char *format, ...);

#endif /* LFXBUF_PYTHON_ERRORS_H */
