// SPDX-License-Identifier: MIT
/* From errnos to exceptions. */
#include "errors.h"

PyObject *closed_error, *length_error, *not_ready_error, *copy_warning;

static bool import_class(PyObject **class, const char *name)
{
	*class = package_attribute("lfxbuf._errors", name);
	return *class;
}

/* Returns false with an exception set. */
bool errors_import(void)
{
	return import_class(&closed_error, "ClosedError") &&
	       import_class(&length_error, "LengthError") &&
	       import_class(&not_ready_error, "NotReadyError") &&
	       import_class(&copy_warning, "CopyWarning");
}

/* Raise @error, which may be NULL if making it failed, and drop the reference. */
void raise_instance(PyObject *error)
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
