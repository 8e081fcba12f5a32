/* SPDX-License-Identifier: MIT */
/* The command line. Whatever is wrong with it ends the program, with one line. */
#ifndef LFXBUF_ROS2_OPTIONS_H
#define LFXBUF_ROS2_OPTIONS_H

#include "network.h"
#include "wire.h"

/* --to-ros NAME[=TOPIC] */
struct to_ros {
	const char *name;
	const char *topic; /* NULL if none was given. With a pattern, it is a namespace. */
	bool is_pattern;
};

/* --from-ros TOPIC[=NAME]:TYPE */
struct from_ros {
	const char *topic;
	const char *name;
	struct wire_type type;
};

/* Every topic starts with a slash. */
struct options {
	struct to_ros *to;
	size_t to_count;
	struct from_ros *from;
	size_t from_count;
	struct network_options network;
	bool lossless;
};

void parse_options(struct options *options, int argc, char **argv);

/* The topic to which @wish carries the channel @name, for free(); or NULL if it is not meant. */
char *topic_for_channel(const struct to_ros *wish, const char *name);

bool is_subscribed_to(const struct options *options, const char *topic);

/* Whether the options carry @name to @topic, and @topic back into it. */
bool is_both_ways(const struct options *options, const char *name, const char *topic);

#endif /* LFXBUF_ROS2_OPTIONS_H */
