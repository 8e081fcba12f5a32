/* SPDX-License-Identifier: MIT */
/* What both directions ask about a channel. */
#ifndef LFXBUF_ROS2_CHANNEL_H
#define LFXBUF_ROS2_CHANNEL_H

#include <stdio.h>
#include <unistd.h>

#include <lfxbuf.h>

/* The other kinds cannot be read without taking their messages from somebody else. */
static inline bool can_be_followed(const struct lfxbuf_stat *channel)
{
	uint32_t kind = channel->params.kind;

	return kind == LFXBUF_TOPIC || kind == LFXBUF_HISTORY || kind == LFXBUF_XBUF;
}

/* Root is trusted like the bridge's own user. */
static inline bool is_of_another_user(const struct lfxbuf_stat *channel)
{
	return channel->owner && channel->owner != geteuid();
}

/* Returns 0, or -ENOENT if no channel has that name. */
static inline int stat_by_name(struct lfxbuf_stat *channel, const char *name)
{
	*channel = (struct lfxbuf_stat){ .flags = LFXBUF_STAT_NAME };
	snprintf(channel->name, sizeof(channel->name), "%s", name);
	return lfxbuf_stat(NULL, channel);
}

#endif /* LFXBUF_ROS2_CHANNEL_H */
