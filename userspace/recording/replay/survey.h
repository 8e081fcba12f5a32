/* SPDX-License-Identifier: MIT */
/* Reading a recording ahead of replaying it. These calls fail, with the cause, on a bad one. */
#ifndef LFXBUF_RECORDING_REPLAY_SURVEY_H
#define LFXBUF_RECORDING_REPLAY_SURVEY_H

#include <lfxbuf.h>

#include "../cdr.h"
#include "../format.h"

/* The messages that go to one name. A file may have several MCAP channels for it. */
struct track {
	struct recorded_channel chan;
	bool chosen;

	/* As far as the survey went. Lengths are those in the channel, not in the file. */
	uint64_t messages;
	size_t shortest, longest;
	uint64_t missed; /* by the recorder */
	uint32_t sequence;

	bool created;
	struct lfxbuf *h;
	int64_t peer_base; /* a ring: lfxbuf_peer() before the first consumer that counts */
	bool told_of_waiting;
	uint64_t played;
};

/* Where the messages of one MCAP channel go. */
struct route {
	struct track *track;
	const struct lfxbuf_type *type; /* NULL if they go as they are */
	enum cdr_tail tail;
};

struct survey {
	const char *path;
	FILE *file;
	struct mcap_reader *reader;
	struct track *tracks[MCAP_CHANNELS_MAX];
	size_t track_count;
	struct route routes[MCAP_CHANNELS_MAX]; /* by the channel's number */
	uint64_t lateness;			/* the window for struct mcap_order */
};

/* Chooses the tracks called @names, or all if @count is 0. The reader is left at the start. */
struct survey *survey_file(const char *path, const char *const *names, size_t count);
void survey_free(struct survey *s);

/* A channel that the survey did not come to. */
void survey_add_late_channel(struct survey *s, const struct mcap_item *item);

/* Counts the messages that the recorder missed before this one. */
void track_count_missed(struct track *track, const struct mcap_message *message);

/*
 * Returns the message as it goes into the channel. If it has to be converted, that happens
 * in @room; with @room NULL only the length is of use.
 */
struct mcap_bytes survey_convert(const struct survey *s, const struct mcap_item *item,
				 struct buffer *room);

_Noreturn void fail_to_read(const struct survey *s);

#endif /* LFXBUF_RECORDING_REPLAY_SURVEY_H */
