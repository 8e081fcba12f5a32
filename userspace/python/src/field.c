// SPDX-License-Identifier: MIT
/* A whole field, to and from Python: a number, a string or an array. */
#include "field.h"

#include "element.h"
#include "errors.h"
#include "layout.h"
#include "ndarray.h"

/* Bytes that are not UTF-8 come through unchanged, as they do in file names. */
#define STRING_ERRORS "surrogateescape"

PyObject *field_load(const struct lfxbuf_field *field, struct hold *hold)
{
	const char *from = hold->data + field->offset;
	size_t count = field->count;
	PyObject *dtype;

	if (field->shape == LFXBUF_SHAPE_SINGLE)
		return element_load(field, from);
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		count = (hold->len - field->offset) / field->element_size;
	if (field->element == LFXBUF_ELEMENT_STRING)
		return PyUnicode_DecodeUTF8(from, (Py_ssize_t)strnlen(from, count), STRING_ERRORS);
	dtype = layout_element_dtype(field);
	return dtype ? ndarray_over(hold, field->offset, dtype, PyLong_FromSize_t(count)) : NULL;
}

/* Take the buffer of @object, a new reference or NULL, and drop that reference. */
static int keep_buffer(PyObject *object, Py_buffer *elements)
{
	int err;

	if (!object)
		return -1;
	err = PyObject_GetBuffer(object, elements, PyBUF_SIMPLE);
	Py_DECREF(object);
	return err;
}

static int string_elements(const struct lfxbuf_field *field, PyObject *value, Py_buffer *elements)
{
	PyObject *bytes;

	if (PyUnicode_Check(value))
		bytes = PyUnicode_AsEncodedString(value, "utf-8", STRING_ERRORS);
	else if (PyBytes_Check(value))
		bytes = new_ref(value);
	else
		return element_raise_type(field, value);
	if (keep_buffer(bytes, elements))
		return -1;
	if (!memchr(elements->buf, 0, (size_t)elements->len))
		return 0;
	PyBuffer_Release(elements);
	PyErr_Format(PyExc_ValueError, "a zero byte would cut short the field '%s %s'",
		     field->spelling, field->name);
	return -1;
}

/* Returns the items of a list or a tuple as bytes. */
static PyObject *pack_sequence(const struct lfxbuf_field *field, PyObject *sequence)
{
	/* Converting an item can run code that changes a list. */
	PyObject *items = PySequence_Tuple(sequence);
	Py_ssize_t size = field->element_size;
	PyObject *bytes;

	if (!items)
		return NULL;
	bytes = PyBytes_FromStringAndSize(NULL, PyTuple_GET_SIZE(items) * size);
	for (Py_ssize_t i = 0; bytes && i < PyTuple_GET_SIZE(items); i++) {
		char *to = PyBytes_AS_STRING(bytes) + i * size;

		if (element_store(field, to, PyTuple_GET_ITEM(items, i)))
			Py_CLEAR(bytes);
	}
	Py_DECREF(items);
	return bytes;
}

/* The formats of the struct module that stand for the field's kind of element. */
static const char *formats_of(const struct lfxbuf_field *field)
{
	switch (element_letter(field)) {
	case LETTER_BOOL:
		return "?";
	case LETTER_SIGNED:
		return "bhilqn";
	case LETTER_FLOAT:
		return "fd";
	default:
		return "BHILQNc";
	}
}

static bool is_laid_out_as(const struct lfxbuf_field *field, const Py_buffer *view)
{
	const char *format = view->format ? view->format : "B";

	return view->itemsize == (Py_ssize_t)field->element_size && strlen(format) == 1 &&
	       strchr(formats_of(field), format[0]) && PyBuffer_IsContiguous(view, 'C');
}

/*
 * Get the bytes that @value gives an array or a string, for PyBuffer_Release(). They are
 * not copied if they are laid out right. Returns 0, or -1 with an exception set.
 */
int field_elements(const struct lfxbuf_field *field, PyObject *value, Py_buffer *elements)
{
	PyObject *dtype;

	if (field->element == LFXBUF_ELEMENT_STRING)
		return string_elements(field, value, elements);
	if (PyList_Check(value) || PyTuple_Check(value))
		return keep_buffer(pack_sequence(field, value), elements);
	if (PyObject_CheckBuffer(value)) {
		if (PyObject_GetBuffer(value, elements, PyBUF_FULL_RO))
			return -1;
		if (is_laid_out_as(field, elements))
			return 0;
		PyBuffer_Release(elements);
	}
	if (PyBytes_Check(value) || PyByteArray_Check(value))
		return element_raise_type(field, value);
	dtype = layout_element_dtype(field);
	if (!dtype)
		return -1;
	return keep_buffer(
		arrays_call("convert", "(OOss)", value, dtype, field->spelling, field->name),
		elements);
}

static int fill_array(const struct lfxbuf_field *field, char *to, PyObject *number)
{
	if (element_store(field, to, number))
		return -1;
	for (size_t done = field->element_size; done < field->size; done *= 2)
		memcpy(to + done, to, Py_MIN(done, field->size - done));
	return 0;
}

static int check_length(const struct lfxbuf_field *field, const struct hold *hold, size_t len)
{
	const char *bound = "at most";
	size_t room = field->size;
	bool fits;

	if (field->shape == LFXBUF_SHAPE_UNBOUNDED) {
		room = hold->capacity - field->offset;
		fits = len <= room;
	} else if (field->element == LFXBUF_ELEMENT_STRING) {
		room--;
		fits = len <= room;
	} else {
		bound = "exactly";
		fits = len == room;
	}
	if (fits)
		return 0;
	raise_os_error(length_error, EMSGSIZE, Py_None,
		       "The field '%s %s' takes %s %zu elements, not %zu", field->spelling,
		       field->name, bound, room / field->element_size, len / field->element_size);
	return -1;
}

static int store_elements(const struct lfxbuf_field *field, struct hold *hold,
			  const Py_buffer *elements)
{
	char *to = hold->data + field->offset;
	size_t len = (size_t)elements->len;

	if (check_length(field, hold, len))
		return -1;
	/* The value may be a part of this very message. */
	memmove(to, elements->buf, len);
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		hold->len = field->offset + len;
	else
		memset(to + len, 0, field->size - len);
	return 0;
}

static bool is_number_for_array(const struct lfxbuf_field *field, PyObject *value)
{
	return field->shape == LFXBUF_SHAPE_FIXED && field->element != LFXBUF_ELEMENT_STRING &&
	       (PyLong_Check(value) || PyFloat_Check(value));
}

/* Returns 0, or -1 with an exception set and nothing stored. */
int field_store(const struct lfxbuf_field *field, struct hold *hold, PyObject *value)
{
	Py_buffer elements;
	int err;

	if (field->shape == LFXBUF_SHAPE_SINGLE)
		return element_store(field, hold->data + field->offset, value);
	if (is_number_for_array(field, value))
		return fill_array(field, hold->data + field->offset, value);
	if (field_elements(field, value, &elements))
		return -1;
	err = store_elements(field, hold, &elements);
	PyBuffer_Release(&elements);
	return err;
}
