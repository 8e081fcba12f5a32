/* SPDX-License-Identifier: MIT */
/* Appending JSON to a line, so that any text in it is safe on a terminal. */
#ifndef LFXBUF_CLI_JSON_PRINT_H
#define LFXBUF_CLI_JSON_PRINT_H

#include <stdbool.h>
#include <stdint.h>

#include "../../base/memory.h"

/*
 * Each adds a member to the object that is open, or with a NULL @key an element to the array.
 * A key needs no escapes. add_json() takes its text as it is, so "{" or "[" opens a value.
 */
void add_json(struct buffer *json, const char *key, const char *text);
void add_bool(struct buffer *json, const char *key, bool value);
void add_number(struct buffer *json, const char *key, uint64_t value);

/* These three add null if the value is not @known, or the text is NULL or empty. */
void add_number_if(struct buffer *json, const char *key, bool known, uint64_t value);
void add_real_if(struct buffer *json, const char *key, bool known, double value);
void add_text(struct buffer *json, const char *key, const char *text);

/* Bytes as a JSON string, with its quotes. */
void append_json_string(struct buffer *out, const char *bytes, size_t len);

/* Print @json and then @ending, which closes it, and free it. */
void print_json(struct buffer *json, const char *ending);

#endif /* LFXBUF_CLI_JSON_PRINT_H */
