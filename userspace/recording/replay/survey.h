/* SPDX-License-Identifier: MIT */
/* Reading a recording, once ahead and then to replay it. These calls fail on a bad one. */
#ifndef LFXBUF_RECORDING_REPLAY_SURVEY_H
#define LFXBUF_RECORDING_REPLAY_SURVEY_H

#include "../input.h"
#include "../mcap/order.h"
#include "track.h"

/* The part of a recording that is to be replayed. */
struct selection {
	const char *const *names; /* if there are none, all channels are chosen */
	size_t name_count;
	/* Nanoseconds after the file's first message. The part ends before @to, or at NO_END. */
	uint64_t from, to;
};

#define NO_END UINT64_MAX

struct survey {
	struct recording_input in;
	struct selection selection;
	struct mcap_tally all;		/* the file's messages */
	uint64_t first_time, last_time; /* between which they are selected */
	uint64_t chosen_messages;	/* that the survey has seen */
	bool done;			/* the survey is over, so no more tracks may come */
	bool whole;			/* it has seen every selected message */
	struct mcap_order order;
	struct buffer converted;
	struct tracks tracks;
};

/* With @thorough it reads as far ahead as a channel could hold. The reader is left at the start. */
struct survey *survey_file(const char *path, const struct selection *selection, bool thorough);

/*
 * Reads the next selected message, in the order of time. Returns its track, or NULL at the end.
 * The payload is as it goes into the channel, and valid until the next call.
 */
struct track *survey_read(struct survey *s, struct mcap_message *message);

void survey_rewind(struct survey *s);

static inline bool selects_times(const struct selection *selection)
{
	return selection->from || selection->to != NO_END;
}

#endif /* LFXBUF_RECORDING_REPLAY_SURVEY_H */
