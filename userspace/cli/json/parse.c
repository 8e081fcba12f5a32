// SPDX-License-Identifier: MIT
/*
 * Even when strict, json-c clamps an integer that is too large, drops the sign of
 * -0, keeps the last of two members of one name, ends a name at \u0000 and replaces
 * half a surrogate pair. So the text is screened for these before it is parsed.
 */
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "../fail.h"
#include "parse.h"
#include "../term/text.h"

#define BLANKS " \t\r\n"
#define DIGITS "0123456789"
#define INT64_SAFE_DIGITS 18
#define EXCERPT 24

struct screening {
	const char *at; /* in a copy that ends with a zero */
	size_t depth;
	struct buffer out;	   /* the text for json-c */
	struct json_object *names; /* those of the members so far, as keys */
	char *last_name;
};

/* The code unit of a \uXXXX at @at, or -1. */
static long unit_at(const char *at)
{
	char digits[5] = "";

	if (strncmp(at, "\\u", 2) != 0 || strspn(at + 2, DIGITS "abcdefABCDEF") < 4)
		return -1;
	memcpy(digits, at + 2, 4);
	return strtol(digits, NULL, 16);
}

/* Returns the end of the string that starts at @at, and in @problem what is wrong with it. */
static const char *skip_string(const char *at, const char **problem)
{
	const size_t escape_len = strlen("\\u0000");

	for (at++; *at && *at != '"'; at++) {
		long unit = unit_at(at);

		if (is_high_surrogate(unit) && is_low_surrogate(unit_at(at + escape_len)))
			at += 2 * escape_len - 1;
		else if (is_high_surrogate(unit) || is_low_surrogate(unit))
			*problem = "half of a surrogate pair";
		else if (unit == 0)
			*problem = "U+0000, which would end it";
		else if (*at == '\\' && at[1])
			at++;
	}
	return *at ? at + 1 : at;
}

static char *note_name(struct screening *s, const char *start, const char *end)
{
	char *quoted = text_of("%.*s", (int)(end - start), start);
	struct json_object *parsed = json_tokener_parse(quoted);

	free(quoted);
	/* The parse of the whole text will say what is wrong with it. */
	if (!parsed)
		return NULL;
	free(s->last_name);
	s->last_name = text_of("%s", json_object_get_string(parsed));
	json_object_put(parsed);
	if (json_object_object_get_ex(s->names, s->last_name, NULL))
		return text_of("field '%.64s' is given twice; leave one out", s->last_name);
	if (json_object_object_add(s->names, s->last_name, NULL))
		out_of_memory();
	return NULL;
}

static char *screen_string(struct screening *s)
{
	const char *problem = NULL, *start = s->at, *end = skip_string(start, &problem);
	bool is_name = end[strspn(end, BLANKS)] == ':';

	buffer_add(&s->out, start, (size_t)(end - start));
	s->at = end;
	if (problem && (is_name || !s->last_name))
		return text_of("the name %.*s has %s; leave that out", (int)MIN(end - start, 64),
			       start, problem);
	if (problem)
		return text_of("the string of field '%.64s' has %s; leave that out", s->last_name,
			       problem);
	return is_name && s->depth == 1 ? note_name(s, start, end) : NULL;
}

/* With a fraction, json-c takes the number for a double, and keeps its text. */
static void screen_number(struct screening *s)
{
	size_t len = strspn(s->at, DIGITS "+-.eE"), sign = *s->at == '-';
	size_t digits = strspn(s->at + sign, DIGITS);
	bool minus_zero = sign && digits == 1 && s->at[1] == '0';

	buffer_add(&s->out, s->at, len);
	if (sign + digits == len && (digits > INT64_SAFE_DIGITS || minus_zero))
		buffer_add_text(&s->out, ".0");
	s->at += len;
}

static char *screen(struct screening *s)
{
	char *problem = NULL;

	while (*s->at && !problem) {
		if (*s->at == '"') {
			problem = screen_string(s);
		} else if (strchr(DIGITS "-", *s->at)) {
			screen_number(s);
		} else if (*s->at == '\'') {
			problem = text_of("the JSON has a single quote; use double quotes");
		} else {
			s->depth += *s->at == '{';
			s->depth -= *s->at == '}';
			buffer_add(&s->out, s->at++, 1);
			if (!s->depth && s->at[strspn(s->at, BLANKS)] == '{')
				problem = text_of(
					"the JSON has more than one object; give one, or use send");
		}
	}
	return problem;
}

static char *parse_screened(const struct buffer *text, struct json_object **object)
{
	struct json_tokener *tokener = json_tokener_new();
	enum json_tokener_error err;
	const char *stop;

	if (!tokener)
		out_of_memory();
	json_tokener_set_flags(tokener, JSON_TOKENER_STRICT | JSON_TOKENER_VALIDATE_UTF8);
	*object = json_tokener_parse_ex(tokener, text->data, (int)text->len);
	err = json_tokener_get_error(tokener);
	stop = text->data + json_tokener_get_parse_end(tokener);
	json_tokener_free(tokener);

	if (err == json_tokener_success && *object)
		return NULL;
	if (err == json_tokener_success)
		out_of_memory();
	if (err == json_tokener_continue)
		return text_of("the JSON ends too early; close its quotes and brackets");
	if (err == json_tokener_error_parse_utf8_string)
		return text_of("the JSON is not UTF-8; convert it, for instance with iconv");
	return text_of("the JSON is not valid at '%.*s' (%s); write one object, like {\"x\": 1.5}",
		       (int)MIN(strcspn(stop, "\r\n"), EXCERPT), stop,
		       json_tokener_error_desc(err));
}

static char *check_start(const char *text)
{
	if (!*text)
		return text_of("there is no JSON; give an object, like {\"x\": 1.5}");
	if (*text == '[')
		return text_of(
			"the JSON is an array; give an object for each message, as jq '.[]' makes them");
	if (*text != '{')
		return text_of("'%.*s' is not a JSON object; write one like {\"x\": 1.5}",
			       (int)MIN(strcspn(text, "\r\n"), EXCERPT), text);
	return NULL;
}

char *parse_json_object(const char *text, size_t len, struct json_object **object)
{
	struct buffer copy = {};
	struct screening s = {};
	char *problem;

	*object = NULL;
	if (len > INT_MAX / 2)
		return text_of("the JSON is longer than 1G; give the message as bytes");
	if (len && memchr(text, '\0', len))
		return text_of("the JSON has a zero byte; give it as UTF-8 text");
	buffer_add(&copy, text, len);
	s.at = copy.data + byte_order_mark_length(copy.data, len);
	s.at += strspn(s.at, BLANKS);
	s.names = json_object_new_object();
	if (!s.names)
		out_of_memory();

	problem = check_start(s.at);
	if (!problem)
		problem = screen(&s);
	if (!problem)
		problem = parse_screened(&s.out, object);
	json_object_put(s.names);
	free(s.last_name);
	free(s.out.data);
	free(copy.data);
	return problem;
}

/* What cannot become valid any more ends with its line, so that the error comes at once. */
size_t find_json_end(struct json_splitter *splitter, const char *text, size_t len)
{
	while (splitter->seen < len) {
		char c = text[splitter->seen++];

		if (c == '\n' && (splitter->in_string || *text != '{'))
			return splitter->seen;
		if (splitter->escaped)
			splitter->escaped = false;
		else if (c == '"')
			splitter->in_string = !splitter->in_string;
		else if (splitter->in_string)
			splitter->escaped = c == '\\';
		else if (c == '{')
			splitter->depth++;
		else if (c == '}' && splitter->depth-- <= 1)
			return splitter->seen;
	}
	return 0;
}
