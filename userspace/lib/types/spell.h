/* SPDX-License-Identifier: MIT */
/* The canonical spelling of a field, and of a whole type. */
#ifndef LFXBUF_LIB_TYPES_SPELL_H
#define LFXBUF_LIB_TYPES_SPELL_H

#include "arena.h"
#include "scan.h"

/* The spelling of one element of a field, or NULL. @message names it if it is a message. */
const char *lfx_spell_element(const struct lfx_declaration *declared,
			      const struct lfx_name *message, struct lfx_arena *arena);

/* The spelling of the field, given that of its element; or NULL. */
const char *lfx_spell_field(const struct lfx_declaration *declared, const char *element,
			    struct lfx_arena *arena);

/* Give @type its text and its definition. Returns 0, -ENOMEM, or -E2BIG if one is too long. */
int lfx_spell_type(struct lfxbuf_type *type, struct lfx_arena *arena);

#endif /* LFXBUF_LIB_TYPES_SPELL_H */
