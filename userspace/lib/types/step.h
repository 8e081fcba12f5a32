/* SPDX-License-Identifier: MIT */
/* What reading and building a message share: the tree of its steps, and their names. */
#ifndef LFXBUF_LIB_TYPES_STEP_H
#define LFXBUF_LIB_TYPES_STEP_H

#include <stdbool.h>

#include <lfxbuf/walk.h>

#include "../explain/line.h"

static inline bool lfx_is_leaf(const struct lfxbuf_field *field)
{
	return !field->type && !field->item;
}

/* Strings and arrays whose length a message chooses. */
static inline bool lfx_count_varies(const struct lfxbuf_field *field)
{
	return field->element == LFXBUF_ELEMENT_STRING || !field->count;
}

/* How many steps lie right under one that is no leaf. */
static inline size_t lfx_children(const struct lfxbuf_step *step)
{
	return step->field->item ? step->count : step->field->type->field_count;
}

static inline struct lfxbuf_step lfx_child(struct lfxbuf_step *step, uint32_t index)
{
	const struct lfxbuf_field *field = step->field;

	return (struct lfxbuf_step){
		.parent = step,
		.field = field->item ? field->item : &field->type->fields[index],
		.index = index,
	};
}

/* What the offset of a child's field counts from, if the step's elements start at @start. */
static inline size_t lfx_child_base(const struct lfxbuf_step *step, size_t start, uint32_t index)
{
	return step->field->item ? start + (size_t)index * step->field->element_size : start;
}

/* Say "field 'a.b' " or "the message ", and then the rest. Returns @err. */
__attribute__((format(printf, 4, 5))) int lfx_step_error(struct lfx_line *why, int err,
							 const struct lfxbuf_step *step,
							 const char *format, ...);

#endif /* LFXBUF_LIB_TYPES_STEP_H */
