/* SPDX-License-Identifier: MIT */
/* What a step in the tree of a message is to JSON. Whatever is none of these is a number or a bool. */
#ifndef LFXBUF_CLI_JSON_STEP_H
#define LFXBUF_CLI_JSON_STEP_H

#include <stdbool.h>

#include <lfxbuf/walk.h>

static inline bool is_object(const struct lfxbuf_field *field)
{
	return field->type && !field->item;
}

static inline bool is_string(const struct lfxbuf_field *field)
{
	return field->element == LFXBUF_ELEMENT_STRING;
}

static inline bool is_array(const struct lfxbuf_field *field)
{
	return !is_string(field) && field->shape != LFXBUF_SHAPE_SINGLE;
}

/* A string, a number or an array of numbers has no steps under it. */
static inline bool is_leaf(const struct lfxbuf_field *field)
{
	return !field->type && !field->item;
}

#endif /* LFXBUF_CLI_JSON_STEP_H */
