// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <string.h>

#include <lfxbuf/type.h>

#include "line.h"

struct lfx_line lfx_line_start(char *text, size_t size)
{
	if (size)
		*text = '\0';
	return (struct lfx_line){ .text = text, .size = size };
}

/* The bytes of the printable character at @c, or 0 if there is none. */
static size_t printable_length(const unsigned char *c)
{
	size_t len = *c >= 0xf0 ? 4 : *c >= 0xe0 ? 3 : 2;

	if (*c < 0x80)
		return *c >= ' ' && *c != 0x7f;
	if (*c < 0xc2 || *c > 0xf4)
		return 0;
	for (size_t i = 1; i < len; i++) {
		if ((c[i] & 0xc0) != 0x80)
			return 0;
	}
	/* U+0080 to U+009F are controls; then come overlong forms, surrogates and excess values. */
	if ((*c == 0xc2 && c[1] < 0xa0) || (*c == 0xe0 && c[1] < 0xa0) ||
	    (*c == 0xf0 && c[1] < 0x90) || (*c == 0xed && c[1] >= 0xa0) ||
	    (*c == 0xf4 && c[1] >= 0x90))
		return 0;
	return len;
}

/* A character goes in whole or not at all, so that a line that is cut is still UTF-8. */
static void append(struct lfx_line *line, const char *character, size_t len)
{
	if (line->len + len < line->size) {
		memcpy(line->text + line->len, character, len);
		line->text[line->len + len] = '\0';
	}
	line->len += len;
}

void lfx_vsay(struct lfx_line *line, const char *format, va_list args)
{
	char plain[LFXBUF_EXPLAIN_MAX], escaped[sizeof("\\xff")];

	vsnprintf(plain, sizeof(plain), format, args);
	for (const char *c = plain; *c;) {
		size_t len = printable_length((const unsigned char *)c);

		if (len) {
			append(line, c, len);
			c += len;
		} else {
			snprintf(escaped, sizeof(escaped), "\\x%02x", (unsigned char)*c++);
			append(line, escaped, strlen(escaped));
		}
	}
}

void lfx_say(struct lfx_line *line, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	lfx_vsay(line, format, args);
	va_end(args);
}
