// SPDX-License-Identifier: MIT
/* Opening a channel that does not exist yet, or a service that has no server yet. */
#include "open.h"

/* All that is in a channel that was waited for is new. The flag must suit it all the same. */
static int open_awaited(struct lfxbuf **h, const char *name, unsigned int flags,
			const struct lfxbuf_params *params, const char *type)
{
	struct lfxbuf_refusal why = { 0 };

	if (flags & LFXBUF_ONLY_NEW && lfx_open_dry_run(name, flags, params, type, &why) == -EINVAL)
		return -EINVAL;
	return lfxbuf_open_typed(h, name, flags & ~LFXBUF_ONLY_NEW, params, type);
}

/*
 * The wait is on a descriptor of its own, without rights. A child that another thread forks
 * meanwhile inherits it, and must not get an end of a ring or a seat by that.
 */
static int open_when_there(struct lfxbuf **h, const char *name, unsigned int flags,
			   const struct lfxbuf_params *params, const char *type, uint64_t deadline)
{
	int err = lfxbuf_open_typed(h, name, flags, params, type);

	/* It comes round again if the name was removed at once. */
	while (err == -ENOENT && deadline != LFXBUF_NOWAIT) {
		struct lfxbuf *keeper;

		err = lfx_open_when_named(&keeper, name, deadline);
		if (err)
			return err;
		err = open_awaited(h, name, flags, params, type);
		lfxbuf_close(keeper);
	}
	return err;
}

/* Close a client's handle, unless its service gets a server. */
static int await_server(struct lfxbuf **h, uint64_t deadline)
{
	int ret = lfxbuf_wait_writers(*h, 0, deadline);

	if (ret > 0)
		return 0;
	lfxbuf_close(*h);
	*h = NULL;
	return ret;
}

int lfxbuf_open_wait(struct lfxbuf **h, const char *name, unsigned int flags,
		     const struct lfxbuf_params *params, const char *type, uint64_t deadline)
{
	bool needs_server = (flags & LFXBUF_CLIENT) == LFXBUF_CLIENT && deadline != LFXBUF_NOWAIT;
	int err;

	/* A service that is removed meanwhile may be created anew. */
	do {
		err = open_when_there(h, name, flags, params, type, deadline);
		if (!err && needs_server)
			err = await_server(h, deadline);
	} while (err == -EIDRM);
	return err;
}
