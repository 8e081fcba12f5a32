/* SPDX-License-Identifier: MIT */
/* A count of a program's allocations. Include this in one of its files. */
#ifndef LFXBUF_TEST_GENERATE_ALLOCATIONS_H
#define LFXBUF_TEST_GENERATE_ALLOCATIONS_H

#include <stdlib.h>

static unsigned long allocations;

/* These are linked in place of the C library's, which go by other names too. */
extern typeof(malloc) __libc_malloc;
extern typeof(calloc) __libc_calloc;
extern typeof(realloc) __libc_realloc;

void *malloc(size_t size)
{
	allocations++;
	return __libc_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
	allocations++;
	return __libc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
	allocations++;
	return __libc_realloc(ptr, size);
}

#endif /* LFXBUF_TEST_GENERATE_ALLOCATIONS_H */
