// SPDX-License-Identifier: GPL-2.0
/*
 * A consumer drains a channel and goes back into edge-triggered epoll, and the
 * publisher aims at that very moment. It sends nothing more until the consumer has
 * caught up, so a lost wake-up stops both.
 *
 * LFXBUF_EDGE_ROUNDS is the least number of rounds for each of the 20 routes in
 * signal mode. The 20 in tick mode, where a round takes a tick, get a share of that.
 */
#include <sched.h>
#include <sys/epoll.h>

#include "../../harness/common/route_test.h"

#define TICK_SHARE 32

static struct channel chan;
static struct party self;

static struct {
	uint64_t received;
	uint64_t rounds;
} *shared;

static void await_consumer(void)
{
	for (unsigned int spins = 1; shared_get(&shared->received) < self.id.number; spins++) {
		if (spins % 1024 == 0)
			sched_yield();
	}
}

/* It never leaves, since that would wake the consumer. */
static void publish(unsigned int index)
{
	uint64_t state = chan.route;

	party_join_peer(&self, &chan);
	for (;;) {
		/* A long burst lets the producer of a ring drop its fence. */
		int burst = chan.route & RING && !random_below(&state, 16) ? USUAL_COUNT : 1;
		/* From no time at all to longer than it takes to fall asleep. */
		uint64_t delay = random_below(&state, 2ULL << random_below(&state, 14));

		while (delay--)
			lfx_barrier();
		while (burst--)
			party_must_step(&self);
		await_consumer();
		shared_add(&shared->rounds, 1);
	}
}

TEST_ROUTES(no_wake_up_is_lost, KINDS | PATHS | WAKES)
{
	uint64_t rounds = setting("LFXBUF_EDGE_ROUNDS", 50), end = stress_deadline();
	struct crew crew = {};
	pid_t publisher;
	int epoll;

	if (route & TICK)
		rounds = rounds / TICK_SHARE + 1;
	shared = shared_alloc(sizeof(*shared));
	channel_create(&chan, route);
	party_join(&self, &chan);
	epoll = party_epoll(&self, EPOLLET);
	publisher = crew_add(&crew, publish, 0);
	while (shared_get(&shared->rounds) < rounds || monotonic_ns() < end) {
		int err;

		ASSERT_EQ(EPOLLIN, epoll_events(epoll, -1));
		while (!(err = party_step(&self, LFXBUF_NOWAIT))) {
			ASSERT_EQ(shared->received, self.id.number);
			party_sync_seen(&self);
			shared_add(&shared->received, 1);
		}
		ASSERT_EQ(-EAGAIN, err);
	}
	EXPECT_TRUE(child_kill(publisher));
}

TEST_HARNESS_MAIN
