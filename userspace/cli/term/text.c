// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#include "text.h"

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

/* Returns the bytes of the character at @text. One that starts no UTF-8 sequence is INVALID. */
static size_t decode(const char *text, size_t len, uint32_t *c)
{
	static const uint32_t least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	const unsigned char *s = (const unsigned char *)text;
	size_t n = *s >= 0xf0 ? 4 : *s >= 0xe0 ? 3 : 2;
	uint32_t code = *s & (0x7fU >> n);

	*c = *s < 0x80 ? *s : INVALID;
	if (*s < 0xc0 || *s >= 0xf8 || n > len)
		return 1;
	for (size_t i = 1; i < n; i++) {
		if ((s[i] & 0xc0) != 0x80)
			return 1;
		code = code << 6 | (s[i] & 0x3f);
	}
	if (code < least[n] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
		return 1;
	*c = code;
	return n;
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
		size_t n = decode(from, len, &c);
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

		n = decode(from, len, &c);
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

/* In a string from JSON, put back the bytes that escape_json() replaced. Returns the length. */
size_t restore_bytes(char *text)
{
	char *to = text;

	for (const char *from = text; *from; from++) {
		unsigned long byte = 0;

		if (*from == SUBSTITUTE && strspn(from + 1, "0123456789abcdef") >= 2)
			byte = strtoul((char[]){ from[1], from[2], '\0' }, NULL, 16);
		if (byte >= 0x80 || byte == SUBSTITUTE) {
			*to++ = (char)byte;
			from += 2;
		} else {
			*to++ = *from;
		}
	}
	*to = '\0';
	return (size_t)(to - text);
}

/* Returns how many bytes it wrote. */
size_t encode_utf8(char *to, uint32_t code)
{
	static const unsigned char first_byte[] = { 0, 0, 0xc0, 0xe0, 0xf0 };
	size_t len = 1U + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

	for (size_t i = len - 1; i; i--, code >>= 6)
		to[i] = (char)(0x80 | (code & 0x3f));
	to[0] = (char)(first_byte[len] | code);
	return len;
}

/* 3 if @text starts with UTF-8's mark, else 0. */
size_t byte_order_mark_length(const char *text, size_t len)
{
	return len >= 3 && !memcmp(text, "\xef\xbb\xbf", 3) ? 3 : 0;
}

/* The bytes of the longest start of @text that takes at most *@width columns, and its width. */
static size_t fit_start(const char *text, size_t *width)
{
	size_t len = strlen(text), at = 0, used = 0;

	while (at < len) {
		uint32_t c;
		size_t n = decode(text + at, len - at, &c);
		int known = wcwidth((wchar_t)c);
		size_t columns = known < 0 ? 1 : (size_t)known;

		if (columns > *width - used)
			break;
		used += columns;
		at += n;
	}
	*width = used;
	return at;
}

/* The columns that escaped text takes on a terminal. */
size_t text_width(const char *text)
{
	size_t width = SIZE_MAX;

	fit_start(text, &width);
	return width;
}

/* Make escaped text fit @width, with ".." before its last @tail_width columns. */
void shorten(char *text, size_t width, size_t tail_width)
{
	const size_t dots = strlen("..");
	size_t whole = text_width(text), head_width = width - dots - tail_width, head, tail;
	/* One more, in case the cut falls inside a wide character. */
	size_t before_tail = whole - tail_width + 1;

	if (whole <= width)
		return;
	head = fit_start(text, &head_width);
	tail = fit_start(text, &before_tail);
	memmove(text + head + dots, text + tail, strlen(text + tail) + 1);
	memset(text + head, '.', dots);
}

/* As 512, 4K or 1.5M. Only a figure with a decimal point may be rounded. */
struct word format_size(uint64_t bytes)
{
	static const char *const units[] = { "", "K", "M", "G", "T", "P", "E" };
	uint64_t scale = 1;
	struct word word;
	size_t unit = 0;

	for (; bytes / scale >= 1024; unit++)
		scale *= 1024;
	snprintf(word.text, sizeof(word.text), "%.*f%s", bytes % scale != 0,
		 (double)bytes / (double)scale, units[unit]);
	return word;
}

/* As 0, 0.5, 250 or 1.2k. */
struct word format_rate(double per_second)
{
	static const char *const units[] = { "", "k", "M", "G", "T" };
	struct word word;
	size_t unit = 0;

	for (; per_second >= 999.5 && unit + 1 < ARRAY_SIZE(units); unit++)
		per_second /= 1000;
	snprintf(word.text, sizeof(word.text), "%.*f%s", per_second > 0 && per_second < 99.95,
		 per_second, units[unit]);
	return word;
}
