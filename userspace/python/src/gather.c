// SPDX-License-Identifier: MIT
/*
 * From Python's values to a draft. The library measures the message, and so asks for each step
 * in turn and checks its count. A Message or a record adds the entries of all its steps at once.
 */
#include "gather.h"

#include "dtype.h"
#include "element.h"
#include "errors.h"
#include "message_whole.h"
#include "ndarray.h"

#define PATH_BYTES 256

/* A message or a list that the library is inside of. */
struct frame {
	struct layout *layout; /* of the message, or of the list's messages; or NULL */
	PyObject *values;      /* a tuple, in which the layout stands for a field left out */
};

struct gathering {
	struct draft *draft;
	const struct lfxbuf_step *place;
	struct layout *layout;
	PyObject *value;
	struct frame *top; /* the first free one */
	struct frame frames[2 * LFXBUF_DEPTH_MAX + 1];
};

/* Takes over @values, a new reference or NULL. */
static int enter(struct gathering *self, struct lfxbuf_step *step, struct layout *layout,
		 PyObject *values)
{
	if (!values)
		return -1;
	if (draft_add_branch(self->draft, step->field->item ? (size_t)Py_SIZE(values) : 1)) {
		Py_DECREF(values);
		return -1;
	}
	*self->top = (struct frame){ layout, values };
	step->user = self->top++;
	return 0;
}

static void leave(void *context, struct lfxbuf_step *step)
{
	struct gathering *self = context;

	if (!step->user)
		return;
	self->top--;
	Py_DECREF(self->top->values);
}

static int put_in_order(const struct lfxbuf_step *step, const struct layout *layout,
			PyObject *values, PyObject *name, PyObject *value)
{
	const struct lfxbuf_field *field;

	/* Looking a key up can run code that changes the dict. */
	Py_INCREF(name);
	Py_INCREF(value);
	field = layout_find(layout, name, step);
	Py_DECREF(name);
	if (field)
		return PyTuple_SetItem(values, field - layout->type->fields, value);
	Py_DECREF(value);
	return -1;
}

static PyObject *fields_of_dict(const struct lfxbuf_step *step, struct layout *layout,
				PyObject *dict)
{
	PyObject *values = PyTuple_New(layout->type->field_count), *name, *value;
	Py_ssize_t position = 0;

	for (uint32_t i = 0; values && i < layout->type->field_count; i++)
		PyTuple_SET_ITEM(values, i, new_ref(layout));
	while (values && PyDict_Next(dict, &position, &name, &value)) {
		if (put_in_order(step, layout, values, name, value))
			Py_CLEAR(values);
	}
	return values;
}

static PyObject *fields_of_sequence(const struct lfxbuf_step *step, const struct layout *layout,
				    PyObject *sequence)
{
	PyObject *values = PySequence_Tuple(sequence);
	uint32_t count = layout->type->field_count;

	if (!values || PyTuple_GET_SIZE(values) == (Py_ssize_t)count)
		return values;
	if (step_is_field(step))
		PyErr_Format(PyExc_ValueError, "the field '%s' has %u fields, not %zd",
			     FIELD_NAME(step), count, PyTuple_GET_SIZE(values));
	else
		PyErr_Format(PyExc_ValueError, "the type '%U' has %u fields, not %zd",
			     layout->spelling, count, PyTuple_GET_SIZE(values));
	Py_DECREF(values);
	return NULL;
}

static int check_one_record(const struct lfxbuf_step *step, size_t count)
{
	if (count == 1)
		return 0;
	PyErr_Format(PyExc_ValueError, "the field '%s' is one record, and the array has %zu",
		     FIELD_NAME(step), count);
	return -1;
}

static int add_exact_records(struct draft *draft, const struct lfxbuf_step *step,
			     const struct lfxbuf_type *type, PyObject *records)
{
	const Py_buffer *bytes = draft_keep(draft, records);
	size_t count;
	int err;

	if (!bytes)
		return -1;
	count = (size_t)bytes->len / type->size;
	err = step->field->item ? draft_add_branch(draft, count) : check_one_record(step, count);
	for (size_t i = 0; i < count && !err; i++)
		err = draft_add_stored(draft, type, (char *)bytes->buf + i * type->size, type->size,
				       0);
	return err;
}

static int add_tuples(struct gathering *self, struct lfxbuf_step *step, struct layout *layout,
		      PyObject *tuples)
{
	if (step->field->item)
		return enter(self, step, layout, PyList_AsTuple(tuples));
	if (check_one_record(step, (size_t)PyList_GET_SIZE(tuples)))
		return -1;
	return enter(self, step, layout,
		     fields_of_sequence(step, layout, PyList_GET_ITEM(tuples, 0)));
}

/* @array gives one message, or a list of them. */
static int add_records(struct gathering *self, struct lfxbuf_step *step, struct layout *layout,
		       PyObject *array)
{
	char path[PATH_BYTES];
	PyObject *records;
	int err;

	records = arrays_call("to_records", "(ONOs)", array,
			      dtype_of_message(layout, layout->type->size), layout->spelling,
			      lfxbuf_step_path(step, path, sizeof(path)));
	if (!records)
		return -1;
	if (PyList_Check(records))
		err = add_tuples(self, step, layout, records);
	else
		err = add_exact_records(self->draft, step, layout->type, records);
	Py_DECREF(records);
	return err;
}

static bool may_be_records(const struct layout *layout, PyObject *value)
{
	return layout && layout_has_one_length(layout) && PyObject_CheckBuffer(value) &&
	       PyObject_HasAttrString(value, "dtype");
}

static int add_message(struct gathering *self, struct lfxbuf_step *step, struct layout *layout,
		       PyObject *value)
{
	if (PyDict_Check(value))
		return enter(self, step, layout, fields_of_dict(step, layout, value));
	if (is_message(value))
		return message_check_type((struct message *)value, layout, step) ?:
			       message_add_to((struct message *)value, self->draft);
	if (PyTuple_Check(value) || PyList_Check(value))
		return enter(self, step, layout, fields_of_sequence(step, layout, value));
	if (may_be_records(layout, value))
		return add_records(self, step, layout, value);
	return raise_wrong_type(step, value);
}

/* Iterating over the others would give their characters or keys, or no order. */
static bool may_be_list(PyObject *value)
{
	if (PyUnicode_Check(value) || PyBytes_Check(value) || PyByteArray_Check(value))
		return false;
	if (PyDict_Check(value) || is_message(value) || PyAnySet_Check(value) || is_scalar(value))
		return false;
	return Py_TYPE(value)->tp_iter || PySequence_Check(value);
}

static int add_list(struct gathering *self, struct lfxbuf_step *step, struct layout *layout,
		    PyObject *value)
{
	if (!may_be_list(value))
		return raise_wrong_type(step, value);
	if (may_be_records(layout, value))
		return add_records(self, step, layout, value);
	return enter(self, step, layout, PySequence_Tuple(value));
}

static int add_leaf(struct draft *draft, const struct lfxbuf_step *step, PyObject *value)
{
	const struct lfxbuf_field *field = step->field;

	if (field->shape == LFXBUF_SHAPE_SINGLE)
		return draft_add_number(draft, step, value);
	if (!field_is_number_array(field) || !is_scalar(value))
		return draft_add_elements(draft, step, value);
	if (field->shape == LFXBUF_SHAPE_FIXED)
		return draft_add_number(draft, step, value);
	return raise_wrong_type(step, value);
}

static int add_value(struct gathering *self, struct lfxbuf_step *step, struct layout *layout,
		     PyObject *value)
{
	if (step->field->item)
		return add_list(self, step, layout, value);
	if (step->field->type)
		return add_message(self, step, layout, value);
	return add_leaf(self->draft, step, value);
}

static int add_step(struct gathering *self, struct lfxbuf_step *step)
{
	const struct frame *frame;
	PyObject *value;

	if (self->top == self->frames)
		return add_value(self, step, self->layout, self->value);
	frame = self->top - 1;
	value = PyTuple_GET_ITEM(frame->values, step->index);
	if (value == (PyObject *)frame->layout)
		return draft_add_default(self->draft);
	if (step->parent->field->item)
		return add_value(self, step, frame->layout, value);
	return add_value(self, step, frame->layout->inner[step->index], value);
}

static int begin(void *context, struct lfxbuf_step *step)
{
	struct gathering *self = context;
	struct draft *draft = self->draft;

	/* So that errors name the whole path, and not only what follows the place. */
	if (!step->parent) {
		step->parent = self->place->parent;
		step->index = self->place->index;
	}
	if (draft->used == draft->count && add_step(self, step))
		return RAISED;
	return draft_begin_step(draft, step);
}

static int skip_leaf(void *Py_UNUSED(context), struct lfxbuf_step *Py_UNUSED(step),
		     void *Py_UNUSED(elements))
{
	return 0;
}

/*
 * Add the entries that @value gives @place, unless the draft has them all, and check that they
 * would fit in a message of @limit bytes. @layout is that of the place's messages, or NULL.
 */
int gather_field(struct draft *draft, const struct lfxbuf_step *place, struct layout *layout,
		 PyObject *value, size_t limit)
{
	static const struct lfxbuf_source source = { begin, skip_leaf, leave };
	const struct lfxbuf_field *field = place->field;
	struct lfxbuf_builder builder = { NULL, limit, field->offset + field->size };
	char why[LFXBUF_EXPLAIN_MAX];
	struct gathering self;
	int err;

	/* An initializer would clear all the frames. */
	self.draft = draft;
	self.place = place;
	self.layout = layout;
	self.value = value;
	self.top = self.frames;
	draft->field = field;
	draft->used = 0;
	err = lfxbuf_field_build(field, &builder, 0, &source, &self, why, sizeof(why));
	draft->len = builder.len;
	return raise_unless_zero(err, why);
}

/* @value is a dict, a tuple or a Message. It starts the draft. */
int gather_message(struct draft *draft, struct layout *layout, PyObject *value, size_t limit)
{
	const struct lfxbuf_step whole = { .field = &layout->type->whole };

	*draft = (struct draft){ 0 };
	return gather_field(draft, &whole, layout, value, limit);
}
