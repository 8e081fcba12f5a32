// SPDX-License-Identifier: MIT
/* Numbers as people type them. No floating point is involved, so nothing is rounded unseen. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "parse.h"

#define BLANKS " \t\r\n"
#define DIGITS "0123456789"

struct unit {
	const char *name;
	uint64_t scale;
};

static const struct unit no_units[] = { { "", 1 }, {} };

/* KB and MB are left out, since people disagree on what they are. */
static const struct unit size_units[] = {
	{ "", 1 },	    { "B", 1 },	       { "K", 1 << 10 },   { "Ki", 1 << 10 },
	{ "KiB", 1 << 10 }, { "M", 1 << 20 },  { "Mi", 1 << 20 },  { "MiB", 1 << 20 },
	{ "G", 1 << 30 },   { "Gi", 1 << 30 }, { "GiB", 1 << 30 }, {},
};

static const struct unit decimal_units[] = {
	{ "KB", 1000 },
	{ "MB", 1000000 },
	{ "GB", 1000000000 },
	{},
};

static const struct unit time_units[] = {
	{ "", NSEC_PER_SEC },
	{ "ns", 1 },
	{ "us", 1000 },
	{ "\u00b5s", 1000 },
	{ "\u03bcs", 1000 },
	{ "ms", 1000000 },
	{ "s", NSEC_PER_SEC },
	{ "m", 60 * NSEC_PER_SEC },
	{ "min", 60 * NSEC_PER_SEC },
	{ "h", 3600 * NSEC_PER_SEC },
	{},
};

static const char *skip_blanks(const char *text)
{
	return text + strspn(text, BLANKS);
}

/* The scale of the unit that is all of @text, or 0. */
static uint64_t find_scale(const struct unit *unit, const char *text)
{
	for (text = skip_blanks(text); unit->name; unit++) {
		size_t len = strlen(unit->name);

		if (!strncasecmp(text, unit->name, len) && !*skip_blanks(text + len))
			return unit->scale;
	}
	return 0;
}

/* @digits is known to start with @len digits, and no more. */
static int convert(const char *digits, size_t len, int base, uint64_t *value)
{
	errno = 0;
	*value = len ? strtoull(digits, NULL, base) : 0;
	return -errno;
}

/* A number and a unit. A result that is not whole is refused, or with @round_up rounded. */
static int parse_scaled(const char *text, const struct unit *units, bool round_up, uint64_t *value)
{
	const char *whole = skip_blanks(text), *fraction;
	bool hex = !strncasecmp(whole, "0x", 2), inexact = false;
	size_t len, decimals = 0;
	uint64_t scale, part = 0;

	whole += hex ? 2 : 0;
	len = strspn(whole, hex ? DIGITS "abcdefABCDEF" : DIGITS);
	fraction = whole + len;
	if (!hex && *fraction == '.' && isdigit((unsigned char)fraction[1]))
		decimals = strspn(++fraction, DIGITS);
	scale = find_scale(units, fraction + decimals);
	/* In much of the world 1.000 is a thousand. */
	if (!scale || !(len + decimals) || (decimals == 3 && scale == 1))
		return -EINVAL;

	while (decimals--) {
		part += (uint64_t)(fraction[decimals] - '0') * scale;
		inexact |= part % 10 != 0;
		part /= 10;
	}
	if (inexact && !round_up)
		return -EINVAL;
	if (convert(whole, len, hex ? 16 : 10, value) ||
	    __builtin_mul_overflow(*value, scale, value) ||
	    __builtin_add_overflow(*value, part + inexact, value))
		return -ERANGE;
	return 0;
}

int parse_number(const char *text, uint64_t *number)
{
	return parse_scaled(text, no_units, false, number);
}

int parse_size(const char *text, uint64_t *bytes)
{
	return parse_scaled(text, size_units, false, bytes);
}

int parse_time(const char *text, uint64_t *ns)
{
	return parse_scaled(text, time_units, true, ns);
}

int parse_mode(const char *text, uint64_t *mode)
{
	const char *digits = skip_blanks(text);
	size_t len = strspn(digits, "01234567");

	if (!len || *skip_blanks(digits + len))
		return -EINVAL;
	return convert(digits, len, 8, mode);
}

int parse_exact_decimal(const char *text, uint64_t *number)
{
	size_t whole = strspn(text, DIGITS), point = text[whole] == '.';
	size_t digits = whole + (point ? strspn(text + whole + 1, DIGITS) : 0);
	const char *end = text + digits + point;
	long long places = (long long)whole;

	if (*end == 'e' || *end == 'E') {
		char *after;
		long long exponent = strtoll(end + 1, &after, 10);

		if (after == end + 1 || __builtin_add_overflow(places, exponent, &places))
			return -EINVAL;
		end = after;
	}
	if (!whole || *end)
		return -EINVAL;

	/* The first @places digits make the number, and all others must be zero. */
	*number = 0;
	for (size_t i = 0; i < digits || (*number && (long long)i < places); i++) {
		int digit = i < digits ? text[i < whole ? i : i + 1] - '0' : 0;

		if ((long long)i >= places && digit)
			return -EINVAL;
		if ((long long)i < places && (__builtin_mul_overflow(*number, 10, number) ||
					      __builtin_add_overflow(*number, digit, number)))
			return -ERANGE;
	}
	return 0;
}

/* @counted is "" or the likes of " of bytes". */
char *advise_on_size(const char *text, const char *counted)
{
	const char *start = skip_blanks(text);
	int len = (int)strspn(start, DIGITS ".");
	const char *unit = skip_blanks(start + len);
	uint64_t number;

	if (!parse_scaled(text, decimal_units, true, &number))
		return text_of("%.2s may be a power of 1000 or of 1024; give %" PRIu64
			       " for the first, or %.*s%ciB for the second",
			       unit, number, len > 20 ? 20 : len, start,
			       toupper((unsigned char)*unit));
	if (!parse_scaled(text, size_units, true, &number))
		return text_of(
			"it is not a whole number%s%s; give %" PRIu64 " or %" PRIu64, counted,
			isalpha((unsigned char)*unit) ? ", as k, M and G are powers of 1024" : "",
			number - 1, number);
	if (len && strpbrk(start, ",.'_ ") && !*skip_blanks(start + strspn(start, DIGITS ",.'_ ")))
		return text_of(
			"its digits may be grouped, or have a fraction; give digits alone, such as 4096");
	return NULL;
}
