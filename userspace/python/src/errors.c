// SPDX-License-Identifier: MIT
/* From errnos to exceptions. */
#include "errors.h"

PyObject *closed_error, *length_error, *not_ready_error, *copy_warning;

int errors_import(void)
{
	static const struct {
		PyObject **class;
		const char *name;
	} classes[] = {
		{ &closed_error, "ClosedError" },
		{ &length_error, "LengthError" },
		{ &not_ready_error, "NotReadyError" },
		{ &copy_warning, "CopyWarning" },
	};
	PyObject *module = PyImport_ImportModule("lfxbuf._errors");

	if (!module)
		return -1;
	for (size_t i = 0; i < Py_ARRAY_LENGTH(classes) && !PyErr_Occurred(); i++)
		*classes[i].class = PyObject_GetAttrString(module, classes[i].name);
	Py_DECREF(module);
	return PyErr_Occurred() ? -1 : 0;
}

/* Raise @error, which may be NULL if making it failed, and drop the reference. */
static void raise_instance(PyObject *error)
{
	if (!error)
		return;
	PyErr_SetObject((PyObject *)Py_TYPE(error), error);
	Py_DECREF(error);
}

/* OSError itself picks the subclass that belongs to @err. @format is PyUnicode_FromFormat()'s. */
void raise_os_error(PyObject *class, int err, PyObject *name, const char *format, ...)
{
	PyObject *text;
	va_list values;

	va_start(values, format);
	text = PyUnicode_FromFormatV(format, values);
	va_end(values);
	if (!text)
		return;
	if (name == Py_None)
		raise_instance(PyObject_CallFunction(class, "iN", err, text));
	else
		raise_instance(PyObject_CallFunction(class, "iNO", err, text, name));
}

void raise_open_error(int err, const char *name, unsigned int flags,
		      const struct lfxbuf_params *params, const char *type)
{
	char text[LFXBUF_EXPLAIN_MAX];

	lfxbuf_explain(text, sizeof(text), err, name, flags, params, type);
	raise_os_error(PyExc_OSError, err, Py_None, "%s", text);
}

/* The message may have left the channel, so the exception carries its bytes. */
void raise_not_a_value(PyObject *name, const void *data, size_t len)
{
	PyObject *bytes = PyBytes_FromStringAndSize(data, (Py_ssize_t)len);

	if (bytes)
		raise_instance(PyObject_CallMethod(length_error, "_received", "ON", name, bytes));
}
