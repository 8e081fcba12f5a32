// SPDX-License-Identifier: MIT
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "element.h"
#include "../fail.h"
#include "fields_out.h"
#include "print.h"
#include "../term/text.h"

/* A person is shown an array whole up to the first length, and otherwise its beginning. */
#define WHOLE_ELEMENTS 64U
#define FIRST_ELEMENTS 8U

struct field_printer {
	const struct lfxbuf_type *type;
	/* Made once, with a member for each field, whose serializer prints from @message. */
	struct json_object *json;
	const char *message;
	size_t rest; /* the elements of its unbounded field */
	struct buffer value;
	struct member {
		struct field_printer *printer;
		const struct lfxbuf_field *field;
	} members[];
};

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

static struct word format_signed(int64_t value)
{
	struct word word;

	snprintf(word.text, sizeof(word.text), "%" PRId64, value);
	return word;
}

static struct word format_unsigned(uint64_t value)
{
	struct word word;

	snprintf(word.text, sizeof(word.text), "%" PRIu64, value);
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
		return format_signed(value.int8);
	case LFXBUF_ELEMENT_INT16:
		return format_signed(value.int16);
	case LFXBUF_ELEMENT_INT32:
		return format_signed(value.int32);
	case LFXBUF_ELEMENT_INT64:
		return format_signed(value.int64);
	case LFXBUF_ELEMENT_UINT16:
		return format_unsigned(value.uint16);
	case LFXBUF_ELEMENT_UINT32:
		return format_unsigned(value.uint32);
	case LFXBUF_ELEMENT_UINT64:
		return format_unsigned(value.uint64);
	case LFXBUF_ELEMENT_FLOAT32:
		return format_float(value.float32, true);
	case LFXBUF_ELEMENT_FLOAT64:
		return format_float(value.float64, false);
	default:
		return format_unsigned(value.uint8);
	}
}

static void append_array(struct buffer *out, const struct lfxbuf_field *field, const char *at,
			 size_t count, bool whole)
{
	size_t shown = whole || count <= WHOLE_ELEMENTS ? count : FIRST_ELEMENTS;

	buffer_add_text(out, "[");
	for (size_t i = 0; i < shown; i++) {
		if (i)
			buffer_add_text(out, ", ");
		buffer_add_text(out, format_element(field, at + i * field->element_size).text);
	}
	if (shown < count) {
		buffer_add_text(out, ", ... ");
		buffer_add_text(out, format_unsigned(count).text);
		buffer_add_text(out, " in all");
	}
	buffer_add_text(out, "]");
}

static void append_value(const struct field_printer *printer, struct buffer *out,
			 const struct lfxbuf_field *field)
{
	size_t count = field->shape == LFXBUF_SHAPE_UNBOUNDED ? printer->rest : field->count;
	const char *at = printer->message + field->offset;

	if (field->element == LFXBUF_ELEMENT_STRING)
		append_json_string(out, at, strnlen(at, count));
	else if (field->shape == LFXBUF_SHAPE_SINGLE)
		buffer_add_text(out, format_element(field, at).text);
	else
		append_array(out, field, at, count, printer->json);
}

/* An object of json-c's for each element would take a hundred times the memory of an image. */
static int serialize_member(struct json_object *json, struct printbuf *out, int level, int flags)
{
	const struct member *member = json_object_get_userdata(json);
	struct buffer *value = &member->printer->value;

	(void)level;
	(void)flags;
	value->len = 0;
	append_value(member->printer, value, member->field);
	return printbuf_memappend(out, value->data, (int)value->len);
}

struct field_printer *new_field_printer(const struct lfxbuf_type *type, bool json)
{
	struct field_printer *printer =
		resize(NULL, 1, sizeof(*printer) + type->field_count * sizeof(struct member));

	*printer = (struct field_printer){ .type = type, .json = json ? new_object() : NULL };
	for (size_t i = 0; json && i < type->field_count; i++) {
		struct json_object *value = new_object();

		printer->members[i] = (struct member){ printer, &type->fields[i] };
		json_object_set_serializer(value, serialize_member, &printer->members[i], NULL);
		add_value(printer->json, type->fields[i].name, value);
	}
	return printer;
}

void free_field_printer(struct field_printer *printer)
{
	if (!printer)
		return;
	json_object_put(printer->json);
	free(printer->value.data);
	free(printer);
}

bool append_fields(struct field_printer *printer, struct buffer *out, const void *message,
		   size_t len)
{
	const struct lfxbuf_type *type = printer->type;
	ssize_t rest = lfxbuf_type_rest(type, len);

	if (rest < 0)
		return false;
	printer->message = message;
	printer->rest = (size_t)rest;
	if (printer->json) {
		append_json(out, printer->json);
		return true;
	}
	for (size_t i = 0; i < type->field_count; i++) {
		buffer_add_text(out, i ? "  " : "");
		buffer_add_text(out, type->fields[i].name);
		buffer_add_text(out, ": ");
		append_value(printer, out, &type->fields[i]);
	}
	return true;
}
