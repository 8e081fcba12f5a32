/* SPDX-License-Identifier: MIT */
/* Following several channels into one file. The command and the benchmark both run this. */
#ifndef LFXBUF_RECORDING_RECORD_RECORDER_H
#define LFXBUF_RECORDING_RECORD_RECORDER_H

#include "../mcap/read.h"
#include "source.h"

/* Each may need a second MCAP channel, and the reader must accept them all. */
#define RECORDER_SOURCES_MAX (MCAP_CHANNELS_MAX / 2)

struct recorder {
	/* The caller sets these. */
	struct source *sources; /* each after source_start(); the recorder stops them */
	size_t source_count;
	int fd;
	FILE *scratch;	   /* see mcap_writer_new() */
	uint64_t wanted;   /* end after so many messages in all */
	uint64_t deadline; /* or then */
	uint64_t tick_ns;  /* the longest sleep */
	/* It is called after every round, so it must be quick. The recording ends on false. */
	bool (*goes_on)(struct recorder *r);

	uint64_t recorded;
	int file_error;		     /* 0, or why the file could not be written */
	int source_error;	     /* 0, or why @failed could not be followed */
	const struct source *failed; /* with @source_error */
	uint64_t file_bytes;	     /* once it has ended */

	struct spool *spool;
	struct buffer records;	/* the chunk that is being filled */
	uint64_t records_since; /* when it got its first message */
	uint64_t epoch;		/* the time of day less the monotonic time */
};

/*
 * Records until it is time to end or something fails, and completes the file if it can.
 * A source that then has @taken messages has lost them.
 */
void recorder_run(struct recorder *r);

/* Have all the sources ended? That ends the recording too. */
bool recorder_has_no_source(const struct recorder *r);

#endif /* LFXBUF_RECORDING_RECORD_RECORDER_H */
