/* SPDX-License-Identifier: MIT */
/* Showing other people's bytes so that they stay text, and numbers so that they can be read. */
#ifndef LFXBUF_CLI_TEXT_H
#define LFXBUF_CLI_TEXT_H

#include <stdint.h>
#include <stdio.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

/* The most bytes that escape() makes of one. */
#define ESCAPE_GROWTH 4

/* A short text that can be returned by value. */
struct word {
	char text[40];
};

size_t escape(char *to, const char *from, size_t len, const char *keep);
void put_json_string(FILE *out, const char *text);
size_t text_width(const char *text);
struct word format_size(uint64_t bytes);
struct word format_rate(double per_second);

#endif /* LFXBUF_CLI_TEXT_H */
