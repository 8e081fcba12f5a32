/* SPDX-License-Identifier: MIT */
/* A finite floating-point number as text that is read back as the same number. */
#ifndef LFXBUF_BASE_FLOAT_TEXT_H
#define LFXBUF_BASE_FLOAT_TEXT_H

#include <float.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FLOAT_TEXT_SIZE 32

/*
 * With the lowest precision, from @digits on, that gives @value again. @single reads it back
 * as a float. The text has a point or an exponent, so that it is not taken for a whole number.
 */
static inline void write_float(char text[static FLOAT_TEXT_SIZE], double value, bool single,
			       int digits)
{
	int len = 0;

	for (; digits <= DBL_DECIMAL_DIG; digits++) {
		len = snprintf(text, FLOAT_TEXT_SIZE, "%.*g", digits, value);
		if ((single ? strtof(text, NULL) : strtod(text, NULL)) == value)
			break;
	}
	if (!strpbrk(text, ".e"))
		memcpy(text + len, ".0", sizeof(".0"));
}

#endif /* LFXBUF_BASE_FLOAT_TEXT_H */
