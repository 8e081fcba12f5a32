/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_DTYPE_H
#define LFXBUF_PYTHON_DTYPE_H

#include "layout.h"

int dtype_prepare(struct layout *layout);
PyObject *dtype_of_message(struct layout *layout, size_t len);
PyObject *dtype_of_element(const struct lfxbuf_field *field);

#endif /* LFXBUF_PYTHON_DTYPE_H */
