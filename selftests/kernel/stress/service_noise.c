// SPDX-License-Identifier: GPL-2.0
/*
 * A process stores noise to a service's calls while clients and servers come, sleep and go.
 * They may get errors, but nothing crashes or hangs, and their numbers all come back.
 */
#include <poll.h>

#include "../../harness/common/route_test.h"
#include "../../harness/common/service.h"

#define CALLS 8
#define PARTIES 2 /* of each role */
#define MIN_VISITS 12
#define STEPS 8 /* in a visit */

static char name[DEV_NAME_SIZE];
static unsigned int *gate;
static uint64_t state;

static uint64_t below(uint64_t limit)
{
	return random_below(&state, limit);
}

static uint64_t seed_of(unsigned int index)
{
	return pattern_hash(setting("LFXBUF_SEED", 1)) + ((uint64_t)index << 48);
}

/* It keeps its generation, has any state, and mostly names parties that exist. */
static uint64_t almost_right(uint64_t word)
{
	uint64_t parties = below(4) ? PARTIES + 1 : LFX_PARTY_MASK + 1;

	return word >> LFXBUF_CALL_BITS << LFXBUF_CALL_BITS | below(32) << LFXBUF_CALL_STATE_SHIFT |
	       below(parties) << LFXBUF_CALL_PARTY_BITS | below(parties);
}

static void make_noise(unsigned int index)
{
	struct member m = member_join(name, LFXBUF_CLIENT);

	state = seed_of(index);
	gate_pass(gate, 2 * PARTIES + 1);
	for (;;) {
		struct lfxbuf_call_header *call = lfx_call_at(&m.service, below(CALLS));

		scribble(&m.map[LFXBUF_REGION_DATA], &state);
		shared_set(&call->len, below(UINT64_MAX) >> below(64));
		shared_set(&call->word, below(2) ? almost_right(shared_get(&call->word)) : 0);
		if (!below(16))
			usleep(100);
	}
}

static uint64_t soon(void)
{
	return below(4) ? lfxbuf_after(300 * USEC) : LFXBUF_NOWAIT;
}

static void check_result(long ret)
{
	static const int errors[] = { EAGAIN,	 EALREADY, ECONNREFUSED, ECONNRESET,   EINPROGRESS,
				      EREMOTEIO, ETIME,	   ETIMEDOUT,	 ETOOMANYREFS, EUCLEAN };

	for (size_t i = 0; i < ARRAY_SIZE(errors); i++) {
		if (ret == -errors[i])
			return;
	}
	CHILD_ASSERT_EQ(0, ret < 0 ? ret : 0);
	CHILD_ASSERT(ret <= USUAL_SIZE);
}

/* The buffer has room to spare, so that only the service's size stands in the way. */
static void call_once(struct lfxbuf *h)
{
	char data[2 * USUAL_SIZE] = {};

	check_result(lfxbuf_call(h, data, USUAL_SIZE, data, sizeof(data), NULL, soon()));
}

/* Some calls are left for the module to end. */
static void serve_once(struct lfxbuf *h)
{
	struct lfxbuf_call call;
	int err = lfxbuf_accept(h, &call, soon());

	check_result(err ?: (long)call.request_len);
	if (!err && below(4))
		check_result(lfxbuf_reply(h, &call, call.request, call.request_len));
}

static void ask_the_module(int fd)
{
	struct pollfd entry = { .fd = fd, .events = POLLIN | POLLOUT };
	struct lfxbuf_stat stat;

	CHILD_ASSERT(poll(&entry, 1, 0) >= 0);
	check_result(dev_wait(fd, LFXBUF_READABLE, below(CALLS + 2), soon()));
	CHILD_ASSERT_EQ(0, dev_stat(fd, NULL, &stat));
	CHILD_ASSERT(stat.fill <= CALLS && stat.unread <= CALLS);
}

static void come_and_go(unsigned int index)
{
	bool serves = index % 2;
	uint64_t end;

	state = seed_of(index);
	gate_pass(gate, 2 * PARTIES + 1);
	end = stress_deadline();
	for (int visits = 0; visits < MIN_VISITS || monotonic_ns() < end; visits++) {
		struct lfxbuf *h;

		CHILD_ASSERT_EQ(
			0, lfxbuf_open(&h, name, serves ? LFXBUF_SERVER : LFXBUF_CLIENT, NULL));
		lfxbuf_set_spin(h, 0);
		for (int step = 0; step < STEPS; step++) {
			(serves ? serve_once : call_once)(h);
			ask_the_module(lfxbuf_fd(h));
		}
		lfxbuf_close(h);
	}
}

TEST_ROUTES(noise_is_contained, WAKES)
{
	const struct lfxbuf_params params = {
		.kind = LFXBUF_SERVICE,
		.size = USUAL_SIZE,
		.count = CALLS,
		.writers = PARTIES,
		.clients = PARTIES + 1,
		.wake = route & TICK ? LFXBUF_WAKE_TICK : LFXBUF_WAKE_SIGNAL,
		.tick_ns = route & TICK ? 250 * USEC : 0,
	};
	int fd = dev_create(dev_name(name), &params, 0);
	struct crew parties = {}, noise = {};
	struct lfxbuf_stat stat;
	pid_t noisy;

	ASSERT_LE(0, fd);
	gate = shared_alloc(sizeof(*gate));
	noisy = crew_add(&noise, make_noise, 2 * PARTIES);
	for (unsigned int i = 0; i < 2 * PARTIES; i++)
		crew_add(&parties, come_and_go, i);
	EXPECT_TRUE(crew_finish(&parties, 0));
	EXPECT_TRUE(child_kill(noisy));
	ASSERT_EQ(0, dev_stat(fd, NULL, &stat));
	EXPECT_EQ(0, stat.clients);
	EXPECT_EQ(0, stat.servers);
}

TEST_HARNESS_MAIN
