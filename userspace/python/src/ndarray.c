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
	PyObject *import;

	if (module)
		return module;
	import = package_attribute("lfxbuf._imports", "import_arrays");
	if (import)
		module = PyObject_CallNoArgs(import);
	Py_XDECREF(import);
	return module;
}

/* Returns a borrowed reference to something in _arrays.py, which *@cache remembers, or NULL. */
PyObject *arrays_attribute(PyObject **cache, const char *name)
{
	if (!*cache && arrays_module())
		*cache = PyObject_GetAttrString(arrays_module(), name);
	return *cache;
}

bool numpy_is_imported(void)
{
	PyObject *module = PyDict_GetItemString(PyImport_GetModuleDict(), "numpy");

	return module && module != Py_None;
}

/* An array in place, whose base is @hold. It takes over the reference to @shape, or NULL. */
PyObject *ndarray_over(struct hold *hold, size_t offset, PyObject *dtype, PyObject *shape)
{
	static PyObject *ndarray;
	PyObject *start, *array = NULL;

	if (!shape)
		return NULL;
	start = arrays_attribute(&ndarray, "ndarray") ? PyLong_FromSize_t(offset) : NULL;
	if (start)
		array = PyObject_CallFunctionObjArgs(ndarray, shape, dtype, hold, start, NULL);
	Py_XDECREF(start);
	Py_DECREF(shape);
	return array;
}

/* A new array. It takes over the references to @shape and @dtype, which may be NULL. */
PyObject *ndarray_empty(PyObject *shape, PyObject *dtype)
{
	static PyObject *empty;
	PyObject *array = NULL;

	if (shape && dtype && arrays_attribute(&empty, "empty"))
		array = PyObject_CallFunctionObjArgs(empty, shape, dtype, NULL);
	Py_XDECREF(shape);
	Py_XDECREF(dtype);
	return array;
}
