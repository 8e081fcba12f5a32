/* SPDX-License-Identifier: MIT */
/* The names of elements and of message types. */
#ifndef LFXBUF_LIB_TYPES_NAME_H
#define LFXBUF_LIB_TYPES_NAME_H

#include <lfxbuf/type.h>

#include "text.h"

/* "package/folder/Type", "package/Type" or "Type". The folder does not tell types apart. */
struct lfx_name {
	struct lfx_word package, folder, type;
};

/* Returns false if @word is no such name. One that is can stand in a path. */
bool lfx_name_read(struct lfx_name *name, struct lfx_word word);
bool lfx_name_equals(const struct lfx_name *a, const struct lfx_name *b);

/* The number or string that @word names, or 0. */
enum lfxbuf_element lfx_element_named(struct lfx_word word);
/* The element that somebody who wrote @word probably meant, or NULL. */
const char *lfx_element_meant(struct lfx_word word);
uint32_t lfx_element_size(enum lfxbuf_element element);

#endif /* LFXBUF_LIB_TYPES_NAME_H */
