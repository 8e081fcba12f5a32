/* SPDX-License-Identifier: MIT */
/* Going through the backlogs of several sources in the order of their messages' turns. */
#ifndef LFXBUF_RECORDING_RECORD_MERGE_H
#define LFXBUF_RECORDING_RECORD_MERGE_H

#include "source.h"

/* It starts zeroed, and @queue is for free(). */
struct merge {
	struct source **queue; /* those with a message that is due; the next comes last */
	size_t count, room;
	uint64_t until;
};

/* Messages are due if their turn is at most @until. A source whose next is before @from waits. */
void merge_start(struct merge *merge, struct source *const *sources, size_t count, uint64_t from,
		 uint64_t until);

/* The source whose oldest message is next, or NULL. Drop that message before the next call. */
struct source *merge_first(const struct merge *merge);
struct source *merge_next(struct merge *merge);

#endif /* LFXBUF_RECORDING_RECORD_MERGE_H */
