/* SPDX-License-Identifier: MIT */
/* Showing other people's bytes so that they stay text. */
#ifndef LFXBUF_BASE_ESCAPE_H
#define LFXBUF_BASE_ESCAPE_H

#include <stddef.h>
#include <stdint.h>

/* The most bytes that escape() makes of one. */
#define ESCAPE_GROWTH 4
/* The most that escape_json() does. */
#define JSON_GROWTH 8

size_t escape(char *to, const char *from, size_t len, const char *keep);
size_t escape_json(char *to, const char *from, size_t len);
size_t restore_bytes(char *to, const char *from, size_t len);

/* Returns the bytes of the character at @text. One that starts no UTF-8 sequence is UINT32_MAX. */
size_t decode_character(const char *text, size_t len, uint32_t *c);

#endif /* LFXBUF_BASE_ESCAPE_H */
