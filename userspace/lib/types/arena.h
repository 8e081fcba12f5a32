/* SPDX-License-Identifier: MIT */
/* Allocations that are freed together. */
#ifndef LFXBUF_LIB_TYPES_ARENA_H
#define LFXBUF_LIB_TYPES_ARENA_H

#include <stddef.h>

struct lfx_arena {
	struct lfx_block *last;
};

/* Each returns NULL if there is no memory. This one gives zeros, aligned for any type. */
void *lfx_arena_alloc(struct lfx_arena *arena, size_t size);
__attribute__((format(printf, 2, 3))) char *lfx_arena_print(struct lfx_arena *arena,
							    const char *format, ...);

/* @arena may lie in one of its own allocations. */
void lfx_arena_free(struct lfx_arena arena);

#endif /* LFXBUF_LIB_TYPES_ARENA_H */
