// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdbool.h>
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
 */
void put_json_string(FILE *out, const char *text)
{
	size_t n;

	putc('"', out);
	for (size_t len = strlen(text); len; len -= n, text += n) {
		uint32_t c;

		n = decode(text, len, &c);
		if (c == INVALID || c == SUBSTITUTE)
			fprintf(out, "\\u%04x%02x", SUBSTITUTE, (unsigned char)*text);
		else if (!is_safe(c))
			fprintf(out, "\\u%04" PRIx32, c);
		else if (c == '"' || c == '\\')
			fprintf(out, "\\%c", *text);
		else
			fwrite(text, 1, n, out);
	}
	putc('"', out);
}

/* The columns that escaped text takes on a terminal. */
size_t text_width(const char *text)
{
	size_t width = 0, n;

	for (size_t len = strlen(text); len; len -= n, text += n) {
		uint32_t c;
		int columns;

		n = decode(text, len, &c);
		columns = wcwidth((wchar_t)c);
		width += columns < 0 ? 1 : (size_t)columns;
	}
	return width;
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
