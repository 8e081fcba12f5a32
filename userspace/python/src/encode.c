// SPDX-License-Identifier: MIT
/* From the value that a program writes to the bytes of a message. */
#include "encode.h"

#include "errors.h"
#include "field.h"
#include "message.h"
#include "ndarray.h"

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

/* Does a buffer's @format have an 'O', other than in a name? Names stand between colons. */
static bool has_pointers(const char *format)
{
	bool in_name = false;

	for (; format && *format; format++) {
		if (*format == ':')
			in_name = !in_name;
		else if (*format == 'O' && !in_name)
			return true;
	}
	return false;
}

/* Each of these returns a new reference to something with a contiguous buffer, or NULL. */
static PyObject *from_buffer(PyObject *value)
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
	pointers = has_pointers(view.format);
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
	return (PyObject *)message_hold(message);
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

/* Is @value a single numpy record, laid out as the type is? Returns 1, 0, or -1 on an error. */
static int is_exact_record(const struct layout *layout, PyObject *value, PyObject *its_dtype,
			   PyObject *dtype)
{
	Py_buffer view;
	bool single;
	int same;

	same = layout->unbounded ? 0 : PyObject_RichCompareBool(its_dtype, dtype, Py_EQ);
	if (same <= 0)
		return same;
	if (PyObject_GetBuffer(value, &view, PyBUF_STRIDES))
		return -1;
	single = view.len == (Py_ssize_t)layout->type->size;
	PyBuffer_Release(&view);
	return single;
}

static PyObject *from_other_record(struct layout *layout, PyObject *value, PyObject *dtype)
{
	PyObject *values = arrays_call("record_values", "(OO)", value, dtype);
	PyObject *hold;

	if (!values)
		return NULL;
	hold = PyTuple_Check(values) ? from_tuple(layout, values) : NULL;
	Py_DECREF(values);
	return hold;
}

static PyObject *from_record(struct layout *layout, PyObject *value)
{
	PyObject *its_dtype = PyObject_GetAttrString(value, "dtype");
	PyObject *dtype, *result = NULL;
	int exact;

	if (!its_dtype) {
		if (!PyErr_ExceptionMatches(PyExc_AttributeError))
			return NULL;
		PyErr_Clear();
		return PyErr_Format(
			PyExc_TypeError,
			"a typed channel takes a dict, a tuple, a Message, a numpy record or bytes, not %s",
			Py_TYPE(value)->tp_name);
	}
	dtype = layout_dtype(layout, layout->type->size);
	exact = dtype ? is_exact_record(layout, value, its_dtype, dtype) : -1;
	if (exact > 0)
		result = new_ref(value);
	else if (!exact)
		result = from_other_record(layout, value, dtype);
	Py_XDECREF(dtype);
	Py_DECREF(its_dtype);
	return result;
}

static PyObject *from_any(struct layout *layout, PyObject *value)
{
	if (PyBytes_Check(value))
		return new_ref(value);
	if (Py_IS_TYPE(value, &message_type))
		return from_message(layout, (struct message *)value);
	if (!layout)
		return from_buffer(value);
	if (PyDict_Check(value))
		return from_dict(layout, value);
	if (PyTuple_Check(value))
		return from_tuple(layout, value);
	if (PyByteArray_Check(value) || PyMemoryView_Check(value))
		return from_buffer(value);
	return from_record(layout, value);
}

/* Fill in @bytes, for PyBuffer_Release(). Returns 0, or -1 with an exception set. */
int encode(const struct channel *channel, PyObject *value, Py_buffer *bytes)
{
	PyObject *source = from_any(channel->layout, value);
	int err;

	if (!source)
		return -1;
	err = PyObject_GetBuffer(source, bytes, PyBUF_SIMPLE);
	Py_DECREF(source);
	if (err)
		return -1;
	if (encode_check_length(channel, (size_t)bytes->len)) {
		PyBuffer_Release(bytes);
		return -1;
	}
	return 0;
}
