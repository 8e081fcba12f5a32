// SPDX-License-Identifier: MIT
/* From errnos to exceptions. */
#include "errors.h"

PyObject *closed_error, *length_error, *not_ready_error, *peer_died_error, *removed_error;
PyObject *call_timeout_error, *remote_error, *server_gone_error;
PyObject *copy_warning;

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
	       import_class(&peer_died_error, "PeerDiedError") &&
	       import_class(&removed_error, "RemovedError") &&
	       import_class(&call_timeout_error, "CallTimeoutError") &&
	       import_class(&remote_error, "RemoteError") &&
	       import_class(&server_gone_error, "ServerGoneError") &&
	       import_class(&copy_warning, "CopyWarning");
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

const char *field_name(const struct lfxbuf_step *step, char text[FIELD_NAME_MAX])
{
	int len = snprintf(text, FIELD_NAME_MAX, "%.128s ", step->field->spelling);

	lfxbuf_step_path(step, text + len, FIELD_NAME_MAX - (size_t)len);
	return text;
}

/* Returns -1. */
int raise_wrong_type(const struct lfxbuf_step *step, PyObject *value)
{
	PyErr_Format(PyExc_TypeError, "the field '%s' cannot take a value of type %s",
		     FIELD_NAME(step), Py_TYPE(value)->tp_name);
	return -1;
}

/* @err and @why are from walking or building a message. Returns 0, or -1 with an exception set. */
int raise_unless_zero(int err, const char *why)
{
	if (err == -EBADMSG)
		raise_os_error(length_error, EBADMSG, Py_None,
			       "The message is no value of its type: %s", why);
	else if (err && err != RAISED)
		raise_os_error(length_error, EMSGSIZE, Py_None, "Nothing was written: %s%s", why,
			       err == -EMSGSIZE ? "; create the channel with a larger size" : "");
	return err ? -1 : 0;
}

/*
 * The message may have left the channel @name, so the exception carries its bytes.
 * @why is NULL if only its length is wrong.
 */
void raise_no_value(PyObject *name, const char *data, size_t len, const char *why)
{
	raise_os_error(length_error, why ? EBADMSG : EMSGSIZE, name,
		       "A message of %zu bytes is no value of the channel's type%s%s", len,
		       why ? ": " : "", why ?: "");
	error_add_attribute("data", "y#", data, (Py_ssize_t)len);
}

/* Give the exception that is set an attribute, whose value is as from Py_BuildValue(). */
void error_add_attribute(const char *name, const char *format, ...)
{
	PyObject *class, *error, *traceback, *value;
	va_list values;

	PyErr_Fetch(&class, &error, &traceback);
	PyErr_NormalizeException(&class, &error, &traceback);
	va_start(values, format);
	value = Py_VaBuildValue(format, values);
	va_end(values);
	if (value)
		PyObject_SetAttrString(error, name, value);
	Py_XDECREF(value);
	PyErr_Restore(class, error, traceback);
}
