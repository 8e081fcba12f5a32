/* SPDX-License-Identifier: MIT */
/*
 * A thread that compresses and writes chunks, so that the channels are still followed while
 * the disk is busy. One other thread makes all these calls. Those that return an int return
 * 0, or the error of the first write that failed; nothing is written after that one.
 */
#ifndef LFXBUF_RECORDING_RECORD_SPOOL_H
#define LFXBUF_RECORDING_RECORD_SPOOL_H

#include "../mcap/write.h"

struct spool;

/*
 * @writer, which writes to @fd, is the thread's until spool_stop(). A write that fails makes
 * @failure_fd readable, which is an eventfd or -1.
 */
struct spool *spool_start(struct mcap_writer *writer, int fd, int failure_fd);
void spool_stop(struct spool *s);

/* Swaps @records for an empty buffer. It waits while too many chunks are queued. */
int spool_submit(struct spool *s, struct buffer *records);

/* Waits until all that was submitted is in the file. */
int spool_drain(struct spool *s);

/* As spool_drain(), and then waits until the reader of a pipe has read it. */
int spool_deliver(struct spool *s);

int spool_error(struct spool *s);
uint64_t spool_written(struct spool *s);

bool spool_can_reserve(const struct spool *s);

/*
 * Sets disk space aside for what is queued and for a chunk of @len bytes of records.
 * Returns 0, also where the file cannot do so; or -ENOSPC, -EDQUOT, -EFBIG or -EPIPE.
 */
int spool_reserve(struct spool *s, uint64_t len);

#endif /* LFXBUF_RECORDING_RECORD_SPOOL_H */
