// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "element.h"
#include "plain.h"

struct spelling {
	const char *plain, *json;
};

static const struct spelling bools[] = {
	{ "true", "true" }, { "1", "true" }, { "false", "false" }, { "0", "false" }, {},
};

static const struct spelling named_floats[] = {
	{ "nan", "NaN" },
	{ "-nan", "NaN" },
	{ "inf", "Infinity" },
	{ "infinity", "Infinity" },
	{ "-inf", "-Infinity" },
	{ "-infinity", "-Infinity" },
	{},
};

static const char *respell(const struct spelling *spelling, const char *text)
{
	while (spelling->plain && strcasecmp(spelling->plain, text))
		spelling++;
	return spelling->json;
}

static char *trim(char *text)
{
	size_t len = strlen(text);

	while (len && isspace((unsigned char)text[len - 1]))
		text[--len] = '\0';
	while (isspace((unsigned char)*text))
		text++;
	return text;
}

/* Whoever converts it checks the rest. */
static bool starts_number(const char *text)
{
	text += *text == '-';
	return isdigit((unsigned char)*text) || *text == '.';
}

/* In much of the world 1.000 is a thousand. */
static bool may_have_thousands(const char *text)
{
	const char *point = strchr(text, '.');

	return point && !strcmp(point, ".000");
}

static struct token token_of(enum json_kind kind, const char *text)
{
	return (struct token){ .kind = kind, .text = text };
}

struct token plain_token(const struct lfxbuf_field *field, char *text)
{
	const char *word = trim(text), *json;

	if (field->element == LFXBUF_ELEMENT_BOOL) {
		json = respell(bools, word);
		return json ? token_of(JSON_BOOL, json) : token_of(JSON_STRING, word);
	}
	word += word[0] == '+' && word[1] != '-';
	json = is_float(field) ? respell(named_floats, word) : NULL;
	if (json)
		return token_of(JSON_NUMBER, json);
	if (!starts_number(word) || (!is_float(field) && may_have_thousands(word)))
		return token_of(JSON_STRING, word);
	return token_of(JSON_NUMBER, word);
}

char *plain_elements(char *text)
{
	char *array = trim(text);
	size_t len = strlen(array);

	if (*array != '[' || array[len - 1] != ']')
		return NULL;
	array[len - 1] = '\0';
	return trim(array + 1);
}
