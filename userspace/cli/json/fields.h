/* SPDX-License-Identifier: MIT */
/* From a JSON object of a type's fields, or from plain text, to a message; and back to text. */
#ifndef LFXBUF_CLI_JSON_FIELDS_H
#define LFXBUF_CLI_JSON_FIELDS_H

#include <lfxbuf/type.h>

#include "../term/input.h"

/* One element of a field. Its first element_size bytes are those in the message. */
union element_value {
	uint64_t uint64;
	uint32_t uint32;
	uint16_t uint16;
	uint8_t uint8;
	int64_t int64;
	int32_t int32;
	int16_t int16;
	int8_t int8;
	double float64;
	float float32;
};

static inline bool is_float(const struct lfxbuf_field *field)
{
	return field->element == LFXBUF_ELEMENT_FLOAT32 || field->element == LFXBUF_ELEMENT_FLOAT64;
}

/*
 * Append the message to @out, if it has at most @size_limit bytes. Missing fields and
 * padding are zero. Returns NULL; or what is wrong, for free(), with @out as it was.
 */
char *append_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
		     const char *json, size_t json_len);

/* The same for the next of the objects in @input. */
char *append_next_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			  struct input *input);

/*
 * The same for a type of one field, whose value is plain text: a string as it is, a number,
 * a bool also as 0 or 1, or such elements in brackets with commas between them.
 */
char *append_plain_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			   const char *text, size_t len);

/* Is a message of @type just a string? */
bool is_text_type(const struct lfxbuf_type *type);

/* The longest JSON that is read for a message of up to @size bytes, however it is indented. */
static inline size_t json_limit(size_t size)
{
	return size < (16U << 20) ? (1U << 20) + 32 * size : 512U << 20;
}

/*
 * Append a message as one line, without a newline: as JSON, or shortened for a person to read.
 * Returns false, and adds nothing, if no value of the type has @len bytes.
 */
bool append_fields(struct buffer *out, const struct lfxbuf_type *type, bool json,
		   const void *message, size_t len);

#endif /* LFXBUF_CLI_JSON_FIELDS_H */
