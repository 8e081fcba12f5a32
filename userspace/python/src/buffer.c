// SPDX-License-Identifier: MIT
/* Python's buffers. PyBuffer_ToContiguous() will not do here: it allocates, and so can fail. */
#include "buffer.h"

static ALWAYS_INLINE void copy_items(char *to, const char *from, Py_ssize_t count,
				     Py_ssize_t stride, size_t size)
{
	for (Py_ssize_t i = 0; i < count; i++)
		memcpy(to + (size_t)i * size, from + i * stride, size);
}

/* Copy all along @axis and the axes after it. Returns the end of the copy. */
static char *copy_axis(char *to, const char *from, const Py_buffer *view, int axis)
{
	Py_ssize_t count = view->shape[axis], stride = view->strides[axis];
	size_t size = (size_t)view->itemsize;

	if (axis < view->ndim - 1) {
		for (Py_ssize_t i = 0; i < count; i++)
			to = copy_axis(to, from + i * stride, view, axis + 1);
		return to;
	}
	if (stride == view->itemsize)
		memcpy(to, from, (size_t)count * size);
	else if (size == 1)
		copy_items(to, from, count, stride, 1);
	else
		WITH_CONSTANT_SIZE(copy_items, size, to, from, count, stride);
	return to + (size_t)count * size;
}

/* Copy the items of @view in C's order. Only a contiguous one may overlap its copy. */
void buffer_copy(char *to, const Py_buffer *view)
{
	if (!view->strides || PyBuffer_IsContiguous(view, 'C'))
		memmove(to, view->buf, (size_t)view->len);
	else
		copy_axis(to, view->buf, view, 0);
}
