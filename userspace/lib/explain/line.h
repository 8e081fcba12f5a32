/* SPDX-License-Identifier: MIT */
/* The line of text that says why a call failed. */
#ifndef LFXBUF_LIB_EXPLAIN_LINE_H
#define LFXBUF_LIB_EXPLAIN_LINE_H

#include <stdarg.h>
#include <stddef.h>

/* Like snprintf(), it is cut to @size, and @len counts what did not fit too. */
struct lfx_line {
	char *text;
	size_t size;
	size_t len;
};

struct lfx_line lfx_line_start(char *text, size_t size);

/* Append. Control characters and bytes that are not UTF-8 are written as \xNN. */
__attribute__((format(printf, 2, 3))) void lfx_say(struct lfx_line *line, const char *format, ...);
__attribute__((format(printf, 2, 0))) void lfx_vsay(struct lfx_line *line, const char *format,
						    va_list args);

#endif /* LFXBUF_LIB_EXPLAIN_LINE_H */
