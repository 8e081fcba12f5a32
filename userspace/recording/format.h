/* SPDX-License-Identifier: MIT */
/*
 * The stored format: how a channel is described in an MCAP file. docs/recording.md has it
 * in full. Every later release must go on reading what any release has written.
 */
#ifndef LFXBUF_RECORDING_FORMAT_H
#define LFXBUF_RECORDING_FORMAT_H

#include <lfxbuf/walk.h>

#include "../base/ros_bytes.h"
#include "mcap/read.h"

/* Raise this only for a change that an earlier reader would get wrong. */
#define RECORDING_FORMAT 2

/* How the library named in the header of our files starts. */
#define RECORDING_LIBRARY "lfxbuf "
#define RECORDING_MISSED "lfxbuf.missed"

/* The metadata of an MCAP channel. @type may be NULL. */
void recording_put_channel(struct buffer *pairs, const char *name,
			   const struct lfxbuf_params *params, const struct lfxbuf_type *type);

/* That of the MCAP channel for the misfits of the channel @name, whose topic is @topic. */
void recording_put_misfits(struct buffer *pairs, const char *name, const char *topic);

/* A key and a decimal number, for a map of metadata. */
void recording_put_count(struct buffer *pairs, const char *key, uint64_t count);

struct recorded_channel {
	char *name;		     /* any text at all: it has not been checked */
	char *topic;		     /* the MCAP topic; for misfits, that of their channel */
	uint32_t format;	     /* 0 for another program's */
	bool ours;		     /* lfxbuf recorded it, so @params are set */
	bool misfits;		     /* it has the misfits of the channel @name, and no @params */
	struct lfxbuf_params params; /* not checked either */
	char *problem;		     /* why it cannot be replayed, to follow its name; or NULL */

	char *type_name; /* for people to read; NULL if it has no type */
	bool typed;	 /* it has a definition, of about so many bytes */
	size_t definition_bytes;
	struct lfxbuf_type *type; /* after recording_parse_type(); NULL if its messages are bytes */
	unsigned int cdr_flags;	  /* with @type: for lfxbuf_cdr_decode() */
	bool wrapped;		  /* without: see recording_get_bytes() */
	char *why_bytes;	  /* why its messages cannot be converted, to follow "since" */
};

void recording_get_channel(struct recorded_channel *chan, const struct mcap_item *item);
/* This is apart, since it may take long. If @chan is typed, it sets @type or @why_bytes. */
void recording_parse_type(struct recorded_channel *chan, const struct mcap_item *item);
void recording_free_channel(struct recorded_channel *chan);

/* For a channel without a type: narrow @payload to the message. Returns false if it is damaged. */
bool recording_get_bytes(const struct recorded_channel *chan, struct mcap_bytes *payload);

#endif /* LFXBUF_RECORDING_FORMAT_H */
