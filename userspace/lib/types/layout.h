/* SPDX-License-Identifier: MIT */
/* From declarations to the places and sizes of a message's fields. */
#ifndef LFXBUF_LIB_TYPES_LAYOUT_H
#define LFXBUF_LIB_TYPES_LAYOUT_H

#include "arena.h"
#include "scan.h"

/* Describe one field, but for its name and its offset. @message is the type of its elements. */
int lfx_layout_field(struct lfxbuf_field *field, const struct lfx_declaration *declared,
		     const struct lfxbuf_type *message, struct lfx_arena *arena);

/*
 * Place the @fields of @type, which are declared at @places, and sum the type up. With @own it
 * is a channel's own type. Returns 0 or -EMSGSIZE.
 */
int lfx_layout_message(struct lfxbuf_type *type, struct lfxbuf_field *fields,
		       const struct lfx_text *places, bool own);

#endif /* LFXBUF_LIB_TYPES_LAYOUT_H */
