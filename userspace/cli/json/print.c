// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "../fail.h"
#include "print.h"
#include "../term/text.h"

/* For json-c, NULL is both the value null and a failure to allocate. */
static struct json_object *allocated(struct json_object *value)
{
	if (!value)
		out_of_memory();
	return value;
}

struct json_object *new_object(void)
{
	return allocated(json_object_new_object());
}

struct json_object *new_array(void)
{
	return allocated(json_object_new_array());
}

void add_element(struct json_object *array, struct json_object *value)
{
	if (json_object_array_add(array, value))
		out_of_memory();
}

void add_value(struct json_object *object, const char *key, struct json_object *value)
{
	if (json_object_object_add(object, key, value))
		out_of_memory();
}

void add_bool(struct json_object *object, const char *key, bool value)
{
	add_value(object, key, allocated(json_object_new_boolean(value)));
}

void add_number(struct json_object *object, const char *key, uint64_t value)
{
	add_number_if(object, key, true, value);
}

void add_number_if(struct json_object *object, const char *key, bool known, uint64_t value)
{
	add_value(object, key, known ? allocated(json_object_new_uint64(value)) : NULL);
}

void add_real_if(struct json_object *object, const char *key, bool known, double value)
{
	char *text = text_of("%.3f", value);

	add_value(object, key, known ? allocated(json_object_new_double_s(value, text)) : NULL);
	free(text);
}

void append_json_string(struct buffer *out, const char *bytes, size_t len)
{
	buffer_add_text(out, "\"");
	out->len += escape_json(buffer_reserve(out, len * JSON_GROWTH), bytes, len);
	buffer_add_text(out, "\"");
}

/* json-c would let through bytes that are not UTF-8, and characters that command a terminal. */
void add_text(struct json_object *object, const char *key, const char *text)
{
	struct json_object *value = NULL;

	if (text && *text) {
		struct buffer spelling = {};

		append_json_string(&spelling, text, strlen(text));
		value = allocated(json_object_new_string(text));
		json_object_set_serializer(value, json_object_userdata_to_json_string,
					   spelling.data, json_object_free_userdata);
	}
	add_value(object, key, value);
}

/* Scripts know a space after each comma and colon, and nowhere else. json-c has no such style. */
void append_json(struct buffer *out, struct json_object *value)
{
	bool in_string = false, escaped_next = false;
	size_t len;
	const char *text = json_object_to_json_string_length(value, JSON_C_TO_STRING_PLAIN, &len);
	char *to;

	if (!text)
		out_of_memory();
	to = buffer_reserve(out, 2 * len);
	for (const char *c = text; *c; c++) {
		*to++ = *c;
		if (escaped_next)
			escaped_next = false;
		else if (*c == '\\')
			escaped_next = true;
		else if (*c == '"')
			in_string = !in_string;
		else if (!in_string && (*c == ',' || *c == ':') && c[1] != ' ')
			*to++ = ' ';
	}
	*to = '\0';
	out->len = (size_t)(to - out->data);
}

void print_json(struct json_object *value)
{
	struct buffer text = {};

	append_json(&text, value);
	fputs(text.data, stdout);
	free(text.data);
	json_object_put(value);
}
