// SPDX-License-Identifier: MIT
/*
 * The bytes of a typed message as a value: whether they are one, and whether two are the same.
 *
 * Padding, and what follows the end of a string, is no part of the value. It is tidy if it is zero.
 */
#include "value.h"

#include "element.h"
#include "errors.h"

static unsigned char bits_in(const char *from, const char *end)
{
	unsigned char bits = 0;

	for (; from < end; from++)
		bits |= (unsigned char)*from;
	return bits;
}

static int check_field(const struct lfxbuf_field *field, const char *from, size_t size)
{
	if (field->element == LFXBUF_ELEMENT_BOOL && bits_in(from, from + size) > 1) {
		PyErr_Format(PyExc_OverflowError, "only 0 and 1 fit the field '%s %s'",
			     field->spelling, field->name);
		return -1;
	}
	if (field->element == LFXBUF_ELEMENT_STRING && field->shape == LFXBUF_SHAPE_FIXED &&
	    !memchr(from, 0, size)) {
		raise_os_error(length_error, EMSGSIZE, Py_None,
			       "The field '%s %s' takes at most %zu elements, not %zu",
			       field->spelling, field->name, size - 1, size);
		return -1;
	}
	return 0;
}

/* Returns 0 if each string has its end and each bool is one, or -1 with an exception set. */
int value_check(const struct layout *layout, const char *data, size_t len)
{
	if (!layout->has_strings && !layout->has_bools)
		return 0;
	for (uint32_t i = 0; i < layout->type->field_count; i++) {
		const struct lfxbuf_field *field = &layout->type->fields[i];

		if (check_field(field, data + field->offset, field_bytes(field, len)))
			return -1;
	}
	return 0;
}

/* The bytes of @field that belong to the value. */
static size_t bytes_used(const struct lfxbuf_field *field, const char *data, size_t len)
{
	size_t size = field_bytes(field, len);

	return field->element == LFXBUF_ELEMENT_STRING ? strnlen(data + field->offset, size) : size;
}

/* Where field @i and the padding after it end. */
static size_t padded_end(const struct lfxbuf_type *type, uint32_t i, size_t len)
{
	return i + 1 < type->field_count ? type->fields[i + 1].offset : len;
}

/* Returns the first string that has something after its end, or NULL. */
const struct lfxbuf_field *value_untidy_string(const struct layout *layout, const char *data,
					       size_t len)
{
	for (uint32_t i = 0; layout->has_strings && i < layout->type->field_count; i++) {
		const struct lfxbuf_field *field = &layout->type->fields[i];
		const char *from = data + field->offset;

		if (bits_in(from + bytes_used(field, data, len), from + field_bytes(field, len)))
			return field;
	}
	return NULL;
}

bool value_has_untidy_padding(const struct layout *layout, const char *data)
{
	const struct lfxbuf_type *type = layout->type;

	for (uint32_t i = 0; layout->has_padding && i < type->field_count; i++) {
		const struct lfxbuf_field *field = &type->fields[i];

		if (bits_in(data + field->offset + field->size,
			    data + padded_end(type, i, type->size)))
			return true;
	}
	return false;
}

void value_tidy(const struct layout *layout, char *data, size_t len)
{
	for (uint32_t i = 0; i < layout->type->field_count; i++) {
		const struct lfxbuf_field *field = &layout->type->fields[i];
		size_t end = field->offset + bytes_used(field, data, len);

		memset(data + end, 0, padded_end(layout->type, i, len) - end);
	}
}

static double load_float(const struct lfxbuf_field *field, const char *from)
{
	double wide;
	float narrow;

	if (field->element_size == sizeof(wide)) {
		memcpy(&wide, from, sizeof(wide));
		return wide;
	}
	memcpy(&narrow, from, sizeof(narrow));
	return narrow;
}

/* NaN equals NaN here, so that a message always equals its copy. */
static bool elements_equal(const struct lfxbuf_field *field, const char *a, const char *b)
{
	double x, y;

	if (field->element == LFXBUF_ELEMENT_BOOL)
		return !*a == !*b;
	x = load_float(field, a);
	y = load_float(field, b);
	return x == y || (isnan(x) && isnan(y));
}

static bool fields_equal(const struct lfxbuf_field *field, const char *a, const char *b,
			 size_t size)
{
	enum letter letter = element_letter(field);

	if (!memcmp(a, b, size))
		return true;
	if (letter == LETTER_STRING)
		return !strncmp(a, b, size);
	if (letter != LETTER_BOOL && letter != LETTER_FLOAT)
		return false;
	for (size_t at = 0; at < size; at += field->element_size) {
		if (!elements_equal(field, a + at, b + at))
			return false;
	}
	return true;
}

bool value_equal(const struct layout *layout, const char *a, const char *b, size_t len)
{
	for (uint32_t i = 0; i < layout->type->field_count; i++) {
		const struct lfxbuf_field *field = &layout->type->fields[i];

		if (!fields_equal(field, a + field->offset, b + field->offset,
				  field_bytes(field, len)))
			return false;
	}
	return true;
}
