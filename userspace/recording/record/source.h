/* SPDX-License-Identifier: MIT */
/* One channel that is being recorded: its messages as MCAP records, and what is missed. */
#ifndef LFXBUF_RECORDING_RECORD_SOURCE_H
#define LFXBUF_RECORDING_RECORD_SOURCE_H

#include <lfxbuf.h>
#include <lfxbuf/type.h>

#include "../mcap/mcap.h"

enum source_method {
	SOURCE_READ, /* copy, and leave the message to others */
	SOURCE_HOLD, /* a ring: give the record back once it is in the file */
	SOURCE_PEEK, /* copy, and take the message once it is in the file */
	SOURCE_TAKE, /* remove the message, which is then only in this process */
};

struct source {
	/* The caller sets these, and then calls source_start(). */
	const char *name;
	struct lfxbuf *h;
	struct lfxbuf_params params;
	const struct lfxbuf_type *type; /* or NULL */
	enum source_method method;

	uint64_t recorded, missed, misfits;
	uint64_t deaths;      /* of a ring's producers */
	bool ended;	      /* it was removed, and no more messages can come */
	size_t batch;	      /* the most messages that one source_collect() gets */
	size_t collected;     /* in the recorder's last round */
	size_t unsaved;	      /* messages taken, held or peeked that are not yet in the file */
	size_t taken;	      /* those of them that only this process has */
	size_t unsaved_bytes; /* the room that they take in the channel */
	uint64_t capacity;    /* the most messages that the channel can hold */

	uint16_t id, misfits_id; /* its two MCAP channels, which the recorder numbers */
	uint64_t last;	    /* the number of the last message recorded, or at first of the newest */
	uint64_t place;	    /* a lossless topic: the last number peeked */
	uint8_t *copies;    /* room for a batch */
	struct buffer held; /* a struct lfxbuf_borrow for each message that is held or taken */
};

/* For opening @s->h. */
unsigned int source_open_flags(const struct source *s);

/* The recording of the channel begins here: no earlier message counts as missed. */
void source_start(struct source *s);
void source_stop(struct source *s);

/* No room can be set aside in the file, so take as little as possible ahead of writing. */
void source_expect_failure(struct source *s);

/* The most bytes of records that @count messages make. */
size_t source_bound(const struct source *s, size_t count);

/*
 * Appends up to @most messages to @records, with the monotonic time plus @epoch. It never
 * waits. Returns how many, or the channel's error.
 */
ssize_t source_collect(struct source *s, struct buffer *records, size_t most, uint64_t epoch);

/*
 * All that was collected is in the file. If a queue then gives another message than the one
 * that was peeked, that is appended to @records. Returns how many were appended.
 */
size_t source_saved(struct source *s, struct buffer *records, uint64_t epoch);

/* The file will take no more. What stays in @s->taken could not be returned, and is lost. */
void source_put_back(struct source *s);

#endif /* LFXBUF_RECORDING_RECORD_SOURCE_H */
