/* SPDX-License-Identifier: MIT */
/* The records that are yet to be written, and a channel's message as one of them. */
#ifndef LFXBUF_RECORDING_RECORD_CHUNK_H
#define LFXBUF_RECORDING_RECORD_CHUNK_H

#include "../catalog.h"

struct chunk {
	struct buffer records;
	struct catalog catalog;
	uint64_t start; /* of the recording, in monotonic time */
	uint64_t epoch; /* the time of day less the monotonic time */
};

/* Its times are monotonic. */
struct chunk_message {
	struct topic *topic;
	uint16_t channel_id;
	const struct lfxbuf_type *type; /* or NULL */
	struct mcap_bytes bytes;
	uint64_t missed; /* just before it */
	uint64_t published, turn;
};

/* Returns false if it is no value of its type, and so was stored as bytes. */
bool chunk_put(struct chunk *chunk, const struct chunk_message *message);

/* The most bytes of records that @count messages of up to @size bytes make. */
size_t chunk_bound(const struct lfxbuf_type *type, size_t size, size_t count);

#endif /* LFXBUF_RECORDING_RECORD_CHUNK_H */
