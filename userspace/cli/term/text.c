// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <utf8proc.h>

#include "text.h"

/* The bytes of the longest start of @text that takes at most *@width columns, and its width. */
static size_t fit_start(const char *text, size_t *width)
{
	size_t len = strlen(text), at = 0, used = 0;

	while (at < len) {
		uint32_t c;
		size_t n = decode_character(text + at, len - at, &c);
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
