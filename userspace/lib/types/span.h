/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_LIB_TYPES_SPAN_H
#define LFXBUF_LIB_TYPES_SPAN_H

#include <stdbool.h>

#include <lfxbuf/span.h>

/* Take room for @count elements. If they do not fit, it returns false and changes nothing. */
bool lfx_span_take(struct lfxbuf_builder *builder, struct lfxbuf_span *taken, size_t count,
		   size_t element_size, size_t align);

/* Copy the span at @at, which another process may be changing, and check the copy. */
bool lfx_span_load(struct lfxbuf_span *span, const void *at, size_t len, size_t element_size,
		   size_t align);

#endif /* LFXBUF_LIB_TYPES_SPAN_H */
