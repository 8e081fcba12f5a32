// SPDX-License-Identifier: GPL-2.0
/* Processes that are killed or stopped at any instruction leave the channel whole. */
#include "../../harness/common/route_test.h"

/* For each of the 20 routes, which makes more than 2,000. */
#define KILLS 102
#define STOPS 10
#define SIZE 504
#define COUNT 8
#define LAST_WRITER 0xffff

static struct channel chan;
static struct party self, peer;

static struct {
	uint64_t sent[KILLS];	  /* by each writer, as far as it lived to count */
	uint64_t received[KILLS]; /* one more than the highest number seen of each */
} *shared;

static void set_up(unsigned int route, unsigned int writers)
{
	shared = shared_alloc(sizeof(*shared));
	channel_create_sized(&chan, route, SIZE, COUNT, writers);
}

static void read_until_last(unsigned int index)
{
	party_join(&self, &chan);
	for (;;) {
		int err = party_step(&self, LFXBUF_FOREVER);
		uint64_t *received;

		if (err == -EPIPE)
			CHILD_ASSERT_EQ(0, lfxbuf_ack_hangup(self.h));
		if (err == -EPIPE || err == -ETIME)
			continue;
		CHILD_ASSERT_EQ(0, err);
		if (self.id.writer == LAST_WRITER)
			return;
		CHILD_ASSERT(self.id.writer < KILLS);
		received = &shared->received[self.id.writer];
		if (chan.route & (RING | QUEUE))
			CHILD_ASSERT_EQ(*received, self.id.number);
		CHILD_ASSERT(chan.route & STACK || self.id.number >= *received);
		*received = chan.route & STACK ? *received + 1 : self.id.number + 1;
	}
}

static void start_reader(struct crew *reader)
{
	CHILD_ASSERT(child_wait_asleep(crew_add(reader, read_until_last, 0)));
}

static void stop_reader(struct crew *reader)
{
	while (chan.route & STACK && channel_stat(&chan).fill)
		usleep(500);
	party_join_peer(&peer, &chan);
	peer.id.writer = LAST_WRITER;
	CHILD_ASSERT_EQ(0, party_step(&peer, LFXBUF_FOREVER));
	CHILD_ASSERT(crew_finish(reader, 0));
	party_leave(&peer);
}

static void write_and_count(void)
{
	CHILD_ASSERT_EQ(0, party_step(&peer, LFXBUF_FOREVER));
	shared_set(&shared->sent[peer.id.writer], peer.id.number);
}

/* A timer sends the signal, since another process would have to get the processor first. */
static void write_until_killed(unsigned int writer)
{
	struct sigevent event = { .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL };
	struct itimerspec when = { .it_value.tv_nsec = 1 + pattern_hash(writer) % MSEC };
	timer_t timer;

	party_join_peer(&peer, &chan);
	peer.id.writer = writer;
	write_and_count();
	CHILD_ASSERT_EQ(0, timer_create(CLOCK_MONOTONIC, &event, &timer));
	CHILD_ASSERT_EQ(0, timer_settime(timer, 0, &when, NULL));
	for (;;)
		write_and_count();
}

/* How many mapped writers fit. They stay. */
static unsigned int count_lanes(void)
{
	unsigned int count = 0;
	struct lfxbuf *h;

	while (!lfxbuf_open(&h, chan.name, LFXBUF_WRITE, NULL))
		count++;
	return count;
}

/* There are no more lanes than writers at once, so one that leaked would fail the next. */
TEST_ROUTES(killed_writers_leave_no_trace, KINDS | PATHS)
{
	unsigned int at_once = route & RING ? 1 : 2;
	struct crew reader = {}, writers = {};

	set_up(route, at_once);
	start_reader(&reader);
	for (unsigned int killed = 0; killed < KILLS; killed += at_once) {
		for (unsigned int i = 0; i < at_once; i++)
			crew_add(&writers, write_until_killed, killed + i);
		ASSERT_TRUE(crew_finish(&writers, CHILD_SIGNALED(SIGKILL)));
	}
	stop_reader(&reader);

	for (int i = 0; i < KILLS; i++) {
		ASSERT_LE(shared->received[i], shared->sent[i] + 1);
		if (route & BOUNDED)
			ASSERT_GE(shared->received[i], shared->sent[i]);
	}
	if (route & (XBUF | RING))
		EXPECT_EQ(at_once, count_lanes());
	if (route & (QUEUE | STACK)) {
		party_join_peer(&peer, &chan);
		EXPECT_EQ(COUNT, party_exhaust(&peer));
	}
}

static void write_for_ever(unsigned int writer)
{
	party_join_peer(&peer, &chan);
	for (;;)
		write_and_count();
}

TEST_ROUTES(stopped_writer_delays_nobody, XBUF | QUEUE | STACK | HISTORY | PATHS)
{
	struct crew reader = {}, writers = {};
	pid_t writer;

	set_up(route, 2);
	start_reader(&reader);
	writer = crew_add(&writers, write_for_ever, 0);
	party_join_peer(&peer, &chan);
	peer.id.writer = 1;
	for (int stops = 0; stops < STOPS; stops++) {
		uint64_t sent = shared_get(&shared->sent[0]);

		while (shared_get(&shared->sent[0]) < sent + 2)
			usleep(200);
		ASSERT_TRUE(child_stop(writer));
		for (int i = 0; i < 2 * COUNT; i++)
			write_and_count();
		while (shared_get(&shared->received[1]) < shared->sent[1])
			usleep(200);
		ASSERT_TRUE(child_continue(writer));
	}
	ASSERT_TRUE(child_kill(writer));
	party_leave(&peer);
	stop_reader(&reader);
	if (route & BOUNDED)
		EXPECT_GE(shared->received[0], shared->sent[0]);
}

/* One whole message, then half of another; and the rest if it is ever continued. */
static void stop_in_mid_write(unsigned int writer)
{
	char whole[SIZE];
	void *room = NULL;

	party_join_as(&peer, &chan, LFXBUF_WRITE, BY_MAPPING);
	peer.id.writer = writer;
	party_must_step(&peer);
	CHILD_ASSERT_EQ(0, chan.route & XBUF ? lfxbuf_loan(peer.h, &room) :
					       lfxbuf_reserve(peer.h, &room, SIZE, LFXBUF_NOWAIT));
	pattern_fill(whole, SIZE, writer, 1);
	memcpy(room, whole, SIZE / 2);
	raise(SIGSTOP);
	memcpy((char *)room + SIZE / 2, whole + SIZE / 2, SIZE / 2);
	CHILD_ASSERT_EQ(0, chan.route & XBUF ? lfxbuf_publish(peer.h, SIZE) :
					       lfxbuf_commit(peer.h, SIZE));
}

static bool next_is(unsigned int writer, uint64_t number)
{
	return !party_step(&self, LFXBUF_NOWAIT) && self.id.writer == writer &&
	       self.id.number == number;
}

static pid_t start_half_writer(struct crew *crew, unsigned int route)
{
	pid_t writer;

	set_up(route, 2);
	party_join(&self, &chan);
	writer = crew_add(crew, stop_in_mid_write, 1);
	CHILD_ASSERT(child_wait_stopped(writer));
	CHILD_ASSERT(next_is(1, 0));
	CHILD_ASSERT_EQ(-EAGAIN, party_step(&self, LFXBUF_NOWAIT));
	return writer;
}

TEST_ROUTES(stopped_writer_is_not_evicted, XBUF | RINGS | PATHS)
{
	struct crew crew = {};
	pid_t writer = start_half_writer(&crew, route);
	struct lfxbuf *intruder;

	if (route & XBUF) {
		/* Many times round the other lane. */
		party_join_peer(&peer, &chan);
		for (int number = 0; number < 200; number++) {
			party_must_step(&peer);
			ASSERT_TRUE(next_is(0, number));
		}
	}
	for (uint64_t end = stress_deadline(); monotonic_ns() < end;)
		usleep(10000);
	if (route & RINGS || route & BY_MAPPING)
		EXPECT_EQ(route & XBUF ? -EUSERS : -EBUSY,
			  lfxbuf_open(&intruder, chan.name, LFXBUF_WRITE, NULL));

	ASSERT_TRUE(child_continue(writer));
	ASSERT_TRUE(crew_finish(&crew, 0));
	EXPECT_TRUE(next_is(1, 1));
}

TEST_ROUTES(half_a_message_never_shows, XBUF | RINGS | PATHS | PEER_PATHS)
{
	struct crew crew = {};

	ASSERT_TRUE(child_kill(start_half_writer(&crew, route)));
	EXPECT_EQ(route & XBUF ? -EAGAIN : -EPIPE, party_step(&self, LFXBUF_NOWAIT));

	party_join_peer(&peer, &chan);
	for (int number = 0; number < 3 * COUNT; number++) {
		party_must_step(&peer);
		ASSERT_TRUE(next_is(0, number));
	}
	EXPECT_EQ(-EAGAIN, party_step(&self, LFXBUF_NOWAIT));
}

static void die_in_mid_read(unsigned int index)
{
	const void *record;

	party_join_as(&self, &chan, LFXBUF_CONSUMER, BY_MAPPING);
	party_must_step(&self);
	CHILD_ASSERT_EQ(SIZE, lfxbuf_peek(self.h, &record, LFXBUF_NOWAIT));
	raise(SIGKILL);
}

TEST_ROUTES(peeked_record_comes_again, RINGS | PATHS)
{
	struct crew crew = {};

	set_up(route, 1);
	party_join_peer(&peer, &chan);
	party_must_step(&peer);
	party_must_step(&peer);
	crew_add(&crew, die_in_mid_read, 0);
	ASSERT_TRUE(crew_finish(&crew, CHILD_SIGNALED(SIGKILL)));
	party_join(&self, &chan);
	EXPECT_TRUE(next_is(0, 1));
}

TEST_HARNESS_MAIN
