// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "element.h"
#include "../fail.h"
#include "fields_in.h"
#include "parse.h"
#include "../nearest.h"
#include "../parse.h"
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

/* Each of these three returns false if @json is not a value of the field's element. */
static bool read_bool(struct json_object *json, union element_value *value)
{
	value->uint8 = (uint8_t)json_object_get_boolean(json);
	return json_object_is_type(json, json_type_boolean);
}

static bool read_integer(const struct lfxbuf_field *field, struct json_object *json,
			 union element_value *value)
{
	struct integer_range range = range_of(field);
	uint64_t magnitude, bits;
	bool negative;

	if (json_object_is_type(json, json_type_int)) {
		int64_t number = json_object_get_int64(json);

		negative = number < 0;
		magnitude = negative ? -(uint64_t)number : (uint64_t)number;
	} else if (json_object_is_type(json, json_type_double)) {
		const char *text = json_object_get_string(json);

		negative = *text == '-';
		if (parse_exact_decimal(text + negative, &magnitude))
			return false;
	} else {
		return false;
	}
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

static bool read_float(const struct lfxbuf_field *field, struct json_object *json,
		       union element_value *value)
{
	const char *text = json ? json_object_get_string(json) : "";
	bool named =
		!strcmp(text, "NaN") || !strcmp(text, "Infinity") || !strcmp(text, "-Infinity");
	bool infinite;
	char *end;

	if (!named && !json_object_is_type(json, json_type_int) &&
	    !json_object_is_type(json, json_type_double))
		return false;
	/* From the text, because going through a double would round twice. */
	if (field->element == LFXBUF_ELEMENT_FLOAT32) {
		value->float32 = strtof(text, &end);
		infinite = isinf(value->float32);
	} else {
		value->float64 = strtod(text, &end);
		infinite = isinf(value->float64);
	}
	return !*end && (named || !infinite);
}

static bool is_float(const struct lfxbuf_field *field)
{
	return field->element == LFXBUF_ELEMENT_FLOAT32 || field->element == LFXBUF_ELEMENT_FLOAT64;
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

/* As "field 'uint8 x' cannot be 256; give @wanted". It takes over @wanted. */
static char *refuse(const struct lfxbuf_field *field, const char *place, struct json_object *json,
		    char *wanted)
{
	const char *text = json_object_to_json_string_ext(json, JSON_C_TO_STRING_NOSLASHESCAPE);
	size_t len = strlen(text);
	char *problem;

	/* The screening of the text has added this to long integers. */
	if (len > 20 && !strcmp(text + len - 2, ".0"))
		len -= 2;
	problem = text_of("%sfield '%s' (%s) cannot be %.*s%s; give %s", place, field->name,
			  field->spelling, (int)(len > 40 ? 40 : len), text, len > 40 ? "..." : "",
			  wanted);
	free(wanted);
	return problem;
}

static bool store_element(const struct lfxbuf_field *field, struct json_object *json, char *to)
{
	union element_value value = {};
	bool valid;

	if (field->element == LFXBUF_ELEMENT_BOOL)
		valid = read_bool(json, &value);
	else if (is_float(field))
		valid = read_float(field, json, &value);
	else
		valid = read_integer(field, json, &value);
	memcpy(to, &value, field->element_size);
	return valid;
}

struct message {
	char *data; /* the fixed part is zeroed, and there is room for @limit bytes */
	size_t len;
	size_t limit;
};

/* The most elements that @field can have in @message. */
static size_t room_for(const struct message *message, const struct lfxbuf_field *field)
{
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		return (message->limit - field->offset) / field->element_size;
	return field->element == LFXBUF_ELEMENT_STRING ? field->count - 1 : field->count;
}

static char *store_array(struct message *message, const struct lfxbuf_field *field,
			 struct json_object *json)
{
	size_t count, room = room_for(message, field);

	if (!json_object_is_type(json, json_type_array))
		return refuse(field, "", json, text_of("an array"));
	count = json_object_array_length(json);
	if (field->shape == LFXBUF_SHAPE_FIXED && count != room)
		return text_of("field '%s' (%s) cannot have %zu element%s; give exactly %zu",
			       field->name, field->spelling, count, plural(count), room);
	if (count > room)
		return text_of(
			"field '%s' (%s) cannot have %zu elements; give at most %zu, or create the channel with a larger --size",
			field->name, field->spelling, count, room);

	for (size_t i = 0; i < count; i++) {
		struct json_object *element = json_object_array_get_idx(json, i);
		struct word place;

		if (store_element(field, element,
				  message->data + field->offset + i * field->element_size))
			continue;
		snprintf(place.text, sizeof(place.text), "element %zu of ", i);
		return refuse(field, place.text, element, describe_element(field));
	}
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		message->len += count * field->element_size;
	return NULL;
}

static char *store_string(struct message *message, const struct lfxbuf_field *field,
			  struct json_object *json)
{
	bool unbounded = field->shape == LFXBUF_SHAPE_UNBOUNDED;
	size_t len, room = room_for(message, field);
	char *bytes;

	if (!json_object_is_type(json, json_type_string))
		return refuse(field, "", json, text_of("a string"));
	bytes = text_of("%s", json_object_get_string(json));
	len = restore_bytes(bytes);
	if (len <= room)
		memcpy(message->data + field->offset, bytes, len);
	free(bytes);
	if (len > room)
		return text_of(
			"field '%s' (%s) cannot hold a string of %zu bytes; give at most %zu%s",
			field->name, field->spelling, len, room,
			unbounded ? ", or create the channel with a larger --size" : "");
	if (unbounded)
		message->len += len;
	return NULL;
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

static char *store_field(struct message *message, const struct lfxbuf_type *type, const char *name,
			 struct json_object *json)
{
	const struct lfxbuf_field *field = lfxbuf_type_field(type, name);

	if (!field)
		return refuse_name(type, name);
	if (field->element == LFXBUF_ELEMENT_STRING)
		return store_string(message, field, json);
	if (field->shape != LFXBUF_SHAPE_SINGLE)
		return store_array(message, field, json);
	if (!store_element(field, json, message->data + field->offset))
		return refuse(field, "", json, describe_element(field));
	return NULL;
}

bool is_text_type(const struct lfxbuf_type *type)
{
	return type->field_count == 1 && type->fields[0].element == LFXBUF_ELEMENT_STRING;
}

bool is_json_in_place_of_bytes(const struct lfxbuf_type *type, const char *message, size_t len)
{
	struct json_object *object;
	char *problem;
	bool is_json;

	/* The commonest bytes are ruled out without a parse. "{}" alone may well be a number. */
	if (!type || is_text_type(type) || len < strlen("{\"x\":1}") || *message != '{')
		return false;
	problem = parse_json_object(message, len, &object);
	is_json = !problem;
	json_object_put(object);
	free(problem);
	return is_json;
}

char *append_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
		     const char *json, size_t json_len)
{
	struct message message = { .len = type->size, .limit = size_limit };
	struct json_object *object;
	struct json_object_iter member;
	char *problem;

	if (type->size > size_limit)
		return text_of(
			"the type needs %u bytes, but the channel's size is %zu; create it with a larger --size",
			type->size, size_limit);
	problem = parse_json_object(json, json_len, &object);
	if (problem)
		return problem;
	message.data = memset(buffer_reserve(out, size_limit), 0, type->size);
	json_object_object_foreachC(object, member)
	{
		problem = store_field(&message, type, member.key, member.val);
		if (problem)
			break;
	}
	json_object_put(object);
	if (!problem)
		out->len += message.len;
	return problem;
}
