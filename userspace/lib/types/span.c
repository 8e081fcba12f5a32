// SPDX-License-Identifier: MIT
/* Claiming the room of a span, and checking a span against its message. */
#include <string.h>
#include <sys/param.h>

#include <lfxbuf/abi.h>

#include "span.h"

bool lfx_span_take(struct lfxbuf_builder *builder, struct lfxbuf_span *taken, size_t count,
		   size_t element_size, size_t align)
{
	size_t room = MIN(builder->size, LFXBUF_SIZE_MAX), bytes, start;

	if (builder->len > room || __builtin_mul_overflow(count, element_size, &bytes))
		return false;
	if (!bytes) {
		*taken = (struct lfxbuf_span){ 0 };
		return true;
	}
	if (bytes >= LFXBUF_SPAN_LARGE)
		align = MAX(align, LFXBUF_SPAN_LARGE_ALIGN);
	start = (builder->len + align - 1) & ~(align - 1);
	if (start > room || bytes > room - start)
		return false;
	if (builder->data)
		memset((char *)builder->data + builder->len, 0, start - builder->len);
	builder->len = start + bytes;
	*taken = (struct lfxbuf_span){ .offset = (uint32_t)start, .count = (uint32_t)count };
	return true;
}

void *lfxbuf_span_claim(struct lfxbuf_builder *builder, struct lfxbuf_span *span, size_t count,
			size_t element_size, size_t align)
{
	if (lfx_span_take(builder, span, count, element_size, align))
		return (char *)builder->data + span->offset;
	*span = (struct lfxbuf_span){ 0 };
	builder->len = SIZE_MAX;
	return NULL;
}

bool lfx_span_load(struct lfxbuf_span *span, const void *at, size_t len, size_t element_size,
		   size_t align)
{
	memcpy(span, at, sizeof(*span));
	/* The compiler must not go back to the message for what has been checked. */
	__asm__ volatile("" ::: "memory");
	if (!span->count)
		span->offset = 0;
	return !(span->offset & (align - 1)) && span->offset <= len &&
	       (uint64_t)span->count * element_size <= len - span->offset;
}

const void *lfxbuf_span_read(const void *message, size_t len, const struct lfxbuf_span *span,
			     size_t element_size, size_t align, size_t *count)
{
	struct lfxbuf_span copy;
	bool valid = lfx_span_load(&copy, span, len, element_size, align);

	*count = valid ? copy.count : 0;
	return valid ? (const char *)message + copy.offset : NULL;
}
