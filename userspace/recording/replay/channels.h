/* SPDX-License-Identifier: MIT */
/* The channels that a replay writes to. These calls fail, with the cause. */
#ifndef LFXBUF_RECORDING_REPLAY_CHANNELS_H
#define LFXBUF_RECORDING_REPLAY_CHANNELS_H

#include "survey.h"

/* Opens a channel for each chosen track, creating those that are missing. It does all or none. */
void open_tracks(struct survey *s);

/* Waits until each of those channels has somebody who reads or takes. */
void await_readers(const struct survey *s);

/* Waits for room. */
void write_to_track(struct track *track, struct mcap_bytes message);

#endif /* LFXBUF_RECORDING_REPLAY_CHANNELS_H */
