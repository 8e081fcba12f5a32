/* SPDX-License-Identifier: MIT */
/*
 * Standard output. Messages bypass stdio, because it matters how many of them
 * were written when a write fails.
 */
#ifndef LFXBUF_CLI_TERM_OUTPUT_H
#define LFXBUF_CLI_TERM_OUTPUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void flush_stdout(void);

void output_start(void);
bool output_await(int fd, uint64_t deadline);
size_t output_write(const char *data, size_t len);
_Noreturn void output_fail(int err, size_t lost);

/* Between these two, Ctrl-C and its like wait for the messages in hand to be written. */
void hold_signals(void);
void release_signals(void);

_Noreturn void die_of(int sig);

#endif /* LFXBUF_CLI_TERM_OUTPUT_H */
