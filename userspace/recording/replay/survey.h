/* SPDX-License-Identifier: MIT */
/* Reading a recording, once ahead and then to replay it. These calls fail on a bad one. */
#ifndef LFXBUF_RECORDING_REPLAY_SURVEY_H
#define LFXBUF_RECORDING_REPLAY_SURVEY_H

#include <sys/stat.h>

#include <lfxbuf.h>

#include "../cdr.h"
#include "../format.h"
#include "../mcap/order.h"

#define TRACK_WAY_OUT "name the other channels to replay only those"

/* The messages that go to one name. A file may have several MCAP channels for it. */
struct track {
	struct recorded_channel chan;
	size_t number; /* its place in the survey's @tracks */
	bool chosen;

	/* As far as the survey went. Lengths are those in the channel, not in the file. */
	uint64_t messages;
	size_t shortest, longest;
	uint64_t missed; /* by the recorder */
	uint32_t sequence;
};

/* Where the messages of one MCAP channel go. */
struct route {
	struct track *track;
	const struct lfxbuf_type *type; /* NULL if they go as they are */
	enum cdr_tail tail;
};

struct survey {
	const char *path;
	struct stat file;
	const char *const *names;
	size_t name_count;
	bool done;  /* the survey is over, so no more tracks may come */
	bool whole; /* it has seen every message */
	struct mcap_reader *reader;
	struct mcap_order order;
	struct buffer converted;
	struct track *tracks[MCAP_CHANNELS_MAX];
	size_t track_count;
	struct route routes[MCAP_CHANNELS_MAX]; /* by the channel's number */
};

/*
 * Chooses the tracks called @names, or all if @count is 0. With @thorough it reads as far
 * ahead as a channel could hold. The reader is left at the start.
 */
struct survey *survey_file(const char *path, const char *const *names, size_t count, bool thorough);

struct track *survey_find_track(const struct survey *s, const char *name);

/*
 * Reads the next message, in the order of time. Returns its track, or NULL at the end. If the
 * track is chosen, the payload is as it goes into the channel, and valid until the next call.
 */
struct track *survey_read(struct survey *s, struct mcap_message *message);

#endif /* LFXBUF_RECORDING_REPLAY_SURVEY_H */
