/* SPDX-License-Identifier: MIT */
/*
 * What ThreadSanitizer and Valgrind need to be told.
 *
 * They cannot see that a message orders its writer before its reader: it passes through
 * the kernel, or between two mappings of the same memory. So they would report a race on
 * whatever a message points to. The same holds the other way round, where room or a slot
 * that comes back orders a reader before a writer. Nor does Valgrind know that an ioctl
 * fills a buffer.
 */
#ifndef LFXBUF_LIB_HANDLE_CHECKER_H
#define LFXBUF_LIB_HANDLE_CHECKER_H

#include "handle.h"

void *lfx_checker_key(uint64_t channel_id);
void lfx_checker_wrap(struct lfx_handle *h);
void lfx_checker_release_key(void *key);
void lfx_checker_acquire_key(void *key);
void lfx_checker_allow_races(const void *atomics, size_t len);
void lfx_checker_filled(const void *data, size_t len);

/* These two are for a call that does not go through h->calls: before it, and after it. */
static inline void lfx_checker_release(const struct lfx_handle *h)
{
	if (lfx_unlikely(h->checker_key))
		lfx_checker_release_key(h->checker_key);
}

static inline void lfx_checker_acquire(const struct lfx_handle *h)
{
	if (lfx_unlikely(h->checker_key))
		lfx_checker_acquire_key(h->checker_key);
}

#endif /* LFXBUF_LIB_HANDLE_CHECKER_H */
