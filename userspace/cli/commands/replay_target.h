/* SPDX-License-Identifier: MIT */
/* Writing to one channel of a replay, and waiting for its readers. These calls fail on an error. */
#ifndef LFXBUF_CLI_COMMANDS_REPLAY_TARGET_H
#define LFXBUF_CLI_COMMANDS_REPLAY_TARGET_H

#include "../../recording/replay/plan.h"
#include "../channel.h"

/* The channel that a chosen track is written to. */
struct target {
	/* The caller sets these. */
	const struct track *track;
	struct lfxbuf *h;
	struct lfxbuf_params params; /* as the module reports them */
	struct plan plan;	     /* zeroed if the channel was there */
	bool created;
	bool shared; /* other writers are allowed */

	bool awaited;		 /* by target_await_reader(), so its readers set the pace */
	struct lfxbuf *stand_in; /* the subscriber of a topic that is lossless for nobody */
	uint64_t credit;	 /* messages that can be written before a seat is overrun */
	uint64_t played;
	const char *told; /* the last wait that was announced */
};

/* Fails because the channel @name has a writer. */
_Noreturn void fail_for_writer(const char *name, const struct lfxbuf_params *params);

/* @messages is how many will be written, or UINT64_MAX. */
void target_await_reader(struct target *t, uint64_t messages);
void target_check_writers(const struct target *t);
void target_write(struct target *t, struct mcap_bytes message);

/* If messages that are meant to be taken would go with the channel, it waits for a taker. */
void target_await_taker(struct target *t);

/* Will the channel go, with messages that perhaps nobody has read, once replay closes it? */
bool target_goes_unread(const struct target *t);

#endif /* LFXBUF_CLI_COMMANDS_REPLAY_TARGET_H */
