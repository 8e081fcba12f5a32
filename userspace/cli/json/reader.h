/* SPDX-License-Identifier: MIT */
/* Reading JSON, token by token. Whatever is wrong is returned as a text, for free(). */
#ifndef LFXBUF_CLI_JSON_READER_H
#define LFXBUF_CLI_JSON_READER_H

#include "../term/input.h"

/* Each comment says what the token's text is. */
enum json_kind {
	JSON_NAME,	 /* a member's name, in UTF-8 */
	JSON_STRING,	 /* likewise, but it may have zeros in it */
	JSON_BAD_STRING, /* what a name or a string has that it cannot */
	JSON_NUMBER,	 /* as it was written */
	JSON_BOOL,	 /* "true" or "false" */
	JSON_OBJECT,	 /* "an object" */
	JSON_ARRAY,	 /* "an array" */
	JSON_END,	 /* nothing; it ends either of those two */
	JSON_OTHER,	 /* the likes of "null" */
};

struct token {
	enum json_kind kind;
	const char *text; /* it has a zero after it */
	size_t len;	  /* only for a JSON_STRING from JSON */
};

struct json_visitor {
	/* It gets every token, and a problem stops the reading. */
	char *(*visit)(void *context, const struct token *token);
	void *context;
	bool wants_array;   /* in place of an object */
	size_t token_limit; /* about the most bytes of a token, with the blanks before it */
};

/* Pass blanks and UTF-8's byte order marks. Returns false at the end of the input. */
bool skip_to_json(struct input *input);

/* Read one object or array. This waits for nothing beyond its last bracket. */
char *read_json(struct input *input, const struct json_visitor *visitor);

/* For an input that must be one and no more. */
char *read_sole_json(struct input *input, const struct json_visitor *visitor);

#endif /* LFXBUF_CLI_JSON_READER_H */
