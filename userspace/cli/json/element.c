// SPDX-License-Identifier: MIT
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "element.h"
#include "../../base/float_text.h"
#include "../args/parse.h"
#include "../term/text.h"

/* One element of a field. Its first element_size bytes are those in the message. */
union element_value {
	uint64_t uint64;
	uint32_t uint32;
	uint16_t uint16;
	uint8_t uint8;
	int64_t int64;
	int32_t int32;
	int16_t int16;
	int8_t int8;
	double float64;
	float float32;
};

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

bool read_element(struct buffer *bytes, const struct lfxbuf_field *field, const struct token *token)
{
	union element_value value = {};
	bool valid;

	if (is_float(field)) {
		valid = read_float(field, token->kind, token->text, &value);
	} else if (field->element == LFXBUF_ELEMENT_BOOL) {
		valid = token->kind == JSON_BOOL;
		value.uint8 = !strcmp(token->text, "true");
	} else {
		valid = token->kind == JSON_NUMBER && read_integer(field, token->text, &value);
	}
	if (!valid)
		return false;
	/* The whole union is quicker to copy than a part of it. */
	memcpy(buffer_reserve(bytes, sizeof(value)), &value, sizeof(value));
	bytes->len += field->element_size;
	return true;
}

char *describe_element(const struct lfxbuf_field *field)
{
	if (field->element == LFXBUF_ELEMENT_BOOL)
		return text_of("true or false");
	if (is_float(field))
		return text_of("a number within +-%s, \"NaN\", \"Infinity\" or \"-Infinity\"",
			       field->element == LFXBUF_ELEMENT_FLOAT32 ? "3.4e38" : "1.79e308");
	return text_of("a whole number from %" PRId64 " to %" PRIu64, range_of(field).min,
		       range_of(field).max);
}

/* With as few digits as read back as the same number, and always looking like a float. */
static struct word format_float(double value, bool single)
{
	struct word word = {};

	if (isnan(value))
		return (struct word){ "\"NaN\"" };
	if (isinf(value))
		return value > 0 ? (struct word){ "\"Infinity\"" } :
				   (struct word){ "\"-Infinity\"" };
	write_float(word.text, value, single, single ? FLT_DIG : DBL_DIG);
	return word;
}

/* These return the end of what they wrote. For an image, printf() would take most of a second. */
static char *put_unsigned(char *to, uint64_t number)
{
	char *end = to + 1;

	for (uint64_t rest = number / 10; rest; rest /= 10)
		end++;
	for (char *digit = end; digit > to; number /= 10)
		*--digit = (char)('0' + number % 10);
	return end;
}

static char *put_signed(char *to, int64_t number)
{
	if (number >= 0)
		return put_unsigned(to, (uint64_t)number);
	*to = '-';
	return put_unsigned(to + 1, -(uint64_t)number);
}

static char *put_element(char *to, const struct lfxbuf_field *field, const char *at)
{
	union element_value value = { .uint8 = (uint8_t)*at };

	if (field->element_size > 1)
		memcpy(&value, at, field->element_size);
	switch (field->element) {
	case LFXBUF_ELEMENT_BOOL:
		return stpcpy(to, value.uint8 ? "true" : "false");
	case LFXBUF_ELEMENT_INT8:
		return put_signed(to, value.int8);
	case LFXBUF_ELEMENT_INT16:
		return put_signed(to, value.int16);
	case LFXBUF_ELEMENT_INT32:
		return put_signed(to, value.int32);
	case LFXBUF_ELEMENT_INT64:
		return put_signed(to, value.int64);
	case LFXBUF_ELEMENT_UINT16:
		return put_unsigned(to, value.uint16);
	case LFXBUF_ELEMENT_UINT32:
		return put_unsigned(to, value.uint32);
	case LFXBUF_ELEMENT_UINT64:
		return put_unsigned(to, value.uint64);
	case LFXBUF_ELEMENT_FLOAT32:
		return stpcpy(to, format_float(value.float32, true).text);
	case LFXBUF_ELEMENT_FLOAT64:
		return stpcpy(to, format_float(value.float64, false).text);
	default:
		return put_unsigned(to, value.uint8);
	}
}

void append_elements(struct buffer *out, const struct lfxbuf_field *field, const void *elements,
		     size_t count)
{
	for (size_t i = 0; i < count; i++) {
		char *to = buffer_reserve(out, strlen(", ") + sizeof(struct word));

		if (i)
			to = stpcpy(to, ", ");
		to = put_element(to, field, (const char *)elements + i * field->element_size);
		*to = '\0';
		out->len = (size_t)(to - out->data);
	}
}
