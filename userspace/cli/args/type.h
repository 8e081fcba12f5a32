/* SPDX-License-Identifier: MIT */
/* The argument of --type and --of: a type's name, its fields, or @ and a .msg or .srv file. */
#ifndef LFXBUF_CLI_ARGS_TYPE_H
#define LFXBUF_CLI_ARGS_TYPE_H

#include <lfxbuf/type.h>

#include "options.h"

extern const struct value_type type_value;

/* The type that @option gives, or NULL if it was left out. It fails unless that is a type. */
struct lfxbuf_type *option_type(const struct args *args, const char *option);

#endif /* LFXBUF_CLI_ARGS_TYPE_H */
