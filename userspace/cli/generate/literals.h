/* SPDX-License-Identifier: MIT */
/* Constants and defaults as C and C++ spell them. Each is exact, and is one operand. */
#ifndef LFXBUF_CLI_GENERATE_LITERALS_H
#define LFXBUF_CLI_GENERATE_LITERALS_H

#include <stdio.h>

#include <lfxbuf/type.h>

/* Any bytes but zero. After each line end comes @line_break, and another literal. */
void print_string(FILE *out, const char *text, const char *line_break);

/* The value of @field: a number, a string, or a list of either in braces. */
void print_value(FILE *out, const struct lfxbuf_field *field);

#endif /* LFXBUF_CLI_GENERATE_LITERALS_H */
