/* SPDX-License-Identifier: MIT */
/* Bytes that grow. These calls fail when memory runs out. */
#ifndef LFXBUF_CLI_BUFFER_H
#define LFXBUF_CLI_BUFFER_H

#include <stddef.h>

/* It starts zeroed, and @data is for free(). */
struct buffer {
	char *data;
	size_t len;
	size_t room;
};

/* Make room for @more bytes and a zero after them, and return where they go. */
char *buffer_reserve(struct buffer *buffer, size_t more);

/* These leave a zero after the bytes, which @len does not count. */
void buffer_add(struct buffer *buffer, const void *data, size_t len);
void buffer_add_text(struct buffer *buffer, const char *text);

void buffer_drop_front(struct buffer *buffer, size_t len);

#endif /* LFXBUF_CLI_BUFFER_H */
