// SPDX-License-Identifier: MIT
/* The arguments of fast calls. Python's public parser would need a tuple and a dict for each. */
#include "arguments.h"

#define NSEC_PER_SEC 1e9
#define LONGEST_TIMEOUT 9e9 /* seconds; its nanoseconds fit 63 bits */

static int count_names(const struct signature *signature)
{
	int count = 0;

	while (count < MAX_ARGUMENTS && signature->names[count])
		count++;
	return count;
}

static int store_keyword(const struct signature *signature, PyObject *name, PyObject *value,
			 PyObject **values)
{
	for (int i = 0; i < count_names(signature); i++) {
		if (PyUnicode_CompareWithASCIIString(name, signature->names[i]))
			continue;
		if (values[i]) {
			PyErr_Format(PyExc_TypeError, "%s() got multiple values for argument %R",
				     signature->method, name);
			return -1;
		}
		values[i] = value;
		return 0;
	}
	PyErr_Format(PyExc_TypeError, "%s() got an unexpected keyword argument %R",
		     signature->method, name);
	return -1;
}

/* Fill the MAX_ARGUMENTS @values in the signature's order. One that was not given is NULL. */
int parse_arguments(const struct signature *signature, FAST_PARAMS, PyObject **values)
{
	Py_ssize_t keywords = kwnames ? PyTuple_GET_SIZE(kwnames) : 0;

	for (int i = 0; i < MAX_ARGUMENTS; i++)
		values[i] = i < nargs ? args[i] : NULL;
	if (nargs > count_names(signature)) {
		PyErr_Format(PyExc_TypeError, "%s() got %zd arguments, and takes at most %d",
			     signature->method, nargs, count_names(signature));
		return -1;
	}
	for (Py_ssize_t i = 0; i < keywords; i++) {
		if (store_keyword(signature, PyTuple_GET_ITEM(kwnames, i), args[nargs + i], values))
			return -1;
	}
	for (int i = 0; i < MAX_ARGUMENTS; i++) {
		if (i < signature->required && !values[i]) {
			PyErr_Format(PyExc_TypeError, "%s() is missing the argument '%s'",
				     signature->method, signature->names[i]);
			return -1;
		}
	}
	return 0;
}

/* From seconds or None to nanoseconds or LFXBUF_FOREVER. Without a @value, @ns stays as it is. */
int parse_timeout(PyObject *value, uint64_t *ns)
{
	double seconds;

	if (!value)
		return 0;
	if (value == Py_None) {
		*ns = LFXBUF_FOREVER;
		return 0;
	}
	seconds = PyFloat_AsDouble(value);
	if (seconds == -1.0 && PyErr_Occurred())
		return -1;
	if (isnan(seconds) || seconds < 0) {
		PyErr_Format(PyExc_ValueError, "timeout must be None or at least 0, not %R", value);
		return -1;
	}
	*ns = seconds > LONGEST_TIMEOUT ? LFXBUF_FOREVER : (uint64_t)(seconds * NSEC_PER_SEC);
	return 0;
}

/* Without a @value, @flag stays as it is. */
int parse_flag(PyObject *value, bool *flag)
{
	int truth = value ? PyObject_IsTrue(value) : *flag;

	*flag = truth > 0;
	return Py_MIN(truth, 0);
}

int parse_unsigned(PyObject *value, const char *name, uint64_t *number)
{
	PyObject *integer = PyNumber_Index(value);

	if (!integer)
		return -1;
	*number = PyLong_AsUnsignedLongLong(integer);
	Py_DECREF(integer);
	if (!PyErr_Occurred())
		return 0;
	PyErr_Clear();
	PyErr_Format(PyExc_ValueError, "%s must be from 0 to 2**64 - 1, not %R", name, value);
	return -1;
}
