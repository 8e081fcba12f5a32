/* SPDX-License-Identifier: MIT */
/*
 * The channels of a recording as users know them. MCAP channels of the same topic are one, and
 * its misfits belong to it too.
 */
#ifndef LFXBUF_RECORDING_ROSTER_H
#define LFXBUF_RECORDING_ROSTER_H

#include "format.h"

struct roster_entry {
	size_t number; /* entries count from 0, as they appear */
	char *topic;
	/* If a channel came back with another type, its name is taken, and this is its topic. */
	char *name;
};

/* It starts zeroed, and lasts as long as the process. */
struct roster {
	size_t count;
	void *by_topic, *by_name; /* for tsearch() */
};

/* Returns the entry for @chan, which is added if it is new. */
const struct roster_entry *roster_enter(struct roster *roster, const struct recorded_channel *chan);

/* These return NULL if there is none. */
const struct roster_entry *roster_find_topic(const struct roster *roster, const char *topic);
const struct roster_entry *roster_find_name(const struct roster *roster, const char *name);

#endif /* LFXBUF_RECORDING_ROSTER_H */
