/* SPDX-License-Identifier: MIT */
/* What has become of each message of one route, and the lines that report it. */
#ifndef LFXBUF_ROS2_TALLY_H
#define LFXBUF_ROS2_TALLY_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum fate {
	FATE_SENT,
	FATE_DELIVERED,
	FATE_EARLIER,	/* it was published before the bridge was there */
	FATE_MISSED,	/* the channel evicted it before the bridge read it */
	FATE_UNHEARD,	/* the topic had no subscriber */
	FATE_LOST,	/* its publisher sent it, and it never came */
	FATE_MALFORMED, /* it is no value of the type */
	FATE_OVERSIZED, /* it is larger than the channel's size */
	FATE_REFUSED,	/* the channel had no room, or its publisher is not trusted with it */
	FATES
};

enum direction {
	TO_ROS,
	FROM_ROS
};

struct tally {
	char *label; /* "cam -> /cam" */
	enum direction direction;
	atomic_uint_least64_t count[FATES];
	atomic_bool explained[FATES];
	atomic_uint peers; /* subscribers or publishers */

	/* Only the main thread uses these. */
	unsigned int reported_peers;
	uint64_t reported_losses;
	uint64_t next_peers_report, next_report;
};

void tally_init(struct tally *tally, enum direction direction, const char *name, const char *topic);

/* Any thread may call these two. The second says @why for the first message of each fate. */
void tally_add(struct tally *tally, enum fate fate, uint64_t count);
void tally_drop(struct tally *tally, enum fate fate, const char *why);

/* Reports a change of peers, and the counts if @wanted or if there are new losses. */
void tally_report(struct tally *tally, bool wanted);

#endif /* LFXBUF_ROS2_TALLY_H */
