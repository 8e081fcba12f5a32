// SPDX-License-Identifier: MIT
/* The library's texts. */
#include <string.h>

#include "explain.h"

/* The errors whose usual text would mislead. */
static const struct {
	int err;
	const char *text;
} errors[] = {
	{ EAGAIN, "The channel is empty or full" },
	{ EALREADY, "That message is not borrowed, or that call is past this step" },
	{ EBADF, "The handle lacks the right, or its descriptor is not open" },
	{ EBUSY,
	  "That end of the ring is in use, or the sole writer's place, or another handle has mapped the descriptor" },
	{ ECANCELED, "The handle's waits were interrupted" },
	{ ECHILD, "The handle was inherited through fork(); adopt it or open another" },
	{ ECONNREFUSED, "The service has no server; the request did not run" },
	{ ECONNRESET, "The server went away without a reply; the request may have run" },
	{ EDQUOT, "The user's channels, or those of all users, would take too much memory" },
	{ EEXIST, "The channel exists" },
	{ EFBIG, "The channel would be too large" },
	{ EIDRM, "The channel was removed, and its other side has gone; open the name again" },
	{ EINPROGRESS, "The call was given up while a server had it; the request may have run" },
	{ EISCONN, "The handle is already bound" },
	{ EMEDIUMTYPE, "The channel has other parameters" },
	{ EMSGSIZE, "The message is too long, or not of the fixed size" },
	{ ENAMETOOLONG, "The name is too long" },
	{ ENOBUFS, "The message does not fit the buffer" },
	{ ENODEV, LFXBUF_DEVICE " is missing, or the module is not loaded" },
	{ ENOENT, "No such channel" },
	{ ENOLCK,
	  "Mapping the channel would pass the limit on locked memory (RLIMIT_MEMLOCK, ulimit -l)" },
	{ ENOSPC, "The user has too many channels" },
	{ ENOTCONN, "The handle is on the default buffer" },
	{ ENOTTY, "The descriptor is not of " LFXBUF_DEVICE },
	{ EOPNOTSUPP, "Not possible with this kind of channel or handle" },
	{ EPIPE,
	  "The other end of the ring has gone, or the lossless topic is full and has no subscriber" },
	{ EPROTONOSUPPORT,
	  "The program and the module speak different protocols; rebuild the older one" },
	{ EPROTOTYPE, "The channel has another type, or none" },
	{ ERANGE,
	  "The number of writers, subscribers, borrows, clients or calls in flight, or the tick, is out of range" },
	{ EREMOTEIO, "The server answered with an error" },
	{ ESTALE, "That version is gone" },
	{ ETIME, "Too many races lost in a row" },
	{ ETIMEDOUT, "The deadline passed" },
	{ ETOOMANYREFS,
	  "The handle holds as many messages as the topic's parameter 'borrows' allows, or as many calls as the service's 'in_flight'" },
	{ EUCLEAN, "The channel is corrupt" },
	{ EUSERS, "More writers or servers at once than the channel was created for" },
	{ EXFULL,
	  "The topic has as many subscribers, or the service as many clients, as it was created for" },
};

const char *lfxbuf_strerror(int err)
{
	if (err < 0 && err != INT32_MIN)
		err = -err;
	for (size_t i = 0; i < ARRAY_SIZE(errors); i++) {
		if (errors[i].err == err)
			return errors[i].text;
	}
	return strerror(err);
}

static const char *const kind_names[] = {
	[LFXBUF_XBUF] = "xbuf",	      [LFXBUF_RING] = "ring",	    [LFXBUF_QUEUE] = "queue",
	[LFXBUF_STACK] = "stack",     [LFXBUF_HISTORY] = "history", [LFXBUF_TOPIC] = "topic",
	[LFXBUF_SERVICE] = "service",
};

const char *lfxbuf_kind_name(unsigned int kind)
{
	return kind && kind < ARRAY_SIZE(kind_names) ? kind_names[kind] : "unknown";
}

const char *lfxbuf_version(void)
{
	return LFXBUF_VERSION;
}
