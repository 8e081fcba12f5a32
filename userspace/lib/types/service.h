/* SPDX-License-Identifier: MIT */
/* The type of a service: two messages, with "---" between them. */
#ifndef LFXBUF_LIB_TYPES_SERVICE_H
#define LFXBUF_LIB_TYPES_SERVICE_H

#include <lfxbuf/type.h>

#include "arena.h"
#include "name.h"

#define LFX_REQUEST_SUFFIX "_Request"
#define LFX_RESPONSE_SUFFIX "_Response"

/*
 * If @text has a divider, move @response to what follows that, and make @text a copy of what
 * comes before. Returns 1 if so, or 0, or -ENOMEM.
 */
int lfx_service_divide(struct lfx_text *text, struct lfx_text *response, struct lfx_arena *arena);

/* Fill in @service, which has its request and its response. Returns 0, -E2BIG or -ENOMEM. */
int lfx_service_describe(struct lfxbuf_type *service, struct lfx_arena *arena);

#endif /* LFXBUF_LIB_TYPES_SERVICE_H */
