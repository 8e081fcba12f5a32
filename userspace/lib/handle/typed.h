/* SPDX-License-Identifier: MIT */
/* A type as the module takes it and gives it back. */
#ifndef LFXBUF_LIB_HANDLE_TYPED_H
#define LFXBUF_LIB_HANDLE_TYPED_H

#include <lfxbuf/type.h>

/* The parts of @type for a bind, for free(); or NULL. @len receives their length. */
char *lfx_type_parts(const struct lfxbuf_type *type, size_t *len);

#endif /* LFXBUF_LIB_HANDLE_TYPED_H */
