/* SPDX-License-Identifier: MIT */
/* One channel of lfxbuf record: opening it, and what the user is told of it. */
#ifndef LFXBUF_CLI_COMMANDS_RECORD_CHANNEL_H
#define LFXBUF_CLI_COMMANDS_RECORD_CHANNEL_H

#include "../../recording/record/source.h"

struct record_channel {
	struct source source; /* first, so that a source leads to its channel */
	struct lfxbuf_stat stat;
	struct lfxbuf_type *type;
	bool named; /* and not merely matched */
	uint64_t deaths_told;
};

/* Why a channel is not recorded. */
struct skip {
	char *reason;  /* a line with its quotes escaped, for free() */
	bool expected; /* the channel is not for this user, or not to be had with these options */
};

/* As record_channel_open() would say for want of --consume; @reason is NULL if it would not. */
struct skip record_channel_check(const struct lfxbuf_stat *stat, bool consume);

/* Returns NULL and sets @skip if it cannot. */
struct record_channel *record_channel_open(const struct lfxbuf_stat *stat, bool named, bool consume,
					   struct skip *skip);
void record_channel_close(struct record_channel *chan);

/* Say what was missed, and what was no value of the type. */
void record_channel_report(const struct record_channel *chan);

#endif /* LFXBUF_CLI_COMMANDS_RECORD_CHANNEL_H */
