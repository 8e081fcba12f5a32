/* SPDX-License-Identifier: MIT */
/*
 * Writing an indexed MCAP file with zstd chunks, from its start to its end.
 *
 * Calls return 0 or a negative errno. A call that fails cuts the file back to where it
 * was, so the file ends with a whole chunk. After that only mcap_writer_free() is of use.
 */
#ifndef LFXBUF_RECORDING_MCAP_WRITE_H
#define LFXBUF_RECORDING_MCAP_WRITE_H

#include <stdio.h>

#include "mcap.h"

struct mcap_writer;

/*
 * @fd is an empty file or a pipe. The index of chunks grows with the file, so it waits in
 * @scratch and not in memory. If that is NULL or fails, the file gets no such index.
 * Both stay the caller's.
 */
struct mcap_writer *mcap_writer_new(int fd, FILE *scratch);
void mcap_writer_free(struct mcap_writer *w);

/* @definitions and @records are from mcap_put_schema(), mcap_put_channel() and so on. */
int mcap_write_start(struct mcap_writer *w, const char *library, struct mcap_bytes definitions);
int mcap_write_chunk(struct mcap_writer *w, struct mcap_bytes records, int zstd_level);
int mcap_write_metadata(struct mcap_writer *w, const char *name, struct mcap_bytes pairs);
int mcap_write_end(struct mcap_writer *w);

uint64_t mcap_written(const struct mcap_writer *w);

/* The most that a chunk of @len bytes of records adds to the file, with its indexes. */
static inline uint64_t mcap_chunk_bound(uint64_t len)
{
	return 2 * len + len / 128 + 256;
}

#endif /* LFXBUF_RECORDING_MCAP_WRITE_H */
