/* SPDX-License-Identifier: MIT */
/* The channels that a replay has to create, and whether there is room for all of them. */
#ifndef LFXBUF_RECORDING_REPLAY_PLAN_H
#define LFXBUF_RECORDING_REPLAY_PLAN_H

#include "survey.h"

struct plan {
	const struct track *track;
	struct lfxbuf_params params;
	uint64_t bytes;	     /* the memory that it takes, about */
	uint64_t type_bytes; /* and that of its type */
	bool made_lossless;  /* by plan_for_slow_readers() */
};

/* Creates nothing. It fails if the module would refuse this channel even on its own. */
struct plan plan_channel(const struct survey *s, const struct track *track);

/* These two let the channel hold more messages, and take the bytes for that out of @spare. */
void plan_for_late_readers(struct plan *plan, uint64_t *spare);
/* @plays_once says that the survey has counted all the messages that will be written. */
void plan_for_slow_readers(struct plan *plan, uint64_t *spare, bool plays_once);

/* Returns a handle with @flags, or NULL if somebody else has just created the channel. */
struct lfxbuf *plan_create(const struct survey *s, const struct plan *plan, unsigned int flags);

#endif /* LFXBUF_RECORDING_REPLAY_PLAN_H */
