/* SPDX-License-Identifier: GPL-2.0 */
/* One way to send and to receive, whichever path leads to the channel. */
#ifndef SELFTESTS_PATH_H
#define SELFTESTS_PATH_H

#include <lfxbuf.h>

#include "../../harness/common/device.h"

enum path {
	PATH_MAPPING,
	PATH_IOCTL,
	PATH_FILE,
	PATH_BATCH
};

static const char *const path_names[] = { "mapping", "ioctl", "file", "batch" };

struct port {
	struct lfxbuf *h;
	enum path path;
	uint32_t kind;
	uint64_t seen;
};

static inline bool can_be_mapped(const struct lfxbuf_params *params)
{
	if (params->kind == LFXBUF_QUEUE)
		return params->flags & LFXBUF_MAPPED;
	return params->kind != LFXBUF_STACK;
}

/* The first path to a channel, and the last. An xbuf lacks batches. */
static inline enum path first_path(const struct lfxbuf_params *params)
{
	return can_be_mapped(params) ? PATH_MAPPING : PATH_IOCTL;
}

static inline enum path last_path(uint32_t kind)
{
	return kind == LFXBUF_XBUF ? PATH_FILE : PATH_BATCH;
}

/* The rights to receive. */
static inline uint32_t receiver_rights(uint32_t kind)
{
	return kind == LFXBUF_HISTORY || kind == LFXBUF_TOPIC ? LFXBUF_READ : LFXBUF_TAKE;
}

static inline unsigned int path_flags(enum path path)
{
	return path == PATH_MAPPING ? 0 : LFXBUF_NO_MAP;
}

/* Finish a port whose handle is open. */
static inline int port_ready(struct port *port, enum path path, uint32_t kind)
{
	*port = (struct port){ port->h, path, kind, LFXBUF_SEQ_NONE };
	return dev_result(fcntl(lfxbuf_fd(port->h), F_SETFL, O_NONBLOCK));
}

/* @params states at least the kind. */
static inline int port_open(struct port *port, enum path path, const char *name, unsigned int flags,
			    const struct lfxbuf_params *params)
{
	return lfxbuf_open(&port->h, name, flags | path_flags(path), params) ?:
		       port_ready(port, path, params->kind);
}

static inline int port_send(struct port *port, const void *data, size_t len)
{
	struct lfxbuf_msg msg = lfxbuf_msg_of(data, len);
	long ret;

	if (port->path == PATH_FILE)
		ret = dev_result(write(lfxbuf_fd(port->h), data, len));
	else if (port->path == PATH_BATCH)
		ret = lfxbuf_write_batch(port->h, &msg, 1, LFXBUF_NOWAIT);
	else
		ret = lfxbuf_write(port->h, data, len);
	return ret < 0 ? ret : 0;
}

/* Take a message, or read the next one of a history or a topic. Returns its length. */
static inline long port_receive(struct port *port, void *data, size_t size)
{
	struct lfxbuf_msg msg = lfxbuf_msg_of(data, size);
	bool follows = receiver_rights(port->kind) == LFXBUF_READ;
	long ret;

	if (port->path == PATH_FILE)
		return dev_result(read(lfxbuf_fd(port->h), data, size));
	if (port->path != PATH_BATCH)
		return follows ? lfxbuf_read_next(port->h, data, size, &port->seen, NULL,
						  LFXBUF_NOWAIT) :
				 lfxbuf_take(port->h, data, size);
	ret = follows ? lfxbuf_read_batch(port->h, &msg, 1, &port->seen, LFXBUF_NOWAIT) :
			lfxbuf_take_batch(port->h, &msg, 1, LFXBUF_NOWAIT);
	return ret < 0 ? ret : (long)msg.len;
}

#endif /* SELFTESTS_PATH_H */
