// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "print.h"
#include "../term/text.h"

static const struct word null = { "null" };

void add_json(struct buffer *json, const char *key, const char *text)
{
	if (json->len && !strchr("{[", json->data[json->len - 1]))
		buffer_add_text(json, ", ");
	if (key) {
		buffer_add_text(json, "\"");
		buffer_add_text(json, key);
		buffer_add_text(json, "\": ");
	}
	buffer_add_text(json, text);
}

void add_bool(struct buffer *json, const char *key, bool value)
{
	add_json(json, key, value ? "true" : "false");
}

void add_number(struct buffer *json, const char *key, uint64_t value)
{
	add_number_if(json, key, true, value);
}

void add_number_if(struct buffer *json, const char *key, bool known, uint64_t value)
{
	add_json(json, key, (known ? word_of("%" PRIu64, value) : null).text);
}

void add_real_if(struct buffer *json, const char *key, bool known, double value)
{
	add_json(json, key, (known ? word_of("%.3f", value) : null).text);
}

void add_text(struct buffer *json, const char *key, const char *text)
{
	bool known = text && *text;

	add_json(json, key, known ? "" : "null");
	if (known)
		append_json_string(json, text, strlen(text));
}

void append_json_string(struct buffer *out, const char *bytes, size_t len)
{
	buffer_add_text(out, "\"");
	out->len += escape_json(buffer_reserve(out, len * JSON_GROWTH), bytes, len);
	buffer_add_text(out, "\"");
}

void print_json(struct buffer *json, const char *ending)
{
	printf("%s%s", json->data, ending);
	free(json->data);
}
