/* SPDX-License-Identifier: MIT */
/* The text of a definition: its lines, its words, and saying where a mistake stands. */
#ifndef LFXBUF_LIB_TYPES_TEXT_H
#define LFXBUF_LIB_TYPES_TEXT_H

#include <stdbool.h>

#include "../explain/line.h"

#define LFX_DIGITS "0123456789"
#define LFX_CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

/* A piece of the text, which does not end with a zero. */
struct lfx_word {
	const char *at;
	size_t len;
};

/* The arguments for "%.*s". LFX_QUOTE() cuts a long word, to leave room for the rest of a line. */
#define LFX_WHOLE(word) (int)(word).len, (word).at
#define LFX_QUOTE(word) (int)((word).len < 64 ? (word).len : 64), (word).at

/* A place in a text. */
struct lfx_text {
	const char *at;
	const char *file;  /* or NULL */
	unsigned int line; /* 0 in a text of one line that is no file, as people type it */
	struct lfx_line *why;
};

/* Say what is wrong at this place, and return -EINVAL. */
__attribute__((format(printf, 2, 3))) int lfx_text_error(const struct lfx_text *text,
							 const char *format, ...);

struct lfx_word lfx_word_of(const char *string);
bool lfx_word_equals(struct lfx_word a, struct lfx_word b);
bool lfx_word_is(struct lfx_word word, const char *string);
bool lfx_word_is_in_any_case(struct lfx_word word, const char *string);
bool lfx_word_starts_with_one_of(struct lfx_word word, const char *characters);
/* ASCII letters, digits and '_', and no digit first. */
bool lfx_word_is_name(struct lfx_word word);

bool lfx_starts_with(const char *at, const char *prefix);
bool lfx_ends_line(char c);
bool lfx_ends_statement(char c);

/* What stands at @at, up to a blank, the end of the statement or one of @stops. */
struct lfx_word lfx_word_at(const char *at, const char *stops);
/* Likewise up to the end of the line or one of @stops, without the blanks at its end. */
struct lfx_word lfx_phrase_at(const char *at, const char *stops);
/* The string in quotes at @at, with them. It is empty if there is none, or it has no end. */
struct lfx_word lfx_quoted_at(const char *at);

/* Step over @prefix if it comes next. */
bool lfx_skip(struct lfx_text *text, const char *prefix);
void lfx_skip_blanks(struct lfx_text *text);
/* Move to the start of the next line, or to the end of the text. */
void lfx_skip_line(struct lfx_text *text);
/* Move to the next statement, or to the end of the text. Returns true if a comma came last. */
bool lfx_skip_separators(struct lfx_text *text);
struct lfx_word lfx_take_word(struct lfx_text *text, const char *stops);

#endif /* LFXBUF_LIB_TYPES_TEXT_H */
