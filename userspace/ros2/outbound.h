/* SPDX-License-Identifier: MIT */
/* Everything that --to-ros asks for: a sender for each chosen channel, as channels come and go. */
#ifndef LFXBUF_ROS2_OUTBOUND_H
#define LFXBUF_ROS2_OUTBOUND_H

#include "options.h"

struct outbound {
	const struct options *options;
	dds_entity_t participant;
	struct route *routes;
	uint64_t last_id;      /* of the channels that have been looked at */
	uint64_t last_earlier; /* that of the newest channel that was there before the bridge */
};

/* Ends the program if a channel that is named cannot be carried. It needs no participant yet. */
void outbound_prepare(struct outbound *outbound, const struct options *options);

void outbound_start(struct outbound *outbound, dds_entity_t participant);

/* Notes the channels that are new since the last look. */
void outbound_scan(struct outbound *outbound);

/* Starts the senders that are missing, frees those that have ended, and reports as tally_report() does. */
void outbound_tend(struct outbound *outbound, bool report);

void outbound_stop(struct outbound *outbound);

#endif /* LFXBUF_ROS2_OUTBOUND_H */
