/* SPDX-License-Identifier: MIT */
/*
 * The stored format: how a channel is described in an MCAP file. docs/recording.md has it
 * in full. Every later release must go on reading what any release has written.
 */
#ifndef LFXBUF_RECORDING_FORMAT_H
#define LFXBUF_RECORDING_FORMAT_H

#include <lfxbuf/type.h>

#include "mcap/read.h"

/* Raise this only for a change that an earlier reader would get wrong. */
#define RECORDING_FORMAT 1

/* How the library named in the header of our files starts. */
#define RECORDING_LIBRARY "lfxbuf "
#define RECORDING_MISSED "lfxbuf.missed"

/* A typed channel's schema has the same @id. @type may be NULL. */
void recording_put_channel(struct buffer *buf, uint16_t id, const char *name,
			   const struct lfxbuf_params *params, const struct lfxbuf_type *type);

/*
 * The module lets any bytes into a typed channel. Those that are not a value of the type
 * have no CDR, so they go as they are into a second MCAP channel.
 */
void recording_put_misfits(struct buffer *buf, uint16_t id, const char *name);

/* A key and a decimal number, for a map of metadata. */
void recording_put_count(struct buffer *pairs, const char *key, uint64_t count);

struct recorded_channel {
	char *name;		     /* any text at all: it has not been checked */
	bool ours;		     /* lfxbuf recorded it, so @params are set */
	bool misfits;		     /* it has the misfits of the channel @name, and no @params */
	struct lfxbuf_params params; /* not checked either */
	struct lfxbuf_type *type;    /* NULL if its messages are bytes */
	char *why_bytes;	     /* why another program's messages cannot be converted */
	char *problem;		     /* why it cannot be replayed, to follow its name; or NULL */
};

void recording_get_channel(struct recorded_channel *chan, const struct mcap_item *item);
void recording_free_channel(struct recorded_channel *chan);

#endif /* LFXBUF_RECORDING_FORMAT_H */
