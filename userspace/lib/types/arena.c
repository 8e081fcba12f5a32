// SPDX-License-Identifier: MIT
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "arena.h"

struct lfx_block {
	struct lfx_block *previous;
	max_align_t data[];
};

void *lfx_arena_alloc(struct lfx_arena *arena, size_t size)
{
	struct lfx_block *block = calloc(1, sizeof(*block) + size);

	if (!block)
		return NULL;
	block->previous = arena->last;
	arena->last = block;
	return block->data;
}

char *lfx_arena_print(struct lfx_arena *arena, const char *format, ...)
{
	va_list args;
	char *text;
	int len;

	va_start(args, format);
	len = vsnprintf(NULL, 0, format, args);
	va_end(args);
	text = len < 0 ? NULL : lfx_arena_alloc(arena, (size_t)len + 1);
	if (!text)
		return NULL;
	va_start(args, format);
	vsnprintf(text, (size_t)len + 1, format, args);
	va_end(args);
	return text;
}

void lfx_arena_free(struct lfx_arena arena)
{
	while (arena.last) {
		struct lfx_block *block = arena.last;

		arena.last = block->previous;
		free(block);
	}
}
