// SPDX-License-Identifier: MIT
/*
 * numpy, through its Python interface and lfxbuf/_arrays.py. So building needs none of its
 * headers, and one wheel works with each of its versions.
 */
#include "ndarray.h"

/* Returns a new reference to something in _arrays.py, which imports numpy. */
static PyObject *arrays_attribute(const char *name)
{
	static PyObject *module;

	if (!module)
		module = PyImport_ImportModule("lfxbuf._arrays");
	return module ? PyObject_GetAttrString(module, name) : NULL;
}

/* @format is Py_BuildValue()'s, for a tuple of the arguments. */
PyObject *arrays_call(const char *function, const char *format, ...)
{
	PyObject *arguments, *callable, *result;
	va_list values;

	va_start(values, format);
	arguments = Py_VaBuildValue(format, values);
	va_end(values);
	if (!arguments)
		return NULL;
	callable = arrays_attribute(function);
	result = callable ? PyObject_Call(callable, arguments, NULL) : NULL;
	Py_XDECREF(callable);
	Py_DECREF(arguments);
	return result;
}

/* An array in place, whose base is @hold. It takes over the reference to @shape, or NULL. */
PyObject *ndarray_over(struct hold *hold, size_t offset, PyObject *dtype, PyObject *shape)
{
	static PyObject *ndarray;
	PyObject *start, *array = NULL;

	if (!shape)
		return NULL;
	if (!ndarray)
		ndarray = arrays_attribute("ndarray");
	start = ndarray ? PyLong_FromSize_t(offset) : NULL;
	if (start)
		array = PyObject_CallFunctionObjArgs(ndarray, shape, dtype, hold, start, NULL);
	Py_XDECREF(start);
	Py_DECREF(shape);
	return array;
}
