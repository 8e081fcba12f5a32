// SPDX-License-Identifier: GPL-2.0
/* What one end of a ring learns when the other goes, and when another comes. */
#include <poll.h>
#include <sys/epoll.h>

#include "../../harness/common/route_test.h"

static struct channel chan;
static struct party self, peer;
static struct later later;
static struct crew crew;

static void hold_other_end(unsigned int index)
{
	party_join_peer(&peer, &chan);
	pause();
}

static void kill_peer(struct party *p)
{
	CHILD_ASSERT(child_kill(crew.pid[--crew.count]));
}

static void start_doomed_peer(void)
{
	CHILD_ASSERT(child_wait_asleep(crew_add(&crew, hold_other_end, 0)));
}

static void peer_comes_and_goes(void)
{
	party_join_peer(&peer, &chan);
	party_leave(&peer);
}

TEST_ROUTES(death_of_the_peer_ends_the_sleep, RING | SIDES | PATHS | WAKES)
{
	channel_create(&chan, route);
	party_join_blocked(&self, &chan);

	start_doomed_peer();
	later_start(&later, kill_peer, NULL);
	EXPECT_EQ(-EPIPE, party_step(&self, LFXBUF_FOREVER));
	ASSERT_TRUE(later_finish(&later));

	start_doomed_peer();
	later_start(&later, kill_peer, NULL);
	EXPECT_EQ(POLLHUP, party_poll(&self, -1));
	ASSERT_TRUE(later_finish(&later));
	EXPECT_EQ(LFXBUF_HANGUP,
		  lfxbuf_wait(self.h, route & WRITER ? LFXBUF_WRITABLE : LFXBUF_READABLE, 0,
			      LFXBUF_FOREVER));
}

static struct dev_mapping last_hold;

static void let_go(struct party *p)
{
	CHILD_ASSERT_EQ(0, dev_unmap(&last_hold));
}

/* No descriptor is closed then, so only the release of the file can wake the sleeper. */
TEST_ROUTES(unmapping_by_the_peer_ends_the_sleep, RING | SIDES | PATHS)
{
	int fd;

	channel_create(&chan, route);
	party_join_blocked(&self, &chan);
	fd = dev_attach(chan.name, NULL, route & WRITER ? LFXBUF_CONSUMER : LFXBUF_PRODUCER);
	ASSERT_EQ(0, dev_map(fd, LFXBUF_REGION_STATUS, PROT_READ, &last_hold));
	close(fd);

	later_start(&later, let_go, NULL);
	EXPECT_EQ(-EPIPE, party_step(&self, LFXBUF_FOREVER));
	ASSERT_TRUE(later_finish(&later));
}

TEST_ROUTES(hangup_comes_after_the_data, RING | PATHS)
{
	channel_create(&chan, route);
	party_join(&self, &chan);
	party_join_peer(&peer, &chan);
	party_must_step(&peer);
	party_must_step(&peer);
	party_leave(&peer);

	for (int number = 0; number < 2; number++) {
		EXPECT_EQ(POLLIN, party_poll(&self, 0));
		ASSERT_EQ(0, party_step(&self, LFXBUF_NOWAIT));
		EXPECT_EQ(number, self.id.number);
	}
	EXPECT_EQ(POLLHUP, party_poll(&self, 0));
	EXPECT_EQ(-EPIPE, party_step(&self, LFXBUF_NOWAIT));
}

TEST_ROUTES(earlier_peers_do_not_hang_up, RING | SIDES | PATHS)
{
	channel_create(&chan, route);
	peer_comes_and_goes();
	party_join_blocked(&self, &chan);
	EXPECT_EQ(0, party_poll(&self, 0));
	peer_comes_and_goes();
	EXPECT_EQ(-EPIPE, party_step(&self, LFXBUF_NOWAIT));
}

static void succeed_and_step(struct party *p)
{
	party_join_peer(p, &chan);
	party_must_step(p);
}

TEST_ROUTES(acknowledging_ends_the_hangup, RING | SIDES | PATHS | WAKES)
{
	int epoll;

	channel_create(&chan, route);
	party_join_blocked(&self, &chan);
	epoll = party_epoll(&self, 0);
	for (int round = 0; round < 2; round++) {
		peer_comes_and_goes();
		EXPECT_EQ(EPOLLHUP, epoll_events(epoll, -1));
		EXPECT_EQ(-EPIPE, party_step(&self, LFXBUF_FOREVER));
		ASSERT_EQ(0, lfxbuf_ack_hangup(self.h));
		EXPECT_EQ(0, epoll_events(epoll, 0));
		EXPECT_EQ(-EAGAIN, party_step(&self, LFXBUF_NOWAIT));
	}
	later_start(&later, succeed_and_step, &peer);
	EXPECT_EQ(0, party_step(&self, LFXBUF_FOREVER));
	ASSERT_TRUE(later_finish(&later));
}

TEST_ROUTES(successor_ends_the_hangup, RING | SIDES | PATHS)
{
	channel_create(&chan, route);
	party_join_blocked(&self, &chan);
	peer_comes_and_goes();
	EXPECT_EQ(-EPIPE, party_step(&self, LFXBUF_NOWAIT));

	party_join_peer(&peer, &chan);
	EXPECT_EQ(0, party_poll(&self, 0));
	EXPECT_EQ(-EAGAIN, party_step(&self, LFXBUF_NOWAIT));
	party_must_step(&peer);
	EXPECT_EQ(1, party_exhaust(&self));
}

/* Returns an edge-triggered instance that has reported the hang-up of an empty ring. */
static int watch_lonely_producer(unsigned int route)
{
	int epoll;

	channel_create(&chan, route);
	party_join(&self, &chan);
	peer_comes_and_goes();
	epoll = party_epoll(&self, EPOLLET);
	CHILD_ASSERT(epoll_events(epoll, 0) & EPOLLHUP);
	return epoll;
}

TEST_ROUTES(successor_gives_producer_an_edge, RING | WRITER | WAKES)
{
	int epoll = watch_lonely_producer(route);

	party_join_peer(&peer, &chan);
	EXPECT_EQ(EPOLLOUT, epoll_events(epoll, 10000));
}

TEST_ROUTES(acknowledging_gives_producer_an_edge, RING | WRITER | WAKES)
{
	int epoll = watch_lonely_producer(route);

	ASSERT_EQ(0, lfxbuf_ack_hangup(self.h));
	EXPECT_EQ(EPOLLOUT, epoll_events(epoll, 10000));
}

TEST_HARNESS_MAIN
