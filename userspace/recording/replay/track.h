/* SPDX-License-Identifier: MIT */
/* The channels that a recording's messages go to, with their types and parameters. */
#ifndef LFXBUF_RECORDING_REPLAY_TRACK_H
#define LFXBUF_RECORDING_REPLAY_TRACK_H

#include <lfxbuf.h>

#include "../numbering.h"
#include "../roster.h"

#define TRACK_WAY_OUT "name the other channels to replay only those"

struct lengths {
	size_t shortest, longest;
};

/* The messages that go to one name. A file may have several MCAP channels for it. */
struct track {
	const char *recorded_name;
	const char *name;      /* of the channel that it goes to */
	const char *name_lost; /* the name that it had, if an earlier track has that; or NULL */
	size_t number;	       /* its place among the tracks */
	bool chosen;

	/* All the rest is set only if it is chosen. */
	bool described;
	bool ours;			/* lfxbuf recorded it, so @params are set */
	struct lfxbuf_params params;	/* not checked */
	const struct lfxbuf_type *type; /* NULL if its messages are bytes */
	const char *why_bytes;		/* NULL unless they are meant to have a type */

	/* As far as the survey went. */
	uint64_t messages;
	struct lengths lengths;	 /* in the channel */
	struct lengths as_bytes; /* if they were not converted */

	struct numbering numbering; /* of the messages that have been played */
};

/* Where the messages of one MCAP channel go. */
struct route {
	struct track *track;
	struct recorded_channel chan;
	const struct mcap_schema *parsed; /* another program's schema, if @chan has parsed it */
};

/* Zero it and set @file_bytes. It lasts as long as the process. */
struct tracks {
	uint64_t file_bytes;
	uint64_t parsed_bytes, typed_bytes;
	struct roster roster;
	struct track at[MCAP_CHANNELS_MAX]; /* by their numbers in @roster */

	/* By the number of the MCAP channel. */
	struct route routes[MCAP_CHANNELS_MAX];
	size_t track_numbers[MCAP_CHANNELS_MAX];
};

/* Finds or adds the track of an MCAP channel. */
struct route *tracks_add_route(struct tracks *tracks, const struct mcap_item *item);

/* Gives a chosen track the type and the parameters of one of its routes. */
void tracks_describe(struct tracks *tracks, struct route *route, const struct mcap_item *item);

/* By the name in the recording. Returns NULL if there is none. */
struct track *tracks_find(struct tracks *tracks, const char *name);

/* From now on its messages are bytes. @why follows "since". */
void track_give_up_type(struct track *track, const char *why);

#endif /* LFXBUF_RECORDING_REPLAY_TRACK_H */
