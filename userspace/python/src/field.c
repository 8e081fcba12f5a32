// SPDX-License-Identifier: MIT
/* A leaf of a message, to and from Python: a number, a string or an array of numbers. */
#include "field.h"

#include "buffer.h"
#include "dtype.h"
#include "element.h"
#include "errors.h"
#include "ndarray.h"

/* Bytes that are not UTF-8 come through unchanged, as they do in file names. */
#define STRING_ERRORS "surrogateescape"

PyObject *string_load(const char *from, size_t len)
{
	return PyUnicode_DecodeUTF8(from, (Py_ssize_t)len, STRING_ERRORS);
}

PyObject *string_encode(PyObject *string)
{
	return PyUnicode_AsEncodedString(string, "utf-8", STRING_ERRORS);
}

/* A numpy array over @count of the field's numbers. */
PyObject *field_array(const struct lfxbuf_field *field, struct hold *hold, size_t offset,
		      size_t count)
{
	PyObject *dtype = dtype_of_element(field);

	return dtype ? ndarray_over(hold, offset, dtype, PyLong_FromSize_t(count)) : NULL;
}

/*
 * Find the elements of any field; returns 0 or -1. The message was checked when it came, but
 * another process can write to the channel's memory at any time.
 */
int field_find(const struct lfxbuf_step *step, const struct hold *hold, size_t base,
	       struct lfxbuf_span *found)
{
	if (!lfxbuf_field_find(step->field, hold->data, hold->len, base, found))
		return 0;
	raise_os_error(length_error, EBADMSG, Py_None,
		       "The field '%s' has a span that its message cannot have", FIELD_NAME(step));
	return -1;
}

static PyObject *load_span(const struct lfxbuf_step *step, struct hold *hold, size_t base)
{
	struct lfxbuf_span found;

	if (field_find(step, hold, base, &found))
		return NULL;
	if (step->field->element == LFXBUF_ELEMENT_STRING)
		return string_load(hold->data + found.offset, found.count);
	return field_array(step->field, hold, found.offset, found.count);
}

PyObject *field_load(const struct lfxbuf_step *step, struct hold *hold, size_t base)
{
	const struct lfxbuf_field *field = step->field;
	const char *from = hold->data + base + field->offset;
	size_t count = field->count;

	if (field->shape == LFXBUF_SHAPE_SINGLE)
		return element_load(field, from);
	if (field->shape == LFXBUF_SHAPE_SPAN)
		return load_span(step, hold, base);
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		count = (hold->len - field->offset) / field->element_size;
	if (field->element == LFXBUF_ELEMENT_STRING)
		return string_load(from, strnlen(from, count));
	return field_array(field, hold, base + field->offset, count);
}

void field_raise_zero_byte(const struct lfxbuf_step *step)
{
	PyErr_Format(PyExc_ValueError, "a zero byte would cut short the field '%s'",
		     FIELD_NAME(step));
}

static PyObject *encode_string(const struct lfxbuf_step *step, PyObject *string)
{
	PyObject *bytes = string_encode(string);

	if (bytes || !PyErr_ExceptionMatches(PyExc_UnicodeEncodeError))
		return bytes;
	PyErr_Clear();
	return PyErr_Format(PyExc_ValueError, "the field '%s' cannot take half of a surrogate pair",
			    FIELD_NAME(step));
}

static PyObject *string_bytes(const struct lfxbuf_step *step, PyObject *value)
{
	if (PyUnicode_Check(value))
		return encode_string(step, value);
	if (PyBytes_Check(value))
		return new_ref(value);
	raise_wrong_type(step, value);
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

static int string_elements(const struct lfxbuf_step *step, PyObject *value, Py_buffer *elements)
{
	PyObject *string = unwrap_string(value);
	PyObject *bytes = string ? string_bytes(step, string) : NULL;

	Py_XDECREF(string);
	if (buffer_keep(bytes, elements))
		return -1;
	if (!memchr(elements->buf, 0, (size_t)elements->len))
		return 0;
	PyBuffer_Release(elements);
	field_raise_zero_byte(step);
	return -1;
}

/* Returns a tuple, since converting an item can run code that changes a list. */
static PyObject *flat_items(PyObject *sequence)
{
	PyObject *items = PySequence_Tuple(sequence);
	PyObject *first = items && PyTuple_GET_SIZE(items) ? PyTuple_GET_ITEM(items, 0) : NULL;

	if (first && PySequence_Check(first) && !PyUnicode_Check(first) && !is_scalar(first))
		Py_SETREF(items, arrays_call("flatten", "(O)", items));
	return items;
}

/* Returns the items of a list or a tuple as bytes. */
static PyObject *pack_sequence(const struct lfxbuf_step *step, PyObject *sequence)
{
	Py_ssize_t size = step->field->element_size;
	PyObject *items = flat_items(sequence);
	PyObject *bytes;

	if (!items)
		return NULL;
	bytes = PyBytes_FromStringAndSize(NULL, PyTuple_GET_SIZE(items) * size);
	for (Py_ssize_t i = 0; bytes && i < PyTuple_GET_SIZE(items); i++) {
		char *to = PyBytes_AS_STRING(bytes) + i * size;

		if (element_store(step, to, PyTuple_GET_ITEM(items, i)))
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

static bool has_elements_of(const struct lfxbuf_field *field, const Py_buffer *view)
{
	const char *format = view->format ? view->format : "B";

	return view->ndim && !view->suboffsets &&
	       view->itemsize == (Py_ssize_t)field->element_size && strlen(format) == 1 &&
	       strchr(formats_of(field), format[0]);
}

static PyObject *convert(const struct lfxbuf_step *step, PyObject *value)
{
	PyObject *dtype;

	if (PyBytes_Check(value) || PyByteArray_Check(value)) {
		raise_wrong_type(step, value);
		return NULL;
	}
	dtype = dtype_of_element(step->field);
	return dtype ? arrays_call("convert", "(OOs)", value, dtype, FIELD_NAME(step)) : NULL;
}

/*
 * Get the elements that @value gives an array or a string, for buffer_copy() and
 * PyBuffer_Release(). They are not copied if they are of the right kind. Returns 0 or -1.
 */
int field_elements(const struct lfxbuf_step *step, PyObject *value, Py_buffer *elements)
{
	if (step->field->element == LFXBUF_ELEMENT_STRING)
		return string_elements(step, value, elements);
	if (PyList_Check(value) || PyTuple_Check(value))
		return buffer_keep(pack_sequence(step, value), elements);
	if (PyObject_CheckBuffer(value)) {
		if (PyObject_GetBuffer(value, elements, PyBUF_FULL_RO))
			return -1;
		if (has_elements_of(step->field, elements))
			return 0;
		PyBuffer_Release(elements);
	}
	return buffer_keep(convert(step, value), elements);
}

/* An unbounded array keeps its length. */
static int fill_array(const struct lfxbuf_step *step, struct hold *hold, size_t base,
		      PyObject *number)
{
	const struct lfxbuf_field *field = step->field;
	char element[sizeof(uint64_t)];

	if (element_store(step, element, number))
		return -1;
	element_repeat(field, hold->data + base + field->offset, element,
		       field_bytes(field, hold->len));
	return 0;
}

static int check_length(const struct lfxbuf_step *step, const struct hold *hold, size_t len)
{
	const struct lfxbuf_field *field = step->field;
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
		       "The field '%s' takes %s %zu elements, not %zu", FIELD_NAME(step), bound,
		       room / field->element_size, len / field->element_size);
	return -1;
}

static int store_elements(const struct lfxbuf_step *step, struct hold *hold, size_t base,
			  const Py_buffer *elements)
{
	const struct lfxbuf_field *field = step->field;
	char *to = hold->data + base + field->offset;
	size_t len = (size_t)elements->len;

	if (check_length(step, hold, len))
		return -1;
	buffer_copy(to, elements);
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		hold->len = field->offset + len;
	else
		memset(to + len, 0, field->size - len);
	return 0;
}

/* The field is no span. Returns 0, or -1 with an exception set and nothing stored. */
int field_store(const struct lfxbuf_step *step, struct hold *hold, size_t base, PyObject *value)
{
	const struct lfxbuf_field *field = step->field;
	Py_buffer elements;
	int err;

	if (field->shape == LFXBUF_SHAPE_SINGLE)
		return element_store(step, hold->data + base + field->offset, value);
	if (field_is_number_array(field) && is_scalar(value))
		return fill_array(step, hold, base, value);
	if (field_elements(step, value, &elements))
		return -1;
	if (hold_contains(hold, elements.buf) && !PyBuffer_IsContiguous(&elements, 'C')) {
		PyBuffer_Release(&elements);
		if (buffer_keep(PyBytes_FromObject(value), &elements))
			return -1;
	}
	err = store_elements(step, hold, base, &elements);
	PyBuffer_Release(&elements);
	return err;
}
