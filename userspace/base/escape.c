// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <utf8proc.h>

#include "base.h"
#include "escape.h"

#define INVALID UINT32_MAX
#define SUBSTITUTE 0x1a

/* Characters that command a terminal, reorder or break a line, or hide in a name. */
static const struct {
	uint32_t first, last;
} unsafe[] = {
	{ 0x0000, 0x001f }, { 0x007f, 0x009f }, { 0x061c, 0x061c }, { 0x200b, 0x200b },
	{ 0x200e, 0x200f }, { 0x2028, 0x202e }, { 0x2060, 0x206f }, { 0xfeff, 0xfeff },
};

static bool is_safe(uint32_t c)
{
	for (size_t i = 0; i < ARRAY_SIZE(unsafe); i++) {
		if (c >= unsafe[i].first && c <= unsafe[i].last)
			return false;
	}
	return c != INVALID;
}

size_t decode_character(const char *text, size_t len, uint32_t *c)
{
	utf8proc_int32_t code;
	utf8proc_ssize_t n = utf8proc_iterate((const uint8_t *)text, (utf8proc_ssize_t)len, &code);

	*c = n > 0 ? (uint32_t)code : INVALID;
	return n > 0 ? (size_t)n : 1;
}

static char *escape_byte(char *to, unsigned char byte)
{
	static const char named[] = "\\\n\r\t", hex[] = "0123456789abcdef";
	const char *name = byte ? strchr(named, byte) : NULL;

	*to++ = '\\';
	if (name) {
		*to++ = "\\nrt"[name - named];
	} else {
		*to++ = 'x';
		*to++ = hex[byte >> 4];
		*to++ = hex[byte & 15];
	}
	return to;
}

/*
 * Copy bytes, writing as in C those that are unsafe and not among the ASCII
 * characters in @keep. Returns the length of the copy, which is not terminated.
 */
size_t escape(char *to, const char *from, size_t len, const char *keep)
{
	const char *start = to;

	while (len) {
		uint32_t c;
		size_t n = decode_character(from, len, &c);
		bool plain = (is_safe(c) && c != '\\') || (c && strchr(keep, *from));

		for (len -= n; n; n--, from++) {
			if (plain)
				*to++ = *from;
			else
				to = escape_byte(to, (unsigned char)*from);
		}
	}
	return (size_t)(to - start);
}

/*
 * JSON cannot hold a byte that is not UTF-8. It becomes U+001A, which no channel's
 * name has, and two hexadecimal digits. So different texts stay different.
 * Returns the length of the copy, which has no quotes. @to needs room for a zero too.
 */
size_t escape_json(char *to, const char *from, size_t len)
{
	const char *start = to;

	for (size_t n; len; len -= n, from += n) {
		uint32_t c;

		n = decode_character(from, len, &c);
		if (c == INVALID || c == SUBSTITUTE)
			to += snprintf(to, JSON_GROWTH + 1, "\\u%04x%02x", SUBSTITUTE,
				       (unsigned char)*from);
		else if (!is_safe(c))
			to += snprintf(to, JSON_GROWTH + 1, "\\u%04" PRIx32, c);
		else if (c == '"' || c == '\\')
			to += snprintf(to, JSON_GROWTH + 1, "\\%c", *from);
		else
			to = mempcpy(to, from, n);
	}
	return (size_t)(to - start);
}

static bool is_hex_digit(char c)
{
	return c && strchr("0123456789abcdef", c);
}

/*
 * Copy a string from JSON, which has a zero after its @len bytes, and put back those that
 * escape_json() replaced. Returns the length of the copy, which is not terminated.
 */
size_t restore_bytes(char *to, const char *from, size_t len)
{
	const char *start = to;

	for (const char *end = from + len; from < end; from++) {
		unsigned long byte = 0;

		if (*from == SUBSTITUTE && is_hex_digit(from[1]) && is_hex_digit(from[2]))
			byte = strtoul((char[]){ from[1], from[2], '\0' }, NULL, 16);
		if (byte >= 0x80 || byte == SUBSTITUTE) {
			*to++ = (char)byte;
			from += 2;
		} else {
			*to++ = *from;
		}
	}
	return (size_t)(to - start);
}
