/* SPDX-License-Identifier: MIT */
/*
 * Reading an MCAP file in the order of its bytes. No index is needed, so a file that was
 * never finished reads like any other. Nothing in the file is trusted.
 */
#ifndef LFXBUF_RECORDING_MCAP_READ_H
#define LFXBUF_RECORDING_MCAP_READ_H

#include <stdio.h>

#include "definitions.h"

/* With this limit and those on definitions, memory does not depend on the size of the file. */
#define MCAP_RECORD_MAX (256U << 20) /* a message or a chunk, compressed or not */

enum mcap_event {
	MCAP_FAILED = -1,
	MCAP_ENDED,
	MCAP_GOT_CHANNEL,
	MCAP_GOT_MESSAGE,
};

/* What the reader has found out about the file. It is known after mcap_start() or mcap_read(). */
struct mcap_status {
	/* After MCAP_FAILED: what is wrong, worded to follow the file's name. */
	char error[200];
	struct mcap_quote library; /* the program that wrote the file */
	struct mcap_quote profile; /* such as "ros2" */
	uint64_t size;		   /* as it was at first; a recorder may still be adding to it */
	uint64_t record_offset;	   /* of the last chunk or record outside a chunk */
	bool truncated;		   /* the file ends after its last whole chunk or such record */
};

struct mcap_reader;

/* @file must be able to seek, and stays the caller's. Errors show at the first mcap_read(). */
struct mcap_reader *mcap_reader_new(FILE *file);
void mcap_reader_free(struct mcap_reader *r);

/* Each channel is reported once, before its first message, and not again after a rewind. */
enum mcap_event mcap_read(struct mcap_reader *r, struct mcap_item *item);
void mcap_rewind(struct mcap_reader *r);

/* Reads only the header. Returns false if there is none; mcap_read() then says why. */
bool mcap_start(struct mcap_reader *r);

/* Gets a channel that the reader knows already, by its number. Returns false past the last. */
bool mcap_known_channel(const struct mcap_reader *r, size_t number, struct mcap_item *item);

/*
 * Lets the reader pass over chunks that have no message from @first to @last, unread and
 * unchecked. It must know all the channels by then.
 */
void mcap_skip_outside(struct mcap_reader *r, uint64_t first, uint64_t last);

/* Are more records to come from the chunk that had the last one? */
bool mcap_within_chunk(const struct mcap_reader *r);

/*
 * For the summary. The first call takes in a schema or a channel, which mcap_read() then
 * does not report, and returns false if it is bad. The second undoes all such calls.
 */
bool mcap_define(struct mcap_reader *r, uint8_t opcode, struct mcap_bytes content);
void mcap_forget_definitions(struct mcap_reader *r);

const struct mcap_status *mcap_status(const struct mcap_reader *r);

#endif /* LFXBUF_RECORDING_MCAP_READ_H */
