// SPDX-License-Identifier: MIT
/*
 * Statements end at a comma or a line end, and "#" starts a comment. Each is one of
 *
 *	TYPE NAME		a field
 *	TYPE NAME VALUE		a field with a default
 *	TYPE NAME=VALUE		a constant
 *
 * Values are left out of the type. They are checked all the same, or a forgotten
 * comma would turn the next field into a default and drop it.
 */
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "scan.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define NO_BREAK_SPACE "\xc2\xa0"
#define DIGITS "0123456789"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_" DIGITS

static const struct {
	const char *name;
	uint32_t size;
	const char *c_names[3]; /* what a C programmer may write instead */
} elements[] = {
	[LFXBUF_ELEMENT_BOOL] = { "bool", 1, { "_Bool", "boolean" } },
	[LFXBUF_ELEMENT_BYTE] = { "byte", 1, { "octet" } },
	[LFXBUF_ELEMENT_CHAR] = { "char", 1, { NULL } },
	[LFXBUF_ELEMENT_INT8] = { "int8", 1, { "int8_t", "i8" } },
	[LFXBUF_ELEMENT_UINT8] = { "uint8", 1, { "uint8_t", "u8" } },
	[LFXBUF_ELEMENT_INT16] = { "int16", 2, { "int16_t", "i16", "short" } },
	[LFXBUF_ELEMENT_UINT16] = { "uint16", 2, { "uint16_t", "u16" } },
	[LFXBUF_ELEMENT_INT32] = { "int32", 4, { "int32_t", "i32", "int" } },
	[LFXBUF_ELEMENT_UINT32] = { "uint32", 4, { "uint32_t", "u32", "unsigned" } },
	[LFXBUF_ELEMENT_INT64] = { "int64", 8, { "int64_t", "i64", "long" } },
	[LFXBUF_ELEMENT_UINT64] = { "uint64", 8, { "uint64_t", "u64", "size_t" } },
	[LFXBUF_ELEMENT_FLOAT32] = { "float32", 4, { "float", "f32" } },
	[LFXBUF_ELEMENT_FLOAT64] = { "float64", 8, { "double", "f64" } },
	[LFXBUF_ELEMENT_STRING] = { "string", 1, { "str" } },
};

static bool word_is(struct lfx_word word, const char *text)
{
	return text && strlen(text) == word.len && !memcmp(word.at, text, word.len);
}

static bool word_is_in_any_case(struct lfx_word word, const char *text)
{
	return strlen(text) == word.len && !strncasecmp(word.at, text, word.len);
}

/* The element that @word names, or 0. */
static int find_element(struct lfx_word word)
{
	for (int id = LFXBUF_ELEMENT_BOOL; id <= LFXBUF_ELEMENT_STRING; id++) {
		if (word_is(word, elements[id].name))
			return id;
	}
	return 0;
}

/* The element that somebody who wrote @word probably meant, or NULL. */
static const char *suggest_element(struct lfx_word word)
{
	for (int id = LFXBUF_ELEMENT_BOOL; id <= LFXBUF_ELEMENT_STRING; id++) {
		const char *const *other = elements[id].c_names;

		if (word_is_in_any_case(word, elements[id].name) || word_is(word, other[0]) ||
		    word_is(word, other[1]) || word_is(word, other[2]))
			return elements[id].name;
	}
	return NULL;
}

int lfx_scan_error(struct lfx_scanner *s, const char *format, ...)
{
	va_list args;

	if (s->many_lines)
		lfx_say(s->why, "line %u: ", s->line);
	va_start(args, format);
	lfx_vsay(s->why, format, args);
	va_end(args);
	return -EINVAL;
}

static bool starts_with(const char *at, const char *prefix)
{
	return !strncmp(at, prefix, strlen(prefix));
}

/* Step over @prefix if it comes next. */
static bool skip(struct lfx_scanner *s, const char *prefix)
{
	if (!starts_with(s->at, prefix))
		return false;
	s->at += strlen(prefix);
	return true;
}

/* Web pages leave no-break spaces in pasted text, and joined files have marks inside. */
static size_t blank_length(const char *at)
{
	if (starts_with(at, NO_BREAK_SPACE))
		return strlen(NO_BREAK_SPACE);
	if (starts_with(at, BYTE_ORDER_MARK))
		return strlen(BYTE_ORDER_MARK);
	return *at && strchr(" \t\f\v", *at);
}

static void skip_blanks(struct lfx_scanner *s)
{
	while (blank_length(s->at))
		s->at += blank_length(s->at);
}

static bool ends_line(char c)
{
	return !c || c == '\n' || c == '\r';
}

static bool ends_statement(char c)
{
	return ends_line(c) || c == ',' || c == '#';
}

/* Move to the start of the next statement, or to the end of the text. */
static void skip_separators(struct lfx_scanner *s)
{
	for (;;) {
		skip_blanks(s);
		if (*s->at == '#')
			s->at += strcspn(s->at, "\r\n");
		else if (skip(s, "\r\n") || skip(s, "\n") || skip(s, "\r"))
			s->line++;
		else if (!skip(s, ","))
			return;
	}
}

/* What stands at @at, up to a blank, the end of the statement or one of @stops. */
static struct lfx_word word_at(const char *at, const char *stops)
{
	struct lfx_word word = { .at = at };

	while (!ends_statement(at[word.len]) && !blank_length(at + word.len) &&
	       !strchr(stops, at[word.len]))
		word.len++;
	return word;
}

static struct lfx_word take_word(struct lfx_scanner *s, const char *stops)
{
	struct lfx_word word = word_at(s->at, stops);

	s->at += word.len;
	return word;
}

/* Returns 0 if there is no number. One that is too large for any message stays too large. */
static uint64_t take_bound(struct lfx_scanner *s)
{
	uint64_t bound = 0;

	skip_blanks(s);
	for (; *s->at >= '0' && *s->at <= '9'; s->at++) {
		if (bound <= LFXBUF_SIZE_MAX)
			bound = bound * 10 + (uint64_t)(*s->at - '0');
	}
	return bound;
}

/* The name in the statement at @start, to tell the user which field is meant. */
static struct lfx_word name_in(const char *start)
{
	struct lfx_scanner ahead = { .at = start };

	take_word(&ahead, "");
	skip_blanks(&ahead);
	return word_at(ahead.at, "=");
}

static int refuse_element(struct lfx_scanner *s, struct lfx_word word)
{
	struct lfx_word whole = word_at(word.at, ""), name = name_in(word.at);
	const char *suggestion = suggest_element(word);

	if (starts_with(word.at, "\xff\xfe") || starts_with(word.at, "\xfe\xff"))
		return lfx_scan_error(s, "the text is UTF-16; save it as UTF-8");
	if (starts_with(word.at, "---"))
		return lfx_scan_error(
			s, "'---' divides a service or an action; give one of its parts");
	if (!name.len)
		return lfx_scan_error(
			s, "'%.*s' is not a field; write a type and a name, as in 'float64 x'",
			LFX_QUOTE(whole));
	if (suggestion)
		return lfx_scan_error(s, "field '%.*s' has the unknown type '%.*s'; write '%s'",
				      LFX_QUOTE(name), LFX_QUOTE(word), suggestion);
	if (memchr(word.at, '/', word.len) || (*word.at >= 'A' && *word.at <= 'Z') ||
	    word_is(word, "time") || word_is(word, "duration"))
		return lfx_scan_error(
			s,
			"field '%.*s' has the nested type '%.*s'; list that type's fields instead",
			LFX_QUOTE(name), LFX_QUOTE(word));
	return lfx_scan_error(
		s,
		"field '%.*s' has the unknown type '%.*s'; use bool, byte, char, int8 to uint64, float32, float64 or string",
		LFX_QUOTE(name), LFX_QUOTE(whole));
}

/* What follows the word "string". Returns what is wrong with it, or NULL. */
static const char *scan_string_bound(struct lfx_scanner *s, struct lfx_declaration *field)
{
	field->shape = LFXBUF_SHAPE_UNBOUNDED;
	if (skip(s, "<=")) {
		field->shape = LFXBUF_SHAPE_FIXED;
		field->bound = take_bound(s);
		if (!field->bound)
			return "a string's bound is a number above 0, as in 'string<=15'";
	}
	if (*s->at == '[')
		return "there are no arrays of strings; for one string of up to 15 bytes write 'string<=15'";
	return NULL;
}

/* What follows any other element. Returns what is wrong with it, or NULL. */
static const char *scan_array_bound(struct lfx_scanner *s, struct lfx_declaration *field)
{
	field->shape = LFXBUF_SHAPE_SINGLE;
	if (!skip(s, "["))
		return NULL;
	skip_blanks(s);
	if (starts_with(s->at, "<="))
		return "an array has a fixed length, as in 'uint8[16]', or is the last field and has none";
	field->shape = LFXBUF_SHAPE_UNBOUNDED;
	if (!skip(s, "]")) {
		field->shape = LFXBUF_SHAPE_FIXED;
		field->bound = take_bound(s);
		skip_blanks(s);
		if (!field->bound || !skip(s, "]"))
			return "an array's length is a decimal number above 0, as in 'uint8[16]'";
	}
	return *s->at == '[' ? "an array has one dimension; multiply the lengths" : NULL;
}

static int scan_type(struct lfx_scanner *s, struct lfx_declaration *field)
{
	struct lfx_word word = take_word(s, "[<"), name = name_in(word.at);
	int element = find_element(word);
	const char *problem;

	if (!element)
		return refuse_element(s, word);
	field->element = (enum lfxbuf_element)element;
	field->element_name = elements[element].name;
	field->element_size = elements[element].size;

	skip_blanks(s);
	if (element == LFXBUF_ELEMENT_STRING)
		problem = scan_string_bound(s, field);
	else
		problem = scan_array_bound(s, field);
	/* Without a blank here, the "k" of "string<=1k" would be taken for the name. */
	if (!problem && field->bound && s->at[-1] != ']' && word_at(s->at, "").len)
		problem = "a string's bound is a decimal number, as in 'string<=15'";
	if (problem)
		return lfx_scan_error(s, "field '%.*s' cannot be '%.*s': %s", LFX_QUOTE(name),
				      LFX_QUOTE(word_at(word.at, "")), problem);
	return 0;
}

static int scan_name(struct lfx_scanner *s, struct lfx_declaration *field)
{
	struct lfx_word name;

	skip_blanks(s);
	name = take_word(s, "=");
	field->name = name;
	if (!name.len)
		return lfx_scan_error(s, "a field of type %s has no name; add one, as in '%s x'",
				      field->element_name, field->element_name);
	if (memchr(name.at, '[', name.len))
		return lfx_scan_error(s, "in '%.*s', put the length after the type, as in '%s x'",
				      LFX_QUOTE(name),
				      field->element == LFXBUF_ELEMENT_STRING ? "string<=15" :
										"float64[3]");
	if (memchr(name.at, ';', name.len))
		return lfx_scan_error(
			s, "'%.*s' has a semicolon; separate fields with commas or line ends",
			LFX_QUOTE(name));
	if (strspn(name.at, NAME_CHARACTERS) < name.len || strchr(DIGITS, *name.at))
		return lfx_scan_error(
			s,
			"'%.*s' cannot be a field's name; use ASCII letters, digits and '_', and no digit first",
			LFX_QUOTE(name));
	return 0;
}

static bool is_literal(struct lfx_word word)
{
	static const char *const words[] = { "true", "false", "nan", "inf", "infinity" };

	if (word.len && (*word.at == '-' || *word.at == '+')) {
		word.at++;
		word.len--;
	}
	for (size_t i = 0; i < sizeof(words) / sizeof(words[0]); i++) {
		if (word_is_in_any_case(word, words[i]))
			return true;
	}
	return word.len && strchr(DIGITS ".", *word.at) &&
	       strspn(word.at, DIGITS "abcdefABCDEFoOxX._+-") >= word.len;
}

static bool skip_list(struct lfx_scanner *s)
{
	if (!skip(s, "["))
		return false;
	for (;;) {
		skip_blanks(s);
		if (skip(s, "]"))
			return true;
		if (!is_literal(take_word(s, "]")))
			return false;
		skip_blanks(s);
		skip(s, ",");
	}
}

static bool skip_quoted(struct lfx_scanner *s)
{
	char quote = *s->at++;

	for (; !ends_line(*s->at); s->at++) {
		if (*s->at == quote) {
			s->at++;
			return true;
		}
		if (*s->at == '\\' && !ends_line(s->at[1]))
			s->at++;
	}
	return false;
}

/* Does a type stand at @at, with a name after it? */
static bool starts_field(const char *at)
{
	struct lfx_word word = word_at(at, "[<");

	return (find_element(word) || suggest_element(word)) && name_in(at).len;
}

/* A string without quotes takes the rest of the statement, unless a field hides in it. */
static bool skip_unquoted(struct lfx_scanner *s)
{
	while (!ends_statement(*s->at)) {
		if (starts_field(s->at))
			return false;
		take_word(s, "");
		skip_blanks(s);
	}
	return true;
}

static bool skip_value(struct lfx_scanner *s, const struct lfx_declaration *field)
{
	if (field->element == LFXBUF_ELEMENT_STRING)
		return *s->at == '"' || *s->at == '\'' ? skip_quoted(s) : skip_unquoted(s);
	if (field->shape == LFXBUF_SHAPE_SINGLE)
		return is_literal(take_word(s, ""));
	return skip_list(s);
}

static int scan_value(struct lfx_scanner *s, const struct lfx_declaration *field)
{
	struct lfx_word rest = { s->at, strcspn(s->at, "\r\n") };
	bool valid = skip_value(s, field);

	skip_blanks(s);
	if (valid && ends_statement(*s->at))
		return 0;
	return lfx_scan_error(
		s,
		"'%.*s' is followed by '%.*s', which is not a value for it; separate fields with commas or line ends, and start comments with '#'",
		LFX_QUOTE(field->name), LFX_QUOTE(rest));
}

/* Returns 1 for a field, 0 for a constant, or an error. */
static int scan_statement(struct lfx_scanner *s, struct lfx_declaration *field)
{
	bool constant;
	int err;

	*field = (struct lfx_declaration){};
	err = scan_type(s, field);
	if (!err)
		err = scan_name(s, field);
	if (err)
		return err;
	skip_blanks(s);
	constant = skip(s, "=");
	skip_blanks(s);
	/* ROS 2 writes constants in capitals. Taking "float64 x = 1" for one would drop a field. */
	if (constant && *field->name.at >= 'a' && *field->name.at <= 'z')
		return lfx_scan_error(
			s,
			"'%.*s' has '=' like a constant; write a constant's name in capitals, or a field's default without '='",
			LFX_QUOTE(field->name));
	if (constant || !ends_statement(*s->at))
		err = scan_value(s, field);
	return err ? err : !constant;
}

struct lfx_scanner lfx_scan_start(const char *text, struct lfx_line *why)
{
	return (struct lfx_scanner){
		.at = text,
		.line = 1,
		.many_lines = strpbrk(text, "\r\n"),
		.why = why,
	};
}

int lfx_scan_field(struct lfx_scanner *s, struct lfx_declaration *field)
{
	int found = 0;

	while (!found) {
		skip_separators(s);
		if (!*s->at)
			return 0;
		found = scan_statement(s, field);
	}
	return found;
}
