/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_LAYOUT_H
#define LFXBUF_PYTHON_LAYOUT_H

#include "core.h"

/* For so many fields, comparing the addresses of names is quicker than a dict. */
#define FIRST_NAMES 8

/*
 * A type that the library has parsed, or one that is nested in it, with what Python needs to find
 * and show its fields.
 */
struct layout {
	PyObject ob_base;
	const struct lfxbuf_type *type;
	PyObject *parsed;		      /* a capsule, which owns the outermost type */
	const struct lfxbuf_field *unbounded; /* the last field if it is, or NULL */
	PyObject *last_name;		      /* the last key of @indexes, or NULL */
	PyObject *indexes;		      /* a dict from the fields' names */
	PyObject *first_names[FIRST_NAMES];   /* its first keys, or NULL */
	PyObject *spelling;		      /* the fields on one line, for errors */
	struct layout **inner;		      /* for each field, that of its messages or NULL */
	/* A field like all others if the message is a row of numbers of one kind, or NULL. */
	const struct lfxbuf_field *only_element;
	bool is_flat; /* it has no span, no nested message and no array of strings */
	bool has_strings, has_bools, has_padding, has_defaults; /* at any depth */
	uint64_t serial;					/* no other layout has it */
	uint64_t matched; /* that of the last one that layout_matches() */

	/* These are NULL until they are needed. */
	PyObject *dtype; /* the last one made; a program without arrays never imports numpy */
	size_t dtype_len;
	PyObject *constants;
	struct layout *standalone;
	char *defaults;
};

/* Is it a number, a string or an array of numbers? */
static inline bool field_is_leaf(const struct lfxbuf_field *field)
{
	return !field->type && !field->item;
}

static inline bool field_is_number_array(const struct lfxbuf_field *field)
{
	return field->shape != LFXBUF_SHAPE_SINGLE && field->element < LFXBUF_ELEMENT_STRING;
}

/* The bytes that @field takes at its offset, in a message of @len. */
static inline size_t field_bytes(const struct lfxbuf_field *field, size_t len)
{
	return field->shape == LFXBUF_SHAPE_UNBOUNDED ? len - field->offset : field->size;
}

/* The layout of the messages in @field, which is one of @self's, or NULL. */
static inline struct layout *layout_inner(const struct layout *self,
					  const struct lfxbuf_field *field)
{
	return self->inner[field - self->type->fields];
}

static inline bool layout_has_default(const struct layout *self, const struct lfxbuf_field *field)
{
	return field->value || (field->type && layout_inner(self, field)->has_defaults);
}

static inline bool layout_has_one_length(const struct layout *self)
{
	return !self->unbounded && !self->type->has_spans;
}

extern PyTypeObject layout_type;

/* These return a new reference, or NULL with an exception set. The first takes over @type. */
struct layout *layout_new(struct lfxbuf_type *type);
struct layout *layout_parse(const char *definition);
PyObject *layout_name(const struct layout *self);
PyObject *layout_definition(const struct layout *self);
PyObject *layout_constants(struct layout *self);

/* These return what @self keeps, or NULL with an exception set. */
struct layout *layout_standalone(struct layout *self);
const char *layout_defaults(struct layout *self);
const struct lfxbuf_field *layout_look_up(const struct layout *self, PyObject *name,
					  const struct lfxbuf_step *place);

int layout_matches(struct layout *actual, struct layout *expected, char *why, size_t why_size);

/* @place is the field or the element that has the type, or NULL for a whole message. */
static inline const struct lfxbuf_field *layout_find(const struct layout *self, PyObject *name,
						     const struct lfxbuf_step *place)
{
	/* Python interns the names in a program's text. */
	for (size_t i = 0; i < FIRST_NAMES; i++) {
		if (self->first_names[i] == name)
			return &self->type->fields[i];
	}
	return layout_look_up(self, name, place);
}

#endif /* LFXBUF_PYTHON_LAYOUT_H */
