// SPDX-License-Identifier: MIT
/*
 * lfxbuf.Message: the fields of one message by name.
 *
 * It is not a numpy record, because "with ... as m" leaves m bound, and a record could not
 * be made to let go. For the same reason it exports no buffer: numpy would keep the
 * pointer, and a reference to the Message in place of one to its Hold.
 */
#include "message.h"

#include "errors.h"
#include "field.h"
#include "ndarray.h"

static PyObject *message_new(struct layout *layout, struct hold *hold, PyObject *channel_name)
{
	struct message *self;

	if (lfxbuf_type_rest(layout->type, hold->len) < 0) {
		/* The message may have left the channel, so the exception carries its bytes. */
		raise_instance(PyObject_CallMethod(length_error, "_received", "Oy#", channel_name,
						   hold->data, (Py_ssize_t)hold->len));
		return NULL;
	}
	self = PyObject_New(struct message, &message_type);
	if (!self)
		return NULL;
	self->layout = (struct layout *)new_ref(layout);
	self->hold = (struct hold *)new_ref(hold);
	return (PyObject *)self;
}

static struct hold *hold_of_copy(const void *data, size_t len)
{
	struct hold *hold = hold_on_heap(len);

	if (hold)
		memcpy(hold->data, data, len);
	return hold;
}

static PyObject *message_of_copy(struct layout *layout, const void *data, size_t len)
{
	struct hold *hold = hold_of_copy(data, len);
	PyObject *message;

	if (!hold)
		return NULL;
	message = message_new(layout, hold, Py_None);
	Py_DECREF(hold);
	return message;
}

PyObject *view_new(const struct channel *channel, struct hold *hold)
{
	if (channel->layout)
		return message_new(channel->layout, hold, channel->name);
	return PyMemoryView_FromObject((PyObject *)hold);
}

/* A memoryview that has exported a buffer refuses, and so keeps its Hold as an array does. */
static void release_memoryview(PyObject *view)
{
	static PyObject *release;
	PyObject *result = NULL;

	if (!release)
		release = PyUnicode_InternFromString("release");
	if (release)
		result = PyObject_CallMethodNoArgs(view, release);
	if (result)
		Py_DECREF(result);
	else
		PyErr_Clear();
}

/* Make *@view, which may be NULL, let go of its Hold, and drop the reference to it. */
void view_end(PyObject **view)
{
	PyObject *ending = *view;

	if (!ending)
		return;
	*view = NULL;
	if (PyMemoryView_Check(ending))
		release_memoryview(ending);
	else
		Py_CLEAR(((struct message *)ending)->hold);
	Py_DECREF(ending);
}

/* Returns 0 if the message has its bytes, or else -1 with an exception set. */
static int message_check(const struct message *self)
{
	if (self->hold)
		return 0;
	PyErr_SetString(PyExc_ValueError,
			"the message's borrow or loan has ended; copy() it before then to keep it");
	return -1;
}

/* Returns a new reference, or NULL with an exception set. */
struct hold *message_hold(const struct message *self)
{
	return message_check(self) ? NULL : (struct hold *)new_ref(self->hold);
}

static PyObject *message_get(struct message *self, PyObject *name)
{
	const struct lfxbuf_field *field = layout_find(self->layout, name);
	struct hold *hold = field ? message_hold(self) : NULL;
	PyObject *value;

	if (!hold)
		return NULL;
	value = field_load(field, hold);
	Py_DECREF(hold);
	return value;
}

static int message_set(struct message *self, PyObject *name, PyObject *value)
{
	const struct lfxbuf_field *field = layout_find(self->layout, name);
	struct hold *hold = field ? message_hold(self) : NULL;
	int err = -1;

	if (!hold)
		return -1;
	if (!value)
		PyErr_SetString(PyExc_TypeError, "a field cannot be deleted");
	else if (!hold->writable)
		PyErr_SetString(PyExc_ValueError,
				"a borrowed message is read-only; copy() it first");
	else
		err = field_store(field, hold, value);
	Py_DECREF(hold);
	return err;
}

static Py_ssize_t message_length(struct message *self)
{
	return self->layout->type->field_count;
}

static PyObject *message_iter(struct message *self)
{
	return PyObject_GetIter(self->layout->indexes);
}

static PyObject *message_keys(struct message *self, PyObject *Py_UNUSED(none))
{
	return PyDict_Keys(self->layout->indexes);
}

static PyObject *message_copy(struct message *self, PyObject *Py_UNUSED(none))
{
	if (message_check(self))
		return NULL;
	return message_of_copy(self->layout, self->hold->data, self->hold->len);
}

static PyObject *message_bytes(struct message *self, PyObject *Py_UNUSED(none))
{
	if (message_check(self))
		return NULL;
	return PyBytes_FromStringAndSize(self->hold->data, (Py_ssize_t)self->hold->len);
}

static PyObject *message_dtype(struct message *self, void *Py_UNUSED(closure))
{
	return message_check(self) ? NULL : layout_dtype(self->layout, self->hold->len);
}

static PyObject *record_over(struct layout *layout, struct hold *hold)
{
	PyObject *dtype = layout_dtype(layout, hold->len);
	PyObject *record = dtype ? ndarray_over(hold, 0, dtype, PyTuple_New(0)) : NULL;

	Py_XDECREF(dtype);
	return record;
}

/* numpy converts the result to the dtype that it asked for. */
static PyObject *message_array(struct message *self, PyObject *args, PyObject *kwargs)
{
	static const char *const names[] = { "dtype", "copy", NULL };
	PyObject *dtype, *copy = NULL, *record;
	struct hold *hold;

	if (!PyArg_ParseTupleAndKeywords(args, kwargs, "|OO", (char **)names, &dtype, &copy))
		return NULL;
	hold = message_hold(self);
	if (hold && copy == Py_True)
		Py_SETREF(hold, hold_of_copy(hold->data, hold->len));
	record = hold ? record_over(self->layout, hold) : NULL;
	Py_XDECREF(hold);
	return record;
}

PyObject *message_from_bytes(PyObject *Py_UNUSED(module), PyObject *args)
{
	const char *text, *data;
	struct layout *layout;
	PyObject *message;
	Py_ssize_t len;

	if (!PyArg_ParseTuple(args, "sy#", &text, &data, &len))
		return NULL;
	layout = layout_new(text);
	if (!layout)
		return NULL;
	message = message_of_copy(layout, data, (size_t)len);
	Py_DECREF(layout);
	return message;
}

static PyObject *message_reduce(struct message *self, PyObject *Py_UNUSED(none))
{
	PyObject *function = package_attribute("lfxbuf._core", "message_from_bytes");

	if (!function)
		return NULL;
	return Py_BuildValue("N(sN)", function, self->layout->type->text,
			     message_bytes(self, NULL));
}

static PyObject *message_repr(struct message *self)
{
	PyObject *fields, *text = NULL;

	if (!self->hold)
		return PyUnicode_FromString("<lfxbuf.Message, ended>");
	fields = PyDict_New();
	if (fields && !PyDict_Update(fields, (PyObject *)self))
		text = PyUnicode_FromFormat("<lfxbuf.Message %R>", fields);
	Py_XDECREF(fields);
	return text;
}

static void message_dealloc(struct message *self)
{
	Py_XDECREF(self->hold);
	Py_DECREF(self->layout);
	PyObject_Free(self);
}

static PyMethodDef message_methods[] = {
	METHOD("keys", message_keys, METH_NOARGS,
	       "keys($self, /)\n--\n\nReturn the names of the fields, in order."),
	METHOD("copy", message_copy, METH_NOARGS,
	       "copy($self, /)\n--\n\nReturn a writable copy, which holds nothing in the channel."),
	METHOD("tobytes", message_bytes, METH_NOARGS,
	       "tobytes($self, /)\n--\n\nReturn a copy of the message's bytes."),
	METHOD("__bytes__", message_bytes, METH_NOARGS, NULL),
	METHOD("__array__", message_array, METH_VARARGS | METH_KEYWORDS, NULL),
	METHOD("__reduce__", message_reduce, METH_NOARGS, NULL),
	{ 0 },
};

static PyGetSetDef message_attributes[] = {
	{ .name = "dtype", .get = (getter)message_dtype, .doc = "The message's numpy dtype." },
	{ 0 },
};

static PyMappingMethods message_mapping = {
	.mp_length = (lenfunc)message_length,
	.mp_subscript = (binaryfunc)message_get,
	.mp_ass_subscript = (objobjargproc)message_set,
};

PyTypeObject message_type = {
	.tp_name = "lfxbuf.Message",
	.tp_doc = "A message of a typed channel, whose fields are read and set as m[name].\n\n"
		  "A number is an int, a float or a bool, and a string is a str. An array is a\n"
		  "numpy array over the message's own bytes. numpy.asarray(m) is the whole\n"
		  "message as a record, also in place.",
	.tp_basicsize = sizeof(struct message),
	.tp_flags = Py_TPFLAGS_DEFAULT,
	.tp_dealloc = (destructor)message_dealloc,
	.tp_repr = (reprfunc)message_repr,
	.tp_iter = (getiterfunc)message_iter,
	.tp_as_mapping = &message_mapping,
	.tp_methods = message_methods,
	.tp_getset = message_attributes,
};
