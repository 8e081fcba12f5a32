/* SPDX-License-Identifier: MIT */
/* The numbers and bools of a message, from JSON's tokens and to JSON. */
#ifndef LFXBUF_CLI_JSON_ELEMENT_H
#define LFXBUF_CLI_JSON_ELEMENT_H

#include <lfxbuf/type.h>

#include "reader.h"

static inline bool is_float(const struct lfxbuf_field *field)
{
	return field->element == LFXBUF_ELEMENT_FLOAT32 || field->element == LFXBUF_ELEMENT_FLOAT64;
}

/* Append the bytes of one element of @field. Returns false if @token is no such value. */
bool read_element(struct buffer *bytes, const struct lfxbuf_field *field,
		  const struct token *token);

/* What an element may be, for free(). */
char *describe_element(const struct lfxbuf_field *field);

/* Append @count elements of @field as JSON, with commas between them. They need not be aligned. */
void append_elements(struct buffer *out, const struct lfxbuf_field *field, const void *elements,
		     size_t count);

#endif /* LFXBUF_CLI_JSON_ELEMENT_H */
