// SPDX-License-Identifier: MIT
/* One number of a field, to and from Python. A value that does not fit is refused, never cut. */
#include "element.h"

#include "errors.h"

union element {
	uint8_t u8;
	uint16_t u16;
	uint32_t u32;
	uint64_t u64;
	float f32;
	double f64;
};

enum letter element_letter(const struct lfxbuf_field *field)
{
	switch (field->element) {
	case LFXBUF_ELEMENT_BOOL:
		return LETTER_BOOL;
	case LFXBUF_ELEMENT_INT8:
	case LFXBUF_ELEMENT_INT16:
	case LFXBUF_ELEMENT_INT32:
	case LFXBUF_ELEMENT_INT64:
		return LETTER_SIGNED;
	case LFXBUF_ELEMENT_FLOAT32:
	case LFXBUF_ELEMENT_FLOAT64:
		return LETTER_FLOAT;
	case LFXBUF_ELEMENT_STRING:
	case LFXBUF_ELEMENT_WHOLE_STRING:
		return LETTER_STRING;
	default:
		return LETTER_UNSIGNED;
	}
}

PyObject *element_load(const struct lfxbuf_field *field, const char *from)
{
	union element e = { 0 };

	WITH_CONSTANT_SIZE(memcpy, field->element_size, &e, from);
	switch (field->element) {
	case LFXBUF_ELEMENT_BOOL:
		return PyBool_FromLong(e.u8);
	case LFXBUF_ELEMENT_INT8:
		return PyLong_FromLong((int8_t)e.u8);
	case LFXBUF_ELEMENT_INT16:
		return PyLong_FromLong((int16_t)e.u16);
	case LFXBUF_ELEMENT_INT32:
		return PyLong_FromLong((int32_t)e.u32);
	case LFXBUF_ELEMENT_INT64:
		return PyLong_FromLongLong((int64_t)e.u64);
	case LFXBUF_ELEMENT_UINT16:
		return PyLong_FromLong(e.u16);
	case LFXBUF_ELEMENT_UINT32:
		return PyLong_FromUnsignedLong(e.u32);
	case LFXBUF_ELEMENT_UINT64:
		return PyLong_FromUnsignedLongLong(e.u64);
	case LFXBUF_ELEMENT_FLOAT32:
		return PyFloat_FromDouble(e.f32);
	case LFXBUF_ELEMENT_FLOAT64:
		return PyFloat_FromDouble(e.f64);
	default:
		return PyLong_FromLong(e.u8);
	}
}

/* Name the field in the exception that a conversion has set. */
static int explain_failure(const struct lfxbuf_step *step, PyObject *value)
{
	if (PyErr_ExceptionMatches(PyExc_TypeError)) {
		PyErr_Clear();
		return raise_wrong_type(step, value);
	}
	if (PyErr_ExceptionMatches(PyExc_OverflowError)) {
		PyErr_Clear();
		PyErr_Format(PyExc_OverflowError, "%R does not fit the field '%s'", value,
			     FIELD_NAME(step));
	}
	return -1;
}

/* Is it one of Python's numbers, or a scalar or a 0-d array of numpy's? */
bool is_scalar(PyObject *value)
{
	Py_buffer view;
	bool scalar;

	if (PyLong_Check(value) || PyFloat_Check(value))
		return true;
	if (!PyObject_CheckBuffer(value))
		return false;
	if (PyObject_GetBuffer(value, &view, PyBUF_STRIDES)) {
		PyErr_Clear();
		return false;
	}
	scalar = !view.ndim;
	PyBuffer_Release(&view);
	return scalar;
}

/*
 * Returns a new reference to something that Python can convert. numpy's booleans are no integers,
 * while its strings and complex numbers would convert to floats. Their buffers tell them apart.
 */
static PyObject *as_number(PyObject *value)
{
	bool boolean, real;
	const char *format;
	Py_buffer view;

	if (PyFloat_CheckExact(value) || PyLong_Check(value) || !PyObject_CheckBuffer(value))
		return new_ref(value);
	if (PyObject_GetBuffer(value, &view, PyBUF_FULL_RO))
		return NULL;
	format = view.format ? view.format + strspn(view.format, "@=<>!^") : "B";
	real = view.len == view.itemsize && strlen(format) == 1 &&
	       strchr("?bBhHiIlLqQnNefdg", format[0]);
	boolean = real && format[0] == '?';
	PyBuffer_Release(&view);
	if (!real) {
		PyErr_SetNone(PyExc_TypeError);
		return NULL;
	}
	return boolean ? PyNumber_Long(value) : new_ref(value);
}

static int convert_float(const struct lfxbuf_field *field, PyObject *value, union element *e)
{
	double number = PyFloat_AsDouble(value);

	if (number == -1.0 && PyErr_Occurred())
		return -1;
	if (field->element == LFXBUF_ELEMENT_FLOAT64) {
		e->f64 = number;
		return 0;
	}
	e->f32 = (float)number;
	if (isinf(e->f32) && !isinf(number)) {
		PyErr_SetNone(PyExc_OverflowError);
		return -1;
	}
	return 0;
}

/* Set @bits to @integer in two's complement. Returns whether the field can hold it. */
static bool integer_fits(const struct lfxbuf_field *field, PyObject *integer, uint64_t *bits)
{
	uint64_t most = UINT64_MAX >> (64 - 8 * field->element_size);

	if (element_letter(field) == LETTER_SIGNED) {
		long long number = PyLong_AsLongLong(integer);
		long long most_signed = (long long)(most / 2);

		*bits = (uint64_t)number;
		return !PyErr_Occurred() && number <= most_signed && number >= -most_signed - 1;
	}
	if (field->element == LFXBUF_ELEMENT_BOOL)
		most = 1;
	*bits = PyLong_AsUnsignedLongLong(integer);
	return !PyErr_Occurred() && *bits <= most;
}

static int convert_integer(const struct lfxbuf_field *field, PyObject *value, union element *e)
{
	PyObject *integer = PyLong_Check(value) ? new_ref(value) : PyNumber_Index(value);
	uint64_t bits;
	bool fits;

	if (!integer)
		return -1;
	fits = integer_fits(field, integer, &bits);
	Py_DECREF(integer);
	if (!fits) {
		PyErr_SetNone(PyExc_OverflowError);
		return -1;
	}
	if (field->element_size == sizeof(e->u8))
		e->u8 = (uint8_t)bits;
	else if (field->element_size == sizeof(e->u16))
		e->u16 = (uint16_t)bits;
	else if (field->element_size == sizeof(e->u32))
		e->u32 = (uint32_t)bits;
	else
		e->u64 = bits;
	return 0;
}

/* Returns 0, or -1 with an exception set and nothing stored. */
int element_store(const struct lfxbuf_step *step, char *to, PyObject *value)
{
	const struct lfxbuf_field *field = step->field;
	PyObject *number = as_number(value);
	union element e;
	int err;

	if (!number)
		return explain_failure(step, value);
	if (element_letter(field) == LETTER_FLOAT)
		err = convert_float(field, number, &e);
	else
		err = convert_integer(field, number, &e);
	Py_DECREF(number);
	if (err)
		return explain_failure(step, value);
	WITH_CONSTANT_SIZE(memcpy, field->element_size, to, &e);
	return 0;
}

/* Fill @size bytes with copies of @element. */
void element_repeat(const struct lfxbuf_field *field, char *to, const char *element, size_t size)
{
	memcpy(to, element, Py_MIN(field->element_size, size));
	for (size_t done = field->element_size; done < size; done *= 2)
		memcpy(to + done, to, Py_MIN(done, size - done));
}
