// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <unistd.h>

#include "await.h"

/* It has no rights, so nobody takes it for a peer. */
static struct lfxbuf *keeper;

uint64_t deadline_of(const struct args *args)
{
	return lfxbuf_after(option_or(args, "--timeout", LFXBUF_FOREVER));
}

static bool exists(const char *name)
{
	struct channel chan;

	if (!try_find_channel(&chan, name))
		return false;
	free_channel(&chan);
	return true;
}

bool await_channel(const char *name, uint64_t deadline)
{
	int err;

	stop_keeping_awaited();
	if (exists(name))
		return true;
	err = lfxbuf_open_wait(&keeper, name, LFXBUF_NO_MAP, NULL, NULL, deadline);
	/* A channel that may not be opened exists all the same. */
	if (err && err != -ETIMEDOUT && err != -EACCES)
		fail_to_open(err, name, LFXBUF_NO_MAP, NULL, NULL);
	return err != -ETIMEDOUT;
}

void stop_keeping_awaited(void)
{
	lfxbuf_close(keeper);
	keeper = NULL;
}

enum status timed_out_awaiting(const char *name)
{
	return not_ready("timed out waiting for '%s' to be created", name);
}

bool find_or_await(struct channel *chan, const struct args *args, uint64_t deadline)
{
	bool waits = option_given(args, "--wait") && !exists(args->name);

	if (waits && !await_channel(args->name, deadline))
		exit(timed_out_awaiting(args->name));
	find_for_format(chan, args);
	return waits;
}

/* Returns 0 once @h has the writers that are @wanted, or why the wait has ended. */
static int await_writers_of(struct lfxbuf *h, uint32_t wanted, uint64_t deadline)
{
	int monitor = lfxbuf_monitor_writers(h), err = 0;

	if (monitor < 0)
		return monitor;
	while (!err && (wanted ? count_writers(h) < wanted : count_writers(h) > 0))
		err = lfxbuf_monitor_wait(monitor, deadline);
	close(monitor);
	return err;
}

bool await_writers(const char *name, uint32_t wanted, uint64_t deadline)
{
	const unsigned int flags = LFXBUF_WEAK | LFXBUF_NO_MAP;
	struct lfxbuf *h;
	int err;

	/* A channel that is removed meanwhile may be created anew. */
	do {
		err = lfxbuf_open_wait(&h, name, flags, NULL, NULL,
				       wanted ? deadline : LFXBUF_NOWAIT);
		if (err && err != -ENOENT && err != -ETIMEDOUT)
			fail_to_open(err, name, flags, NULL, NULL);
		if (!err)
			err = await_writers_of(h, wanted, deadline);
		lfxbuf_close(h);
	} while (err == -EIDRM);
	/* A channel that does not exist has no writers. */
	if (err && err != -ENOENT && err != -ETIMEDOUT)
		fail_on(name, err);
	return err != -ETIMEDOUT;
}

int open_monitor(void)
{
	int monitor = lfxbuf_monitor_open();

	if (monitor < 0)
		fail_on(LFXBUF_DEVICE, monitor);
	return monitor;
}
