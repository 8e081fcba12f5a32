/* SPDX-License-Identifier: MIT */
/* Reading JSON objects, token by token. Whatever is wrong is returned as a text, for free(). */
#ifndef LFXBUF_CLI_JSON_READER_H
#define LFXBUF_CLI_JSON_READER_H

#include "../term/input.h"

/* Each comment says what the token's text is. */
enum json_kind {
	JSON_NAME,	 /* a member's name, in UTF-8 */
	JSON_STRING,	 /* likewise */
	JSON_BAD_STRING, /* what a name or a string has that a C string in UTF-8 cannot */
	JSON_NUMBER,	 /* as it was written */
	JSON_BOOL,	 /* "true" or "false" */
	JSON_ARRAY,	 /* "an array" */
	JSON_ARRAY_END,
	JSON_OTHER, /* the likes of "null" and "an object" */
};

/* It gets what is inside the object's braces, and a problem stops the reading. It may be NULL. */
struct json_visitor {
	char *(*visit)(void *context, enum json_kind kind, const char *text);
	void *context;
};

/* Pass blanks and UTF-8's byte order marks. Returns false at the end of the input. */
bool skip_to_json(struct input *input);

/* This waits for nothing beyond the object's last brace. */
char *read_json_object(struct input *input, const struct json_visitor *visitor);

/* For an input that must be one object and no more. */
char *read_sole_json_object(struct input *input, const struct json_visitor *visitor);

#endif /* LFXBUF_CLI_JSON_READER_H */
