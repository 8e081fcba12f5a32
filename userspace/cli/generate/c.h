/* SPDX-License-Identifier: MIT */
/* What the two halves of the generator for C share. */
#ifndef LFXBUF_CLI_GENERATE_C_H
#define LFXBUF_CLI_GENERATE_C_H

#include <stdio.h>

#include "names.h"
#include "plan.h"

/* One struct. An open-ended type has a second, for its layout within other types. */
struct c_struct {
	FILE *out;
	const struct plan *plan;
	const struct unit *unit;
	const struct lfxbuf_type *type;
	char *name;
	struct scope members;
};

/* These two are for free(). The name of the struct for the messages in @field: */
char *c_name_in(const struct plan *plan, const struct lfxbuf_field *field);
/* The type of one element of @field, such as "uint8_t" or "struct lfxbuf_span": */
char *c_element_type(const struct c_struct *c, const struct lfxbuf_field *field);

void print_c_calls(const struct c_struct *c);

#endif /* LFXBUF_CLI_GENERATE_C_H */
