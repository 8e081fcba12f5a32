// SPDX-License-Identifier: MIT
/* Arrays of strings and of messages. Their classes are in lfxbuf/_lists.py. */
#include "lists.h"

#include "dtype.h"
#include "errors.h"
#include "field.h"
#include "message_array.h"
#include "ndarray.h"
#include "plain.h"

static PyObject *list_class(PyObject **cache, const char *name)
{
	return *cache ?: remember(cache, package_attribute("lfxbuf._lists", name));
}

/* A read-only message gives a plain list, which does not keep it borrowed. */
static PyObject *load_strings(struct message *owner, PyObject *name,
			      const struct lfxbuf_field *field, const struct place *place)
{
	PyObject *strings = plain_load(field, place->hold, place->base, ARRAYS_AS_LISTS);
	static PyObject *class;

	if (!strings || !place->hold->writable)
		return strings;
	if (list_class(&class, "Strings"))
		Py_SETREF(strings, PyObject_CallFunctionObjArgs(class, owner, name, strings, NULL));
	else
		Py_CLEAR(strings);
	return strings;
}

PyObject *lists_load(struct message *owner, PyObject *name, const struct lfxbuf_field *field,
		     const struct place *place)
{
	static PyObject *class;

	if (!field->type)
		return load_strings(owner, name, field, place);
	if (!list_class(&class, "Messages"))
		return NULL;
	return PyObject_CallFunctionObjArgs(class, owner, name, NULL);
}

static int find_field(const struct message *owner, PyObject *name, struct lfxbuf_step *step)
{
	if (message_find_field(owner, name, step))
		return -1;
	if (step->field->item && step->field->type)
		return 0;
	PyErr_Format(PyExc_TypeError, "the field '%s' is no array of messages", FIELD_NAME(step));
	return -1;
}

static int find_elements(const struct message *owner, const struct lfxbuf_step *step,
			 struct lfxbuf_span *found)
{
	size_t base;

	return message_find_base(owner, &base) ?:
		       field_find(step, owner->outermost->hold, base, found);
}

PyObject *lists_length(struct message *owner, PyObject *name)
{
	struct lfxbuf_span found;
	struct lfxbuf_step step;

	if (find_field(owner, name, &step) || find_elements(owner, &step, &found))
		return NULL;
	return PyLong_FromUnsignedLong(found.count);
}

PyObject *lists_item(struct message *owner, PyObject *args)
{
	struct lfxbuf_span found;
	struct lfxbuf_step step;
	Py_ssize_t index, count;
	PyObject *name;

	if (!PyArg_ParseTuple(args, "On", &name, &index) || find_field(owner, name, &step) ||
	    find_elements(owner, &step, &found))
		return NULL;
	count = (Py_ssize_t)found.count;
	if (index < -count || index >= count)
		return PyErr_Format(PyExc_IndexError,
				    "the field '%s' has %zd elements, so none at %zd",
				    FIELD_NAME(&step), count, index);
	return message_nested(owner, step.field, (uint32_t)(index < 0 ? index + count : index));
}

static PyObject *records_in_place(struct message *owner, const struct lfxbuf_step *step,
				  PyObject *dtype)
{
	const struct layout *layout = layout_inner(owner->layout, step->field);
	size_t size = layout->type->size;
	struct lfxbuf_span found;
	PyObject *records;
	struct hold *hold;

	if (find_elements(owner, step, &found))
		return NULL;
	for (size_t i = 0; layout->has_strings && i < found.count; i++) {
		if (message_tidy_strings(owner->outermost, layout, found.offset + i * size, size))
			return NULL;
	}
	hold = (struct hold *)new_ref(owner->outermost->hold);
	records = ndarray_over(hold, found.offset, dtype, PyLong_FromSize_t(found.count));
	Py_DECREF(hold);
	return records;
}

PyObject *lists_records(struct message *owner, PyObject *name)
{
	struct lfxbuf_step step;
	PyObject *dtype, *records;

	if (find_field(owner, name, &step))
		return NULL;
	dtype = dtype_of_message(layout_inner(owner->layout, step.field), step.field->element_size);
	records = dtype ? records_in_place(owner, &step, dtype) : NULL;
	Py_XDECREF(dtype);
	return records;
}
