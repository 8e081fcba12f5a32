/* SPDX-License-Identifier: MIT */
/* Handing out the messages of a recording, each when its time has come. */
#ifndef LFXBUF_RECORDING_REPLAY_PLAYER_H
#define LFXBUF_RECORDING_REPLAY_PLAYER_H

#include "survey.h"

struct player {
	/* The caller sets these four, and zeroes the rest. */
	struct survey *survey;
	double rate;	  /* so many times as fast as it was recorded; may be infinite */
	uint64_t max_gap; /* the longest sleep before a message, in nanoseconds */
	/* The message that it waits for was recorded @offset after the file's first. */
	void (*before_long_sleep)(double seconds, uint64_t offset);

	/* A message recorded at @anchor_time is due at the monotonic time @anchor_due. */
	uint64_t anchor_time, anchor_due;

	/* Of this lap. */
	uint64_t played, first_time, last_time;
	uint64_t out_of_order;
};

/* Sleeps until the next chosen message is due. Returns its track, or NULL at the end of a lap. */
struct track *player_next(struct player *p, struct mcap_bytes *message);
/* In the first lap: how many messages the recorder had missed, up to the last that was played. */
uint64_t player_missed(const struct player *p, const struct track *track);
void player_start_next_lap(struct player *p);

#endif /* LFXBUF_RECORDING_REPLAY_PLAYER_H */
