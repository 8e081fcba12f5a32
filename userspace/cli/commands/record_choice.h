/* SPDX-License-Identifier: MIT */
/* Which channels lfxbuf record is asked for, and finding them as they come. These calls fail. */
#ifndef LFXBUF_CLI_COMMANDS_RECORD_CHOICE_H
#define LFXBUF_CLI_COMMANDS_RECORD_CHOICE_H

#include "../channel.h"

/* A NAME or a PATTERN. */
struct wish {
	const char *text;
	bool is_pattern;
	bool met; /* a channel has suited it */
};

struct choice {
	bool all;
	struct wish *wishes;
	size_t wish_count;
	int monitor;
	uint64_t last_id;	/* the channels up to this one have been looked at */
	uint64_t awaited_after; /* those after this one were created since --wait began */
};

/* With --wait, it returns once there is a channel for some wish. */
struct choice choose_channels(const struct args *args);

/* Is it worth calling next_chosen() again? */
bool choice_has_news(const struct choice *choice);

/* Is a channel that was asked for still to be created, or to be looked at? */
bool choice_may_bring_more(const struct choice *choice);

/* Finds a chosen channel that no earlier call has, and tells whether it was asked for by name. */
bool next_chosen(struct choice *choice, struct lfxbuf_stat *stat, bool *named);

#endif /* LFXBUF_CLI_COMMANDS_RECORD_CHOICE_H */
