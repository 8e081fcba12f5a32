/* SPDX-License-Identifier: MIT */
/*
 * Strings and arrays of varying length in a message. The code that "lfxbuf type --c" prints
 * makes these calls for each such field.
 */
#ifndef LFXBUF_SPAN_H
#define LFXBUF_SPAN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Elements that take this many bytes together start at a multiple of LFXBUF_SPAN_LARGE_ALIGN. */
#define LFXBUF_SPAN_LARGE 256
#define LFXBUF_SPAN_LARGE_ALIGN 64

/**
 * DOC: Spans
 */

/**
 * struct lfxbuf_span - elements that lie further on in the same message
 * @offset: where they start, counted from the start of the channel's message
 * @count: how many there are. A string has exactly so many bytes, and no zero after them.
 *
 * A span of zeros is empty. Another process wrote it, so reach it by lfxbuf_span_read().
 */
struct lfxbuf_span {
	uint32_t offset;
	uint32_t count;
};

/**
 * struct lfxbuf_builder - a message that is being built, in a loan or in any other room
 * @data: where the message starts
 * @size: the bytes of room
 * @len: the message's length so far. It starts as the size of the type, and is
 *	SIZE_MAX once a claim has failed, so that the message cannot be published.
 */
struct lfxbuf_builder {
	void *data;
	size_t size;
	size_t len;
};

/**
 * lfxbuf_span_claim() - give a span room at the end of the message
 * @builder: the message
 * @span: the span, which lies in that message
 * @count: how many elements it shall have
 * @element_size: the bytes of one
 * @align: the alignment of one, which is a power of two
 *
 * The room holds leftovers, so write all of it. Any padding before it is cleared.
 *
 * Context: One thread at a time. Wait-free.
 * Return: the first element; or NULL if they do not fit, and then the span is empty.
 */
void *lfxbuf_span_claim(struct lfxbuf_builder *builder, struct lfxbuf_span *span, size_t count,
			size_t element_size, size_t align);

/**
 * lfxbuf_span_read() - find a span's elements, and check that they lie in the message
 * @message: where the channel's message starts
 * @len: its length
 * @span: the span
 * @element_size: the bytes of one element
 * @align: the alignment of one, which is a power of two
 * @count: receives the number of elements, or 0. Use this, and not the span's own.
 *
 * Context: Any thread. Wait-free.
 * Return: the first element; or NULL if they lie outside the message or are misaligned.
 * An empty span gives an address too.
 */
const void *lfxbuf_span_read(const void *message, size_t len, const struct lfxbuf_span *span,
			     size_t element_size, size_t align, size_t *count);

#ifdef __cplusplus
}
#endif

#endif /* LFXBUF_SPAN_H */
