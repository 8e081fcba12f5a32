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

#include "../../base/memory.h"

void flush_stdout(void);

void output_start(void);
size_t output_write(const char *data, size_t len);

/*
 * Sleep until @fd is readable or @monitor has a change, which is consumed; either may be -1.
 * Returns false if @deadline has passed. The process ends as soon as nobody reads its output.
 */
bool output_await(int fd, int monitor, uint64_t deadline);

/* Append bytes so that they stay text, and end with a newline. */
void append_for_terminal(struct buffer *text, const char *bytes, size_t len);

/* End the process if nobody reads its output any more. */
void output_check(void);

/* @harm says what became of messages that were taken and not written; NULL if they are as before. */
_Noreturn void output_fail(int err, const char *harm);

/*
 * head(1) and its like read all that is in their pipe, and drop what they do not need. So after
 * output_pace(), the first messages go into a pipe singly, each once the one before has been
 * read. Meanwhile output_write_taken() counts as written only what the reader has begun to read.
 * The pacing ends if the reader takes its time.
 */
void output_pace(void);
bool output_is_paced(void);
size_t output_write_taken(const char *data, size_t len);

/* Between these two, Ctrl-C and its like wait for the messages in hand to be written. */
void hold_signals(void);
void release_signals(void);

_Noreturn void die_of(int sig);

#endif /* LFXBUF_CLI_TERM_OUTPUT_H */
