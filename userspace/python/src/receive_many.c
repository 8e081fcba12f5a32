// SPDX-License-Identifier: MIT
/*
 * Receiving a block of messages. Only the first is waited for.
 *
 * An error that comes after the first ends the block, and the next call meets it again.
 */
#include "receive_many.h"

#include "arguments.h"
#include "dtype.h"
#include "errors.h"
#include "ndarray.h"
#include "receive.h"
#include "records.h"
#include "value.h"
#include "wait.h"

/* Room for @count messages of @size. */
struct rows {
	char *data;
	size_t size, count, filled;
	ssize_t short_length; /* of a message that was received after those, or -1 */
};

static char *next_row(const struct rows *rows)
{
	return rows->data + rows->filled * rows->size;
}

/* Take the ring's records for as long as they have @size, and release them together. */
static ALWAYS_INLINE size_t take_records(struct lfxbuf *h, char *to, size_t count, size_t size)
{
	const void *record = NULL;
	size_t done = 0;

	for (; done < count; done++) {
		ssize_t len = lfxbuf_peek(h, &record, LFXBUF_NOWAIT);

		if (len < 0 || (size_t)len != size)
			break;
		lfxbuf_skip(h);
		memcpy(to + done * size, record, size);
	}
	lfxbuf_leave(h);
	lfxbuf_flush(h);
	return done;
}

static ssize_t receive_singly(struct channel *self, struct rows *rows, uint64_t deadline)
{
	while (rows->filled < rows->count) {
		ssize_t len = receive_bytes(self, next_row(rows), rows->size,
					    rows->filled ? LFXBUF_NOWAIT : deadline);

		if (len < 0)
			return rows->filled ? 0 : len;
		if ((size_t)len < rows->size) {
			rows->short_length = len;
			break;
		}
		rows->filled++;
	}
	return 0;
}

static ssize_t attempt_rows(struct channel *self, const struct wait *wait, uint64_t deadline)
{
	bool is_consumer = channel_is(self, LFXBUF_RING) && self->flags & LFXBUF_TAKE;
	struct rows *rows = wait->arg;
	ssize_t count;

	if (receive_begin(self))
		return HELD;
	if (is_consumer && self->params.flags & LFXBUF_FIXED && self->params.size == rows->size) {
		count = lfxbuf_pop_many(self->h, rows->data, rows->count, deadline);
		rows->filled = (size_t)Py_MAX(count, 0);
		return Py_MIN(count, 0);
	}
	if (is_consumer)
		rows->filled = WITH_CONSTANT_SIZE(take_records, rows->size, self->h, rows->data,
						  rows->count);
	return receive_singly(self, rows, deadline);
}

/* Fill the start of @view. Returns 0, or -1 with an exception set and nothing received. */
static int fill_rows(struct channel *self, const Py_buffer *view, uint64_t timeout,
		     struct rows *rows)
{
	const struct wait wait = { attempt_rows, rows, LFXBUF_READABLE, timeout,
				   .seq = receive_awaited_number(self) };
	size_t size = records_size(self);
	ssize_t err;

	*rows = (struct rows){ view->buf, size, (size_t)view->len / size, .short_length = -1 };
	err = wait_for(self, &wait);
	if (err) {
		channel_fail(self, err);
		return -1;
	}
	/* To numpy, what follows the end of a string would be a part of it. */
	for (size_t i = 0; self->layout && self->layout->has_strings && i < rows->filled; i++)
		value_tidy(self->layout, rows->data + i * size, size);
	return 0;
}

/* Returns @result, a new reference or NULL, unless the block ended at a message that is no value. */
static PyObject *unless_cut_short(const struct channel *self, const struct rows *rows,
				  PyObject *result)
{
	if (!result || rows->short_length < 0)
		return result;
	raise_no_value(self->name, next_row(rows), (size_t)rows->short_length, NULL);
	error_add_attribute("before", "N", result);
	return NULL;
}

static PyObject *empty_array(const struct channel *self, size_t count)
{
	size_t size = records_size(self);

	if (self->layout)
		return ndarray_empty(PyLong_FromSize_t(count),
				     dtype_of_message(self->layout, size));
	return ndarray_empty(Py_BuildValue("nn", count, size), PyUnicode_FromString("u1"));
}

/* A slice keeps the whole array, so a short one is copied. */
static PyObject *filled_part(PyObject *array, const struct rows *rows)
{
	PyObject *part;

	if (rows->filled == rows->count)
		return new_ref(array);
	part = PySequence_GetSlice(array, 0, (Py_ssize_t)rows->filled);
	if (part && rows->filled < rows->count / 2)
		Py_SETREF(part, PyObject_CallMethod(part, "copy", NULL));
	return part;
}

static PyObject *receive_array(struct channel *self, size_t count, uint64_t timeout)
{
	PyObject *array = empty_array(self, count);
	PyObject *result = NULL;
	struct rows rows;
	Py_buffer view;

	if (array && !PyObject_GetBuffer(array, &view, PyBUF_WRITABLE)) {
		if (!fill_rows(self, &view, timeout, &rows))
			result = unless_cut_short(self, &rows, filled_part(array, &rows));
		PyBuffer_Release(&view);
	}
	Py_XDECREF(array);
	return result;
}

/* Receiving has failed after @messages. Takes over the reference to those. */
static PyObject *end_list(PyObject *messages)
{
	if (PyErr_ExceptionMatches(length_error)) {
		error_add_attribute("before", "N", messages);
		return NULL;
	}
	if (PyList_GET_SIZE(messages)) {
		PyErr_Clear();
		return messages;
	}
	Py_DECREF(messages);
	return NULL;
}

static PyObject *receive_list(struct channel *self, size_t count, uint64_t timeout)
{
	PyObject *messages = PyList_New(0);

	for (size_t i = 0; messages && i < count; i++) {
		PyObject *message = receive_next(self, i ? 0 : timeout);

		if (!message)
			return end_list(messages);
		if (PyList_Append(messages, message))
			Py_CLEAR(messages);
		Py_DECREF(message);
	}
	return messages;
}

PyObject *channel_receive_many(struct channel *self, FAST_PARAMS)
{
	static const struct signature signature = { "receive_many", 1, { "count", "timeout" } };
	uint64_t count, most, timeout = LFXBUF_FOREVER;
	size_t size = records_size(self);
	PyObject *values[MAX_ARGUMENTS];

	if (parse_arguments(&signature, FAST_ARGS, values) ||
	    parse_unsigned(values[0], "count", &count) || parse_timeout(values[1], &timeout) ||
	    channel_check(self))
		return NULL;
	if (!count)
		return PyErr_Format(PyExc_ValueError, "count must be at least 1");
	most = (uint64_t)lfxbuf_capacity(self->h) / channel_fill_of(self, size);
	return (size ? receive_array : receive_list)(self, (size_t)Py_MIN(count, most), timeout);
}

/* Returns 1 with the buffer in @view if @array has rows for messages, 0 if not, or -1. */
static int get_rows(const struct channel *self, PyObject *array, Py_buffer *view)
{
	if (!records_size(self))
		return 0;
	if (self->layout)
		return records_get_buffer(self->layout, array, view);
	if (PyObject_GetBuffer(array, view, PyBUF_FULL_RO))
		return -1;
	if (PyBuffer_IsContiguous(view, 'C') && records_are_rows(view, records_size(self)) &&
	    !buffer_has_pointers(view))
		return 1;
	PyBuffer_Release(view);
	return 0;
}

PyObject *channel_receive_into(struct channel *self, FAST_PARAMS)
{
	static const struct signature signature = { "receive_into", 1, { "array", "timeout" } };
	uint64_t timeout = LFXBUF_FOREVER;
	PyObject *values[MAX_ARGUMENTS];
	PyObject *result = NULL;
	struct rows rows;
	Py_buffer view;
	int suits;

	if (parse_arguments(&signature, FAST_ARGS, values) || parse_timeout(values[1], &timeout))
		return NULL;
	suits = get_rows(self, values[0], &view);
	if (!suits)
		PyErr_SetString(
			PyExc_TypeError,
			"receive_into() needs messages of one length, and a contiguous array with a row for each that is laid out as they are");
	if (suits <= 0)
		return NULL;
	if (view.readonly || !view.len)
		PyErr_SetString(PyExc_ValueError, "the array is read-only or empty");
	else if (!fill_rows(self, &view, timeout, &rows))
		result = unless_cut_short(self, &rows, PyLong_FromSize_t(rows.filled));
	PyBuffer_Release(&view);
	return result;
}
