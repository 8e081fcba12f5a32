/* SPDX-License-Identifier: MIT */
/* The channel into which a topic is carried. One thread at a time may use it. */
#ifndef LFXBUF_ROS2_SINK_H
#define LFXBUF_ROS2_SINK_H

#include "echo.h"
#include "options.h"
#include "tally.h"

struct sink {
	const struct from_ros *wish;
	bool both_ways, may_wait;
	struct tally *tally;

	struct lfxbuf *h; /* NULL after the channel was removed */
	uint64_t channel_id;
	struct lfxbuf_params params;
	struct echo *echo;
	void *room; /* to build a message in, where there is no loan */
	size_t room_size;
	dds_time_t last_written; /* when the last message that it wrote was first published */
	uint64_t next_creation;
};

/* Attaches to the channel, or creates a topic. It ends the program if it cannot. */
void sink_open(struct sink *sink, const struct options *options, const struct from_ros *wish,
	       struct tally *tally);

/* Lets go of a channel that was removed, and attaches to one that has taken its name. */
void sink_follow_name(struct sink *sink);

/* Whether the sink is an xbuf that is bridged both ways, and has a value from after @time. */
bool sink_has_newer_value(struct sink *sink, dds_time_t time);

/* Writes the message, or counts it as dropped. */
void sink_write(struct sink *sink, const struct sample *sample, dds_time_t time);

void sink_close(struct sink *sink);

#endif /* LFXBUF_ROS2_SINK_H */
