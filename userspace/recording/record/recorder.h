/* SPDX-License-Identifier: MIT */
/* Following several channels into one file. The command and the benchmark both run this. */
#ifndef LFXBUF_RECORDING_RECORD_RECORDER_H
#define LFXBUF_RECORDING_RECORD_RECORDER_H

#include "merge.h"

#define RECORDER_WAKERS 2

struct recorder {
	/* The caller sets these. */
	int fd;
	FILE *scratch;	   /* see mcap_writer_new() */
	uint64_t wanted;   /* end after so many messages in all */
	uint64_t deadline; /* or then */
	uint64_t tick_ns;  /* the longest sleep, or LFXBUF_FOREVER */
	/*
	 * Descriptors that end a sleep by being readable, or -1. The first is an eventfd, by which
	 * the recorder also wakes itself when a write to the file has failed.
	 */
	int wakers[RECORDER_WAKERS];
	/* It is called before every round, and may add sources. The recording ends on false. */
	bool (*goes_on)(struct recorder *r);
	/* The recorder is done with a source. At the end, one with @taken messages has lost them. */
	void (*release)(struct recorder *r, struct source *s);

	struct source **sources;
	size_t source_count;
	uint64_t sources_added;
	uint64_t recorded;
	int file_error;	     /* 0, or why the file could not be written */
	uint64_t file_bytes; /* once it has ended */

	struct spool *spool;
	struct chunk chunk;
	uint64_t chunk_since; /* when it was first seen to have records, or 0 */
	struct merge merge;
	struct buffer polled; /* a struct pollfd for each source and each waker */
};

/* Before recorder_run(), or from @r->goes_on. Returns false if the file can take no more channels. */
bool recorder_add(struct recorder *r, struct source *s);

/* Records until it is time to end or the file fails, and completes the file if it can. */
void recorder_run(struct recorder *r);

#endif /* LFXBUF_RECORDING_RECORD_RECORDER_H */
