// SPDX-License-Identifier: MIT
/* A channel's type. The library parses it and lays it out; this names its parts for Python. */
#include "layout.h"

#include "dtype.h"
#include "element.h"
#include "errors.h"
#include "field.h"

#define CAPSULE_NAME "lfxbuf.type"

static const struct lfxbuf_type *outermost_type(PyObject *parsed)
{
	return PyCapsule_GetPointer(parsed, CAPSULE_NAME);
}

static int index_field(struct layout *self, uint32_t i)
{
	PyObject *name = PyUnicode_InternFromString(self->type->fields[i].name);
	PyObject *index = name ? PyLong_FromUnsignedLong(i) : NULL;
	int err = index ? PyDict_SetItem(self->indexes, name, index) : -1;

	if (!err && i < FIRST_NAMES)
		self->first_names[i] = name;
	if (!err)
		self->last_name = name;
	Py_XDECREF(index);
	Py_XDECREF(name);
	return err;
}

static int name_fields(struct layout *self)
{
	self->indexes = PyDict_New();
	self->spelling = self->indexes ? PyUnicode_FromString("") : NULL;
	for (uint32_t i = 0; self->spelling && i < self->type->field_count; i++) {
		const struct lfxbuf_field *field = &self->type->fields[i];

		if (index_field(self, i))
			return -1;
		PyUnicode_AppendAndDel(&self->spelling,
				       PyUnicode_FromFormat("%s%s %s", i ? ", " : "",
							    field->spelling, field->name));
	}
	return self->spelling ? 0 : -1;
}

/* @made is a list with the layout of each type that @self holds. */
static int link_inner(struct layout *self, PyObject *made)
{
	self->inner = PyMem_Calloc(self->type->field_count, sizeof(void *));
	if (!self->inner) {
		PyErr_NoMemory();
		return -1;
	}
	for (uint32_t i = 0; i < self->type->field_count; i++) {
		const struct lfxbuf_type *type = self->type->fields[i].type;

		for (Py_ssize_t k = 0; type && !self->inner[i]; k++) {
			struct layout *candidate = (struct layout *)PyList_GET_ITEM(made, k);

			if (candidate->type == type)
				self->inner[i] = (struct layout *)new_ref(candidate);
		}
	}
	return 0;
}

static void survey_fields(struct layout *self)
{
	const struct lfxbuf_type *type = self->type;
	size_t bytes = 0;

	self->is_flat = !type->has_spans;
	for (uint32_t i = 0; i < type->field_count; i++) {
		const struct lfxbuf_field *field = &type->fields[i];
		const struct layout *inner = self->inner[i];

		self->is_flat &= field_is_leaf(field);
		self->has_defaults |= layout_has_default(self, field);
		if (inner) {
			self->has_strings |= inner->has_strings;
			self->has_bools |= inner->has_bools;
			self->has_padding |= inner->has_padding;
		} else {
			self->has_strings |= element_letter(field) == LETTER_STRING;
			self->has_bools |= field->element == LFXBUF_ELEMENT_BOOL;
		}
		bytes += field->size;
	}
	self->has_padding |= bytes < type->size;
	if (type->unbounded)
		self->unbounded = &type->fields[type->field_count - 1];
}

static const struct lfxbuf_field *find_only_element(const struct layout *self)
{
	const struct lfxbuf_field *first = NULL;

	if (!layout_has_one_length(self) || self->has_strings)
		return NULL;
	for (uint32_t i = 0; i < self->type->field_count; i++) {
		const struct layout *inner = self->inner[i];
		const struct lfxbuf_field *each =
			inner ? inner->only_element : &self->type->fields[i];

		first = first ?: each;
		if (!each || element_letter(each) != element_letter(first) ||
		    each->element_size != first->element_size)
			return NULL;
	}
	return first;
}

static struct layout *make_one(const struct lfxbuf_type *type, PyObject *parsed, PyObject *made)
{
	struct layout *self = (struct layout *)PyType_GenericAlloc(&layout_type, 0);
	static uint64_t last_serial;

	if (!self)
		return NULL;
	self->type = type;
	self->parsed = new_ref(parsed);
	self->serial = ++last_serial;
	if (link_inner(self, made) || name_fields(self)) {
		Py_DECREF(self);
		return NULL;
	}
	survey_fields(self);
	self->only_element = find_only_element(self);
	if (dtype_prepare(self))
		Py_CLEAR(self);
	return self;
}

static struct layout *make_all(PyObject *parsed)
{
	const struct lfxbuf_type *type = outermost_type(parsed);
	PyObject *made = PyList_New(0);
	struct layout *self;

	for (uint32_t i = 0; made && i < type->nested_count; i++) {
		struct layout *nested = make_one(type->nested[i], parsed, made);

		if (!nested || PyList_Append(made, (PyObject *)nested))
			Py_CLEAR(made);
		Py_XDECREF(nested);
	}
	self = made ? make_one(type, parsed, made) : NULL;
	Py_XDECREF(made);
	return self;
}

static void free_type(PyObject *parsed)
{
	lfxbuf_type_free(PyCapsule_GetPointer(parsed, CAPSULE_NAME));
}

struct layout *layout_new(struct lfxbuf_type *type)
{
	PyObject *parsed = PyCapsule_New(type, CAPSULE_NAME, free_type);
	struct layout *self;

	if (!parsed) {
		lfxbuf_type_free(type);
		return NULL;
	}
	self = make_all(parsed);
	Py_DECREF(parsed);
	return self;
}

/* It reads no files. */
struct layout *layout_parse(const char *definition)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *type;

	if (!lfxbuf_type_parse_whole(&type, definition, why, sizeof(why)))
		return layout_new(type);
	PyErr_Format(PyExc_ValueError, "cannot read the type: %s", why);
	return NULL;
}

/* In a definition, each nested type has a label and comes before those that it holds. */
static struct layout *parse_from_label(const struct layout *self)
{
	const char *name = self->type->name, *start;
	char *label;

	if (asprintf(&label, "\nMSG: %.*s%s\n", (int)strcspn(name, "/"), name, strrchr(name, '/')) <
	    0)
		return (struct layout *)PyErr_NoMemory();
	start = strstr(outermost_type(self->parsed)->definition, label);
	free(label);
	return layout_parse(start ?: "");
}

/* The same type as a channel's own, where a last array may take the rest and be no span. */
struct layout *layout_standalone(struct layout *self)
{
	if (self->type->definition)
		return self;
	if (self->standalone)
		return self->standalone;
	return (struct layout *)remember((PyObject **)&self->standalone,
					 (PyObject *)parse_from_label(self));
}

/* Returns 1 if the types match, 0 with the difference in @why, or -1 with an exception set. */
int layout_matches(struct layout *actual, struct layout *expected, char *why, size_t why_size)
{
	const struct layout *is, *wanted;

	if (actual == expected || actual->matched == expected->serial)
		return 1;
	is = layout_standalone(actual);
	wanted = is ? layout_standalone(expected) : NULL;
	if (!wanted)
		return -1;
	if (lfxbuf_type_compare(is->type, wanted->type, why, why_size))
		return 0;
	actual->matched = expected->serial;
	return 1;
}

const struct lfxbuf_field *layout_look_up(const struct layout *self, PyObject *name,
					  const struct lfxbuf_step *place)
{
	PyObject *index = PyDict_GetItemWithError(self->indexes, name);

	if (index)
		return &self->type->fields[PyLong_AsSsize_t(index)];
	if (PyErr_Occurred())
		return NULL;
	if (step_is_field(place))
		PyErr_Format(PyExc_KeyError, "no field %R in '%s', which has '%U'", name,
			     FIELD_NAME(place), self->spelling);
	else
		PyErr_Format(PyExc_KeyError, "no field %R in the type '%U'", name, self->spelling);
	return NULL;
}

/* A message of defaults. The type has no spans, and no default for an unbounded field. */
const char *layout_defaults(struct layout *self)
{
	if (self->defaults)
		return self->defaults;
	self->defaults = PyMem_Malloc(self->type->size);
	if (self->defaults)
		lfxbuf_type_build(self->type, self->defaults, self->type->size, NULL, NULL, NULL,
				  0);
	else
		PyErr_NoMemory();
	return self->defaults;
}

PyObject *layout_name(const struct layout *self)
{
	return *self->type->name ? PyUnicode_FromString(self->type->name) : new_ref(Py_None);
}

/* @self is no nested type. */
PyObject *layout_definition(const struct layout *self)
{
	return string_load(self->type->definition, strlen(self->type->definition));
}

static PyObject *constant_value(const struct lfxbuf_field *constant)
{
	if (constant->element == LFXBUF_ELEMENT_STRING)
		return string_load(constant->value, constant->value_count);
	return element_load(constant, constant->value);
}

static PyObject *make_constants(const struct lfxbuf_type *type)
{
	PyObject *constants = PyDict_New();

	for (uint32_t i = 0; constants && i < type->constant_count; i++) {
		PyObject *value = constant_value(&type->constants[i]);

		if (!value || PyDict_SetItemString(constants, type->constants[i].name, value))
			Py_CLEAR(constants);
		Py_XDECREF(value);
	}
	return constants;
}

/* A read-only mapping. */
PyObject *layout_constants(struct layout *self)
{
	if (!self->constants && !remember(&self->constants, make_constants(self->type)))
		return NULL;
	return PyDictProxy_New(self->constants);
}

static void layout_dealloc(struct layout *self)
{
	for (uint32_t i = 0; self->inner && i < self->type->field_count; i++)
		Py_XDECREF(self->inner[i]);
	PyMem_Free(self->inner);
	PyMem_Free(self->defaults);
	Py_XDECREF(self->standalone);
	Py_XDECREF(self->constants);
	Py_XDECREF(self->dtype);
	Py_XDECREF(self->spelling);
	Py_XDECREF(self->indexes);
	Py_DECREF(self->parsed);
	PyObject_Free(self);
}

PyTypeObject layout_type = {
	.tp_name = "lfxbuf._core.Layout",
	.tp_basicsize = sizeof(struct layout),
	.tp_flags = Py_TPFLAGS_DEFAULT,
	.tp_dealloc = (destructor)layout_dealloc,
};
