/* SPDX-License-Identifier: MIT */
/*
 * Everything that --from-ros asks for. Cyclone's own threads write each message into its channel
 * as it arrives, so there is no queue in between; but for --lossless.
 */
#ifndef LFXBUF_ROS2_INBOUND_H
#define LFXBUF_ROS2_INBOUND_H

#include "options.h"

struct inbound {
	dds_entity_t participant, discovery;
	dds_instance_handle_t own_handle;
	struct receiver *receivers;
	size_t count;
};

/* Opens the channels, or ends the program. It needs no participant yet. */
void inbound_prepare(struct inbound *inbound, const struct options *options);
void inbound_start(struct inbound *inbound, dds_entity_t participant);

/* Subscribes as new publishers need it, follows the channels' names, and reports as tally_report() does. */
void inbound_tend(struct inbound *inbound, bool report);

/* Once is_stopping() is true. */
void inbound_stop(struct inbound *inbound);

#endif /* LFXBUF_ROS2_INBOUND_H */
