/* SPDX-License-Identifier: MIT */
/* Sleeping until a channel or its writers are there. These calls fail rather than return an error. */
#ifndef LFXBUF_CLI_AWAIT_H
#define LFXBUF_CLI_AWAIT_H

#include "channel.h"
#include "fail.h"

/* For the subcommands that can wait for their channel to be created. */
#define WAIT_OPTION { "--wait", NULL, "if the channel does not exist, wait for it" }

/* When the time that --timeout gives is up, if it starts now. */
uint64_t deadline_of(const struct args *args);

/*
 * Returns false if there is no channel by @deadline. One that had to be waited for keeps its name
 * until stop_keeping_awaited(), so that it can be opened even if its creator has left at once.
 */
bool await_channel(const char *name, uint64_t deadline);
void stop_keeping_awaited(void);
enum status timed_out_awaiting(const char *name);

/*
 * As find_for_format(), and with --wait after await_channel(). Returns whether it had to wait.
 * At @deadline the process ends, with STATUS_NOT_READY.
 */
bool find_or_await(struct channel *chan, const struct args *args, uint64_t deadline);

/* Returns false unless, by @deadline, there are at least @wanted writers; or none if that is 0. */
bool await_writers(const char *name, uint32_t wanted, uint64_t deadline);

/* For lfxbuf_monitor_wait() and close(). */
int open_monitor(void);

#endif /* LFXBUF_CLI_AWAIT_H */
