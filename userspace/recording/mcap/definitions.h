/* SPDX-License-Identifier: MIT */
/* The schemas and the channels of an MCAP file that is being read. */
#ifndef LFXBUF_RECORDING_MCAP_DEFINITIONS_H
#define LFXBUF_RECORDING_MCAP_DEFINITIONS_H

#include "mcap.h"

#define MCAP_DEFINITIONS_MAX (16U << 20) /* all schemas and channels together */
#define MCAP_CHANNELS_MAX 4096U

struct mcap_item {
	const struct mcap_channel *channel; /* valid until the reader is freed */
	const struct mcap_schema *schema;   /* likewise; NULL if the channel has none */
	size_t channel_number;		    /* channels count from 0, as they appear */
	struct mcap_message message;	    /* its payload is valid until the next call */
};

/* It starts zeroed. */
struct mcap_definitions {
	void *schemas, *channels; /* by their ids, for tsearch() */
	const struct definition *numbered[MCAP_CHANNELS_MAX];
	size_t channel_count, bytes;
};

enum mcap_verdict {
	MCAP_ACCEPTED, /* or known already */
	MCAP_CUT_SHORT,
	MCAP_LACKS_SCHEMA,
	MCAP_CONTRADICTS,
	MCAP_TOO_MANY_CHANNELS,
	MCAP_TOO_MANY_BYTES,
};

/* Each keeps a copy of the record's @content. */
enum mcap_verdict mcap_add_schema(struct mcap_definitions *all, struct mcap_bytes content);
enum mcap_verdict mcap_add_channel(struct mcap_definitions *all, struct mcap_bytes content);

/* These fill in all of @item but its message. They return false if there is no such channel. */
bool mcap_channel_by_id(const struct mcap_definitions *all, uint16_t id, struct mcap_item *item);
bool mcap_channel_by_number(const struct mcap_definitions *all, size_t number,
			    struct mcap_item *item);

void mcap_definitions_clear(struct mcap_definitions *all);

#endif /* LFXBUF_RECORDING_MCAP_DEFINITIONS_H */
