/* SPDX-License-Identifier: MIT */
/*
 * Reading an MCAP file in the order of its bytes. No index is needed or looked at, so a
 * file that was never finished reads like any other. Nothing in the file is trusted.
 */
#ifndef LFXBUF_RECORDING_MCAP_READ_H
#define LFXBUF_RECORDING_MCAP_READ_H

#include <stdio.h>

#include "mcap.h"

/* With these limits, memory does not depend on the size of the file. */
#define MCAP_RECORD_MAX (256U << 20)	 /* a message or a chunk, compressed or not */
#define MCAP_DEFINITIONS_MAX (16U << 20) /* all schemas and channels together */
#define MCAP_CHANNELS_MAX 4096U

enum mcap_event {
	MCAP_FAILED = -1,
	MCAP_ENDED,
	MCAP_GOT_CHANNEL,
	MCAP_GOT_MESSAGE,
};

struct mcap_item {
	const struct mcap_channel *channel; /* valid until the reader is freed */
	const struct mcap_schema *schema;   /* likewise; NULL if the channel has none */
	size_t channel_number;		    /* channels count from 0, as they appear */
	struct mcap_message message;	    /* its payload is valid until the next call */
};

/* What the reader has found out about the file. It is known after the first mcap_read(). */
struct mcap_status {
	/* After MCAP_FAILED: what is wrong, worded to follow the file's name. */
	char error[200];
	struct mcap_quote library; /* the program that wrote the file */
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

const struct mcap_status *mcap_status(const struct mcap_reader *r);

#endif /* LFXBUF_RECORDING_MCAP_READ_H */
