/* SPDX-License-Identifier: MIT */
/* Building JSON with json-c, and printing it so that any text in it is safe on a terminal. */
#ifndef LFXBUF_CLI_JSON_PRINT_H
#define LFXBUF_CLI_JSON_PRINT_H

#include <stdbool.h>
#include <stdint.h>

#include <json-c/json.h>

#include "../../base/memory.h"

/* These fail when memory runs out. An object or an array takes over what is added to it. */
struct json_object *new_object(void);
struct json_object *new_array(void);
void add_element(struct json_object *array, struct json_object *value);
void add_value(struct json_object *object, const char *key, struct json_object *value);
void add_bool(struct json_object *object, const char *key, bool value);
void add_number(struct json_object *object, const char *key, uint64_t value);

/* These three add null if the value is not @known, or the text is NULL or empty. */
void add_number_if(struct json_object *object, const char *key, bool known, uint64_t value);
void add_real_if(struct json_object *object, const char *key, bool known, double value);
void add_text(struct json_object *object, const char *key, const char *text);

/* Bytes as a JSON string, with its quotes. */
void append_json_string(struct buffer *out, const char *bytes, size_t len);

/* On one line, without a newline. print_json() also frees @value. */
void append_json(struct buffer *out, struct json_object *value);
void print_json(struct json_object *value);

#endif /* LFXBUF_CLI_JSON_PRINT_H */
