/* SPDX-License-Identifier: MIT */
/* The values of constants and defaults, read as ROS 2 reads them. */
#ifndef LFXBUF_LIB_TYPES_LITERAL_H
#define LFXBUF_LIB_TYPES_LITERAL_H

#include "arena.h"
#include "scan.h"

/* Give @field the value that @declared states, if any. Returns 0, -EINVAL or -ENOMEM. */
int lfx_literal_read(struct lfxbuf_field *field, const struct lfx_declaration *declared,
		     struct lfx_arena *arena);

#endif /* LFXBUF_LIB_TYPES_LITERAL_H */
