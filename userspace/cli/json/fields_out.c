// SPDX-License-Identifier: MIT
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fields.h"
#include "print.h"
#include "../term/text.h"

/* A person is shown an array whole up to the first length, and otherwise its beginning. */
#define WHOLE_ELEMENTS 64U
#define FIRST_ELEMENTS 8U

/* With as few digits as read back as the same number, and always looking like a float. */
static struct word format_float(double value, bool single)
{
	int most = single ? FLT_DECIMAL_DIG : DBL_DECIMAL_DIG;
	struct word word = {};
	int len = 0;

	if (isnan(value))
		return (struct word){ "\"NaN\"" };
	if (isinf(value))
		return value > 0 ? (struct word){ "\"Infinity\"" } :
				   (struct word){ "\"-Infinity\"" };
	for (int digits = single ? FLT_DIG : DBL_DIG; digits <= most; digits++) {
		len = snprintf(word.text, sizeof(word.text), "%.*g", digits, value);
		if ((single ? strtof(word.text, NULL) : strtod(word.text, NULL)) == value)
			break;
	}
	if (!strpbrk(word.text, ".e"))
		memcpy(word.text + len, ".0", sizeof(".0"));
	return word;
}

static struct word format_element(const struct lfxbuf_field *field, const char *at)
{
	union element_value value = {};

	/* A record of a ring need not be aligned. */
	memcpy(&value, at, field->element_size);
	switch (field->element) {
	case LFXBUF_ELEMENT_BOOL:
		return value.uint8 ? (struct word){ "true" } : (struct word){ "false" };
	case LFXBUF_ELEMENT_INT8:
		return word_of("%" PRId8, value.int8);
	case LFXBUF_ELEMENT_INT16:
		return word_of("%" PRId16, value.int16);
	case LFXBUF_ELEMENT_INT32:
		return word_of("%" PRId32, value.int32);
	case LFXBUF_ELEMENT_INT64:
		return word_of("%" PRId64, value.int64);
	case LFXBUF_ELEMENT_UINT16:
		return word_of("%" PRIu16, value.uint16);
	case LFXBUF_ELEMENT_UINT32:
		return word_of("%" PRIu32, value.uint32);
	case LFXBUF_ELEMENT_UINT64:
		return word_of("%" PRIu64, value.uint64);
	case LFXBUF_ELEMENT_FLOAT32:
		return format_float(value.float32, true);
	case LFXBUF_ELEMENT_FLOAT64:
		return format_float(value.float64, false);
	default:
		return word_of("%" PRIu8, value.uint8);
	}
}

static void append_array(struct buffer *out, const struct lfxbuf_field *field, const char *at,
			 size_t count, bool whole)
{
	size_t shown = whole || count <= WHOLE_ELEMENTS ? count : FIRST_ELEMENTS;

	buffer_add_text(out, "[");
	for (size_t i = 0; i < shown; i++)
		add_json(out, NULL, format_element(field, at + i * field->element_size).text);
	if (shown < count)
		add_json(out, NULL, word_of("... %zu in all", count).text);
	buffer_add_text(out, "]");
}

/* @rest is the number of elements in an unbounded field. */
static void append_value(struct buffer *out, const struct lfxbuf_field *field, const char *message,
			 size_t rest, bool whole)
{
	size_t count = field->shape == LFXBUF_SHAPE_UNBOUNDED ? rest : field->count;
	const char *at = message + field->offset;

	if (field->element == LFXBUF_ELEMENT_STRING)
		append_json_string(out, at, strnlen(at, count));
	else if (field->shape == LFXBUF_SHAPE_SINGLE)
		buffer_add_text(out, format_element(field, at).text);
	else
		append_array(out, field, at, count, whole);
}

bool append_fields(struct buffer *out, const struct lfxbuf_type *type, bool json,
		   const void *message, size_t len)
{
	ssize_t rest = lfxbuf_type_rest(type, len);

	if (rest < 0)
		return false;
	buffer_add_text(out, json ? "{" : "");
	for (size_t i = 0; i < type->field_count; i++) {
		if (json) {
			add_json(out, type->fields[i].name, "");
		} else {
			buffer_add_text(out, i ? "  " : "");
			buffer_add_text(out, type->fields[i].name);
			buffer_add_text(out, ": ");
		}
		append_value(out, &type->fields[i], message, (size_t)rest, json);
	}
	buffer_add_text(out, json ? "}" : "");
	return true;
}
