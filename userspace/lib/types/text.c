// SPDX-License-Identifier: MIT
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "text.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define NO_BREAK_SPACE "\xc2\xa0"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyz_" LFX_CAPITALS LFX_DIGITS

int lfx_text_error(const struct lfx_text *text, const char *format, ...)
{
	va_list args;

	if (text->file)
		lfx_say(text->why, "%s, ", text->file);
	if (text->line)
		lfx_say(text->why, "line %u: ", text->line);
	va_start(args, format);
	lfx_vsay(text->why, format, args);
	va_end(args);
	return -EINVAL;
}

struct lfx_word lfx_word_of(const char *string)
{
	return (struct lfx_word){ string, strlen(string) };
}

bool lfx_word_equals(struct lfx_word a, struct lfx_word b)
{
	return a.len == b.len && (!a.len || !memcmp(a.at, b.at, a.len));
}

bool lfx_word_is(struct lfx_word word, const char *string)
{
	return string && lfx_word_equals(word, lfx_word_of(string));
}

bool lfx_word_is_in_any_case(struct lfx_word word, const char *string)
{
	return strlen(string) == word.len && !strncasecmp(word.at, string, word.len);
}

bool lfx_word_starts_with_one_of(struct lfx_word word, const char *characters)
{
	return word.len && strchr(characters, *word.at);
}

bool lfx_word_is_name(struct lfx_word word)
{
	return word.len && strspn(word.at, NAME_CHARACTERS) >= word.len &&
	       !lfx_word_starts_with_one_of(word, LFX_DIGITS);
}

bool lfx_starts_with(const char *at, const char *prefix)
{
	return !strncmp(at, prefix, strlen(prefix));
}

bool lfx_ends_line(char c)
{
	return !c || c == '\n' || c == '\r';
}

bool lfx_ends_statement(char c)
{
	return lfx_ends_line(c) || c == ',' || c == '#';
}

/* Web pages leave no-break spaces in pasted text, and joined files have marks inside. */
static size_t blank_length(const char *at)
{
	if (lfx_starts_with(at, NO_BREAK_SPACE))
		return strlen(NO_BREAK_SPACE);
	if (lfx_starts_with(at, BYTE_ORDER_MARK))
		return strlen(BYTE_ORDER_MARK);
	return *at && strchr(" \t\f\v", *at);
}

struct lfx_word lfx_word_at(const char *at, const char *stops)
{
	struct lfx_word word = { .at = at };

	while (!lfx_ends_statement(at[word.len]) && !blank_length(at + word.len) &&
	       !strchr(stops, at[word.len]))
		word.len++;
	return word;
}

struct lfx_word lfx_phrase_at(const char *at, const char *stops)
{
	struct lfx_word phrase = { .at = at };

	for (size_t i = 0; !lfx_ends_line(at[i]) && !strchr(stops, at[i]);) {
		size_t blank = blank_length(at + i);

		i += blank ? blank : 1;
		if (!blank)
			phrase.len = i;
	}
	return phrase;
}

struct lfx_word lfx_quoted_at(const char *at)
{
	bool opens = *at == '"' || *at == '\'';

	for (size_t i = 1; opens && !lfx_ends_line(at[i]); i++) {
		if (at[i] == *at)
			return (struct lfx_word){ at, i + 1 };
		if (at[i] == '\\' && !lfx_ends_line(at[i + 1]))
			i++;
	}
	return (struct lfx_word){ .at = at };
}

bool lfx_skip(struct lfx_text *text, const char *prefix)
{
	if (!lfx_starts_with(text->at, prefix))
		return false;
	text->at += strlen(prefix);
	return true;
}

void lfx_skip_blanks(struct lfx_text *text)
{
	while (blank_length(text->at))
		text->at += blank_length(text->at);
}

void lfx_skip_line(struct lfx_text *text)
{
	text->at += strcspn(text->at, "\r\n");
	if (lfx_skip(text, "\r\n") || lfx_skip(text, "\n") || lfx_skip(text, "\r"))
		text->line++;
}

bool lfx_skip_separators(struct lfx_text *text)
{
	bool comma = false;

	for (;;) {
		lfx_skip_blanks(text);
		if (!*text->at || !lfx_ends_statement(*text->at))
			return comma;
		comma = lfx_skip(text, ",");
		if (!comma)
			lfx_skip_line(text);
	}
}

struct lfx_word lfx_take_word(struct lfx_text *text, const char *stops)
{
	struct lfx_word word = lfx_word_at(text->at, stops);

	text->at += word.len;
	return word;
}
