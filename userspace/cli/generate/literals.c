// SPDX-License-Identifier: MIT
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "literals.h"
#include "plan.h"
#include "../../base/float_text.h"

/* With -Wpedantic, C compilers warn of a longer one. */
#define PORTABLE_STRING_MAX 4095

union number {
	int8_t i8;
	int16_t i16;
	int32_t i32;
	int64_t i64;
	uint8_t u8;
	uint16_t u16;
	uint32_t u32;
	uint64_t u64;
	float f32;
	double f64;
};

void print_string(FILE *out, const char *text, const char *line_break)
{
	fputs(strlen(text) > PORTABLE_STRING_MAX ? "__extension__ \"" : "\"", out);
	for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
		if (*c == '\n' && c[1])
			fprintf(out, "\\n\"%s\"", line_break);
		else if (*c == '\n')
			fputs("\\n", out);
		else if (strchr("\"\\?", *c)) /* Two question marks would start a trigraph. */
			fprintf(out, "\\%c", *c);
		else if (*c < ' ' || *c > '~')
			fprintf(out, "\\%03o", *c);
		else
			fputc(*c, out);
	}
	fputc('"', out);
}

/* No literal is as large as the most negative number. */
static void print_signed(FILE *out, int64_t value, int64_t least, const char *suffix)
{
	if (value == least)
		fprintf(out, "(%" PRId64 "%s - 1)", value + 1, suffix);
	else if (value < 0)
		fprintf(out, "(%" PRId64 "%s)", value, suffix);
	else
		fprintf(out, "%" PRId64 "%s", value, suffix);
}

/* With the fewest digits that are read back as @magnitude. */
static void print_digits(FILE *out, double magnitude, bool single)
{
	char text[FLOAT_TEXT_SIZE];

	write_float(text, magnitude, single, FLT_DIG);
	fprintf(out, "%s%s", text, single ? "f" : "");
}

static void print_float(FILE *out, union number number, bool single)
{
	double value = single ? number.f32 : number.f64;
	uint64_t payload = single ? number.u32 & ((1U << (FLT_MANT_DIG - 2)) - 1) :
				    number.u64 & ((1ULL << (DBL_MANT_DIG - 2)) - 1);

	fputs(signbit(value) ? "(-" : "", out);
	if (isnan(value))
		fprintf(out, "__builtin_nan%s(\"%" PRIu64 "\")", single ? "f" : "", payload);
	else if (isinf(value))
		fprintf(out, "__builtin_inf%s()", single ? "f" : "");
	else
		print_digits(out, fabs(value), single);
	fputs(signbit(value) ? ")" : "", out);
}

static void print_number(FILE *out, const struct lfxbuf_field *field, size_t index)
{
	union number number = {};

	memcpy(&number, (const char *)field->value + index * field->element_size,
	       field->element_size);
	switch (field->element) {
	case LFXBUF_ELEMENT_BOOL:
		fputs(number.u8 ? "true" : "false", out);
		break;
	case LFXBUF_ELEMENT_INT8:
		print_signed(out, number.i8, INT32_MIN, "");
		break;
	case LFXBUF_ELEMENT_INT16:
		print_signed(out, number.i16, INT32_MIN, "");
		break;
	case LFXBUF_ELEMENT_INT32:
		print_signed(out, number.i32, INT32_MIN, "");
		break;
	case LFXBUF_ELEMENT_INT64:
		print_signed(out, number.i64, INT64_MIN, "LL");
		break;
	case LFXBUF_ELEMENT_UINT16:
		fprintf(out, "%u", number.u16);
		break;
	case LFXBUF_ELEMENT_UINT32:
		fprintf(out, "%" PRIu32 "U", number.u32);
		break;
	case LFXBUF_ELEMENT_UINT64:
		fprintf(out, "%" PRIu64 "ULL", number.u64);
		break;
	case LFXBUF_ELEMENT_FLOAT32:
	case LFXBUF_ELEMENT_FLOAT64:
		print_float(out, number, field->element == LFXBUF_ELEMENT_FLOAT32);
		break;
	default:
		fprintf(out, "%u", number.u8);
	}
}

static void print_list(FILE *out, const struct lfxbuf_field *field)
{
	for (uint32_t i = 0; i < field->value_count; i++) {
		fputs(i ? ", " : "{ ", out);
		if (is_string_array(field))
			print_string(out, ((const char *const *)field->value)[i], " ");
		else
			print_number(out, field, i);
	}
	fputs(" }", out);
}

void print_value(FILE *out, const struct lfxbuf_field *field)
{
	if (is_string(field))
		print_string(out, field->value, " ");
	else if (field->shape == LFXBUF_SHAPE_SINGLE)
		print_number(out, field, 0);
	else
		print_list(out, field);
}
