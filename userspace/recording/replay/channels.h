/* SPDX-License-Identifier: MIT */
/* The channel that a track needs, and whether one that exists will do. */
#ifndef LFXBUF_RECORDING_REPLAY_CHANNELS_H
#define LFXBUF_RECORDING_REPLAY_CHANNELS_H

#include "survey.h"

#define MISFIT_WAY_OUT "remove it with 'lfxbuf rm', and replay will create it"

/* Otherwise it gets a topic that is made to fit. */
static inline bool track_is_as_recorded(const struct track *track)
{
	return track->ours && !track->why_bytes;
}

struct lfxbuf_params track_params(const struct survey *s, const struct track *track);

/* Is @stat another ordinary user's channel, and open to more than could read the messages? */
bool track_would_leak(const struct survey *s, const struct track *track,
		      const struct lfxbuf_stat *stat);

/* Do zeros after its messages leave their values as they are? A fixed ring may need some. */
bool track_can_be_padded(const struct track *track);

/* Fails unless the messages suit a channel with @params and @type, which may be NULL. */
void track_check_fit(const struct survey *s, const struct track *track,
		     const struct lfxbuf_params *params, const struct lfxbuf_type *type);

#endif /* LFXBUF_RECORDING_REPLAY_CHANNELS_H */
