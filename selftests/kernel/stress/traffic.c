// SPDX-License-Identifier: GPL-2.0
/* Processes move messages flat out, and every message is accounted for. */
#include <sched.h>

#include "../../harness/common/route_test.h"

#define MANY 3
#define SIZE 200
#define COUNT 8
#define BATCH 3
#define MIN_MESSAGES 100
#define MAX_MESSAGES (1 << 20)
/* The writer of the message that tells a consumer to stop. */
#define LAST_WRITER MANY

static struct channel chan;
static struct party self;
static unsigned int producers;

static struct {
	unsigned int gate;
	bool stop;
	uint64_t sent[MANY];
	uint64_t consumed;
	uint64_t followed[MANY]; /* by each reader of a history, with what it missed */
	uint8_t arrivals[MANY][MAX_MESSAGES];
} *shared;

static void set_up(unsigned int route, size_t count, unsigned int writers)
{
	shared = shared_alloc(sizeof(*shared));
	channel_create_sized(&chan, route, SIZE, count, writers);
}

static size_t length_of(uint64_t number)
{
	return chan.route & FIXED_RING ? SIZE : pattern_len(number, PATTERN_MIN, SIZE);
}

/* Returns how many messages went: one, or now and then a batch. */
static ssize_t send_some(unsigned int writer, uint64_t number)
{
	struct lfxbuf_msg msgs[BATCH];
	char bufs[BATCH][SIZE];
	int count = self.path != BY_FILE && number % 4 == 3 ? BATCH : 1;

	for (int i = 0; i < count; i++) {
		msgs[i] = lfxbuf_msg_of(bufs[i], length_of(number + i));
		pattern_fill(bufs[i], msgs[i].size, writer, number + i);
	}
	if (count > 1)
		return lfxbuf_write_batch(self.h, msgs, count, LFXBUF_FOREVER);
	return party_send(&self, bufs[0], msgs[0].size, LFXBUF_FOREVER) ?: 1;
}

static void produce(unsigned int writer)
{
	uint64_t *sent = &shared->sent[writer], end;

	party_join_peer(&self, &chan);
	gate_pass(&shared->gate, producers);
	end = stress_deadline();
	while (*sent < MIN_MESSAGES || (*sent + BATCH <= MAX_MESSAGES && monotonic_ns() < end)) {
		ssize_t count = send_some(writer, *sent);

		CHILD_ASSERT_EQ(0, count < 0 ? count : 0);
		*sent += count;
	}
}

static ssize_t receive_some(struct lfxbuf_msg *msgs, bool batch, uint64_t deadline)
{
	uint64_t before = self.seq;
	ssize_t ret;

	if (!batch) {
		ret = party_receive(&self, (void *)(uintptr_t)msgs->data, msgs->size, deadline);
		msgs->len = ret;
		return ret < 0 ? ret : 1;
	}
	if (!(chan.route & FOLLOWED))
		return lfxbuf_take_batch(self.h, msgs, BATCH, deadline);
	ret = lfxbuf_read_batch(self.h, msgs, BATCH, &self.seq, deadline);
	if (ret > 0)
		self.missed += self.seq - before - ret;
	return ret;
}

/* Check a message and count it. Returns false for the last. */
static bool account(const void *data, size_t len)
{
	static uint64_t next[MANY];
	struct pattern_id id;

	CHILD_ASSERT(pattern_check(data, len, &id));
	if (id.writer == LAST_WRITER)
		return false;
	CHILD_ASSERT(id.writer < producers && id.number < MAX_MESSAGES);
	CHILD_ASSERT_EQ(length_of(id.number), len);
	CHILD_ASSERT(chan.route & STACK || id.number >= next[id.writer]);
	next[id.writer] = id.number + 1;
	shared_add(&shared->arrivals[id.writer][id.number], 1);
	return true;
}

static void send_last(struct party *p)
{
	p->id.writer = LAST_WRITER;
	CHILD_ASSERT_EQ(0, party_step(p, LFXBUF_FOREVER));
}

/* Returns how many messages came before the last, a hang-up or, without waiting, the end. */
static uint64_t consume_until_last(uint64_t deadline)
{
	struct lfxbuf_msg msgs[BATCH];
	char bufs[BATCH][SIZE];
	uint64_t total = 0;
	bool more = true;

	for (int i = 0; i < BATCH; i++)
		msgs[i] = lfxbuf_msg_of(bufs[i], SIZE);
	while (more) {
		ssize_t count = receive_some(msgs, self.path != BY_FILE && total & 4, deadline);

		if (count == -ETIME)
			continue;
		if (count == (deadline ? -EPIPE : -EAGAIN))
			break;
		CHILD_ASSERT_EQ(0, count < 0 ? count : 0);
		for (int i = 0; i < count; i++) {
			bool counts = account(bufs[i], msgs[i].len);

			total += counts;
			more &= counts;
		}
	}
	return total;
}

static void consume(unsigned int reader)
{
	party_join(&self, &chan);
	shared->followed[reader] = consume_until_last(LFXBUF_FOREVER);
	shared->followed[reader] += party_missed(&self);
	shared_add(&shared->consumed, 1);
}

/* One at a time, so that no batch takes two of the last messages, and none is evicted. */
static void stop_consumers(unsigned int consumers)
{
	party_join_peer(&self, &chan);
	for (unsigned int i = 0; i < (chan.route & (HISTORY | TOPICS) ? 1 : consumers); i++) {
		send_last(&self);
		while (shared_get(&shared->consumed) <= i)
			usleep(500);
	}
	party_leave(&self);
}

/* Returns how many messages were sent, and sets how many of them nobody got. */
static uint64_t run_traffic(unsigned int route, unsigned int consumers, uint64_t *lost)
{
	struct crew writers = {}, readers = {};
	uint64_t sent = 0;

	producers = route & (MANY_TO_ONE | MANY_TO_MANY) ? MANY : 1;
	/* Just enough lanes. In a stack, a take in flight needs room too. */
	set_up(route, COUNT, route & STACK ? MANY : producers);
	for (unsigned int i = 0; i < consumers; i++)
		CHILD_ASSERT(child_wait_asleep(crew_add(&readers, consume, i)));
	for (unsigned int i = 0; i < producers; i++)
		crew_add(&writers, produce, i);
	CHILD_ASSERT(crew_finish(&writers, 0));
	if (!(route & RINGS))
		stop_consumers(consumers);
	CHILD_ASSERT(crew_finish(&readers, 0));
	if (route & STACK) {
		party_join(&self, &chan);
		consume_until_last(LFXBUF_NOWAIT);
	}

	*lost = 0;
	for (unsigned int i = 0; i < producers; i++) {
		for (uint64_t number = 0; number < shared->sent[i]; number++) {
			CHILD_ASSERT(shared->arrivals[i][number] <=
				     (route & (HISTORY | TOPICS) ? consumers : 1));
			*lost += !shared->arrivals[i][number];
		}
		CHILD_ASSERT(shared->sent[i] == MAX_MESSAGES ||
			     !shared->arrivals[i][shared->sent[i]]);
		sent += shared->sent[i];
	}
	return sent;
}

static unsigned int consumers_of(unsigned int route)
{
	return route & (ONE_TO_MANY | MANY_TO_MANY) ? MANY : 1;
}

TEST_ROUTES(ring_loses_nothing, RINGS | PATHS | PEER_PATHS)
{
	uint64_t lost;

	run_traffic(route, 1, &lost);
	EXPECT_EQ(0, lost);
}

TEST_ROUTES(arrives_once_or_is_evicted,
	    QUEUE | EVICTING_QUEUE | MAPPED_QUEUE | STACK | PATHS | SHAPES)
{
	uint64_t lost, sent = run_traffic(route, consumers_of(route), &lost);
	struct lfxbuf_stat stat = channel_stat(&chan);

	EXPECT_EQ(route & EVICTING_QUEUE ? stat.dropped : 0, lost);
	EXPECT_EQ(sent + consumers_of(route), stat.written);
	EXPECT_EQ(0, stat.fill);
}

TEST_ROUTES(arrives_or_is_missed, FOLLOWED | PATHS | SHAPES)
{
	uint64_t lost, sent = run_traffic(route, consumers_of(route), &lost);

	for (unsigned int i = 0; i < consumers_of(route); i++)
		EXPECT_EQ(sent, shared->followed[i]);
}

/* A subscriber counts nothing as missed, so each has had every message. */
TEST_ROUTES(arrives_at_every_subscriber, LOSSLESS | BY_MAPPING | BY_IOCTL | SHAPES)
{
	uint64_t lost, sent = run_traffic(route, consumers_of(route), &lost);

	for (unsigned int i = 0; i < consumers_of(route); i++)
		EXPECT_EQ(sent, shared->followed[i]);
	EXPECT_EQ(0, lost);
}

/* Where the channel is bounded, it stays at the brink: it writes whenever room is certain. */
static void write_flat_out(unsigned int index)
{
	party_join_peer(&self, &chan);
	while (!shared_get(&shared->stop)) {
		if (chan.route & BOUNDED &&
		    self.id.number - shared_get(&shared->consumed) >= COUNT) {
			sched_yield();
			continue;
		}
		party_must_step(&self);
		shared_set(&shared->sent[0], self.id.number);
	}
}

/* A message that the reader has not passed can be displaced only by a newer one. */
TEST_ROUTES(one_writer_sees_no_false_empty_or_full, KIND_AXIS | PATHS)
{
	uint64_t end = 0, steps = 0;
	struct crew crew = {};

	set_up(route, COUNT, 1);
	party_join_as(&self, &chan, route & FOLLOWED ? LFXBUF_READ : LFXBUF_TAKE, route & PATHS);
	crew_add(&crew, write_flat_out, 0);
	while (steps < MIN_MESSAGES || monotonic_ns() < end) {
		bool certain = shared_get(&shared->sent[0]) > shared->consumed;
		int err = party_step(&self, LFXBUF_NOWAIT);

		if (err == -ETIME || (err == -EAGAIN && !certain)) {
			sched_yield();
			continue;
		}
		ASSERT_EQ(0, err);
		if (!steps++)
			end = stress_deadline();
		shared_set(&shared->consumed, route & STACK ? steps : self.id.number + 1);
	}
	shared_set(&shared->stop, true);
	EXPECT_TRUE(crew_finish(&crew, 0));
}

static void write_then_take(unsigned int writer)
{
	struct party taker;
	uint64_t end;

	party_join_peer(&self, &chan);
	party_join(&taker, &chan);
	gate_pass(&shared->gate, MANY);
	end = stress_deadline();
	while (self.id.number < MIN_MESSAGES || monotonic_ns() < end) {
		party_must_step(&self);
		party_must_step(&taker);
	}
}

/* Each has at most one message in the channel, and takes only while it has. */
TEST_ROUTES(many_writers_see_no_false_empty_or_full,
	    QUEUE | EVICTING_QUEUE | MAPPED_QUEUE | STACK | PATHS)
{
	struct crew crew = {};

	set_up(route, MANY, MANY);
	for (int i = 0; i < MANY; i++)
		crew_add(&crew, write_then_take, i);
	ASSERT_TRUE(crew_finish(&crew, 0));
	EXPECT_EQ(0, channel_stat(&chan).dropped);
	EXPECT_EQ(0, channel_stat(&chan).fill);
}

TEST_HARNESS_MAIN
