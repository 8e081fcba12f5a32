/* SPDX-License-Identifier: MIT */
/* A typed message as one line of text: as JSON, or shortened for a person to read. */
#ifndef LFXBUF_CLI_JSON_FIELDS_OUT_H
#define LFXBUF_CLI_JSON_FIELDS_OUT_H

#include <stdbool.h>

#include <lfxbuf/type.h>

#include "../../base/memory.h"

/* Adds no newline. Returns false, and adds nothing, if no value of the type has @len bytes. */
bool append_fields(struct buffer *out, const struct lfxbuf_type *type, bool json,
		   const void *message, size_t len);

#endif /* LFXBUF_CLI_JSON_FIELDS_OUT_H */
