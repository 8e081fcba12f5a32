/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A service's clients and servers without the library. Their steps wake nobody, so a test
 * can stop between a step and its wake. Whatever goes wrong here ends the process.
 */
#ifndef SELFTESTS_SERVICE_H
#define SELFTESTS_SERVICE_H

#include <lfxbuf/protocol/service.h>
#include <lfxbuf/protocol/wake.h>

#include "child.h"
#include "device.h"

struct member {
	int fd;
	uint32_t number;
	struct lfx_service service;
	struct dev_mapping map[LFXBUF_REGIONS];
	void *region[LFXBUF_REGIONS];
};

/* Map all that the handle @fd has. Only a client or a server maps the data for writing. */
static inline struct member member_of(int fd)
{
	struct member m = { .fd = fd };
	struct lfxbuf_info info;

	CHILD_ASSERT_EQ(0, dev_info(fd, &info));
	for (int id = 0; id < LFXBUF_REGIONS; id++) {
		bool writes = id == LFXBUF_REGION_DATA && info.flags & LFXBUF_CALLS;

		if (!info.layout.region[id].length)
			continue;
		CHILD_ASSERT_EQ(0,
				dev_map(fd, id, PROT_READ | (writes ? PROT_WRITE : 0), &m.map[id]));
		m.region[id] = m.map[id].addr;
	}
	m.number = info.lane;
	lfx_service_init(&m.service, &info.params, &info.layout, m.region);
	return m;
}

static inline struct member member_join(const char *name, uint32_t flags)
{
	return member_of(dev_attach(name, NULL, flags));
}

static inline void member_unmap(struct member *m)
{
	for (int id = 0; id < LFXBUF_REGIONS; id++) {
		if (m->region[id])
			CHILD_ASSERT_EQ(0, dev_unmap(&m->map[id]));
		m->region[id] = NULL;
	}
}

static inline void member_leave(struct member *m)
{
	member_unmap(m);
	CHILD_ASSERT_EQ(0, close(m->fd));
}

static inline struct lfx_held_call member_claim(const struct member *client)
{
	struct lfx_held_call held = {};

	CHILD_ASSERT_EQ(0, lfx_client_claim(&client->service, client->number, &held));
	return held;
}

static inline struct lfx_held_call member_request(const struct member *client)
{
	struct lfx_held_call held = member_claim(client);

	CHILD_ASSERT_EQ(0, lfx_client_request(&client->service, &held, 0));
	return held;
}

static inline struct lfx_held_call member_accept(const struct member *server)
{
	struct lfx_held_call held = {};

	CHILD_ASSERT_EQ(0, lfx_server_accept(&server->service, server->number, &held));
	return held;
}

static inline void member_answer(const struct member *server, struct lfx_held_call held)
{
	CHILD_ASSERT(lfx_server_leave(lfx_call_at(&server->service, held.index), held.word,
				      LFXBUF_CALL_ANSWERED) >= 0);
}

/* The enum lfxbuf_call_state of the call with this @index. */
static inline uint32_t member_sees(const struct member *m, uint32_t index)
{
	return lfx_call_state(lfx_load(&lfx_call_at(&m->service, index)->word));
}

/* These two take an enum lfxbuf_side_id. */
static inline bool member_must_wake(const struct member *m, uint32_t side)
{
	return lfx_wake_needed(lfx_side(m->region, side));
}

static inline void member_wake(const struct member *m, uint32_t side)
{
	if (member_must_wake(m, side))
		CHILD_ASSERT_EQ(0, dev_ctl(m->fd, LFXBUF_IOC_WAKE, 1 + side, 0));
}

#endif /* SELFTESTS_SERVICE_H */
