// SPDX-License-Identifier: MIT
#include <iconv.h>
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

/*
 * The bytes of the printable character at @c, or 0 if there is none. Unlike mbrtowc(),
 * iconv() reads UTF-8 whatever locales the program has chosen and the machine has.
 */
static size_t printable_length(const char *c)
{
	wchar_t character = 0;
	char *in = (char *)c, *out = (char *)&character;
	size_t in_left = strlen(c), out_left = sizeof(character);
	iconv_t decoder;

	if ((unsigned char)*c < 0x80)
		return *c >= ' ' && *c != 0x7f;
	decoder = iconv_open("WCHAR_T", "UTF-8");
	if ((intptr_t)decoder == -1)
		return 0;
	iconv(decoder, &in, &in_left, &out, &out_left);
	iconv_close(decoder);
	/* U+0080 to U+009F are controls. */
	return character >= 0xa0 && character <= 0x10ffff ? (size_t)(in - c) : 0;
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
		size_t len = printable_length(c);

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
