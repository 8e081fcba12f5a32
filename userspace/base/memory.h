/* SPDX-License-Identifier: MIT */
/* Arrays, texts and bytes that grow. These calls end in out_of_memory() if they must. */
#ifndef LFXBUF_BASE_MEMORY_H
#define LFXBUF_BASE_MEMORY_H

#include <stdarg.h>
#include <stddef.h>

#include "base.h"

/* The results are for free(). */
void *resize(void *array, size_t count, size_t size);
void *zeros(size_t count, size_t size);
PRINTF_LIKE(1) char *text_of(const char *format, ...);
__attribute__((format(printf, 1, 0))) char *vtext_of(const char *format, va_list args);

/* It starts zeroed, and @data is for free(). */
struct buffer {
	char *data;
	size_t len;
	size_t room;
};

/* Make room for @more bytes and a zero after them, and return where they go. */
void *buffer_reserve(struct buffer *buffer, size_t more);

/* These leave a zero after the bytes, which @len does not count. */
void buffer_add(struct buffer *buffer, const void *data, size_t len);
void buffer_add_text(struct buffer *buffer, const char *text);

#endif /* LFXBUF_BASE_MEMORY_H */
