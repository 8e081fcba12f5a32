/* SPDX-License-Identifier: GPL-2.0 */
/* Both sides of one channel, on the same path. */
#ifndef SELFTESTS_PAIR_H
#define SELFTESTS_PAIR_H

#include "../../kernel/device/fixture.h"
#include "path.h"

struct pair {
	struct port in, out;
};

/* Create the channel @name. */
static inline int pair_open(struct pair *pair, enum path path, const char *name,
			    const struct lfxbuf_params *params)
{
	int err = port_open(&pair->in, path, name, LFXBUF_WRITE | LFXBUF_CREATE | LFXBUF_EXCL,
			    params);

	pair->out.h = NULL;
	return err ?: port_open(&pair->out, path, name, receiver_rights(params->kind), params);
}

static inline void pair_close(struct pair *pair)
{
	lfxbuf_close(pair->in.h);
	lfxbuf_close(pair->out.h);
}

#define RELAY_MAX 65536

/* Send a message of @len and receive it. Returns 0 if it came through whole. */
static inline int relay(struct pair *pair, size_t len, long number)
{
	static char sent[RELAY_MAX], got[RELAY_MAX];
	long ret;

	pattern_fill(sent, len, 0, number);
	ret = port_send(&pair->in, sent, len) ?: port_receive(&pair->out, got, len);
	if (ret < 0)
		return ret;
	return (size_t)ret == len && !memcmp(sent, got, len) ? 0 : -EBADMSG;
}

/* The number of the next message, or an error. */
static inline long receive(struct port *port)
{
	char data[SIZE] = {};

	return number_of(data, port_receive(port, data, SIZE));
}

/* As pair_open(), with counters that start at @origin. This takes root. */
static inline int pair_open_at(struct pair *pair, enum path path, const char *name,
			       const struct lfxbuf_params *params, uint64_t origin)
{
	struct dev_param param = {};
	int err = dev_param_set(&param, "origin", origin) ?: pair_open(pair, path, name, params);

	return dev_param_restore(&param) ?: err;
}

#endif /* SELFTESTS_PAIR_H */
