/* SPDX-License-Identifier: MIT */
/* From a JSON object, whose keys are a type's fields, to a message; and from a message to text. */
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

/*
 * Append the message to @out, if it has at most @size_limit bytes. Missing fields and
 * padding are zero. Returns NULL; or what is wrong, for free(), with @out as it was.
 */
char *append_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
		     const char *json, size_t json_len);

/* The same for the next of the objects in @input. */
char *append_next_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			  struct input *input);

/* Is a message of @type just a string, so that any text may be meant as its bytes? */
bool is_text_type(const struct lfxbuf_type *type);

/* Has --json been forgotten? The length might suit @type by chance. @type may be NULL. */
bool is_json_in_place_of_bytes(const struct lfxbuf_type *type, const char *message, size_t len);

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
