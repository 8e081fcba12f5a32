/* SPDX-License-Identifier: MIT */
/* One route to ROS 2: a thread that reads a channel, and publishes its messages on a topic. */
#ifndef LFXBUF_ROS2_SENDER_H
#define LFXBUF_ROS2_SENDER_H

#include "echo.h"
#include "tally.h"
#include "wire.h"

struct sender;

/* The sender takes @h, @type and @echo over, also if it cannot start. */
struct sender_setup {
	struct lfxbuf *h; /* it has LFXBUF_TAKE if the channel's publishers are to wait */
	uint64_t channel_id;
	struct wire_type type;
	struct echo *echo; /* NULL unless the topic is also carried into the channel */
	const char *topic;
	struct tally *tally; /* it outlives the sender */
};

/* Returns NULL after a failure, and @why, of LFXBUF_EXPLAIN_MAX bytes, then has the cause. */
struct sender *sender_start(dds_entity_t participant, const struct sender_setup *setup, char *why);

/* It ends by itself once its channel is removed and has no more messages. */
bool sender_has_ended(const struct sender *sender);

/* Has it send what the channel holds, and end. */
void sender_stop(struct sender *sender);

/* Waits for its end, and frees it. */
void sender_finish(struct sender *sender);

#endif /* LFXBUF_ROS2_SENDER_H */
