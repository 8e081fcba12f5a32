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
	size_t batch;	      /* the most messages that one source_collect() gets */
	size_t collected;     /* in the recorder's last round */
	size_t unsaved;	      /* messages taken or held that are not yet in the file */
	size_t unsaved_bytes; /* the room that they take in a ring */
	uint64_t capacity;    /* the most messages that the channel can hold */

	uint16_t id, misfits_id; /* its two MCAP channels, which the recorder numbers */
	uint64_t last;	    /* the number of the last message recorded, or at first of the newest */
	uint8_t *copies;    /* room for a batch */
	struct buffer held; /* a struct lfxbuf_borrow for each message that is still held */
};

/* The recording of the channel begins here: no earlier message counts as missed. */
void source_start(struct source *s);
void source_stop(struct source *s);

/* The most bytes of records that @count messages make. */
size_t source_bound(const struct source *s, size_t count);

/*
 * Appends up to @most messages to @records, with the monotonic time plus @epoch. It never
 * waits. Returns how many, or the channel's error.
 */
ssize_t source_collect(struct source *s, struct buffer *records, size_t most, uint64_t epoch);

/* All that was collected is in the file. */
void source_saved(struct source *s);

#endif /* LFXBUF_RECORDING_RECORD_SOURCE_H */
