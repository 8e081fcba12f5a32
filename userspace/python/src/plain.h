/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_PLAIN_H
#define LFXBUF_PYTHON_PLAIN_H

#include "hold.h"

/* What an array of numbers becomes. */
enum plain_arrays {
	ARRAYS_AS_LISTS,
	ARRAYS_IN_PLACE,
};

PyObject *plain_load(const struct lfxbuf_field *field, struct hold *hold, size_t base,
		     enum plain_arrays arrays);

#endif /* LFXBUF_PYTHON_PLAIN_H */
