/* SPDX-License-Identifier: MIT */
/* A typed message as one line of text: as JSON, or shortened for a person to read. */
#ifndef LFXBUF_CLI_JSON_FIELDS_OUT_H
#define LFXBUF_CLI_JSON_FIELDS_OUT_H

#include <stdbool.h>

#include <lfxbuf/type.h>

#include "../../base/memory.h"

struct field_printer;

/* @type has to stay until the printer is freed. */
struct field_printer *new_field_printer(const struct lfxbuf_type *type, bool json);
void free_field_printer(struct field_printer *printer);

/* Adds no newline. Returns false, and adds nothing, if no value of the type has @len bytes. */
bool append_fields(struct field_printer *printer, struct buffer *out, const void *message,
		   size_t len);

#endif /* LFXBUF_CLI_JSON_FIELDS_OUT_H */
