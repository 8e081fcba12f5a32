/* SPDX-License-Identifier: MIT */
/* One channel that is being recorded: getting its messages, and counting what is missed. */
#ifndef LFXBUF_RECORDING_RECORD_SOURCE_H
#define LFXBUF_RECORDING_RECORD_SOURCE_H

#include "backlog.h"
#include "chunk.h"

enum source_method {
	SOURCE_READ, /* copy, and leave the message to others */
	SOURCE_HOLD, /* a ring: give the record back once it is in the file */
	SOURCE_PEEK, /* copy, and take the message once it is in the file */
	SOURCE_TAKE, /* remove the message, which is then only in this process */
};

struct source {
	/* The caller sets these, and then calls recorder_add(). */
	const char *name;
	struct lfxbuf *h;
	struct lfxbuf_params params;
	const struct lfxbuf_type *type; /* or NULL */
	enum source_method method;
	bool awaited; /* it was created while the caller waited to start the recording */

	uint64_t recorded, missed, misfits;
	uint64_t deaths; /* of a ring's producers */
	bool ended;	 /* no more messages can come: it was removed, or has an @error */
	int error;
	size_t batch;	      /* the most messages that one call gets */
	size_t collected;     /* in the recorder's last round */
	size_t unsaved;	      /* messages taken, held or peeked that are not yet in the file */
	size_t taken;	      /* those of them that only this process has */
	size_t unsaved_bytes; /* the room that they take in the channel */
	uint64_t capacity;    /* the most messages that the channel can hold */
	uint64_t received;    /* into the backlog or the chunk */
	uint64_t last_wanted; /* the recorder stops when @received is this */

	uint64_t rank; /* how many sources were added before it */
	struct topic *topic;
	uint16_t id;	      /* its MCAP channel */
	uint64_t last;	      /* the number of the last message recorded or left out */
	uint64_t place;	      /* a lossless topic: the last number peeked */
	uint64_t newest_turn; /* in the backlog, now or earlier */
	/* The calls that have lost their races while the channel's counters stayed at these. */
	struct {
		uint64_t written, fill;
		unsigned int calls;
	} stall;
	struct backlog backlog;
	uint8_t *copies;    /* room for a batch */
	struct buffer held; /* a struct lfxbuf_borrow for each message that is held or taken */
};

/* For opening @s->h. */
unsigned int source_open_flags(const struct source *s);

/* What is gone by now counts as missed only if the channel is @newer than the recording. */
void source_start(struct source *s, bool newer);
void source_stop(struct source *s);

/* No room can be set aside in the file, so take as little as possible ahead of writing. */
void source_expect_failure(struct source *s);

/*
 * The messages of an xbuf, a history or a topic may be older than those of other channels, so
 * they wait in the backlog. Any others get the present time, and go straight into the chunk.
 */
bool source_has_backlog(const struct source *s);

/* These get up to @most messages, and return how many. They never wait. */
size_t source_fill_backlog(struct source *s, size_t most, uint64_t recording_start);
size_t source_collect(struct source *s, struct chunk *chunk, size_t most);

/* Move the backlog's oldest message into @chunk. */
void source_put_oldest(struct source *s, struct chunk *chunk);

/*
 * All that was put into a chunk is in the file. If a queue then gives another message than the
 * one that was peeked, that is put into @chunk. Returns how many were.
 */
size_t source_saved(struct source *s, struct chunk *chunk);

/* The file will take no more. What stays in @s->taken could not be returned, and is lost. */
void source_put_back(struct source *s);

#endif /* LFXBUF_RECORDING_RECORD_SOURCE_H */
