/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_GATHER_H
#define LFXBUF_PYTHON_GATHER_H

#include "draft.h"
#include "layout.h"

/* These return 0, or -1 with an exception set. Either way the caller releases the draft. */
int gather_field(struct draft *draft, const struct lfxbuf_step *place, struct layout *layout,
		 PyObject *value, size_t limit);
int gather_message(struct draft *draft, struct layout *layout, PyObject *value, size_t limit);

#endif /* LFXBUF_PYTHON_GATHER_H */
