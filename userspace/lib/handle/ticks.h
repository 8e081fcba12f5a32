/* SPDX-License-Identifier: MIT */
/*
 * The processor's own counter of time. Reading it takes no system call. It may jump
 * when a thread moves to another processor, so let only speed depend on it.
 */
#ifndef LFXBUF_LIB_HANDLE_TICKS_H
#define LFXBUF_LIB_HANDLE_TICKS_H

#include <stdint.h>

/* Both are 0 on a processor that has none. */
uint64_t lfx_ticks(void);
unsigned int lfx_ticks_per_us(void);

#endif /* LFXBUF_LIB_HANDLE_TICKS_H */
