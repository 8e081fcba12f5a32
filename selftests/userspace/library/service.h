/* SPDX-License-Identifier: GPL-2.0 */
/* A service with a server and a client, in both wake modes. */
#ifndef SELFTESTS_LIBRARY_SERVICE_H
#define SELFTESTS_LIBRARY_SERVICE_H

#include <poll.h>

#include "calls.h"

#define CALLS 4
#define IN_FLIGHT 2

FIXTURE(service) {
	char name[DEV_NAME_SIZE];
	struct lfxbuf *server, *client;
};

FIXTURE_VARIANT(service) {
	unsigned int wake;
};

FIXTURE_VARIANT_ADD(service, signal) {
	.wake = LFXBUF_WAKE_SIGNAL,
};

FIXTURE_VARIANT_ADD(service, tick) {
	.wake = LFXBUF_WAKE_TICK,
};

FIXTURE_SETUP(service)
{
	const struct lfxbuf_params params = {
		.size = sizeof(long),
		.count = CALLS,
		.in_flight = IN_FLIGHT,
		.wake = variant->wake,
	};

	ASSERT_EQ(0, lfxbuf_open(&self->server, dev_name(self->name), LFXBUF_SERVER | LFXBUF_CREATE,
				 &params));
	ASSERT_EQ(0, lfxbuf_open(&self->client, self->name, LFXBUF_CLIENT, NULL));
}

FIXTURE_TEARDOWN(service)
{
	lfxbuf_close(self->server);
	lfxbuf_close(self->client);
}

static inline struct lfxbuf *join(const char *name, unsigned int role)
{
	struct lfxbuf *h;

	CHILD_ASSERT_EQ(0, lfxbuf_open(&h, name, role, NULL));
	return h;
}

static inline void leave(struct lfxbuf **h)
{
	lfxbuf_close(*h);
	*h = NULL;
}

static inline struct lfxbuf_call ask(struct lfxbuf *client, long n)
{
	struct lfxbuf_call call;

	CHILD_ASSERT_EQ(0, lfxbuf_call_begin(client, &call, LFXBUF_FOREVER));
	*(long *)call.request = n;
	CHILD_ASSERT_EQ(0, lfxbuf_call_send(client, &call, sizeof(n)));
	return call;
}

static inline struct lfxbuf_call accept_next(struct lfxbuf *server, long expected)
{
	struct lfxbuf_call call;

	CHILD_ASSERT_EQ(0, lfxbuf_accept(server, &call, LFXBUF_FOREVER));
	CHILD_ASSERT_EQ(sizeof(long), call.request_len);
	CHILD_ASSERT_EQ(expected, *(long *)call.request);
	return call;
}

static inline int reply_square(struct lfxbuf *server, struct lfxbuf_call *call)
{
	long n = *(long *)call->request;

	*(long *)call->response = n * n;
	return lfxbuf_reply(server, call, call->response, sizeof(n));
}

/* Returns the answer, or the error. The call has ended afterwards. */
static inline long answer_to(struct lfxbuf *client, struct lfxbuf_call *call)
{
	long ret = lfxbuf_call_wait(client, call, NULL, LFXBUF_FOREVER);

	if (!ret)
		ret = *(long *)call->response;
	CHILD_ASSERT(lfxbuf_call_end(client, call) >= 0);
	return ret;
}

/* Likewise, in one step. */
static inline long square(struct lfxbuf *client, long n, uint64_t deadline)
{
	long answer = 0;
	long len = lfxbuf_call(client, &n, sizeof(n), &answer, sizeof(answer), NULL, deadline);

	return len == sizeof(answer) ? answer : len;
}

static inline struct lfxbuf_stat status_of(struct lfxbuf *h)
{
	struct lfxbuf_stat stat = {};

	CHILD_ASSERT_EQ(0, lfxbuf_stat(h, &stat));
	return stat;
}

static inline int events_of(struct lfxbuf *h)
{
	struct pollfd polled = { .fd = lfxbuf_fd(h), .events = POLLIN | POLLOUT };

	CHILD_ASSERT(poll(&polled, 1, 0) >= 0);
	return polled.revents;
}

#endif /* SELFTESTS_LIBRARY_SERVICE_H */
