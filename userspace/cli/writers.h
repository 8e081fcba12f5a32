/* SPDX-License-Identifier: MIT */
/* What a reader knows of a channel's writers: whether they have gone, and how. */
#ifndef LFXBUF_CLI_WRITERS_H
#define LFXBUF_CLI_WRITERS_H

#include <stdbool.h>
#include <stdint.h>

#include <lfxbuf.h>

enum departure {
	NO_DEPARTURE,
	WRITER_CLOSED,
	WRITER_DIED,
};

struct writers {
	struct lfxbuf *h;
	int monitor;		 /* it has a change when they are worth another look */
	int64_t ring_departures; /* of producers, as last seen */
	bool present, last_died;

	/* Since the last departure was reported: */
	bool seen;	 /* a writer has been there */
	bool heard;	 /* a message has come, and so its writer's death matters */
	bool death_seen; /* a ring's producer has died, though a successor may be there */
};

struct writers writers_of(struct lfxbuf *h, const char *name);

/* Look before receiving, so that the last messages of a writer that has left are got. */
void look_at_writers(struct writers *writers);

/* Once nothing is left to receive: had the last writer gone at that look? It is reported once. */
enum departure next_departure(struct writers *writers);

#endif /* LFXBUF_CLI_WRITERS_H */
