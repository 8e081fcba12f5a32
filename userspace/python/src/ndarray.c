// SPDX-License-Identifier: MIT
/*
 * numpy, through its Python interface and lfxbuf/_arrays.py. So building needs none of its
 * headers, and one wheel works with each of its versions.
 */
#include "ndarray.h"

/* Returns a borrowed reference to _arrays.py, which imports numpy, or NULL. */
PyObject *arrays_module(void)
{
	static PyObject *module;

	if (!module)
		module = PyImport_ImportModule("lfxbuf._arrays");
	return module;
}

/* An array in place, whose base is @hold. It takes over the reference to @shape, or NULL. */
PyObject *ndarray_over(struct hold *hold, size_t offset, PyObject *dtype, PyObject *shape)
{
	static PyObject *ndarray;
	PyObject *start, *array = NULL;

	if (!shape)
		return NULL;
	if (!ndarray)
		ndarray = package_attribute("lfxbuf._arrays", "ndarray");
	start = ndarray ? PyLong_FromSize_t(offset) : NULL;
	if (start)
		array = PyObject_CallFunctionObjArgs(ndarray, shape, dtype, hold, start, NULL);
	Py_XDECREF(start);
	Py_DECREF(shape);
	return array;
}
