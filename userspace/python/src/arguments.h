/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_ARGUMENTS_H
#define LFXBUF_PYTHON_ARGUMENTS_H

#include "core.h"

#define MAX_ARGUMENTS 3

struct signature {
	const char *method;
	int required;
	const char *names[MAX_ARGUMENTS];
};

/* These return 0, or -1 with an exception set. */
int parse_arguments(const struct signature *signature, FAST_PARAMS, PyObject **values);
int parse_timeout(PyObject *value, uint64_t *ns);
int parse_flag(PyObject *value, bool *flag);
int parse_unsigned(PyObject *value, const char *name, uint64_t *number);

#endif /* LFXBUF_PYTHON_ARGUMENTS_H */
