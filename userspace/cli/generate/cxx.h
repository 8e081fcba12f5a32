/* SPDX-License-Identifier: MIT */
/* What the two halves of the generator for C++ share. */
#ifndef LFXBUF_CLI_GENERATE_CXX_H
#define LFXBUF_CLI_GENERATE_CXX_H

#include <stdio.h>

#include "names.h"
#include "plan.h"

struct cxx_struct {
	FILE *out;
	const struct plan *plan;
	const struct unit *unit;
	const struct lfxbuf_type *type;
	char *name; /* with its namespaces */
	struct scope members;
};

/* Otherwise it is a plain struct. */
static inline bool is_view(const struct lfxbuf_type *type)
{
	return type->has_spans || type->unbounded;
}

/* Does all of it lie in its own place? */
static inline bool is_plain(const struct lfxbuf_field *field)
{
	return !varies(field) && !has_spans_within(field);
}

/* These two are for free(). The type of one element of @field, where a string is one element: */
char *cxx_element_type(const struct plan *plan, const struct lfxbuf_field *field);
/* The type of a field that is plain: */
char *cxx_plain_type(const struct plan *plan, const struct lfxbuf_field *field);

/* The default of a field that is plain. */
void print_plain_default(FILE *out, const struct lfxbuf_field *field);

/* The specialization of lfx::generated. */
void print_cxx_traits(const struct cxx_struct *cxx);

#endif /* LFXBUF_CLI_GENERATE_CXX_H */
