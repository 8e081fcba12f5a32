// SPDX-License-Identifier: MIT
#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "literal.h"

/* The largest float64 has 309 digits. */
#define NUMBER_MAX 400

/* Any element. Each member starts at its first byte. */
union number {
	bool flag;
	uint8_t u8;
	uint16_t u16;
	uint32_t u32;
	uint64_t u64;
	float f32;
	double f64;
};

static bool read_bool(union number *number, struct lfx_word word)
{
	number->flag = lfx_word_is_in_any_case(word, "true") || lfx_word_is(word, "1");
	return number->flag || lfx_word_is_in_any_case(word, "false") || lfx_word_is(word, "0");
}

/* The program's locale may want a decimal comma. */
static bool read_float(union number *number, const char *text, enum lfxbuf_element element)
{
	locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
	bool infinite;
	char *end;

	if (!plain)
		return false;
	errno = 0;
	if (element == LFXBUF_ELEMENT_FLOAT32) {
		number->f32 = strtof_l(text, &end, plain);
		infinite = isinf(number->f32);
	} else {
		number->f64 = strtod_l(text, &end, plain);
		infinite = isinf(number->f64);
	}
	infinite = infinite && errno == ERANGE;
	freelocale(plain);
	return end != text && !*end && !infinite;
}

static int take_base(const char **digits)
{
	static const struct {
		const char *letters;
		int base;
	} prefixes[] = { { "xX", 16 }, { "oO", 8 }, { "bB", 2 } };
	const char *at = *digits;

	for (size_t i = 0; i < sizeof(prefixes) / sizeof(prefixes[0]); i++) {
		if (at[0] == '0' && at[1] && strchr(prefixes[i].letters, at[1])) {
			*digits += 2;
			return prefixes[i].base;
		}
	}
	return 10;
}

static bool in_range(uint64_t magnitude, bool negative, enum lfxbuf_element element)
{
	uint64_t half = 1ULL << (8 * lfx_element_size(element) - 1);
	bool is_signed = element == LFXBUF_ELEMENT_INT8 || element == LFXBUF_ELEMENT_INT16 ||
			 element == LFXBUF_ELEMENT_INT32 || element == LFXBUF_ELEMENT_INT64;

	if (!negative)
		return is_signed ? magnitude < half : magnitude / 2 < half;
	/* A byte has a sign in ROS 1. */
	return is_signed || element == LFXBUF_ELEMENT_BYTE ? magnitude <= half : !magnitude;
}

static bool read_integer(union number *number, const char *text, enum lfxbuf_element element)
{
	bool negative = *text == '-';
	const char *digits = text + (negative || *text == '+');
	int base = take_base(&digits);
	uint64_t value;
	char *end;

	if (!*digits || digits[strspn(digits, LFX_DIGITS "abcdefABCDEF")])
		return false;
	errno = 0;
	value = strtoull(digits, &end, base);
	if (errno || *end || !in_range(value, negative, element))
		return false;
	value = negative ? -value : value;
	if (lfx_element_size(element) == sizeof(uint8_t))
		number->u8 = (uint8_t)value;
	else if (lfx_element_size(element) == sizeof(uint16_t))
		number->u16 = (uint16_t)value;
	else if (lfx_element_size(element) == sizeof(uint32_t))
		number->u32 = (uint32_t)value;
	else
		number->u64 = value;
	return true;
}

static bool read_number(union number *number, struct lfx_word word, enum lfxbuf_element element)
{
	char text[NUMBER_MAX];
	size_t len = 0;

	if (element == LFXBUF_ELEMENT_BOOL)
		return read_bool(number, word);
	if (word.len >= sizeof(text))
		return false;
	/* Digits may be grouped, as in 1_000. */
	for (size_t i = 0; i < word.len; i++) {
		if (word.at[i] != '_')
			text[len++] = word.at[i];
	}
	text[len] = '\0';
	if (element == LFXBUF_ELEMENT_FLOAT32 || element == LFXBUF_ELEMENT_FLOAT64)
		return read_float(number, text, element);
	return read_integer(number, text, element);
}

static int store_number(void *to, struct lfx_word word, const struct lfx_declaration *declared)
{
	union number number;

	if (!read_number(&number, word, declared->element))
		return lfx_text_error(
			&declared->place,
			"'%.*s' is followed by '%.*s', which is not a value of %.*s; correct it, or separate fields with commas or line ends",
			LFX_QUOTE(declared->name), LFX_QUOTE(word),
			LFX_QUOTE(declared->element_name));
	memcpy(to, &number, lfx_element_size(declared->element));
	return 0;
}

/* Between quotes, a backslash counts only before that kind of quote. */
static void unquote(char *to, struct lfx_word word)
{
	if (!word.len || lfx_quoted_at(word.at).len != word.len) {
		memcpy(to, word.at, word.len);
		return;
	}
	for (size_t i = 1; i < word.len - 1; i++) {
		if (word.at[i] == '\\' && word.at[i + 1] == *word.at && i + 2 < word.len)
			i++;
		*to++ = word.at[i];
	}
}

static int store_string(const char **to, struct lfx_word word,
			const struct lfx_declaration *declared, struct lfx_arena *arena)
{
	char *string = lfx_arena_alloc(arena, word.len + 1);

	if (!string)
		return -ENOMEM;
	unquote(string, word);
	*to = string;
	if (declared->string_bound && strlen(string) > declared->string_bound)
		return lfx_text_error(&declared->place,
				      "'%.*s' holds at most %llu bytes, but its value has %zu",
				      LFX_QUOTE(declared->name),
				      (unsigned long long)declared->string_bound, strlen(string));
	return 0;
}

static uint32_t count_items(const struct lfx_declaration *declared)
{
	struct lfx_text list = { .at = declared->value.at + strlen("[") };
	struct lfx_word item;
	uint32_t count = 0;

	while (lfx_scan_item(&list, &item))
		count++;
	return count;
}

static int check_count(const struct lfx_declaration *declared, uint32_t count)
{
	bool fixed = declared->array == LFX_FIXED_ARRAY;

	if (declared->array == LFX_UNBOUNDED_ARRAY || count == declared->array_bound ||
	    (!fixed && count < declared->array_bound))
		return 0;
	return lfx_text_error(&declared->place,
			      "'%.*s' holds %s %llu elements, but its value has %u",
			      LFX_QUOTE(declared->name), fixed ? "exactly" : "at most",
			      (unsigned long long)declared->array_bound, count);
}

static int read_list(struct lfxbuf_field *field, const struct lfx_declaration *declared,
		     struct lfx_arena *arena)
{
	struct lfx_text list = { .at = declared->value.at + strlen("[") };
	bool strings = declared->element == LFXBUF_ELEMENT_STRING;
	size_t size = strings ? sizeof(char *) : field->element_size;
	uint32_t count = count_items(declared);
	char *elements = lfx_arena_alloc(arena, count * size + 1);
	int err = elements ? check_count(declared, count) : -ENOMEM;
	struct lfx_word item;

	field->value = elements;
	field->value_count = count;
	for (; !err && lfx_scan_item(&list, &item); elements += size) {
		if (strings)
			err = store_string((void *)elements, item, declared, arena);
		else
			err = store_number(elements, item, declared);
	}
	return err;
}

static int read_string(struct lfxbuf_field *field, const struct lfx_declaration *declared,
		       struct lfx_arena *arena)
{
	const char *string = "";
	int err = store_string(&string, declared->value, declared, arena);

	field->value = string;
	field->value_count = (uint32_t)strlen(string);
	return err;
}

static int read_single(struct lfxbuf_field *field, const struct lfx_declaration *declared,
		       struct lfx_arena *arena)
{
	void *element = lfx_arena_alloc(arena, field->element_size + 1);

	field->value = element;
	field->value_count = 1;
	return element ? store_number(element, declared->value, declared) : -ENOMEM;
}

int lfx_literal_read(struct lfxbuf_field *field, const struct lfx_declaration *declared,
		     struct lfx_arena *arena)
{
	if (!declared->value.at)
		return 0;
	field->value_text = lfx_arena_print(arena, "%.*s", LFX_WHOLE(declared->value));
	if (!field->value_text)
		return -ENOMEM;
	if (declared->array)
		return read_list(field, declared, arena);
	if (declared->element == LFXBUF_ELEMENT_STRING)
		return read_string(field, declared, arena);
	return read_single(field, declared, arena);
}
