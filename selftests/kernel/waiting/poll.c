// SPDX-License-Identifier: GPL-2.0
/* poll and epoll say what a call that does not wait would find. */
#include <poll.h>
#include <sys/epoll.h>

#include "../../harness/common/route_test.h"

static struct channel chan;
static struct party self, peer;

static void set_up(unsigned int route)
{
	channel_create(&chan, route);
	party_join_pair(&self, &peer, &chan);
}

/* Sleep in @epoll, or with -1 in poll(), until the peer takes a step. Returns the events. */
static int sleep_for_peer(int epoll)
{
	struct later later;
	int events;

	later_start(&later, party_must_step, &peer);
	events = epoll < 0 ? party_poll(&self, -1) : epoll_events(epoll, -1);
	CHILD_ASSERT(later_finish(&later));
	return events;
}

TEST_ROUTES(poll_and_level_epoll, KINDS | SIDES | PATHS | WAKES)
{
	int epoll;

	set_up(route);
	EXPECT_EQ(0, party_poll(&self, 0));
	EXPECT_EQ(party_event(&self), sleep_for_peer(-1));
	EXPECT_EQ(1, party_exhaust(&self));

	epoll = party_epoll(&self, 0);
	EXPECT_EQ(0, epoll_events(epoll, 0));
	EXPECT_EQ(party_event(&self), sleep_for_peer(epoll));
	EXPECT_EQ(party_event(&self), epoll_events(epoll, 0));
	EXPECT_EQ(1, party_exhaust(&self));
	EXPECT_EQ(0, epoll_events(epoll, 0));
}

/* Event loops add a descriptor once, and ask for each event when a call has said EAGAIN. */
TEST_ROUTES(epoll_asked_later, KINDS | SIDES | PATHS | WAKES)
{
	int epoll = epoll_create1(EPOLL_CLOEXEC);
	struct epoll_event event = {};

	set_up(route);
	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, self.fd, &event));
	event.events = party_event(&self);
	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_MOD, self.fd, &event));
	EXPECT_EQ(party_event(&self), sleep_for_peer(epoll));
}

TEST_ROUTES(edge_epoll, KINDS | SIDES | PATHS | WAKES)
{
	int epoll;

	set_up(route);
	epoll = party_epoll(&self, EPOLLET);
	EXPECT_EQ(0, epoll_events(epoll, 0));
	for (int round = 0; round < 2; round++) {
		EXPECT_EQ(party_event(&self), sleep_for_peer(epoll));
		EXPECT_EQ(1, party_exhaust(&self));
	}

	/* A change is an edge even where the last was not followed up. */
	party_must_step(&peer);
	EXPECT_EQ(party_event(&self), epoll_events(epoll, -1));
	party_must_step(&peer);
	EXPECT_EQ(party_event(&self), epoll_events(epoll, -1));
	EXPECT_EQ(route & XBUF ? 1 : 2, party_exhaust(&self));
	EXPECT_EQ(0, epoll_events(epoll, 0));
}

/* A random walk between empty and full, which leans towards each in turn. */
TEST_ROUTES(eagain_agrees_with_poll, KIND_AXIS | PATHS | WAKES)
{
	unsigned int empty = 0, full = 0;
	uint64_t state = route;

	/* Even a ring of variable records, which is a page at least, holds only a few of these. */
	channel_create_sized(&chan, route, MESSAGE_MAX / 2, 3, 1);
	party_join(&self, &chan);
	party_join_peer(&peer, &chan);
	for (int leg = 0; leg < 4; leg++) {
		for (int i = 0; i < 40; i++) {
			bool writes = random_below(&state, 8) ? !(leg & 1) : leg & 1;
			struct party *p = writes ? &peer : &self;
			int events = party_poll(p, 0), err = party_step(p, LFXBUF_NOWAIT);

			ASSERT_EQ(events ? 0 : -EAGAIN, err);
			ASSERT_EQ(err ? 0 : party_event(p), events);
			party_sync_seen(p);
			*(writes ? &full : &empty) += !!err;
		}
	}
	EXPECT_GT(empty, 0);
	if (!(route & RING) || getpagesize() == 4096)
		EXPECT_EQ(!!(route & BOUNDED), !!full);
}

TEST_ROUTES(seeing_less_is_an_edge, XBUF | FOLLOWED | BY_MAPPING | WAKES)
{
	int epoll;

	set_up(route);
	party_must_step(&peer);
	EXPECT_EQ(1, party_exhaust(&self));
	epoll = party_epoll(&self, EPOLLET);
	EXPECT_EQ(0, epoll_events(epoll, 0));
	ASSERT_EQ(0, lfxbuf_set_seen(self.h, LFXBUF_SEQ_NONE));
	EXPECT_EQ(EPOLLIN, epoll_events(epoll, -1));
}

TEST_HARNESS_MAIN
