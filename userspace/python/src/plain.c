// SPDX-License-Identifier: MIT
/* A message or a list in it as Python's own dicts and lists, in one walk. */
#include "plain.h"

#include "element.h"
#include "errors.h"
#include "field.h"
#include "layout.h"

struct loading {
	struct hold *hold;
	enum plain_arrays arrays;
	PyObject *result;
};

/* Put @value, a new reference or NULL, in the dict or the list of the step's parent. */
static int attach(struct loading *self, const struct lfxbuf_step *step, PyObject *value)
{
	int err;

	if (!value)
		return RAISED;
	if (!step->parent) {
		self->result = value;
		return 0;
	}
	if (step->parent->field->item)
		err = PyList_Append(step->parent->user, value);
	else
		err = PyDict_SetItemString(step->parent->user, step->field->name, value);
	Py_DECREF(value);
	return err ? RAISED : 0;
}

static int load_branch(void *context, struct lfxbuf_step *step)
{
	step->user = step->field->item ? PyList_New(0) : PyDict_New();
	return attach(context, step, step->user);
}

static PyObject *list_of_numbers(const struct lfxbuf_step *step, const char *elements)
{
	PyObject *numbers = PyList_New((Py_ssize_t)step->count);

	for (size_t i = 0; numbers && i < step->count; i++) {
		PyObject *number =
			element_load(step->field, elements + i * step->field->element_size);

		if (number)
			PyList_SET_ITEM(numbers, (Py_ssize_t)i, number);
		else
			Py_CLEAR(numbers);
	}
	return numbers;
}

static PyObject *leaf_value(const struct loading *self, const struct lfxbuf_step *step,
			    const char *elements)
{
	const struct lfxbuf_field *field = step->field;

	if (field->element == LFXBUF_ELEMENT_STRING)
		return string_load(elements, step->count);
	if (field->shape == LFXBUF_SHAPE_SINGLE)
		return element_load(field, elements);
	if (self->arrays == ARRAYS_AS_LISTS)
		return list_of_numbers(step, elements);
	return field_array(field, self->hold, (size_t)(elements - self->hold->data), step->count);
}

static int load_leaf(void *context, struct lfxbuf_step *step, const void *elements)
{
	return attach(context, step, leaf_value(context, step, elements));
}

/* Python code may run, so the caller owns a reference to @hold. */
PyObject *plain_load(const struct lfxbuf_field *field, struct hold *hold, size_t base,
		     enum plain_arrays arrays)
{
	static const struct lfxbuf_visitor visitor = { .begin = load_branch, .leaf = load_leaf };
	struct loading self = { .hold = hold, .arrays = arrays };
	char why[LFXBUF_EXPLAIN_MAX];
	int err = lfxbuf_field_walk(field, hold->data, hold->len, base, &visitor, &self, why,
				    sizeof(why));

	if (raise_unless_zero(err, why))
		Py_CLEAR(self.result);
	return self.result;
}
