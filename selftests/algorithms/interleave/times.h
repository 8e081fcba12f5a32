/* SPDX-License-Identifier: MIT */
/*
 * The times of messages. The clock advances each time that it is read, so a time belongs to one
 * try of one write. All who see a message must see the same time, and a later number a later one.
 */
#ifndef LFXBUF_INTERLEAVE_TIMES_H
#define LFXBUF_INTERLEAVE_TIMES_H

#include <stdint.h>

/* For the primitives: most calls of the library tell neither a write's time nor a number. */
uint64_t times_read_clock(void);
void times_see_number(uint64_t number);

/* A call begins. One of the other two follows if it succeeds. */
void times_begin_call(void);
void times_wrote(uint32_t id);
void times_got(uint32_t id, uint64_t time);

void times_open(uint64_t origin);
void times_save_start(void);
void times_reset(void);

#endif /* LFXBUF_INTERLEAVE_TIMES_H */
