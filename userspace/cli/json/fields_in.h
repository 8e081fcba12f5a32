/* SPDX-License-Identifier: MIT */
/* From a JSON object, whose keys are a type's fields, to a message. */
#ifndef LFXBUF_CLI_JSON_FIELDS_IN_H
#define LFXBUF_CLI_JSON_FIELDS_IN_H

#include <stdbool.h>

#include <lfxbuf/type.h>

#include "../term/input.h"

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

#endif /* LFXBUF_CLI_JSON_FIELDS_IN_H */
