// SPDX-License-Identifier: MIT
/*
 * lfxbuf.Message: the fields of one message by name.
 *
 * It is not a numpy record, because "with ... as m" leaves m bound, and a record could not
 * be made to let go. For the same reason it exports no buffer: numpy would keep the
 * pointer, and a reference to the Message in place of one to its Hold.
 */
#include "message.h"

#include "assign.h"
#include "errors.h"
#include "field.h"
#include "lists.h"
#include "message_array.h"
#include "message_whole.h"
#include "plain.h"
#include "unset.h"
#include "value.h"

static struct message *allocate(struct layout *layout)
{
	struct message *self = PyObject_New(struct message, &message_type);

	if (!self)
		return NULL;
	self->scalar = (struct void_scalar){ .ob_base.ob_base = self->scalar.ob_base.ob_base };
	self->layout = (struct layout *)new_ref(layout);
	return self;
}

static void begin_scalar_if_ready(struct message *self, const struct hold *hold, size_t base)
{
	const struct layout *layout = self->layout;
	size_t size = message_size(self, hold);

	if (!layout->dtype || layout->dtype_len != size || hold->is_loan)
		return;
	if (!layout->has_strings || !value_has_untidy_string(layout, hold->data + base, size))
		scalar_begin(self, hold->data + base, layout->dtype);
}

static bool is_surely_a_value(const struct layout *layout, size_t len)
{
	return len == layout->type->size && !layout->type->has_spans;
}

PyObject *message_new(struct layout *layout, struct hold *hold, PyObject *channel_name)
{
	struct message *self;

	if (!is_surely_a_value(layout, hold->len) &&
	    value_check_received(layout, hold->data, hold->len, channel_name))
		return NULL;
	self = allocate(layout);
	if (!self)
		return NULL;
	self->outermost = self;
	self->parent = NULL;
	self->step = NULL;
	self->hold = (struct hold *)new_ref(hold);
	LIST_INIT(&self->nested_scalars);
	begin_scalar_if_ready(self, hold, 0);
	return (PyObject *)self;
}

/* The message in one of @self's fields, or with a list there the one at @index. */
PyObject *message_nested(struct message *self, const struct lfxbuf_field *field, uint32_t index)
{
	struct message *nested = allocate(layout_inner(self->layout, field));
	size_t base;

	if (!nested)
		return NULL;
	nested->outermost = self->outermost;
	nested->parent = (struct message *)new_ref(self);
	nested->steps[0] = (struct lfxbuf_step){ .parent = self->step, .field = field };
	nested->steps[1] = (struct lfxbuf_step){ .parent = nested->steps,
						 .field = field->item,
						 .index = index };
	nested->step = &nested->steps[field->item ? 1 : 0];
	if (message_find_base(nested, &base)) {
		Py_DECREF(nested);
		return NULL;
	}
	begin_scalar_if_ready(nested, self->outermost->hold, base);
	return (PyObject *)nested;
}

PyObject *view_new(const struct channel *channel, struct hold *hold)
{
	struct layout *layout = hold->is_loan ? channel->layout : channel->incoming;

	if (layout)
		return message_new(layout, hold, channel->name);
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
		scalar_end_all((struct message *)ending);
		Py_CLEAR(((struct message *)ending)->hold);
	}
	Py_DECREF(ending);
}

int message_find_nested_base(const struct message *self, size_t *base)
{
	struct lfxbuf_span found;

	if (message_find_base(self->parent, base) ||
	    field_find(self->steps, self->outermost->hold, *base, &found))
		return -1;
	if (self->step->index >= found.count) {
		PyErr_Format(PyExc_IndexError, "there is no '%s' in a list of %u",
			     FIELD_NAME(self->step), found.count);
		return -1;
	}
	*base = found.offset + (size_t)self->step->index * self->layout->type->size;
	return 0;
}

/* As message_place(), before all the bytes are read. */
int message_place_whole(const struct message *self, struct place *place)
{
	if (message_place(self, place))
		return -1;
	if (!self->parent)
		unset_clear_all(self->layout, place->hold);
	return 0;
}

static PyObject *message_get(struct message *self, PyObject *name)
{
	struct lfxbuf_step step;
	struct place place;
	PyObject *value;

	if (message_find_field(self, name, &step) || message_place(self, &place))
		return NULL;
	if (place.hold->unset && !self->parent)
		unset_show(self->layout, place.hold, step.field);
	if (step.field->item)
		value = lists_load(self, name, step.field, &place);
	else if (step.field->type)
		value = message_nested(self, step.field, 0);
	else
		value = field_load(&step, place.hold, place.base);
	Py_DECREF(place.hold);
	return value;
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
	struct place place;
	PyObject *fields;

	if (message_place_whole(self, &place))
		return NULL;
	Py_DECREF(place.hold);
	fields = PyDict_New();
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

static PyObject *whole_as_plain(struct message *self, enum plain_arrays arrays)
{
	struct place place;
	PyObject *fields;

	if (message_place_whole(self, &place))
		return NULL;
	fields = plain_load(&self->layout->type->whole, place.hold, place.base, arrays);
	Py_DECREF(place.hold);
	return fields;
}

static PyObject *message_to_dict(struct message *self, PyObject *Py_UNUSED(none))
{
	return whole_as_plain(self, ARRAYS_AS_LISTS);
}

static PyObject *message_repr(struct message *self)
{
	PyObject *fields, *text = NULL;

	if (!self->outermost->hold)
		return PyUnicode_FromString("<lfxbuf.Message, ended>");
	fields = self->layout->is_flat ? as_dict(self) : whole_as_plain(self, ARRAYS_IN_PLACE);
	if (fields)
		text = PyUnicode_FromFormat("<lfxbuf.Message %R>", fields);
	Py_XDECREF(fields);
	return text;
}

static PyObject *get_type_name(struct message *self, void *Py_UNUSED(closure))
{
	return layout_name(self->layout);
}

static PyObject *get_constants(struct message *self, void *Py_UNUSED(closure))
{
	return layout_constants(self->layout);
}

static void message_dealloc(struct message *self)
{
	scalar_end(self);
	if (self->parent)
		Py_DECREF(self->parent);
	else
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
	METHOD("to_dict", message_to_dict, METH_NOARGS,
	       "to_dict($self, /)\n--\n\n"
	       "Return a copy that is all dicts, lists, numbers and strings."),
	METHOD("claim", assign_claim, METH_VARARGS,
	       "claim($self, name, shape, /)\n--\n\n"
	       "Give an array the room for shape, and return it to be filled in place.\n\n"
	       "Numbers come as a numpy array of that shape. They are zero, but in a loan more\n"
	       "than 64 KiB have what the slot held. Strings and messages come as a list of\n"
	       "defaults."),
	METHOD("tobytes", message_bytes, METH_NOARGS,
	       "tobytes($self, /)\n--\n\nReturn a copy of the message's bytes."),
	METHOD("__bytes__", message_bytes, METH_NOARGS, NULL),
	METHOD("__array__", message_array, METH_VARARGS | METH_KEYWORDS, NULL),
	METHOD("__reduce__", message_reduce, METH_NOARGS, NULL),
	METHOD("_replace", assign_nested, METH_O, NULL),
	METHOD("_length", lists_length, METH_O, NULL),
	METHOD("_item", lists_item, METH_VARARGS, NULL),
	METHOD("_records", lists_records, METH_O, NULL),
	{ 0 },
};

static PyGetSetDef message_attributes[] = {
	{ .name = "dtype",
	  .get = (getter)message_dtype,
	  .doc = "The message's numpy dtype. A type with spans has none, and raises TypeError." },
	{ .name = "type_name",
	  .get = (getter)get_type_name,
	  .doc = "The name of the message's type, or None." },
	{ .name = "constants",
	  .get = (getter)get_constants,
	  .doc = "A mapping of the constants of the message's type." },
	{ 0 },
};

static PyMappingMethods message_mapping = {
	.mp_length = (lenfunc)message_length,
	.mp_subscript = (binaryfunc)message_get,
	.mp_ass_subscript = (objobjargproc)assign_field,
};

static PySequenceMethods message_sequence = { .sq_contains = (objobjproc)message_contains };

PyTypeObject message_type = {
	.tp_name = "lfxbuf.Message",
	.tp_doc = "A message of a typed channel, whose fields are read and set as m[name].\n\n"
		  "A number is an int, a float or a bool, and a string is a str. An array is a\n"
		  "numpy array over the message's own bytes. A nested message is a Message over\n"
		  "those too, and arrays of strings and of messages behave as lists. Without\n"
		  "spans, numpy.asarray(m) is the whole message as a record, also in place.\n\n"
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
