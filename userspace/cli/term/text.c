// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <utf8proc.h>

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

/* The bytes of the longest start of @text that takes at most *@width columns, and its width. */
static size_t fit_start(const char *text, size_t *width)
{
	size_t len = strlen(text), at = 0, used = 0;

	while (at < len) {
		uint32_t c;
		size_t n = decode(text + at, len - at, &c);
		size_t columns = (size_t)utf8proc_charwidth((utf8proc_int32_t)c);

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

struct word word_of(const char *format, ...)
{
	struct word word;
	va_list args;

	va_start(args, format);
	vsnprintf(word.text, sizeof(word.text), format, args);
	va_end(args);
	return word;
}

/* As 512, 4K or 1.5M. Only a figure with a decimal point may be rounded. */
struct word format_size(uint64_t bytes)
{
	static const char *const units[] = { "", "K", "M", "G", "T", "P", "E" };
	uint64_t scale = 1;
	size_t unit = 0;

	for (; bytes / scale >= 1024; unit++)
		scale *= 1024;
	return word_of("%.*f%s", bytes % scale != 0, (double)bytes / (double)scale, units[unit]);
}

/* As 0, 0.5, 250 or 1.2k. */
struct word format_rate(double per_second)
{
	static const char *const units[] = { "", "k", "M", "G", "T" };
	size_t unit = 0;

	for (; per_second >= 999.5 && unit + 1 < ARRAY_SIZE(units); unit++)
		per_second /= 1000;
	return word_of("%.*f%s", per_second > 0 && per_second < 99.95, per_second, units[unit]);
}

/* Exactly, and without a unit: as 90 or 0.25. */
struct word format_seconds(uint64_t ns)
{
	struct word word = word_of("%llu.%09llu", ns / NSEC_PER_SEC, ns % NSEC_PER_SEC);
	size_t len = strlen(word.text);

	while (word.text[len - 1] == '0')
		len--;
	word.text[len - (word.text[len - 1] == '.')] = '\0';
	return word;
}

/* As 250us, 1.5s or 26h, in the units that options take. */
struct word format_time(uint64_t ns)
{
	static const struct {
		const char *name;
		double next; /* how many make the next unit */
	} units[] = { { "us", 1000 }, { "ms", 1000 }, { "s", 60 }, { "m", 60 }, { "h", 0 } };
	double time = (double)ns / 1000;
	size_t unit = 0;

	for (; unit + 1 < ARRAY_SIZE(units) && time >= units[unit].next; unit++)
		time /= units[unit].next;
	return word_of("%.*f%s", time < 9.95, time, units[unit].name);
}
