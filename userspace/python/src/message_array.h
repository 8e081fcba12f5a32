/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_MESSAGE_ARRAY_H
#define LFXBUF_PYTHON_MESSAGE_ARRAY_H

#include "message.h"

PyObject *message_dtype(struct message *self, void *closure);
PyObject *message_array(struct message *self, PyObject *args, PyObject *kwargs);
int message_tidy_strings(struct message *outermost, const struct layout *layout, size_t base,
			 size_t size);

#endif /* LFXBUF_PYTHON_MESSAGE_ARRAY_H */
