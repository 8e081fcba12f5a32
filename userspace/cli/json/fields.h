/* SPDX-License-Identifier: MIT */
/* From a JSON object of a type's fields, or from plain text, to a message; and back to text. */
#ifndef LFXBUF_CLI_JSON_FIELDS_H
#define LFXBUF_CLI_JSON_FIELDS_H

#include <lfxbuf/walk.h>

#include "../term/input.h"

/*
 * Append the message of the next object in @input to @out, if it has at most @size_limit bytes.
 * Missing fields get their defaults. Returns NULL; or what is wrong, for free(), with @out as it was.
 */
char *append_next_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			  struct input *input);

/* The same for an input that is one object and no more. */
char *append_sole_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			  struct input *input);

/*
 * The same for a type of one field, whose value is plain text: a string as it is, a number,
 * a bool also as 0 or 1, or such numbers in brackets with commas between them. Any other is JSON.
 */
char *append_plain_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			   const char *text, size_t len);

/* Is a message of @type just a string? */
bool is_text_type(const struct lfxbuf_type *type);

/*
 * The longest text that is read for one value, on a channel of @type whose size is @size. It lets
 * a value that is too large come whole, so that the error can give its size.
 */
size_t text_limit(const struct lfxbuf_type *type, size_t size);

/*
 * Append a message, without a last newline: as one line of JSON, or shortened for a person to read.
 * Returns NULL; or why it is no value of the type, for free(), with @out as it was.
 */
char *append_fields(struct buffer *out, const struct lfxbuf_type *type, bool json,
		    const void *message, size_t len);

/* What append_fields() would return. */
char *check_fields(const struct lfxbuf_type *type, const void *message, size_t len);

#endif /* LFXBUF_CLI_JSON_FIELDS_H */
