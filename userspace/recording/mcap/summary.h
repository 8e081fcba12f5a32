/* SPDX-License-Identifier: MIT */
/* What the summary at the end of a finished MCAP file says. It takes none of the chunks to read. */
#ifndef LFXBUF_RECORDING_MCAP_SUMMARY_H
#define LFXBUF_RECORDING_MCAP_SUMMARY_H

#include "read.h"

/* A number of messages. The times mean nothing if there are none. */
struct mcap_tally {
	uint64_t messages;
	uint64_t first, last;
};

struct mcap_summary {
	struct mcap_tally all;
	/* A channel whose messages have no index gets the times of the file. */
	struct mcap_tally by_id[UINT16_MAX + 1];

	/* If every chunk is indexed: how far one reaches back into the time of those before it. */
	bool indexes_chunks;
	uint64_t overlap;

	/* The keys and values of the metadata record that was asked for. */
	bool has_metadata;
	struct buffer metadata;
};

/*
 * @r is a new reader of @file. Returns NULL if the file has no summary, or one that is
 * incomplete, damaged or at odds with itself. Otherwise @r then knows all the channels.
 */
struct mcap_summary *mcap_read_summary(struct mcap_reader *r, FILE *file,
				       const char *metadata_name);
void mcap_summary_free(struct mcap_summary *summary);

void mcap_tally_add(struct mcap_tally *sum, const struct mcap_tally *more);

#endif /* LFXBUF_RECORDING_MCAP_SUMMARY_H */
