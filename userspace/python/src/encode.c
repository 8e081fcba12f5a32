// SPDX-License-Identifier: MIT
/* From the value that a program writes to the bytes of a message. */
#include "encode.h"

#include "errors.h"
#include "field.h"
#include "message.h"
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
			       "No value of the type '%s' has %zu bytes", layout->type->text, len);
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

static PyObject *from_message(const struct layout *layout, const struct message *message)
{
	char why[LFXBUF_EXPLAIN_MAX];

	if (layout && layout != message->layout &&
	    lfxbuf_type_compare(message->layout->type, layout->type, why, sizeof(why)))
		return PyErr_Format(PyExc_TypeError, "the message is of another type: %s", why);
	return (PyObject *)message_value(message);
}

/* A zeroed message whose unbounded field, if @last is not NULL, has that value. */
static struct hold *start_message(struct layout *layout, PyObject *last)
{
	size_t size = layout->type->size;
	Py_buffer rest = { 0 };
	struct hold *hold;

	if (last && field_elements(layout->unbounded, last, &rest))
		return NULL;
	hold = hold_on_heap(size + (size_t)rest.len);
	if (hold)
		memset(hold->data, 0, size);
	if (hold && rest.len)
		memcpy(hold->data + size, rest.buf, (size_t)rest.len);
	PyBuffer_Release(&rest);
	return hold;
}

static PyObject *from_tuple(struct layout *layout, PyObject *values)
{
	const struct lfxbuf_type *type = layout->type;
	Py_ssize_t count = PyTuple_GET_SIZE(values);
	PyObject *last = NULL;
	struct hold *hold;

	if (count != (Py_ssize_t)type->field_count)
		return PyErr_Format(PyExc_ValueError, "the type '%s' has %u fields, not %zd",
				    type->text, type->field_count, count);
	if (layout->unbounded)
		last = PyTuple_GET_ITEM(values, --count);
	hold = start_message(layout, last);
	for (Py_ssize_t i = 0; hold && i < count; i++) {
		if (field_store(&type->fields[i], hold, PyTuple_GET_ITEM(values, i)))
			Py_CLEAR(hold);
	}
	return (PyObject *)hold;
}

static int store_unless_unbounded(struct layout *layout, struct hold *hold, PyObject *name,
				  PyObject *value)
{
	const struct lfxbuf_field *field = layout_find(layout, name);

	if (!field)
		return -1;
	return field == layout->unbounded ? 0 : field_store(field, hold, value);
}

/* Converting a value can run code that changes the dict, so each is kept while in use. */
static PyObject *from_dict(struct layout *layout, PyObject *values)
{
	PyObject *last = NULL, *name, *value;
	Py_ssize_t position = 0;
	struct hold *hold;

	if (layout->unbounded)
		last = PyDict_GetItemString(values, layout->unbounded->name);
	Py_XINCREF(last);
	hold = start_message(layout, last);
	Py_XDECREF(last);
	while (hold && PyDict_Next(values, &position, &name, &value)) {
		Py_INCREF(name);
		Py_INCREF(value);
		if (store_unless_unbounded(layout, hold, name, value))
			Py_CLEAR(hold);
		Py_DECREF(name);
		Py_DECREF(value);
	}
	return (PyObject *)hold;
}

/* @values has a tuple for each message. */
static PyObject *from_tuples(struct layout *layout, PyObject *values)
{
	Py_ssize_t count = PyList_GET_SIZE(values);
	size_t size = layout->type->size;
	struct hold *all;

	if (count == 1)
		return from_tuple(layout, PyList_GET_ITEM(values, 0));
	if (layout->unbounded)
		return PyErr_Format(
			PyExc_ValueError,
			"with an unbounded field, write() takes one record, not %zd; use write_many()",
			count);
	all = hold_on_heap((size_t)count * size);
	for (Py_ssize_t i = 0; all && i < count; i++) {
		struct hold *one = (struct hold *)from_tuple(layout, PyList_GET_ITEM(values, i));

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

static PyObject *from_array(struct layout *layout, PyObject *array)
{
	PyObject *records = from_exact_array(layout, array);

	if (records || PyErr_Occurred())
		return records;
	if (!PyList_Check(array) && !PyObject_HasAttrString(array, "dtype"))
		return PyErr_Format(
			PyExc_TypeError,
			"a typed channel takes a dict, a tuple, a Message, a numpy array or bytes, not %s",
			Py_TYPE(array)->tp_name);
	records = arrays_call("to_records", "(ONs)", array,
			      layout_dtype(layout, layout->type->size), layout->type->text);
	if (records && PyList_Check(records))
		Py_SETREF(records, from_tuples(layout, records));
	else if (records)
		Py_SETREF(records, from_exact_array(layout, records));
	return records;
}

static PyObject *from_number(struct layout *layout, PyObject *number)
{
	PyObject *values = PyTuple_Pack(1, number);
	PyObject *hold = values ? from_tuple(layout, values) : NULL;

	Py_XDECREF(values);
	return hold;
}

static bool is_one_number(const struct lfxbuf_type *type)
{
	return type->field_count == 1 && type->fields[0].shape == LFXBUF_SHAPE_SINGLE;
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
		return from_dict(layout, value);
	if (PyTuple_Check(value))
		return from_tuple(layout, value);
	if (PyByteArray_Check(value) || PyMemoryView_Check(value))
		return from_buffer(channel, value, rows);
	if (is_one_number(layout->type) && (PyLong_Check(value) || PyFloat_Check(value)))
		return from_number(layout, value);
	*rows = !layout->unbounded;
	return from_array(layout, value);
}

static int check_messages(const struct channel *channel, const char *data, size_t count,
			  size_t size)
{
	const struct layout *layout = channel->layout;

	if (encode_check_length(channel, size))
		return -1;
	if (!layout || (!layout->has_strings && !layout->has_bools))
		return 0;
	for (size_t i = 0; i < count; i++) {
		if (value_check(layout, data + i * size, size))
			return -1;
	}
	return 0;
}

/*
 * Fill in @bytes, for PyBuffer_Release(), with @count messages of @size.
 * Returns 0, or -1 with an exception set.
 */
int encode_many(const struct channel *channel, PyObject *value, Py_buffer *bytes, size_t *count,
		size_t *size)
{
	bool rows = false;
	PyObject *source = from_any(channel, value, &rows);
	int err;

	if (!source)
		return -1;
	err = PyObject_GetBuffer(source, bytes, PyBUF_SIMPLE);
	Py_DECREF(source);
	if (err)
		return -1;
	*size = rows ? records_size(channel) : (size_t)bytes->len;
	*count = rows ? (size_t)bytes->len / *size : 1;
	err = check_messages(channel, bytes->buf, *count, *size);
	if (err)
		PyBuffer_Release(bytes);
	return err;
}

/* Likewise, for exactly one message. */
int encode(const struct channel *channel, PyObject *value, Py_buffer *bytes)
{
	size_t count, size;

	if (encode_many(channel, value, bytes, &count, &size))
		return -1;
	if (count == 1)
		return 0;
	PyBuffer_Release(bytes);
	PyErr_Format(PyExc_ValueError, "a message is one record, and the array has %zu", count);
	return -1;
}
