/* SPDX-License-Identifier: MIT */
/* Joining a DDS domain, on loopback unless the user has named an interface or a peer. */
#ifndef LFXBUF_ROS2_NETWORK_H
#define LFXBUF_ROS2_NETWORK_H

#include <dds/dds.h>

struct network_options {
	const char *interface;
	const char **peers;
	size_t peer_count;
};

struct network {
	dds_domainid_t domain_id;
	char *config; /* Cyclone's */
	char *place;  /* for people to read */
	bool is_loopback, is_secured;
};

/* These end the program if they fail. The first sends nothing, and the second returns a participant. */
void network_plan(struct network *network, const struct network_options *options);
dds_entity_t network_join(const struct network *network);

#endif /* LFXBUF_ROS2_NETWORK_H */
