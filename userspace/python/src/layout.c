// SPDX-License-Identifier: MIT
/* A channel's type. The library parses it and lays it out; this names its parts for Python. */
#include "layout.h"

#include "element.h"
#include "ndarray.h"
#include "scalar.h"

static int index_fields(struct layout *self)
{
	self->indexes = PyDict_New();
	if (!self->indexes)
		return -1;
	for (uint32_t i = 0; i < self->type->field_count; i++) {
		PyObject *index = PyLong_FromUnsignedLong(i);
		int err;

		if (!index)
			return -1;
		err = PyDict_SetItemString(self->indexes, self->type->fields[i].name, index);
		Py_DECREF(index);
		if (err)
			return -1;
	}
	return 0;
}

static void survey_fields(struct layout *self)
{
	const struct lfxbuf_type *type = self->type;
	const struct lfxbuf_field *first = &type->fields[0];
	bool alike = !type->unbounded;
	size_t bytes = 0;

	for (uint32_t i = 0; i < type->field_count; i++) {
		const struct lfxbuf_field *field = &type->fields[i];

		self->has_strings |= field->element == LFXBUF_ELEMENT_STRING;
		self->has_bools |= field->element == LFXBUF_ELEMENT_BOOL;
		alike &= element_letter(field) == element_letter(first) &&
			 field->element_size == first->element_size;
		bytes += field->size;
	}
	self->has_padding = bytes < type->size;
	if (alike && !self->has_strings)
		self->only_element = first;
	if (type->unbounded)
		self->unbounded = &type->fields[type->field_count - 1];
}

/* With a dtype at hand, numpy can store a message that it has not seen before; see scalar.c. */
static int prepare_for_numpy(struct layout *self)
{
	PyObject *dtype;

	if (self->unbounded || !numpy_is_imported())
		return 0;
	dtype = layout_dtype(self, self->type->size);
	Py_XDECREF(dtype);
	return dtype ? 0 : -1;
}

struct layout *layout_new(const char *text)
{
	struct layout *self = (struct layout *)PyType_GenericAlloc(&layout_type, 0);
	char why[LFXBUF_EXPLAIN_MAX];

	if (!self)
		return NULL;
	if (lfxbuf_type_parse(&self->type, text, why, sizeof(why))) {
		PyErr_Format(PyExc_ValueError,
			     "cannot read the channel's type (%s); raw=True opens it for bytes",
			     why);
		Py_DECREF(self);
		return NULL;
	}
	survey_fields(self);
	if (index_fields(self) || prepare_for_numpy(self))
		Py_CLEAR(self);
	return self;
}

/* Returns the field, or NULL with an exception set. */
const struct lfxbuf_field *layout_find(const struct layout *self, PyObject *name)
{
	PyObject *index = PyDict_GetItemWithError(self->indexes, name);

	if (index)
		return &self->type->fields[PyLong_AsSsize_t(index)];
	if (!PyErr_Occurred())
		PyErr_Format(PyExc_KeyError, "no field %R in the type '%s'", name,
			     self->type->text);
	return NULL;
}

/* A list of (name, letter, bytes of an element, count or None, offset), for _arrays.py. */
static PyObject *describe_fields(const struct layout *self, size_t rest)
{
	PyObject *fields = PyList_New(self->type->field_count);

	for (uint32_t i = 0; fields && i < self->type->field_count; i++) {
		const struct lfxbuf_field *field = &self->type->fields[i];
		PyObject *count, *entry;

		if (field->shape == LFXBUF_SHAPE_SINGLE)
			count = new_ref(Py_None);
		else
			count = PyLong_FromSize_t(field == self->unbounded ? rest : field->count);
		entry = Py_BuildValue("sCINI", field->name, element_letter(field),
				      field->element_size, count, field->offset);
		if (entry)
			PyList_SET_ITEM(fields, i, entry);
		else
			Py_CLEAR(fields);
	}
	return fields;
}

/* Store @made, a new reference or NULL, unless another thread was quicker. */
static PyObject *remember(PyObject **place, PyObject *made)
{
	if (!made)
		return NULL;
	if (*place)
		Py_DECREF(made);
	else
		*place = made;
	return *place;
}

static PyObject *make_dtype(const struct layout *self, size_t len)
{
	size_t rest = (size_t)lfxbuf_type_rest(self->type, len);

	if (scalar_set_up())
		return NULL;
	return arrays_call("record_dtype", "(NnO)", describe_fields(self, rest), (Py_ssize_t)len,
			   self->unbounded ? Py_False : Py_True);
}

/* Returns a new reference to the dtype of a message of @len, which must suit the type. */
PyObject *layout_dtype(struct layout *self, size_t len)
{
	PyObject *dtype;

	if (self->dtype && self->dtype_len == len)
		return new_ref(self->dtype);
	dtype = make_dtype(self, len);
	if (!dtype)
		return NULL;
	self->dtype_len = len;
	Py_XSETREF(self->dtype, new_ref(dtype));
	return dtype;
}

/* Returns a borrowed reference. */
PyObject *layout_element_dtype(const struct lfxbuf_field *field)
{
	static PyObject *dtypes[LFXBUF_ELEMENT_STRING + 1];
	PyObject **dtype = &dtypes[field->element];

	if (*dtype)
		return *dtype;
	return remember(dtype, arrays_call("element_dtype", "(CI)", element_letter(field),
					   field->element_size));
}

static void layout_dealloc(struct layout *self)
{
	Py_XDECREF(self->dtype);
	Py_XDECREF(self->indexes);
	lfxbuf_type_free(self->type);
	PyObject_Free(self);
}

PyTypeObject layout_type = {
	.tp_name = "lfxbuf._core.Layout",
	.tp_basicsize = sizeof(struct layout),
	.tp_flags = Py_TPFLAGS_DEFAULT,
	.tp_dealloc = (destructor)layout_dealloc,
};
