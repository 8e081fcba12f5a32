/* SPDX-License-Identifier: MIT */
/* The syntax of a type: from its text to one declaration of a field after another. */
#ifndef LFXBUF_LIB_TYPES_SCAN_H
#define LFXBUF_LIB_TYPES_SCAN_H

#include <stdbool.h>

#include <lfxbuf/type.h>

#include "../explain/line.h"

/* A piece of the text, which does not end with a zero. */
struct lfx_word {
	const char *at;
	size_t len;
};

/* The arguments for "%.*s". A long word is cut, to leave room for the rest of the line. */
#define LFX_QUOTE(word) (int)((word).len < 64 ? (word).len : 64), (word).at

struct lfx_declaration {
	struct lfx_word name;
	const char *element_name;
	enum lfxbuf_element element;
	enum lfxbuf_shape shape;
	uint32_t element_size;
	uint64_t bound; /* the N of "T[N]" or "string<=N" */
};

struct lfx_scanner {
	const char *at;
	unsigned int line;
	bool many_lines;
	struct lfx_line *why;
};

struct lfx_scanner lfx_scan_start(const char *text, struct lfx_line *why);

/* Returns 1 and the next field, 0 at the end of the text, or -EINVAL. */
int lfx_scan_field(struct lfx_scanner *s, struct lfx_declaration *field);

/* Say what is wrong with the present line, and return -EINVAL. */
__attribute__((format(printf, 2, 3))) int lfx_scan_error(struct lfx_scanner *s, const char *format,
							 ...);

#endif /* LFXBUF_LIB_TYPES_SCAN_H */
