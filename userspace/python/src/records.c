// SPDX-License-Identifier: MIT
/* Arrays whose memory is a row of messages, which can therefore be copied as it is. */
#include "records.h"

#include "dtype.h"
#include "hold.h"
#include "value.h"

/* The length that every message of @channel has, or 0 if there is none. */
size_t records_size(const struct channel *channel)
{
	if (channel->layout)
		return layout_has_one_length(channel->layout) ? channel->layout->type->size : 0;
	return channel->params.flags & LFXBUF_FIXED ? (size_t)channel->params.size : 0;
}

/* Has the whole array @size bytes, or else each item along its first axis? */
bool records_are_rows(const Py_buffer *view, size_t size)
{
	size_t row = (size_t)view->itemsize;

	for (int axis = 1; axis < view->ndim; axis++)
		row *= (size_t)view->shape[axis];
	return row == size || (size_t)view->len == size;
}

/* Does the format of @view have an 'O', other than in a name? Names stand between colons. */
bool buffer_has_pointers(const Py_buffer *view)
{
	bool in_name = false;

	for (const char *format = view->format; format && *format; format++) {
		if (*format == ':')
			in_name = !in_name;
		else if (*format == 'O' && !in_name)
			return true;
	}
	return false;
}

/* Is it the dtype of a message, or that of all its elements? Returns 1, 0, or -1 on an error. */
static int is_laid_out_as(struct layout *layout, PyObject *its_dtype)
{
	PyObject *dtype;
	int same;

	if (layout->only_element) {
		dtype = dtype_of_element(layout->only_element);
		if (!dtype || its_dtype == dtype)
			return dtype ? 1 : -1;
	}
	dtype = dtype_of_message(layout, layout->type->size);
	same = dtype ? PyObject_RichCompareBool(its_dtype, dtype, Py_EQ) : -1;
	Py_XDECREF(dtype);
	return same;
}

/*
 * Returns 1 with the buffer of @array in @view if that has whole messages of a type that has one
 * length. Returns 0 if @array is anything else, or -1 with an exception set.
 */
int records_get_buffer(struct layout *layout, PyObject *array, Py_buffer *view)
{
	static PyObject *name;
	PyObject *dtype;
	int suits;

	if (!name)
		name = PyUnicode_InternFromString("dtype");
	dtype = name ? PyObject_GetAttr(array, name) : NULL;
	if (!dtype) {
		if (!PyErr_ExceptionMatches(PyExc_AttributeError))
			return -1;
		PyErr_Clear();
		return 0;
	}
	suits = is_laid_out_as(layout, dtype);
	Py_DECREF(dtype);
	if (suits <= 0)
		return suits;
	if (PyObject_GetBuffer(array, view, PyBUF_STRIDES))
		return -1;
	if (PyBuffer_IsContiguous(view, 'C') && records_are_rows(view, layout->type->size))
		return 1;
	PyBuffer_Release(view);
	return 0;
}

static PyObject *tidy_copy(const struct layout *layout, const Py_buffer *view)
{
	struct hold *copy = hold_of_copy(view->buf, (size_t)view->len);
	size_t size = layout->type->size;

	for (size_t at = 0; copy && at < copy->len; at += size)
		value_tidy(layout, copy->data + at, size);
	return (PyObject *)copy;
}

/*
 * Returns a new reference to @array, whose buffer is @view, or to a copy if numpy has left
 * something in the padding. To numpy a string goes on after a zero byte, so that is refused.
 */
PyObject *records_tidy(const struct layout *layout, const Py_buffer *view, PyObject *array)
{
	size_t size = layout->type->size;
	bool untidy = false;

	if (!layout->has_strings && !layout->has_padding)
		return new_ref(array);
	for (size_t at = 0; at < (size_t)view->len; at += size) {
		const char *record = (const char *)view->buf + at;

		if (value_refuse_untidy_string(layout, record))
			return NULL;
		untidy = untidy || value_has_untidy_padding(layout, record);
	}
	return untidy ? tidy_copy(layout, view) : new_ref(array);
}
