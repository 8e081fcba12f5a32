/* SPDX-License-Identifier: MIT */
/* The syntax of one message: from its text to one declaration after another. */
#ifndef LFXBUF_LIB_TYPES_SCAN_H
#define LFXBUF_LIB_TYPES_SCAN_H

#include "name.h"

#define LFX_SECTION_LABEL "MSG:"

enum lfx_array {
	LFX_NO_ARRAY,
	LFX_FIXED_ARRAY,     /* T[N] */
	LFX_BOUNDED_ARRAY,   /* T[<=N] */
	LFX_UNBOUNDED_ARRAY, /* T[] */
};

/* A field or a constant, as it is written. */
struct lfx_declaration {
	struct lfx_text place;
	struct lfx_word name;
	struct lfx_word element_name;
	enum lfxbuf_element element;
	struct lfx_name message; /* if the element is one */
	uint64_t string_bound;	 /* the N of "string<=N", or 0 */
	enum lfx_array array;
	uint64_t array_bound;
	bool constant;
	struct lfx_word value; /* its address is NULL if there is none */
};

/* Is there a line of three or more '=', which stands between two messages? */
bool lfx_is_rule(const char *at);

/* Move to the next statement. Returns true if the message has none: a section or the end comes. */
bool lfx_scan_ended(struct lfx_text *text);

/* Returns 1 and the next declaration, 0 at the end of the message, or -EINVAL. */
int lfx_scan(struct lfx_text *text, struct lfx_declaration *declared);

/* Take the next item of a list, whose "[" has been skipped. Returns false at its end. */
bool lfx_scan_item(struct lfx_text *text, struct lfx_word *item);

/* Say that the type of @declared is no element and no message, and return -EINVAL. */
int lfx_refuse_element(const struct lfx_declaration *declared);

#endif /* LFXBUF_LIB_TYPES_SCAN_H */
