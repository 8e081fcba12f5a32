// SPDX-License-Identifier: MIT
/*
 * Statements end at a line end or a comma, and "#" starts a comment. Each is one of
 *
 *	TYPE NAME		a field
 *	TYPE NAME VALUE		a field with a default
 *	TYPE NAME=VALUE		a constant
 *
 * As in ROS, a string without quotes takes the rest of its line, commas included. It is
 * refused where that would swallow a field.
 */
#include <errno.h>
#include <string.h>

#include "scan.h"

#define LOOK_AHEAD 256

/* Returns 0 if there is no number. One that is too large for any message stays too large. */
static uint64_t take_bound(struct lfx_text *text)
{
	uint64_t bound = 0;

	lfx_skip_blanks(text);
	for (; *text->at >= '0' && *text->at <= '9'; text->at++) {
		if (bound <= LFXBUF_SIZE_MAX)
			bound = bound * 10 + (uint64_t)(*text->at - '0');
	}
	return bound;
}

/* The name in the statement at @start, to tell the user which field is meant. */
static struct lfx_word name_in(const char *start)
{
	struct lfx_text ahead = { .at = start };

	lfx_take_word(&ahead, "");
	lfx_skip_blanks(&ahead);
	return lfx_word_at(ahead.at, "=");
}

/* Word processors turn dashes into an em dash. */
static bool starts_like_divider(const char *at)
{
	return lfx_starts_with(at, "--") || lfx_starts_with(at, "\xe2\x80\x94");
}

static int refuse_divider(const struct lfx_text *text)
{
	return lfx_text_error(
		text,
		"the dashes are out of place; a service has one '---' between its request and its response, with spaces around it or, in a text of several lines, on a line of its own");
}

int lfx_refuse_element(const struct lfx_declaration *declared)
{
	const struct lfx_text *text = &declared->place;
	struct lfx_word word = declared->element_name;
	struct lfx_word whole = lfx_word_at(word.at, ""), name = name_in(word.at);
	const char *meant = lfx_element_meant(word);

	if (lfx_starts_with(word.at, "\xff\xfe") || lfx_starts_with(word.at, "\xfe\xff"))
		return lfx_text_error(text, "the text is UTF-16; save it as UTF-8");
	if (starts_like_divider(word.at))
		return refuse_divider(text);
	if (!name.len)
		return lfx_text_error(
			text, "'%.*s' is not a field; write a type and a name, as in 'float64 x'",
			LFX_QUOTE(whole));
	if (meant)
		return lfx_text_error(text, "field '%.*s' has the unknown type '%.*s'; write '%s'",
				      LFX_QUOTE(name), LFX_QUOTE(word), meant);
	if (lfx_word_is(word, "wstring"))
		return lfx_text_error(
			text, "field '%.*s' is a wstring, which is not supported; use 'string'",
			LFX_QUOTE(name));
	return lfx_text_error(
		text,
		"field '%.*s' has the unknown type '%.*s'; use bool, byte, char, int8 to uint64, float32, float64, string, or a message such as 'std_msgs/Header'",
		LFX_QUOTE(name), LFX_QUOTE(whole));
}

/* Returns false if the word names no type. */
static bool read_element(struct lfx_declaration *declared)
{
	struct lfx_word word = declared->element_name;

	declared->element = lfx_element_named(word);
	if (declared->element)
		return true;
	declared->element = LFXBUF_ELEMENT_MESSAGE;
	/* ROS 1 has these two as elements. */
	if (lfx_word_is(word, "time"))
		word = lfx_word_of("builtin_interfaces/Time");
	else if (lfx_word_is(word, "duration"))
		word = lfx_word_of("builtin_interfaces/Duration");
	if (!lfx_name_read(&declared->message, word) || !name_in(declared->element_name.at).len)
		return false;
	return declared->message.package.len || lfx_word_starts_with_one_of(word, LFX_CAPITALS);
}

/* What follows the word "string". Returns what is wrong with it, or NULL. */
static const char *scan_string_bound(struct lfx_text *text, struct lfx_declaration *declared)
{
	if (!lfx_skip(text, "<="))
		return NULL;
	declared->string_bound = take_bound(text);
	if (!declared->string_bound)
		return "a string's bound is a number above 0, as in 'string<=15'";
	/* Without a blank here, the "k" of "string<=1k" would be taken for the name. */
	if (lfx_word_at(text->at, "[").len)
		return "a string's bound is a decimal number, as in 'string<=15'";
	lfx_skip_blanks(text);
	return NULL;
}

/* What follows any element. Returns what is wrong with it, or NULL. */
static const char *scan_array_bound(struct lfx_text *text, struct lfx_declaration *declared)
{
	if (!lfx_skip(text, "["))
		return NULL;
	lfx_skip_blanks(text);
	declared->array = LFX_UNBOUNDED_ARRAY;
	if (!lfx_skip(text, "]")) {
		declared->array = lfx_skip(text, "<=") ? LFX_BOUNDED_ARRAY : LFX_FIXED_ARRAY;
		declared->array_bound = take_bound(text);
		lfx_skip_blanks(text);
		if (!declared->array_bound || !lfx_skip(text, "]"))
			return "an array's length is a decimal number above 0, as in 'uint8[16]'";
	}
	return *text->at == '[' ? "an array has one dimension; multiply the lengths" : NULL;
}

static int scan_type(struct lfx_text *text, struct lfx_declaration *declared)
{
	const char *start = text->at, *problem = NULL;

	declared->element_name = lfx_take_word(text, "[<");
	if (!read_element(declared))
		return lfx_refuse_element(declared);
	lfx_skip_blanks(text);
	if (declared->element == LFXBUF_ELEMENT_STRING)
		problem = scan_string_bound(text, declared);
	if (!problem)
		problem = scan_array_bound(text, declared);
	if (problem)
		return lfx_text_error(text, "field '%.*s' cannot be '%.*s': %s",
				      LFX_QUOTE(name_in(start)), LFX_QUOTE(lfx_word_at(start, "")),
				      problem);
	return 0;
}

static int scan_name(struct lfx_text *text, struct lfx_declaration *declared)
{
	struct lfx_word name, element = declared->element_name;

	lfx_skip_blanks(text);
	name = lfx_take_word(text, "=");
	declared->name = name;
	if (!name.len)
		return lfx_text_error(text,
				      "a field of type %.*s has no name; add one, as in '%.*s x'",
				      LFX_QUOTE(element), LFX_QUOTE(element));
	if (memchr(name.at, '[', name.len))
		return lfx_text_error(
			text, "in '%.*s', put the length after the type, as in '%s x'",
			LFX_QUOTE(name),
			declared->element == LFXBUF_ELEMENT_STRING ? "string<=15" : "float64[3]");
	if (memchr(name.at, ';', name.len))
		return lfx_text_error(
			text, "'%.*s' has a semicolon; separate fields with commas or line ends",
			LFX_QUOTE(name));
	if (memmem(name.at, name.len, "--", 2))
		return refuse_divider(text);
	if (!lfx_word_is_name(name))
		return lfx_text_error(
			text,
			"'%.*s' cannot be a field's name; use ASCII letters, digits and '_', and no digit first",
			LFX_QUOTE(name));
	return 0;
}

bool lfx_scan_item(struct lfx_text *text, struct lfx_word *item)
{
	lfx_skip_blanks(text);
	*item = lfx_quoted_at(text->at);
	if (!item->len)
		*item = lfx_phrase_at(text->at, ",]#");
	if (!item->len)
		return false;
	text->at += item->len;
	lfx_skip_blanks(text);
	lfx_skip(text, ",");
	return true;
}

static bool skip_list(struct lfx_text *text)
{
	struct lfx_word item;

	if (!lfx_skip(text, "["))
		return false;
	while (lfx_scan_item(text, &item))
		continue;
	return lfx_skip(text, "]");
}

/* Step over a string in quotes that is the whole value. */
static bool skip_quoted(struct lfx_text *text)
{
	struct lfx_word quoted = lfx_quoted_at(text->at);
	struct lfx_text after = { .at = quoted.at + quoted.len };

	lfx_skip_blanks(&after);
	if (!quoted.len || !lfx_ends_statement(*after.at))
		return false;
	text->at += quoted.len;
	return true;
}

static bool is_one_string(const struct lfx_declaration *declared)
{
	return declared->element == LFXBUF_ELEMENT_STRING && !declared->array;
}

/* A string without quotes ends at one of @stops. */
static bool skip_value(struct lfx_text *text, const struct lfx_declaration *declared,
		       const char *stops)
{
	if (declared->element == LFXBUF_ELEMENT_MESSAGE)
		return false;
	if (declared->array)
		return skip_list(text);
	if (!is_one_string(declared))
		return lfx_take_word(text, "").len;
	if (!skip_quoted(text))
		text->at += lfx_phrase_at(text->at, stops).len;
	return true;
}

static int scan_value(struct lfx_text *text, struct lfx_declaration *declared, const char *stops)
{
	const char *start = text->at;
	bool valid = skip_value(text, declared, stops);

	declared->value = (struct lfx_word){ start, (size_t)(text->at - start) };
	lfx_skip_blanks(text);
	if (valid && lfx_ends_statement(*text->at))
		return 0;
	if (starts_like_divider(start) || starts_like_divider(text->at))
		return refuse_divider(text);
	return lfx_text_error(
		text,
		"'%.*s' is followed by '%.*s', which is not a value for it; separate fields with commas or line ends, and start comments with '#'",
		LFX_QUOTE(declared->name), LFX_QUOTE(lfx_phrase_at(start, "")));
}

/* In ROS, a comma that stands alone at the end of a line is a string. */
static bool has_default(const struct lfx_text *text, const struct lfx_declaration *declared)
{
	bool apart = text->at != declared->name.at + declared->name.len;
	struct lfx_text after = *text;

	if (!lfx_skip(&after, ","))
		return !lfx_ends_statement(*text->at);
	lfx_skip_blanks(&after);
	return text->line && apart && is_one_string(declared) &&
	       (lfx_ends_line(*after.at) || *after.at == '#');
}

static int scan_statement(struct lfx_text *text, struct lfx_declaration *declared,
			  const char *string_stops)
{
	int err;

	*declared = (struct lfx_declaration){ .place = *text };
	err = scan_type(text, declared) ?: scan_name(text, declared);
	if (err)
		return err;
	lfx_skip_blanks(text);
	declared->constant = lfx_skip(text, "=");
	lfx_skip_blanks(text);
	/* ROS 2 writes constants in capitals. Taking "float64 x = 1" for one would drop a field. */
	if (declared->constant && *declared->name.at >= 'a' && *declared->name.at <= 'z')
		return lfx_text_error(
			text,
			"'%.*s' has '=' like a constant; write a constant's name in capitals, or a field's default without '='",
			LFX_QUOTE(declared->name));
	if (!declared->constant && !has_default(text, declared))
		return 0;
	return scan_value(text, declared, string_stops);
}

/*
 * Words such as "Dark Green", "m/s squared" and "long range" are more likely text than a field.
 * With @loosely, those that a programmer might mean as a type count too.
 */
static bool is_surely_a_type(struct lfx_word word, bool loosely)
{
	struct lfx_name name;

	if (lfx_element_named(word) || lfx_word_is(word, "Header"))
		return true;
	if (lfx_name_read(&name, word) && name.package.len)
		return lfx_word_starts_with_one_of(name.type, LFX_CAPITALS);
	return loosely && (lfx_element_meant(word) || lfx_word_is(word, "time") ||
			   lfx_word_is(word, "duration"));
}

/* It looks only so far ahead, or a line full of commas would take quadratic time. */
static bool starts_statement(const char *at)
{
	struct lfx_line unheard = lfx_line_start(NULL, 0);
	char ahead[LOOK_AHEAD + 1] = "";
	struct lfx_text rest = { .at = ahead, .why = &unheard };
	struct lfx_declaration declared;
	size_t len = strnlen(at, LOOK_AHEAD);

	if (!is_surely_a_type(lfx_word_at(at, "[<"), false) || !name_in(at).len)
		return false;
	memcpy(ahead, at, len);
	return strcspn(ahead, "\r\n") == LOOK_AHEAD || !scan_statement(&rest, &declared, ",#");
}

static bool statement_follows_comma(struct lfx_word value)
{
	for (size_t i = 0; i < value.len; i++) {
		struct lfx_text rest = { .at = value.at + i };

		if (!lfx_skip(&rest, ","))
			continue;
		lfx_skip_blanks(&rest);
		if (starts_statement(rest.at))
			return true;
	}
	return false;
}

/* Does a type stand in @value, with a name after it? */
static bool hides_field(struct lfx_word value, bool loosely)
{
	struct lfx_text rest = { .at = value.at };

	for (; rest.at < value.at + value.len; lfx_skip_separators(&rest)) {
		if (is_surely_a_type(lfx_word_at(rest.at, "[<"), loosely) && name_in(rest.at).len)
			return true;
		lfx_take_word(&rest, "");
	}
	return false;
}

static int check_unquoted(const struct lfx_declaration *declared)
{
	struct lfx_word value = declared->value;
	bool comma = memchr(value.at, ',', value.len);
	/* On a line that somebody typed, a comma after a default is meant to end it. */
	bool typed = !declared->place.line, typed_default = typed && !declared->constant;

	if (comma && (typed_default || statement_follows_comma(value)))
		return lfx_text_error(
			&declared->place,
			"the comma in '%.*s' may end the value of '%.*s', or be a part of it as in ROS; put the value in quotes",
			LFX_QUOTE(value), LFX_QUOTE(declared->name));
	if (typed && hides_field(value, typed_default || comma))
		return lfx_text_error(
			&declared->place,
			"the value of '%.*s', '%.*s', seems to hold a field; separate fields with commas or line ends, or put the value in quotes",
			LFX_QUOTE(declared->name), LFX_QUOTE(value));
	return 0;
}

bool lfx_is_rule(const char *at)
{
	size_t len = strspn(at, "=");

	return len >= strlen("===") && lfx_phrase_at(at, "#").len == len;
}

bool lfx_scan_ended(struct lfx_text *text)
{
	bool after_comma = lfx_skip_separators(text);

	if (!*text->at)
		return true;
	return !after_comma &&
	       (lfx_is_rule(text->at) || lfx_starts_with(text->at, LFX_SECTION_LABEL));
}

int lfx_scan(struct lfx_text *text, struct lfx_declaration *declared)
{
	struct lfx_word value;
	int err;

	if (lfx_scan_ended(text))
		return 0;
	err = scan_statement(text, declared, "#");
	value = declared->value;
	if (!err && value.len && is_one_string(declared) &&
	    lfx_quoted_at(value.at).len != value.len)
		err = check_unquoted(declared);
	return err ? err : 1;
}
