/* SPDX-License-Identifier: MIT */
/*
 * Putting a file's messages into the order of their times, with bounded memory.
 *
 * A message is late by as much as its time lies before that of any message ahead of it in
 * the file. If none is later than @window, a message's turn has come once one has been
 * read that is @window newer. Turns come only between chunks, so it is enough if the window
 * covers how late a chunk's messages are against those of the chunks before it.
 *
 * Messages of the same time go by when they were published, but those of one stream keep the
 * order of the file. To sort them too, the window must be larger than any lateness.
 */
#ifndef LFXBUF_RECORDING_MCAP_ORDER_H
#define LFXBUF_RECORDING_MCAP_ORDER_H

#include "read.h"

/* When more than this is held back, the oldest goes even if an older one may follow. */
#define MCAP_ORDER_BYTES (64U << 20)

/* Zero it and set the first two. With a window of 0, nothing is copied. */
struct mcap_order {
	uint64_t window;
	/* The stream of each channel, by their numbers. With NULL, each is a stream of its own. */
	const size_t *streams;

	struct place *latest;	    /* of each stream's last message */
	uint64_t newest;	    /* the latest time read */
	struct held_message **heap; /* the oldest first */
	size_t count, room, bytes;
	uint64_t arrivals;
	struct held_message *current;
};

/* As mcap_read(). */
enum mcap_event mcap_read_in_order(struct mcap_reader *r, struct mcap_order *order,
				   struct mcap_item *item);

/* Frees what is held. The window and the streams stay, for another pass over the file. */
void mcap_order_clear(struct mcap_order *order);

#endif /* LFXBUF_RECORDING_MCAP_ORDER_H */
