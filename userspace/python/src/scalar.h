/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_SCALAR_H
#define LFXBUF_PYTHON_SCALAR_H

#include "core.h"

/* numpy's PyVoidScalarObject, which is a part of its ABI and the same in all its versions. */
struct void_scalar {
	PyVarObject ob_base;
	char *obval;
	PyObject *descr;
	int flags;
	PyObject *base;
	void *buffer_info;
};

struct message;

extern PyTypeObject scalar_type;

int scalar_set_up(void);
void scalar_begin(struct message *message, char *data, PyObject *dtype);
void scalar_end(struct message *message);
void scalar_end_all(struct message *outermost);

#endif /* LFXBUF_PYTHON_SCALAR_H */
