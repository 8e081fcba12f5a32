/* SPDX-License-Identifier: MIT */
/* What the user's CYCLONEDDS_URI says about where DDS may go. */
#ifndef LFXBUF_ROS2_URI_H
#define LFXBUF_ROS2_URI_H

#include <dds/dds.h>

/* It stands for a name, in what people read. */
#define CHOSEN_INTERFACE "the interface that Cyclone chooses"

struct uri_facts {
	char *interface; /* the first that it names, or NULL */
	bool leaves_loopback;
	bool is_secured;
};

/* Ends the program if Cyclone cannot read @uri. */
struct uri_facts examine_uri(const char *uri, dds_domainid_t domain_id);

#endif /* LFXBUF_ROS2_URI_H */
