// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fields.h"
#include "plain.h"
#include "reader.h"
#include "../args/nearest.h"
#include "../args/parse.h"
#include "../term/text.h"

struct integer_range {
	int64_t min;
	uint64_t max;
};

static struct integer_range range_of(const struct lfxbuf_field *field)
{
	uint64_t all_bits = UINT64_MAX >> (64 - 8 * field->element_size);

	switch (field->element) {
	case LFXBUF_ELEMENT_INT8:
	case LFXBUF_ELEMENT_INT16:
	case LFXBUF_ELEMENT_INT32:
	case LFXBUF_ELEMENT_INT64:
		return (struct integer_range){ -(int64_t)(all_bits / 2) - 1, all_bits / 2 };
	default:
		return (struct integer_range){ 0, all_bits };
	}
}

/* Each of these two returns false if @text is not a value of the field's element. */
static bool read_integer(const struct lfxbuf_field *field, const char *text,
			 union element_value *value)
{
	struct integer_range range = range_of(field);
	bool negative = *text == '-';
	uint64_t magnitude, bits;

	if (parse_exact_decimal(text + negative, &magnitude))
		return false;
	if (magnitude > (negative ? -(uint64_t)range.min : range.max))
		return false;

	bits = negative ? -magnitude : magnitude;
	if (field->element_size == 1)
		value->uint8 = (uint8_t)bits;
	else if (field->element_size == 2)
		value->uint16 = (uint16_t)bits;
	else if (field->element_size == 4)
		value->uint32 = (uint32_t)bits;
	else
		value->uint64 = bits;
	return true;
}

static bool read_float(const struct lfxbuf_field *field, enum json_kind kind, const char *text,
		       union element_value *value)
{
	bool named =
		!strcmp(text, "NaN") || !strcmp(text, "Infinity") || !strcmp(text, "-Infinity");
	bool finite;
	char *end;

	if (!named && kind != JSON_NUMBER)
		return false;
	/* From the text, because going through a double would round twice. */
	if (field->element == LFXBUF_ELEMENT_FLOAT32) {
		value->float32 = strtof(text, &end);
		finite = isfinite(value->float32);
	} else {
		value->float64 = strtod(text, &end);
		finite = isfinite(value->float64);
	}
	return !*end && (named || finite);
}

static bool read_element(const struct lfxbuf_field *field, enum json_kind kind, const char *text,
			 union element_value *value)
{
	if (is_float(field))
		return read_float(field, kind, text, value);
	if (field->element != LFXBUF_ELEMENT_BOOL)
		return kind == JSON_NUMBER && read_integer(field, text, value);
	value->uint8 = !strcmp(text, "true");
	return kind == JSON_BOOL;
}

/* What an element may be, for free(). */
static char *describe_element(const struct lfxbuf_field *field)
{
	if (field->element == LFXBUF_ELEMENT_BOOL)
		return text_of("true or false");
	if (is_float(field))
		return text_of("a number within +-%s, \"NaN\", \"Infinity\" or \"-Infinity\"",
			       field->element == LFXBUF_ELEMENT_FLOAT32 ? "3.4e38" : "1.79e308");
	return text_of("a whole number from %" PRId64 " to %" PRIu64, range_of(field).min,
		       range_of(field).max);
}

/* A message while its object is being read. */
struct message {
	const struct lfxbuf_type *type;
	char *data; /* the fixed part is zeroed, and there is room for @limit bytes */
	size_t len;
	size_t limit;
	bool *given;			  /* for each of the type's fields */
	const struct lfxbuf_field *field; /* the one whose value comes next, or NULL */
	bool in_array;
	size_t elements; /* of that array, so far */
};

/* As "field 'x' (uint8) cannot be 256; give @wanted". It takes over @wanted. */
static char *refuse(const struct message *message, enum json_kind kind, const char *text,
		    char *wanted)
{
	const char *quote = kind == JSON_STRING ? "\"" : "";
	struct word place = {};
	char *problem;

	if (message->in_array)
		place = word_of("element %zu of ", message->elements);
	problem = text_of("%sfield '%s' (%s) cannot be %s%.40s%s; give %s", place.text,
			  message->field->name, message->field->spelling, quote, text,
			  strlen(text) > 40 ? "..." : quote, wanted);
	free(wanted);
	return problem;
}

/* The most elements that the present field can have. */
static size_t room_in(const struct message *message)
{
	const struct lfxbuf_field *field = message->field;

	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		return (message->limit - field->offset) / field->element_size;
	return field->element == LFXBUF_ELEMENT_STRING ? field->count - 1 : field->count;
}

/* Those for which there is no room are only counted. */
static char *store_element(struct message *message, enum json_kind kind, const char *text)
{
	const struct lfxbuf_field *field = message->field;
	union element_value value = {};

	if (!read_element(field, kind, text, &value))
		return refuse(message, kind, text, describe_element(field));
	if (message->elements < room_in(message))
		memcpy(message->data + field->offset + message->elements * field->element_size,
		       &value, field->element_size);
	message->elements++;
	return NULL;
}

static char *end_array(struct message *message)
{
	const struct lfxbuf_field *field = message->field;
	size_t count = message->elements, room = room_in(message);

	if (field->shape == LFXBUF_SHAPE_FIXED && count != room)
		return text_of("field '%s' (%s) cannot have %zu element%s; give exactly %zu",
			       field->name, field->spelling, count, plural(count), room);
	if (count > room)
		return text_of(
			"field '%s' (%s) cannot have %zu elements; give at most %zu, or create the channel with a larger --size",
			field->name, field->spelling, count, room);
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		message->len += count * field->element_size;
	message->in_array = false;
	return NULL;
}

static char *copy_string(struct message *message, const char *bytes, size_t len)
{
	const struct lfxbuf_field *field = message->field;
	bool unbounded = field->shape == LFXBUF_SHAPE_UNBOUNDED;
	size_t room = room_in(message);

	if (len > room)
		return text_of(
			"field '%s' (%s) cannot hold a string of %zu bytes; give at most %zu%s",
			field->name, field->spelling, len, room,
			unbounded ? ", or create the channel with a larger --size" : "");
	memcpy(message->data + field->offset, bytes, len);
	if (unbounded)
		message->len += len;
	return NULL;
}

static char *store_string(struct message *message, enum json_kind kind, const char *text)
{
	char *bytes, *problem;

	if (kind != JSON_STRING)
		return refuse(message, kind, text, text_of("a string"));
	bytes = text_of("%s", text);
	problem = copy_string(message, bytes, restore_bytes(bytes));
	free(bytes);
	return problem;
}

static char *refuse_name(const struct lfxbuf_type *type, const char *name)
{
	struct nearest nearest = nearest_to(name);

	for (size_t i = 0; i < type->field_count; i++)
		consider(&nearest, type->fields[i].name);
	if (nearest.best)
		return text_of("there is no field '%.64s'; did you mean '%s'?", name, nearest.best);
	return text_of("there is no field '%.64s'; 'lfxbuf type' lists the fields", name);
}

static char *begin_field(struct message *message, const char *name)
{
	const struct lfxbuf_field *field = lfxbuf_type_field(message->type, name);

	if (!field)
		return refuse_name(message->type, name);
	if (message->given[field - message->type->fields])
		return text_of("field '%s' is given twice; leave one out", name);
	message->given[field - message->type->fields] = true;
	message->field = field;
	message->elements = 0;
	return NULL;
}

static char *store_value(struct message *message, enum json_kind kind, const char *text)
{
	if (kind == JSON_BAD_STRING)
		return text_of("the string of field '%s' has %s; leave that out",
			       message->field->name, text);
	if (kind == JSON_ARRAY_END)
		return end_array(message);
	if (message->field->element == LFXBUF_ELEMENT_STRING)
		return store_string(message, kind, text);
	if (message->field->shape == LFXBUF_SHAPE_SINGLE || message->in_array)
		return store_element(message, kind, text);
	if (kind != JSON_ARRAY)
		return refuse(message, kind, text, text_of("an array"));
	message->in_array = true;
	return NULL;
}

static char *store_token(void *context, enum json_kind kind, const char *text)
{
	struct message *message = context;
	char *problem;

	if (kind == JSON_NAME)
		return begin_field(message, text);
	if (!message->field)
		return text_of("a field's name has %s; leave that out", text);
	problem = store_value(message, kind, text);
	if (!message->in_array)
		message->field = NULL;
	return problem;
}

static char *begin_message(struct message *message, struct buffer *out,
			   const struct lfxbuf_type *type, size_t size_limit)
{
	*message = (struct message){ .type = type, .len = type->size, .limit = size_limit };
	message->data = buffer_reserve(out, size_limit);
	if (type->size > size_limit)
		return text_of(
			"the type needs %u bytes, but the channel's size is %zu; create it with a larger --size",
			type->size, size_limit);
	memset(message->data, 0, type->size);
	return NULL;
}

static char *append_object(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			   struct input *input, typeof(read_json_object) *read_object)
{
	struct message message;
	char *problem = begin_message(&message, out, type, size_limit);

	if (problem)
		return problem;
	message.given = resize(NULL, type->field_count, sizeof(bool));
	memset(message.given, 0, type->field_count * sizeof(bool));
	problem = read_object(input, &(struct json_visitor){ store_token, &message });
	if (!problem)
		out->len += message.len;
	free(message.given);
	return problem;
}

char *append_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
		     const char *json, size_t json_len)
{
	/* An input that is at its end is never written to. */
	struct input input = { .bytes = { .data = (char *)json, .len = json_len }, .at_end = true };

	return append_object(out, type, size_limit, &input, read_sole_json_object);
}

char *append_next_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			  struct input *input)
{
	return append_object(out, type, size_limit, input, read_json_object);
}

bool is_text_type(const struct lfxbuf_type *type)
{
	return type->field_count == 1 && type->fields[0].element == LFXBUF_ELEMENT_STRING;
}

static char *store_plain_element(struct message *message, char *text)
{
	struct token token = plain_token(message->field, text);

	return store_element(message, token.kind, token.text);
}

static char *store_plain_array(struct message *message, char *text)
{
	char *elements = plain_elements(text), *problem = NULL;

	if (!elements)
		return refuse(message, JSON_STRING, text, text_of("an array, like [1, 2]"));
	message->in_array = true;
	if (!*elements)
		return end_array(message);
	while (elements && !problem)
		problem = store_plain_element(message, strsep(&elements, ","));
	return problem ? problem : end_array(message);
}

static char *store_plain(struct message *message, const char *text, size_t len)
{
	char *copy, *problem;

	if (memchr(text, '\0', len))
		return text_of("the text has a zero byte; give UTF-8 without one");
	if (message->field->element == LFXBUF_ELEMENT_STRING)
		return copy_string(message, text, len);
	copy = text_of("%.*s", (int)len, text);
	if (message->field->shape == LFXBUF_SHAPE_SINGLE)
		problem = store_plain_element(message, copy);
	else
		problem = store_plain_array(message, copy);
	free(copy);
	return problem;
}

char *append_plain_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			   const char *text, size_t len)
{
	struct message message;
	char *problem = begin_message(&message, out, type, size_limit);

	message.field = type->fields;
	if (!problem)
		problem = store_plain(&message, text, len);
	if (!problem)
		out->len += message.len;
	return problem;
}
