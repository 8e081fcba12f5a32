// SPDX-License-Identifier: MIT
/* From the value that a program writes to the bytes of a message. */
#include "encode.h"

#include "buffer.h"
#include "dtype.h"
#include "errors.h"
#include "field.h"
#include "gather.h"
#include "message_whole.h"
#include "ndarray.h"
#include "records.h"
#include "value.h"

/* Returns 0 if the channel takes messages of @len, or else -1 with an exception set. */
int encode_check_length(const struct channel *channel, size_t len)
{
	const struct layout *layout = channel->layout;
	bool fixed = channel->params.flags & LFXBUF_FIXED;
	size_t size = (size_t)channel->params.size;

	if (layout && lfxbuf_type_rest(layout->type, len) < 0) {
		raise_os_error(length_error, EMSGSIZE, channel->name,
			       "No value of the type '%U' has %zu bytes", layout->spelling, len);
		return -1;
	}
	if (fixed ? len == size : len <= size)
		return 0;
	raise_os_error(length_error, EMSGSIZE, channel->name,
		       "The message has %zu bytes, and the channel takes %s %zu", len,
		       fixed ? "exactly" : "at most", size);
	return -1;
}

/* A bytearray or a memoryview of a flat buffer is bytes, and no array of rows. */
static bool is_flat_bytes(PyObject *value, const Py_buffer *view)
{
	return (PyByteArray_Check(value) || PyMemoryView_Check(value)) && view->ndim < 2;
}

/*
 * Each of these returns a new reference to something with a contiguous buffer, or NULL.
 * Those with @rows set it if that buffer has a row of records_size() for each message.
 */
static PyObject *from_buffer(const struct channel *channel, PyObject *value, bool *rows)
{
	bool pointers, contiguous;
	Py_buffer view;

	/* A service that is only looked at may have a type, so the error below would mislead. */
	if (channel_is(channel, LFXBUF_SERVICE) && !(channel->flags & LFXBUF_CALLS))
		return channel_fail(channel, -EBADF);
	if (!PyObject_CheckBuffer(value))
		return PyErr_Format(
			PyExc_TypeError,
			"a channel without a type takes bytes or another buffer, not %s",
			Py_TYPE(value)->tp_name);
	if (PyObject_GetBuffer(value, &view, PyBUF_FULL_RO))
		return NULL;
	pointers = buffer_has_pointers(&view);
	*rows = !channel->layout && records_size(channel) && !is_flat_bytes(value, &view) &&
		records_are_rows(&view, records_size(channel));
	contiguous = PyBuffer_IsContiguous(&view, 'C');
	PyBuffer_Release(&view);
	if (pointers)
		return PyErr_Format(PyExc_TypeError, "an array of Python objects cannot be sent");
	return contiguous ? new_ref(value) : PyBytes_FromObject(value);
}

static PyObject *from_message(struct layout *layout, const struct message *message)
{
	if (layout && message_check_type(message, layout, NULL))
		return NULL;
	return (PyObject *)message_value(message);
}

/* Returns a borrowed reference to what a dict or a tuple gives the unbounded field, or NULL. */
static PyObject *rest_of(const struct layout *layout, PyObject *fields)
{
	if (!layout->unbounded)
		return NULL;
	if (PyTuple_Check(fields))
		return PyTuple_GET_ITEM(fields, PyTuple_GET_SIZE(fields) - 1);
	return PyDict_GetItem(fields, layout->last_name);
}

/* What is no buffer has to be converted, which costs far more than a copy. */
bool encode_rest_is_short(const struct layout *layout, PyObject *fields)
{
	PyObject *rest = rest_of(layout, fields);
	Py_buffer view;
	bool is_short;

	if (!rest || !PyObject_CheckBuffer(rest))
		return true;
	if (PyObject_GetBuffer(rest, &view, PyBUF_STRIDES)) {
		PyErr_Clear();
		return true;
	}
	is_short = view.len <= LARGEST_BUILT_DIRECTLY;
	PyBuffer_Release(&view);
	return is_short;
}

/* A flat message of defaults whose unbounded field, if @last is not NULL, has that value. */
static struct hold *start_message(struct layout *layout, PyObject *last)
{
	const char *defaults = layout_defaults(layout);
	const struct lfxbuf_step unbounded = { .field = layout->unbounded };
	size_t size = layout->type->size;
	Py_buffer rest = { 0 };
	struct hold *hold;

	if (!defaults)
		return NULL;
	if (last && field_elements(&unbounded, last, &rest))
		return NULL;
	hold = hold_on_heap(size + (size_t)rest.len);
	if (hold)
		memcpy(hold->data, defaults, size);
	if (hold && rest.len)
		buffer_copy(hold->data + size, &rest);
	PyBuffer_Release(&rest);
	return hold;
}

static int store_unless_unbounded(struct hold *hold, const struct lfxbuf_field *field,
				  PyObject *value)
{
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		return 0;
	return field_store(&(struct lfxbuf_step){ .field = field }, hold, 0, value);
}

/* @values has one for each field. */
static PyObject *flat_from_tuple(struct layout *layout, PyObject *values)
{
	Py_ssize_t count = PyTuple_GET_SIZE(values);
	struct hold *hold = start_message(layout, rest_of(layout, values));

	for (Py_ssize_t i = 0; hold && i < count; i++) {
		if (store_unless_unbounded(hold, &layout->type->fields[i],
					   PyTuple_GET_ITEM(values, i)))
			Py_CLEAR(hold);
	}
	return (PyObject *)hold;
}

/* Converting a value can run code that changes the dict, so each is kept while in use. */
static PyObject *flat_from_dict(struct layout *layout, PyObject *values)
{
	PyObject *last = rest_of(layout, values), *name, *value;
	Py_ssize_t position = 0;
	struct hold *hold;

	Py_XINCREF(last);
	hold = start_message(layout, last);
	Py_XDECREF(last);
	while (hold && PyDict_Next(values, &position, &name, &value)) {
		const struct lfxbuf_field *field;

		Py_INCREF(name);
		Py_INCREF(value);
		field = layout_find(layout, name, NULL);
		if (!field || store_unless_unbounded(hold, field, value))
			Py_CLEAR(hold);
		Py_DECREF(name);
		Py_DECREF(value);
	}
	return (PyObject *)hold;
}

/* Returns 0, or -1 with an exception set and nothing to release. */
int encode_draft(const struct channel *channel, PyObject *value, struct draft *draft)
{
	size_t size = (size_t)channel->params.size;
	int err = gather_message(draft, channel->layout, value, size);

	if (encode_pads(channel))
		draft->len = size;
	if (!err && !encode_check_length(channel, draft->len))
		return 0;
	draft_release(draft);
	return -1;
}

static PyObject *from_draft(const struct channel *channel, PyObject *value)
{
	struct draft draft;
	struct hold *hold;

	if (encode_draft(channel, value, &draft))
		return NULL;
	hold = draft_to_hold(&draft, 0);
	draft_release(&draft);
	return (PyObject *)hold;
}

static PyObject *from_tuple(const struct channel *channel, PyObject *values)
{
	if (encode_wants_draft(channel, values))
		return from_draft(channel, values);
	return flat_from_tuple(channel->layout, values);
}

/* @values has a tuple for each message. */
static PyObject *from_tuples(const struct channel *channel, PyObject *values)
{
	Py_ssize_t count = PyList_GET_SIZE(values);
	size_t size = channel->layout->type->size;
	struct hold *all;

	if (count == 1)
		return from_tuple(channel, PyList_GET_ITEM(values, 0));
	if (channel->layout->unbounded)
		return PyErr_Format(
			PyExc_ValueError,
			"with an unbounded field, write() takes one record, not %zd; use write_many()",
			count);
	all = hold_on_heap((size_t)count * size);
	for (Py_ssize_t i = 0; all && i < count; i++) {
		struct hold *one = (struct hold *)from_tuple(channel, PyList_GET_ITEM(values, i));

		if (one)
			memcpy(all->data + (size_t)i * size, one->data, size);
		else
			Py_CLEAR(all);
		Py_XDECREF(one);
	}
	return (PyObject *)all;
}

/* Returns NULL without an exception if @array is not laid out as the messages are. */
static PyObject *from_exact_array(struct layout *layout, PyObject *array)
{
	PyObject *result;
	Py_buffer view;

	if (layout->unbounded || records_get_buffer(layout, array, &view) <= 0)
		return NULL;
	result = records_tidy(layout, &view, array);
	PyBuffer_Release(&view);
	return result;
}

static PyObject *from_array(const struct channel *channel, PyObject *array)
{
	struct layout *layout = channel->layout;
	PyObject *records = from_exact_array(layout, array);

	if (records || PyErr_Occurred())
		return records;
	if (!PyList_Check(array) && !PyObject_HasAttrString(array, "dtype"))
		return PyErr_Format(
			PyExc_TypeError,
			"a typed channel takes a dict, a tuple, a Message, a numpy array or bytes, not %s",
			Py_TYPE(array)->tp_name);
	records = arrays_call("to_records", "(ONOs)", array,
			      dtype_of_message(layout, layout->type->size), layout->spelling, "");
	if (records && PyList_Check(records))
		Py_SETREF(records, from_tuples(channel, records));
	else if (records)
		Py_SETREF(records, from_exact_array(layout, records));
	return records;
}

static PyObject *from_number(const struct channel *channel, PyObject *number)
{
	PyObject *values = PyTuple_Pack(1, number);
	PyObject *hold = values ? from_tuple(channel, values) : NULL;

	Py_XDECREF(values);
	return hold;
}

static bool is_one_number(const struct lfxbuf_type *type)
{
	return type->field_count == 1 && type->fields[0].shape == LFXBUF_SHAPE_SINGLE &&
	       !type->fields[0].type;
}

static PyObject *from_any(const struct channel *channel, PyObject *value, bool *rows)
{
	struct layout *layout = channel->layout;

	if (PyBytes_Check(value))
		return new_ref(value);
	if (is_message(value))
		return from_message(layout, (struct message *)value);
	if (!layout)
		return from_buffer(channel, value, rows);
	if (PyDict_Check(value))
		return flat_from_dict(layout, value);
	if (PyTuple_Check(value))
		return flat_from_tuple(layout, value);
	if (PyByteArray_Check(value) || PyMemoryView_Check(value))
		return from_buffer(channel, value, rows);
	if (is_one_number(layout->type) && (PyLong_Check(value) || PyFloat_Check(value)))
		return from_number(channel, value);
	if (layout->type->has_spans)
		return PyErr_Format(
			PyExc_TypeError,
			"the channel takes a dict, a tuple, a Message or bytes, not %s; write_many() takes a list of messages",
			Py_TYPE(value)->tp_name);
	*rows = !layout->unbounded;
	return from_array(channel, value);
}

static int check_messages(const struct channel *channel, const char *data, size_t count,
			  size_t size)
{
	const struct layout *layout = channel->layout;

	if (encode_check_length(channel, size))
		return -1;
	if (!layout || !value_needs_check(layout))
		return 0;
	for (size_t i = 0; i < count; i++) {
		if (value_check(layout, data + i * size, size))
			return -1;
	}
	return 0;
}

/*
 * Fill in @bytes, for PyBuffer_Release(), with @count messages of @size. @value is none
 * that encode_wants_draft(). Returns 0, or -1 with an exception set.
 */
int encode_many(const struct channel *channel, PyObject *value, Py_buffer *bytes, size_t *count,
		size_t *size)
{
	bool rows = false;
	int err;

	if (buffer_keep(from_any(channel, value, &rows), bytes))
		return -1;
	*size = rows ? records_size(channel) : (size_t)bytes->len;
	*count = rows ? (size_t)bytes->len / *size : 1;
	err = check_messages(channel, bytes->buf, *count, *size);
	if (err)
		PyBuffer_Release(bytes);
	return err;
}

/* Likewise, for exactly one message of any kind. */
int encode(const struct channel *channel, PyObject *value, Py_buffer *bytes)
{
	size_t count, size;

	if (encode_wants_draft(channel, value))
		return buffer_keep(from_draft(channel, value), bytes);
	if (encode_many(channel, value, bytes, &count, &size))
		return -1;
	if (count == 1)
		return 0;
	PyBuffer_Release(bytes);
	PyErr_Format(PyExc_ValueError, "a message is one record, and the array has %zu", count);
	return -1;
}
