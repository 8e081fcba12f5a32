// SPDX-License-Identifier: MIT
/* Changing a field of a loan or of a copy. After a failure the message is as it was. */
#include "assign.h"

#include "arguments.h"
#include "dtype.h"
#include "errors.h"
#include "field.h"
#include "gather.h"
#include "ndarray.h"
#include "room.h"
#include "unset.h"

static int place_for_change(const struct message *self, struct place *place)
{
	if (message_place(self, place))
		return -1;
	if (place->hold->writable)
		return 0;
	Py_DECREF(place->hold);
	PyErr_SetString(PyExc_ValueError, "a borrowed message is read-only; copy() it first");
	return -1;
}

static void note_change(struct message *self, struct hold *hold, const struct lfxbuf_field *field)
{
	if (hold->unset && !self->parent)
		unset_forget(self->layout, hold, field);
	if (field == self->layout->unbounded)
		scalar_end_all(self);
}

/* @step is a field of @self, or @self as an element. It releases the draft. */
static int store_draft(struct message *self, const struct lfxbuf_step *step, struct layout *layout,
		       struct draft *draft, PyObject *value)
{
	size_t limit = hold_limit(draft->target);
	int err = gather_field(draft, step, layout, value, limit) ?: room_store(self, step, draft);

	draft_release(draft);
	return err;
}

int assign_field(struct message *self, PyObject *name, PyObject *value)
{
	struct lfxbuf_step step;
	struct place place;
	int err;

	if (message_find_field(self, name, &step))
		return -1;
	if (!value) {
		PyErr_SetString(PyExc_TypeError, "a field cannot be deleted");
		return -1;
	}
	if (place_for_change(self, &place))
		return -1;
	if (field_is_leaf(step.field) && step.field->shape != LFXBUF_SHAPE_SPAN)
		err = field_store(&step, place.hold, place.base, value);
	else
		err = store_draft(self, &step, layout_inner(self->layout, step.field),
				  &(struct draft){ .target = place.hold }, value);
	if (!err)
		note_change(self, place.hold, step.field);
	Py_DECREF(place.hold);
	return err;
}

/* Give an element of a list a new value. */
PyObject *assign_nested(struct message *self, PyObject *value)
{
	struct place place;
	int err;

	if (self->step != &self->steps[1])
		return PyErr_Format(PyExc_TypeError, "the message is no element of a list");
	if (place_for_change(self, &place))
		return NULL;
	err = store_draft(self, self->step, self->layout, &(struct draft){ .target = place.hold },
			  value);
	Py_DECREF(place.hold);
	return err ? NULL : new_ref(Py_None);
}

/* Returns a tuple of ints. @count is their product, or else more than any message can hold. */
static PyObject *parse_shape(PyObject *given, size_t *count)
{
	bool has_axes = PyTuple_Check(given) || PyList_Check(given);
	PyObject *axes = has_axes ? PySequence_Tuple(given) : PyTuple_Pack(1, given);
	PyObject *shape = axes ? PyTuple_New(PyTuple_GET_SIZE(axes)) : NULL;
	const uint64_t too_many = (uint64_t)LFXBUF_SIZE_MAX + 1;

	*count = 1;
	for (Py_ssize_t i = 0; shape && i < PyTuple_GET_SIZE(axes); i++) {
		PyObject *number = NULL;
		uint64_t length = 0;

		if (!parse_unsigned(PyTuple_GET_ITEM(axes, i), "a length", &length))
			number = PyLong_FromUnsignedLongLong(length);
		if (number)
			PyTuple_SET_ITEM(shape, i, number);
		else
			Py_CLEAR(shape);
		*count = (size_t)Py_MIN(*count * Py_MIN(length, too_many), too_many);
	}
	Py_XDECREF(axes);
	return shape;
}

/* The program has not seen the room unless it gets the array. */
static PyObject *show_room(struct message *self, const struct lfxbuf_step *step, PyObject *shape)
{
	const struct lfxbuf_field *field = step->field;
	struct lfxbuf_span found;
	PyObject *array = NULL;
	struct place place;

	if (message_place(self, &place))
		return NULL;
	if (!field_find(step, place.hold, place.base, &found))
		array = ndarray_over(place.hold, found.offset, dtype_of_element(field),
				     new_ref(shape));
	if (!array)
		memset(place.hold->data + found.offset, 0,
		       (size_t)found.count * field->element_size);
	Py_DECREF(place.hold);
	return array;
}

static PyObject *claim_numbers(struct message *self, const struct lfxbuf_step *step,
			       PyObject *shape, size_t count)
{
	bool is_small = count <= LARGEST_CLEARED_FOR_A_LOOK / step->field->element_size;
	struct draft draft = { 0 };
	struct place place;
	int err;

	if (!dtype_of_element(step->field) || place_for_change(self, &place))
		return NULL;
	draft.target = place.hold;
	err = draft_add_room(&draft, count, is_small || !place.hold->is_loan) ?:
		      store_draft(self, step, NULL, &draft, NULL);
	if (!err)
		note_change(self, place.hold, step->field);
	Py_DECREF(place.hold);
	return err ? NULL : show_room(self, step, shape);
}

static PyObject *claim_list(struct message *self, PyObject *name, const struct lfxbuf_field *field,
			    size_t count)
{
	PyObject *one, *items;
	struct place place;
	int err;

	if (place_for_change(self, &place))
		return NULL;
	/* One too many is refused just as any more would be. */
	count = Py_MIN(count, hold_limit(place.hold) / field->element_size + 1);
	Py_DECREF(place.hold);
	one = field->type ? Py_BuildValue("({})") : Py_BuildValue("(s)", "");
	items = one ? PySequence_Repeat(one, (Py_ssize_t)count) : NULL;
	err = items ? assign_field(self, name, items) : -1;
	Py_XDECREF(items);
	Py_XDECREF(one);
	return err ? NULL : PyObject_GetItem((PyObject *)self, name);
}

PyObject *assign_claim(struct message *self, PyObject *args)
{
	PyObject *name, *given, *shape, *room = NULL;
	struct lfxbuf_step step;
	size_t count;

	if (!PyArg_ParseTuple(args, "OO:claim", &name, &given) ||
	    message_find_field(self, name, &step))
		return NULL;
	shape = parse_shape(given, &count);
	if (!shape)
		return NULL;
	if (field_is_number_array(step.field))
		room = claim_numbers(self, &step, shape, count);
	else if (!step.field->item)
		PyErr_Format(PyExc_TypeError, "the field '%s' is no array; assign it instead",
			     FIELD_NAME(&step));
	else if (PyTuple_GET_SIZE(shape) != 1)
		PyErr_Format(PyExc_ValueError, "the field '%s' is a list, so it has one length",
			     FIELD_NAME(&step));
	else
		room = claim_list(self, name, step.field, count);
	Py_DECREF(shape);
	return room;
}
