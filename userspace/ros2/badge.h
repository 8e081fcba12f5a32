/* SPDX-License-Identifier: MIT */
/*
 * What a bridge's writer tells other bridges of itself. It goes in the writer's USER_DATA, as
 * pairs of the form "key=value;", where ROS 2 keeps its own and ignores those of others.
 */
#ifndef LFXBUF_ROS2_BADGE_H
#define LFXBUF_ROS2_BADGE_H

#include <dds/dds.h>

struct badge {
	uint64_t channel_id; /* of the channel that it reads; 0 if that is on another machine */
	uint32_t fields_crc;
	bool both_ways; /* the same bridge also carries the topic into that channel */
};

void badge_put(dds_qos_t *qos, const struct badge *badge);

/* Returns false if the writer is no bridge's. */
bool badge_get(const dds_qos_t *qos, struct badge *badge);

#endif /* LFXBUF_ROS2_BADGE_H */
