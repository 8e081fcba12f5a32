/* SPDX-License-Identifier: MIT */
/* Fitting text into columns, and showing numbers so that they can be read. */
#ifndef LFXBUF_CLI_TERM_TEXT_H
#define LFXBUF_CLI_TERM_TEXT_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "../../base/base.h"
#include "../../base/escape.h"

/* A short text that can be returned by value. */
struct word {
	char text[40];
};

PRINTF_LIKE(1) struct word word_of(const char *format, ...);

void shorten(char *text, size_t width, size_t tail_width);
size_t text_width(const char *text);
struct word format_size(uint64_t bytes);
struct word format_rate(double per_second);
struct word format_time(uint64_t ns);
struct word format_seconds(uint64_t ns);

/* The ending of a noun after @count. */
static inline const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}

#endif /* LFXBUF_CLI_TERM_TEXT_H */
