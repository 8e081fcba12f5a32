/* SPDX-License-Identifier: MIT */
/* Finding and opening channels. These calls fail, with the cause, rather than return an error. */
#ifndef LFXBUF_CLI_CHANNEL_H
#define LFXBUF_CLI_CHANNEL_H

#include <lfxbuf.h>

#include "text.h"

/* A channel as it was at one moment. */
struct channel {
	struct lfxbuf_stat stat;
	struct lfxbuf_holder *holders;
	size_t listed; /* the length of @holders */
};

struct channel_list {
	struct channel *at; /* sorted by name */
	size_t count;
};

void check_name(const char *name);
void find_channel(struct channel *chan, const char *name);
struct lfxbuf *open_channel(const struct channel *chan, unsigned int flags);
struct channel_list list_channels(bool unnamed_too);
void free_channel(struct channel *chan);
void free_channels(struct channel_list *list);

void check_device(int open_mode);
_Noreturn void fail_on(const char *name, int err);

const char *kind_name(uint32_t kind);
const char *wake_name(uint32_t wake);
struct word user_name(uint32_t uid);
struct word group_name(uint32_t gid);

static inline bool is_kind(const struct channel *chan, enum lfxbuf_kind kind)
{
	return chan->stat.params.kind == kind;
}

static inline bool has_flag(const struct channel *chan, unsigned int flag)
{
	return chan->stat.params.flags & flag;
}

/* Is @written in bytes? */
static inline bool counts_bytes(const struct channel *chan)
{
	return is_kind(chan, LFXBUF_RING) && !has_flag(chan, LFXBUF_FIXED);
}

static inline size_t message_size(const struct channel *chan)
{
	return (size_t)chan->stat.params.size;
}

/* Streams map a ring. Mapping another kind would hold a lane, or bring nothing. */
static inline unsigned int stream_flags(const struct channel *chan)
{
	return is_kind(chan, LFXBUF_RING) ? 0 : LFXBUF_NO_MAP;
}

#endif /* LFXBUF_CLI_CHANNEL_H */
