/* SPDX-License-Identifier: MIT */
/* Reading JSON with json-c, so that nothing is changed or dropped without a word. */
#ifndef LFXBUF_CLI_JSON_PARSE_H
#define LFXBUF_CLI_JSON_PARSE_H

#include <stdbool.h>
#include <stddef.h>

#include <json-c/json.h>

/*
 * Parse a text that is one object. Returns NULL, or what is wrong, for free().
 * Any number that an int64_t may not hold comes as a double that has kept its text.
 */
char *parse_json_object(const char *text, size_t len, struct json_object **object);

/* Where the objects of a stream end. It starts zeroed for each object. */
struct json_splitter {
	size_t seen;
	size_t depth;
	bool in_string;
	bool escaped;
};

/*
 * @text starts with the object's first character, and has grown since the last
 * call. Returns the object's length, or 0 if its end has yet to come.
 */
size_t find_json_end(struct json_splitter *splitter, const char *text, size_t len);

#endif /* LFXBUF_CLI_JSON_PARSE_H */
