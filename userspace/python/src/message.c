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
#include "unset.h"
#include "value.h"

static PyObject *message_new(struct layout *layout, struct hold *hold, PyObject *channel_name)
{
	struct message *self;

	if (lfxbuf_type_rest(layout->type, hold->len) < 0) {
		raise_no_value(channel_name, hold->data, hold->len);
		return NULL;
	}
	self = (struct message *)PyType_GenericAlloc(&message_type, 0);
	if (!self)
		return NULL;
	self->layout = (struct layout *)new_ref(layout);
	self->hold = (struct hold *)new_ref(hold);
	if (layout->dtype && layout->dtype_len == hold->len && !hold->is_loan &&
	    !value_untidy_string(layout, hold->data, hold->len))
		scalar_begin(self, layout->dtype);
	return (PyObject *)self;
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
	if (PyMemoryView_Check(ending)) {
		release_memoryview(ending);
	} else {
		scalar_end((struct message *)ending);
		Py_CLEAR(((struct message *)ending)->hold);
	}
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
static struct hold *message_hold(const struct message *self)
{
	return message_check(self) ? NULL : (struct hold *)new_ref(self->hold);
}

/* As message_check(), before all the bytes are read. */
static int check_whole(const struct message *self)
{
	if (message_check(self))
		return -1;
	unset_clear_all(self->layout, self->hold);
	return 0;
}

/* As message_hold(), before all the bytes are read. */
struct hold *message_value(const struct message *self)
{
	return check_whole(self) ? NULL : message_hold(self);
}

static PyObject *message_get(struct message *self, PyObject *name)
{
	const struct lfxbuf_field *field = layout_find(self->layout, name);
	struct hold *hold = field ? message_hold(self) : NULL;
	PyObject *value;

	if (!hold)
		return NULL;
	if (hold->unset)
		unset_show(self->layout, hold, field);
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
	if (!err && hold->unset)
		unset_forget(self->layout, hold, field);
	if (!err && field == self->layout->unbounded)
		scalar_end(self);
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

static PyObject *as_dict(struct message *self)
{
	PyObject *fields = check_whole(self) ? NULL : PyDict_New();

	if (fields && PyDict_Update(fields, (PyObject *)self))
		Py_CLEAR(fields);
	return fields;
}

static PyObject *list_fields(struct message *self, PyObject *(*list_of)(PyObject *dict))
{
	PyObject *fields = as_dict(self);
	PyObject *list = fields ? list_of(fields) : NULL;

	Py_XDECREF(fields);
	return list;
}

static PyObject *message_values(struct message *self, PyObject *Py_UNUSED(none))
{
	return list_fields(self, PyDict_Values);
}

static PyObject *message_items(struct message *self, PyObject *Py_UNUSED(none))
{
	return list_fields(self, PyDict_Items);
}

static int message_contains(struct message *self, PyObject *name)
{
	return PyDict_Contains(self->layout->indexes, name);
}

static PyObject *message_get_or(struct message *self, PyObject *args)
{
	PyObject *name, *fallback = Py_None;
	int found;

	if (!PyArg_ParseTuple(args, "O|O:get", &name, &fallback))
		return NULL;
	found = message_contains(self, name);
	if (found < 0)
		return NULL;
	return found ? message_get(self, name) : new_ref(fallback);
}

static bool are_equal(const struct message *a, const struct message *b)
{
	return a->hold->len == b->hold->len &&
	       !strcmp(a->layout->type->text, b->layout->type->text) &&
	       value_equal(a->layout, a->hold->data, b->hold->data, a->hold->len);
}

static PyObject *message_compare(struct message *self, PyObject *other, int op)
{
	if (!is_message(other) || (op != Py_EQ && op != Py_NE))
		Py_RETURN_NOTIMPLEMENTED;
	if (check_whole(self) || check_whole((struct message *)other))
		return NULL;
	return PyBool_FromLong(are_equal(self, (struct message *)other) == (op == Py_EQ));
}

static PyObject *message_copy(struct message *self, PyObject *Py_UNUSED(none))
{
	if (check_whole(self))
		return NULL;
	return message_of_copy(self->layout, self->hold->data, self->hold->len);
}

static PyObject *message_bytes(struct message *self, PyObject *Py_UNUSED(none))
{
	if (check_whole(self))
		return NULL;
	return PyBytes_FromStringAndSize(self->hold->data, (Py_ssize_t)self->hold->len);
}

static PyObject *message_dtype(struct message *self, void *Py_UNUSED(closure))
{
	return message_check(self) ? NULL : layout_dtype(self->layout, self->hold->len);
}

/* To numpy, what follows the end of a string would be a part of it. Returns 0 or -1. */
static int tidy_strings(struct message *self)
{
	struct hold *hold = self->hold;

	if (!value_untidy_string(self->layout, hold->data, hold->len))
		return 0;
	if (!hold->writable) {
		hold = hold_of_copy(hold->data, hold->len);
		if (!hold)
			return -1;
		hold->writable = false;
		scalar_end(self);
		Py_SETREF(self->hold, hold);
	}
	value_tidy(self->layout, hold->data, hold->len);
	return 0;
}

static PyObject *as_record(struct message *self, PyObject *dtype, bool copy)
{
	struct hold *hold;
	PyObject *record;

	if (message_check(self) || tidy_strings(self))
		return NULL;
	/* Another thread may have changed the message while the dtype was made. */
	if (dtype != self->layout->dtype || self->layout->dtype_len != self->hold->len)
		return PyErr_Format(PyExc_RuntimeError, "the message changed its length meanwhile");
	if (copy)
		unset_clear_all(self->layout, self->hold);
	else
		unset_show_all(self->layout, self->hold);
	scalar_begin(self, dtype);
	hold = copy ? hold_of_copy(self->hold->data, self->hold->len) : message_hold(self);
	record = hold ? ndarray_over(hold, 0, dtype, PyTuple_New(0)) : NULL;
	Py_XDECREF(hold);
	return record;
}

/* numpy converts the result to the dtype that it asked for. */
static PyObject *message_array(struct message *self, PyObject *args, PyObject *kwargs)
{
	static const char *const names[] = { "dtype", "copy", NULL };
	PyObject *dtype, *copy = NULL, *record;

	if (!PyArg_ParseTupleAndKeywords(args, kwargs, "|OO", (char **)names, &dtype, &copy))
		return NULL;
	dtype = message_dtype(self, NULL);
	record = dtype ? as_record(self, dtype, copy == Py_True) : NULL;
	Py_XDECREF(dtype);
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
	fields = as_dict(self);
	if (fields)
		text = PyUnicode_FromFormat("<lfxbuf.Message %R>", fields);
	Py_XDECREF(fields);
	return text;
}

static void message_dealloc(struct message *self)
{
	scalar_end(self);
	Py_XDECREF(self->hold);
	Py_DECREF(self->layout);
	PyObject_Free(self);
}

static PyMethodDef message_methods[] = {
	METHOD("keys", message_keys, METH_NOARGS,
	       "keys($self, /)\n--\n\nReturn the names of the fields, in order."),
	METHOD("values", message_values, METH_NOARGS,
	       "values($self, /)\n--\n\nReturn the values of the fields, in order."),
	METHOD("items", message_items, METH_NOARGS,
	       "items($self, /)\n--\n\nReturn the name and the value of each field, in order."),
	METHOD("get", message_get_or, METH_VARARGS,
	       "get($self, name, default=None, /)\n--\n\n"
	       "Return the value of a field, or default if there is no such field."),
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

static PySequenceMethods message_sequence = { .sq_contains = (objobjproc)message_contains };

PyTypeObject message_type = {
	.tp_name = "lfxbuf.Message",
	.tp_doc = "A message of a typed channel, whose fields are read and set as m[name].\n\n"
		  "A number is an int, a float or a bool, and a string is a str. An array is a\n"
		  "numpy array over the message's own bytes. numpy.asarray(m) is the whole\n"
		  "message as a record, also in place.\n\n"
		  "Messages of one type are equal if their fields are, and NaN then equals NaN.",
	.tp_basicsize = sizeof(struct message),
	.tp_flags = Py_TPFLAGS_DEFAULT,
	.tp_dealloc = (destructor)message_dealloc,
	.tp_repr = (reprfunc)message_repr,
	.tp_richcompare = (richcmpfunc)message_compare,
	.tp_hash = PyObject_HashNotImplemented,
	.tp_as_sequence = &message_sequence,
	.tp_iter = (getiterfunc)message_iter,
	.tp_as_mapping = &message_mapping,
	.tp_methods = message_methods,
	.tp_getset = message_attributes,
};
