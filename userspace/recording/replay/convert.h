/* SPDX-License-Identifier: MIT */
/* From a message as a file has it to the message as its channel has it. */
#ifndef LFXBUF_RECORDING_REPLAY_CONVERT_H
#define LFXBUF_RECORDING_REPLAY_CONVERT_H

#include "track.h"

/* For the survey: counts a message for its track, which gives up its type if that will not do. */
void convert_measure(const struct route *route, struct mcap_bytes payload);

/* After the survey: settles the track's type and lengths. */
void convert_decide(struct track *track);

/* Replaces @payload, which may then lie in @room. It fails for a bad message of the file @path. */
void convert_message(const struct route *route, struct mcap_bytes *payload, struct buffer *room,
		     const char *path);

#endif /* LFXBUF_RECORDING_REPLAY_CONVERT_H */
