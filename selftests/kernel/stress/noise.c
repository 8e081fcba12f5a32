// SPDX-License-Identifier: GPL-2.0
/*
 * A peer fills what it may write with noise. The party under test, be it the
 * kernel or the library, reports that, and neither hangs nor leaves its bounds.
 * The other kinds have no page that a process can write.
 */
#include <poll.h>

#include "../../harness/common/route_test.h"

#define MIN_CALLS 200
#define GUARD 64
#define UNTOUCHED 0x5a

static struct channel chan;
static struct party self;
static struct dev_mapping maps[2];
static unsigned int map_count;

static void map_writable(int fd, int region)
{
	CHILD_ASSERT_EQ(0, dev_map(fd, region, PROT_READ | PROT_WRITE, &maps[map_count++]));
}

/* Returns the peer's descriptor. */
static int map_all_that_a_peer_may(void)
{
	unsigned int end = chan.route & WRITER ? LFXBUF_CONSUMER : LFXBUF_PRODUCER;
	int fd = dev_attach(chan.name, NULL, chan.route & XBUF ? LFXBUF_ALL_RIGHTS : end);

	if (chan.route & RINGS)
		map_writable(fd,
			     chan.route & WRITER ? LFXBUF_REGION_CONSUMER : LFXBUF_REGION_PRODUCER);
	if (!(chan.route & WRITER))
		map_writable(fd, LFXBUF_REGION_DATA);
	return fd;
}

TEST_ROUTES(pure_noise_is_reported, XBUF | RINGS | SIDES | PATHS)
{
	uint64_t state = 0;

	channel_create(&chan, route);
	party_join(&self, &chan);
	map_all_that_a_peer_may();
	for (unsigned int i = 0; i < map_count; i++) {
		for (size_t word = 0; word < maps[i].length / sizeof(uint64_t); word++)
			((uint64_t *)maps[i].addr)[word] = random_below(&state, UINT64_MAX);
	}
	EXPECT_EQ(-EUCLEAN, party_step(&self, LFXBUF_FOREVER));
	EXPECT_TRUE(party_poll(&self, -1) & (route & XBUF ? POLLIN : POLLERR));

	/* One write heals an xbuf. */
	if (route & XBUF) {
		struct party writer;

		party_join_peer(&writer, &chan);
		party_must_step(&writer);
		EXPECT_EQ(0, party_step(&self, LFXBUF_NOWAIT));
	}
}

/* The cursor is in order, so only the record's header gives it away. */
TEST_ROUTES(false_length_is_reported, RING | PATHS)
{
	static const uint64_t lengths[] = { USUAL_SIZE + 1, 1000, (1ULL << 32) + 8, UINT64_MAX };
	char buf[MESSAGE_MAX];

	channel_create(&chan, route);
	party_join(&self, &chan);
	map_all_that_a_peer_may();
	*(uint64_t *)maps[0].addr += sizeof(buf);
	for (size_t i = 0; i < ARRAY_SIZE(lengths); i++) {
		for (size_t word = 0; word < maps[1].length / sizeof(uint64_t); word++)
			((uint64_t *)maps[1].addr)[word] = lengths[i];
		EXPECT_EQ(-EUCLEAN, party_receive(&self, buf, sizeof(buf), LFXBUF_FOREVER));
	}
}

static unsigned int *gate;

/* Noise alone is refused at the first check. A cursor that is credible gets past that. */
static void make_noise(unsigned int index)
{
	uint64_t state = setting("LFXBUF_SEED", 1) << 32;
	struct dev_mapping theirs = {};
	int fd = map_all_that_a_peer_may();

	if (chan.route & RINGS)
		CHILD_ASSERT_EQ(0, dev_map(fd,
					   chan.route & WRITER ? LFXBUF_REGION_PRODUCER :
								 LFXBUF_REGION_CONSUMER,
					   PROT_READ, &theirs));
	gate_pass(gate, 2);
	for (;;) {
		scribble(&maps[random_below(&state, map_count)], &state);
		if (theirs.addr) {
			uint64_t ahead = random_below(&state, 4096);

			shared_set((uint64_t *)maps[0].addr,
				   shared_get((uint64_t *)theirs.addr) +
					   (chan.route & WRITER ? -ahead : ahead));
		}
	}
}

static void check_result(ssize_t ret)
{
	if (ret == -EAGAIN || ret == -ETIMEDOUT || ret == -EUCLEAN || ret == -ETIME)
		return;
	CHILD_ASSERT_EQ(0, ret < 0 ? ret : 0);
	CHILD_ASSERT(ret <= USUAL_SIZE);
}

/* The buffer has room to spare, so that only the channel's size stands in the way. */
static void call_once(struct party *p, uint64_t deadline)
{
	char buf[USUAL_SIZE + GUARD], guard[GUARD];
	size_t old_len = sizeof(buf);

	memset(buf, UNTOUCHED, sizeof(buf));
	memset(guard, UNTOUCHED, sizeof(guard));
	if (p->path == BY_FILE)
		deadline = LFXBUF_NOWAIT;
	if (p->rights == (LFXBUF_WRITE | LFXBUF_TAKE) && p->path != BY_FILE && deadline)
		check_result(lfxbuf_exchange(p->h, guard, USUAL_SIZE, buf, &old_len));
	else if (p->rights & LFXBUF_WRITE)
		check_result(party_send(p, buf, USUAL_SIZE, deadline));
	else
		check_result(party_receive(p, buf, sizeof(buf), deadline));
	CHILD_ASSERT(!memcmp(buf + USUAL_SIZE, guard, GUARD));
	party_poll(p, 0);
}

TEST_ROUTES(changing_noise_is_contained, XBUF | RINGS | SIDES | PATHS | WAKES)
{
	struct party writer, taker;
	struct crew crew = {};
	uint64_t end;
	pid_t noisy;

	gate = shared_alloc(sizeof(*gate));
	channel_create(&chan, route);
	party_join(&self, &chan);
	if (route & XBUF) {
		party_join_as(&writer, &chan, LFXBUF_WRITE | LFXBUF_TAKE, route & PATHS);
		party_join_as(&taker, &chan, LFXBUF_TAKE, route & PATHS);
	}
	noisy = crew_add(&crew, make_noise, 0);
	gate_pass(gate, 2);
	end = stress_deadline();
	for (int calls = 0; calls < MIN_CALLS || monotonic_ns() < end; calls++) {
		uint64_t deadline = calls % 4 ? LFXBUF_NOWAIT : lfxbuf_after(100 * USEC);

		if (route & XBUF)
			call_once(calls % 3 ? &writer : &taker, deadline);
		call_once(&self, deadline);
		channel_stat(&chan);
	}
	EXPECT_TRUE(child_kill(noisy));
}

TEST_HARNESS_MAIN
