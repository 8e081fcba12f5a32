// SPDX-License-Identifier: MIT
/*
 * A Message as a whole: comparing, copying and pickling it. The copy of a nested one is a
 * message like any other, as a channel of its type would give.
 */
#include "message_whole.h"

#include "errors.h"
#include "field.h"
#include "gather.h"
#include "value.h"

/* Can @self be the value of @place, which is NULL for a channel? */
int message_check_type(const struct message *self, struct layout *expected,
		       const struct lfxbuf_step *place)
{
	char why[LFXBUF_EXPLAIN_MAX];
	int matches = layout_matches(self->layout, expected, why, sizeof(why));

	if (matches)
		return Py_MIN(matches, 0);
	if (step_is_field(place))
		PyErr_Format(PyExc_TypeError,
			     "the field '%s' cannot take a message of another type: %s",
			     FIELD_NAME(place), why);
	else
		PyErr_Format(PyExc_TypeError, "the message is of another type: %s", why);
	return -1;
}

int message_add_to(const struct message *self, struct draft *draft)
{
	struct place place;
	int err = -1;

	if (message_place_whole(self, &place))
		return -1;
	if (draft_is_in_target(draft, place.hold->data) ||
	    draft_keep(draft, (PyObject *)place.hold))
		err = draft_add_stored(draft, self->layout->type, place.hold->data, place.hold->len,
				       place.base);
	Py_DECREF(place.hold);
	return err;
}

/* Returns the message built anew on the heap, as its standalone type has it; or NULL. */
static struct hold *packed_copy(const struct message *self)
{
	struct layout *layout = layout_standalone(self->layout);
	struct hold *hold = NULL;
	struct draft draft;

	if (!layout)
		return NULL;
	if (!gather_message(&draft, layout, (PyObject *)self, LFXBUF_SIZE_MAX))
		hold = draft_to_hold(&draft, spare_room(layout));
	draft_release(&draft);
	return hold;
}

/* Returns a new reference to a Hold that has the message and nothing else, or NULL. */
struct hold *message_value(const struct message *self)
{
	struct place place;

	if (!message_is_packed(self))
		return packed_copy(self);
	return message_place_whole(self, &place) ? NULL : place.hold;
}

/* Returns 1, 0, or -1 with an exception set. */
static int equals_place(const struct message *self, const struct layout *layout,
			const struct place *other)
{
	struct draft draft = { 0 };
	int equal = -1;

	if (!message_add_to(self, &draft))
		equal = draft_equals(&draft, layout->type, other->hold, other->base);
	draft_release(&draft);
	return equal;
}

static int are_equal(const struct message *a, const struct place *at_a, const struct message *b,
		     const struct place *at_b)
{
	int matches = layout_matches(a->layout, b->layout, NULL, 0);
	size_t size = message_size(a, at_a->hold);

	if (matches <= 0)
		return matches;
	if (!a->layout->is_flat || !b->layout->is_flat)
		return equals_place(a, b->layout, at_b);
	return size == message_size(b, at_b->hold) &&
	       value_flat_equal(a->layout, at_a->hold->data + at_a->base,
				at_b->hold->data + at_b->base, size);
}

PyObject *message_compare(struct message *self, PyObject *other, int op)
{
	struct place here, there;
	int equal = -1;

	if (!is_message(other) || (op != Py_EQ && op != Py_NE))
		Py_RETURN_NOTIMPLEMENTED;
	if (message_place_whole(self, &here))
		return NULL;
	if (!message_place_whole((struct message *)other, &there)) {
		equal = are_equal(self, &here, (struct message *)other, &there);
		Py_DECREF(there.hold);
	}
	Py_DECREF(here.hold);
	return equal < 0 ? NULL : PyBool_FromLong(equal == (op == Py_EQ));
}

/* Takes over @hold, a new reference or NULL. */
static PyObject *message_of_hold(struct layout *layout, struct hold *hold)
{
	PyObject *message = hold ? message_new(layout, hold, Py_None) : NULL;

	Py_XDECREF(hold);
	return message;
}

static PyObject *message_of_copy(struct layout *layout, const void *data, size_t len)
{
	struct hold *hold = hold_on_heap(len + spare_room(layout));

	if (!hold)
		return NULL;
	hold_shrink(hold, len, spare_room(layout));
	memcpy(hold->data, data, len);
	return message_of_hold(layout, hold);
}

PyObject *message_copy(struct message *self, PyObject *Py_UNUSED(none))
{
	struct layout *layout = layout_standalone(self->layout);
	struct place place;
	PyObject *copy;

	if (!layout)
		return NULL;
	if (!message_is_packed(self))
		return message_of_hold(layout, packed_copy(self));
	if (message_place_whole(self, &place))
		return NULL;
	copy = message_of_copy(layout, place.hold->data, place.hold->len);
	Py_DECREF(place.hold);
	return copy;
}

PyObject *message_bytes(struct message *self, PyObject *Py_UNUSED(none))
{
	struct hold *hold = message_value(self);
	PyObject *bytes;

	if (!hold)
		return NULL;
	bytes = PyBytes_FromStringAndSize(hold->data, (Py_ssize_t)hold->len);
	Py_DECREF(hold);
	return bytes;
}

PyObject *message_reduce(struct message *self, PyObject *Py_UNUSED(none))
{
	const struct layout *layout = layout_standalone(self->layout);
	PyObject *definition = layout ? layout_definition(layout) : NULL;
	PyObject *arguments = NULL;

	if (definition)
		arguments = Py_BuildValue("NN", definition, message_bytes(self, NULL));
	if (!arguments)
		return NULL;
	return Py_BuildValue("NN", package_attribute("lfxbuf._core", "message_from_bytes"),
			     arguments);
}

PyObject *message_from_bytes(PyObject *Py_UNUSED(module), PyObject *args)
{
	PyObject *definition, *message;
	struct layout *layout;
	const char *data;
	Py_ssize_t len;

	if (!PyArg_ParseTuple(args, "Uy#", &definition, &data, &len))
		return NULL;
	definition = string_encode(definition);
	layout = definition ? layout_parse(PyBytes_AS_STRING(definition)) : NULL;
	message = layout ? message_of_copy(layout, data, (size_t)len) : NULL;
	Py_XDECREF(layout);
	Py_XDECREF(definition);
	return message;
}
