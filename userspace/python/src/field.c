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

void field_raise_zero_byte(const struct lfxbuf_field *field)
{
	PyErr_Format(PyExc_ValueError, "a zero byte would cut short the field '%s %s'",
		     field->spelling, field->name);
}

static PyObject *string_bytes(const struct lfxbuf_field *field, PyObject *value)
{
	if (PyUnicode_Check(value))
		return PyUnicode_AsEncodedString(value, "utf-8", STRING_ERRORS);
	if (PyBytes_Check(value))
		return new_ref(value);
	element_raise_type(field, value);
	return NULL;
}

/* A 0-d array stands for the string in it. */
static PyObject *unwrap_string(PyObject *value)
{
	if (PyUnicode_Check(value) || PyBytes_Check(value) || !is_scalar(value) ||
	    !PyObject_HasAttrString(value, "item"))
		return new_ref(value);
	return PyObject_CallMethod(value, "item", NULL);
}

static int string_elements(const struct lfxbuf_field *field, PyObject *value, Py_buffer *elements)
{
	PyObject *string = unwrap_string(value);
	PyObject *bytes = string ? string_bytes(field, string) : NULL;

	Py_XDECREF(string);
	if (keep_buffer(bytes, elements))
		return -1;
	if (!memchr(elements->buf, 0, (size_t)elements->len))
		return 0;
	PyBuffer_Release(elements);
	field_raise_zero_byte(field);
	return -1;
}

/* Returns a tuple, since converting an item can run code that changes a list. */
static PyObject *flat_items(PyObject *sequence)
{
	PyObject *items = PySequence_Tuple(sequence);
	PyObject *first = items && PyTuple_GET_SIZE(items) ? PyTuple_GET_ITEM(items, 0) : NULL;

	if (first && PySequence_Check(first) && !is_scalar(first))
		Py_SETREF(items, arrays_call("flatten", "(O)", items));
	return items;
}

/* Returns the items of a list or a tuple as bytes. */
static PyObject *pack_sequence(const struct lfxbuf_field *field, PyObject *sequence)
{
	PyObject *items = flat_items(sequence);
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

	return view->ndim && view->itemsize == (Py_ssize_t)field->element_size &&
	       strlen(format) == 1 && strchr(formats_of(field), format[0]) &&
	       PyBuffer_IsContiguous(view, 'C');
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

/* An unbounded array keeps its length. */
static int fill_array(const struct lfxbuf_field *field, struct hold *hold, PyObject *number)
{
	char *to = hold->data + field->offset;
	char element[sizeof(uint64_t)];
	size_t size;

	if (element_store(field, element, number))
		return -1;
	size = field_bytes(field, hold->len);
	memcpy(to, element, Py_MIN(field->element_size, size));
	for (size_t done = field->element_size; done < size; done *= 2)
		memcpy(to + done, to, Py_MIN(done, size - done));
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

/* Returns 0, or -1 with an exception set and nothing stored. */
int field_store(const struct lfxbuf_field *field, struct hold *hold, PyObject *value)
{
	Py_buffer elements;
	int err;

	if (field->shape == LFXBUF_SHAPE_SINGLE)
		return element_store(field, hold->data + field->offset, value);
	if (field_is_array(field) && is_scalar(value))
		return fill_array(field, hold, value);
	if (field_elements(field, value, &elements))
		return -1;
	err = store_elements(field, hold, &elements);
	PyBuffer_Release(&elements);
	return err;
}
