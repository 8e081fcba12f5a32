/* SPDX-License-Identifier: MIT */
/* The channel that a track needs. These calls fail, with the cause. */
#ifndef LFXBUF_RECORDING_REPLAY_CHANNELS_H
#define LFXBUF_RECORDING_REPLAY_CHANNELS_H

#include "survey.h"

#define MISFIT_WAY_OUT "remove it with 'lfxbuf rm', and replay will create it"

/* Returns false if somebody else has just created it. */
bool track_create_channel(const struct survey *s, const struct track *track);

/* Fails unless the messages suit a channel with @params and @type, which may be NULL. */
void track_check_fit(const struct survey *s, const struct track *track,
		     const struct lfxbuf_params *params, const struct lfxbuf_type *type);

#endif /* LFXBUF_RECORDING_REPLAY_CHANNELS_H */
