// SPDX-License-Identifier: MIT
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "../base/float_text.h"
#include "../base/memory.h"
#include "literal.h"

/* The fewest digits, from those that are always exact, that give @value again. */
static char *spell_float(double value, bool single)
{
	char text[FLOAT_TEXT_SIZE];

	if (!isfinite(value))
		return NULL;
	write_float(text, value, single, single ? FLT_DIG : DBL_DIG);
	return text_of("%s", text);
}

static char *spell_number(uint32_t element, const void *value)
{
	switch (element) {
	case LFXBUF_ELEMENT_BOOL:
		return text_of("%s", *(const bool *)value ? "true" : "false");
	case LFXBUF_ELEMENT_INT8:
		return text_of("%" PRId8, *(const int8_t *)value);
	case LFXBUF_ELEMENT_INT16:
		return text_of("%" PRId16, *(const int16_t *)value);
	case LFXBUF_ELEMENT_INT32:
		return text_of("%" PRId32, *(const int32_t *)value);
	case LFXBUF_ELEMENT_INT64:
		return text_of("%" PRId64, *(const int64_t *)value);
	case LFXBUF_ELEMENT_UINT16:
		return text_of("%" PRIu16, *(const uint16_t *)value);
	case LFXBUF_ELEMENT_UINT32:
		return text_of("%" PRIu32, *(const uint32_t *)value);
	case LFXBUF_ELEMENT_UINT64:
		return text_of("%" PRIu64, *(const uint64_t *)value);
	case LFXBUF_ELEMENT_FLOAT32:
		return spell_float(*(const float *)value, true);
	case LFXBUF_ELEMENT_FLOAT64:
		return spell_float(*(const double *)value, false);
	default:
		return text_of("%" PRIu8, *(const uint8_t *)value);
	}
}

static bool is_one_line_of_utf8(const char *text)
{
	while (*text) {
		utf8proc_int32_t character;
		utf8proc_ssize_t len = utf8proc_iterate((const uint8_t *)text, -1, &character);
		utf8proc_category_t category;

		if (len < 0)
			return false;
		category = utf8proc_category(character);
		if (category == UTF8PROC_CATEGORY_CC || category == UTF8PROC_CATEGORY_ZL ||
		    category == UTF8PROC_CATEGORY_ZP)
			return false;
		text += len;
	}
	return true;
}

/* Even between quotes, ROS takes '#' for a comment. Parsers differ on backslashes. */
static char *spell_string(const char *text)
{
	char quote = strchr(text, '"') ? '\'' : '"';

	if (strpbrk(text, "#\\") || strchr(text, quote) || !is_one_line_of_utf8(text))
		return NULL;
	return text_of("%c%s%c", quote, text, quote);
}

static char *spell_element(const struct lfxbuf_field *field, uint32_t index)
{
	const char *numbers = field->value;

	if (field->element == LFXBUF_ELEMENT_WHOLE_STRING)
		return spell_string(((const char *const *)field->value)[index]);
	return spell_number(field->element, numbers + (size_t)index * field->element_size);
}

/* An empty list is the default anyway, and gives NULL. */
static char *spell_list(const struct lfxbuf_field *field)
{
	struct buffer list = {};

	for (uint32_t i = 0; i < field->value_count; i++) {
		char *element = spell_element(field, i);

		if (!element) {
			free(list.data);
			return NULL;
		}
		buffer_add_text(&list, i ? ", " : "[");
		buffer_add_text(&list, element);
		free(element);
	}
	if (list.len)
		buffer_add_text(&list, "]");
	return list.data;
}

char *ros_literal(const struct lfxbuf_field *field)
{
	if (!field->value)
		return NULL;
	if (field->element == LFXBUF_ELEMENT_STRING)
		return spell_string(field->value);
	if (field->shape == LFXBUF_SHAPE_SINGLE)
		return spell_element(field, 0);
	return spell_list(field);
}
