// SPDX-License-Identifier: GPL-2.0
/* The calls that sleep: what ends them, and what does not. */
#include <sched.h>

#include "../../harness/common/route_test.h"

#define SHORT_WAIT (5 * MSEC)

static struct channel chan;
static struct party self, peer;
static struct later later;

static void set_up(unsigned int route)
{
	channel_create(&chan, route);
	party_join_pair(&self, &peer, &chan);
}

static int wait_until(uint64_t deadline)
{
	return lfxbuf_wait(self.h, chan.route & WRITER ? LFXBUF_WRITABLE : LFXBUF_READABLE,
			   self.seq, deadline);
}

static bool times_out_after(uint64_t ns)
{
	uint64_t deadline = lfxbuf_after(ns);

	return party_step(&self, deadline) == -ETIMEDOUT && monotonic_ns() >= deadline;
}

TEST_ROUTES(peer_ends_the_sleep, KINDS | SIDES | PATHS | WAKES)
{
	set_up(route);
	for (int round = 0; round < 2; round++) {
		later_start(&later, party_must_step, &peer);
		ASSERT_EQ(0, party_step(&self, LFXBUF_FOREVER));
		ASSERT_TRUE(later_finish(&later));
	}
	EXPECT_EQ(-EAGAIN, party_step(&self, LFXBUF_NOWAIT));
}

TEST_ROUTES(wait_reports_the_event, KINDS | SIDES | WAKES)
{
	int event = route & WRITER ? LFXBUF_WRITABLE : LFXBUF_READABLE;

	set_up(route);
	EXPECT_EQ(-EAGAIN, wait_until(LFXBUF_NOWAIT));
	EXPECT_EQ(-ETIMEDOUT, wait_until(lfxbuf_after(SHORT_WAIT)));
	later_start(&later, party_must_step, &peer);
	EXPECT_EQ(event, wait_until(LFXBUF_FOREVER));
	ASSERT_TRUE(later_finish(&later));
	EXPECT_EQ(event, wait_until(LFXBUF_NOWAIT));
	EXPECT_EQ(1, party_exhaust(&self));
	EXPECT_EQ(-EAGAIN, wait_until(LFXBUF_NOWAIT));
}

TEST_ROUTES(deadline_is_absolute, KINDS | SIDES | BY_MAPPING | BY_IOCTL | WAKES)
{
	set_up(route);
	EXPECT_TRUE(times_out_after(SHORT_WAIT));
	EXPECT_EQ(-ETIMEDOUT, party_step(&self, monotonic_ns()));
	EXPECT_EQ(-ETIMEDOUT, party_step(&self, 1));

	/* One that has passed does not stop a call that need not wait. */
	party_must_step(&peer);
	EXPECT_EQ(0, party_step(&self, 1));
}

static void follow_once(unsigned int index)
{
	party_join(&self, &chan);
	CHILD_ASSERT_EQ(0, party_step(&self, LFXBUF_FOREVER));
	/* Leaving would wake the others. */
	raise(SIGSTOP);
}

TEST_ROUTES(every_sleeper_is_woken, XBUF | QUEUE | STACK | FOLLOWED | WAKES)
{
	struct crew crew = {};

	channel_create(&chan, route);
	party_join_peer(&peer, &chan);
	for (int i = 0; i < 3; i++)
		ASSERT_TRUE(child_wait_asleep(crew_add(&crew, follow_once, i)));
	for (int i = 0; i < (route & BOUNDED ? 3 : 1); i++)
		party_must_step(&peer);
	for (int i = 0; i < 3; i++)
		ASSERT_TRUE(child_wait_stopped(crew.pid[i]));
}

static int signals_handled;

static void count_signal(int sig)
{
	shared_add(&signals_handled, 1);
}

static void handle_signal(int sig, int flags)
{
	struct sigaction action = { .sa_handler = count_signal, .sa_flags = flags };

	CHILD_ASSERT_EQ(0, sigaction(sig, &action, NULL));
}

static void interrupt(struct party *p)
{
	int before = shared_get(&signals_handled);

	CHILD_ASSERT_EQ(0, tgkill(getpid(), getpid(), SIGUSR1));
	while (shared_get(&signals_handled) == before)
		usleep(200);
}

static void interrupt_then_step(struct party *p)
{
	interrupt(p);
	CHILD_ASSERT(child_wait_asleep(getpid()));
	party_must_step(p);
}

TEST_ROUTES(signal_interrupts_or_restarts, KINDS | SIDES | PATHS | WAKES)
{
	set_up(route);
	handle_signal(SIGUSR1, 0);
	later_start(&later, interrupt, &peer);
	ASSERT_EQ(-EINTR, party_step(&self, LFXBUF_FOREVER));
	ASSERT_TRUE(later_finish(&later));

	handle_signal(SIGUSR1, SA_RESTART);
	later_start(&later, interrupt_then_step, &peer);
	ASSERT_EQ(0, party_step(&self, LFXBUF_FOREVER));
	ASSERT_TRUE(later_finish(&later));
	EXPECT_EQ(-EAGAIN, party_step(&self, LFXBUF_NOWAIT));
}

/* A timeout that began anew at each restart would never pass. */
TEST_ROUTES(restart_keeps_the_deadline, RING | BY_MAPPING | BY_IOCTL | WAKES)
{
	set_up(route);
	handle_signal(SIGALRM, SA_RESTART);
	ualarm(10000, 10000);
	while (shared_get(&signals_handled) < 3)
		ASSERT_TRUE(times_out_after(50 * MSEC));
}

static int time_out(void *arg)
{
	party_join(&self, &chan);
	CHILD_ASSERT(times_out_after(SHORT_WAIT));
	if (!(chan.route & (XBUF | BY_MAPPING))) {
		unsigned long cmd =
			chan.route & FOLLOWED ? LFXBUF_IOC_READ_BATCH : LFXBUF_IOC_TAKE_BATCH;
		uint64_t deadline = lfxbuf_after(SHORT_WAIT);
		struct lfxbuf_msg msg = {};

		CHILD_ASSERT_EQ(-ETIMEDOUT, dev_batch(self.fd, cmd, &msg, 1, 0, deadline));
		CHILD_ASSERT(monotonic_ns() >= deadline);
	}
	return 0;
}

TEST_ROUTES(deadline_is_on_the_callers_clock, KINDS | BY_MAPPING | BY_IOCTL)
{
	static const char *const offsets[] = { "monotonic 86400 0", "monotonic -1 0" };

	channel_create(&chan, route);
	for (size_t i = 0; i < ARRAY_SIZE(offsets); i++) {
		if (unshare(CLONE_NEWTIME))
			SKIP(return, "cannot make a time namespace: %s", strerror(errno));
		ASSERT_EQ(0, dev_write_file("/proc/self/timens_offsets", offsets[i]));
		EXPECT_EQ(0, child_wait(child_start(time_out, NULL)));
	}
}

static struct {
	time_t step;
	unsigned int count;
	bool stop;
} jumps;

static void shift_wall_clock(time_t seconds)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	now.tv_sec += seconds;
	CHILD_ASSERT_EQ(0, clock_settime(CLOCK_REALTIME, &now));
}

static void keep_jumping(struct party *p)
{
	while (!shared_get(&jumps.stop)) {
		shift_wall_clock(jumps.step);
		shared_add(&jumps.count, 1);
		usleep(2000);
	}
	shift_wall_clock(-jumps.step * jumps.count);
}

TEST_ROUTES(wall_clock_does_not_matter, KINDS | SIDES | BY_MAPPING | BY_IOCTL)
{
	if (!in_guest())
		SKIP(return, "the clock is set only in a guest");
	set_up(route);
	for (int sign = -1; sign <= 1; sign += 2) {
		unsigned int before;

		jumps = (typeof(jumps)){ .step = sign * 3600 };
		later_start(&later, keep_jumping, NULL);
		/* Two counts enclose a jump, which then fell within the call. */
		do {
			before = shared_get(&jumps.count);
			EXPECT_TRUE(times_out_after(20 * MSEC));
		} while (shared_get(&jumps.count) < before + 2);
		shared_set(&jumps.stop, true);
		ASSERT_TRUE(later_finish(&later));
	}
}

static void overlap_then_step(struct party *p)
{
	struct party twin = self;
	struct dev_mapping map;

	twin.path = BY_IOCTL;
	CHILD_ASSERT_EQ(-EBUSY, party_step(&twin, LFXBUF_FOREVER));
	twin.path = BY_FILE;
	CHILD_ASSERT_EQ(-EBUSY, party_step(&twin, LFXBUF_FOREVER));
	CHILD_ASSERT_EQ(-EBUSY, dev_map(self.fd,
					chan.route & WRITER ? LFXBUF_REGION_PRODUCER :
							      LFXBUF_REGION_CONSUMER,
					PROT_READ | PROT_WRITE, &map));
	/* Polling moves no cursor, so it may overlap. */
	CHILD_ASSERT_EQ(0, party_poll(&self, 0));
	party_must_step(p);
}

TEST_ROUTES(calls_on_one_end_do_not_overlap, RING | SIDES | BY_IOCTL | BY_FILE)
{
	set_up(route);
	later_start(&later, overlap_then_step, &peer);
	ASSERT_EQ(0, party_step(&self, LFXBUF_FOREVER));
	ASSERT_TRUE(later_finish(&later));
	party_must_step(&peer);
	EXPECT_EQ(1, party_exhaust(&self));
}

static struct channel replies;

static int become_realtime(int priority)
{
	struct sched_param param = { .sched_priority = priority };

	return sched_setscheduler(0, SCHED_FIFO, &param);
}

/* Each round sends more than fits, so both sides have to wait. */
static void converse(bool sends, int priority)
{
	int burst = chan.route & BOUNDED ? 2 * USUAL_COUNT : 1;
	struct party reply;

	(sends ? party_join_peer : party_join)(&self, &chan);
	(sends ? party_join : party_join_peer)(&reply, &replies);
	CHILD_ASSERT_EQ(0, become_realtime(priority));
	for (int round = 0; round < 3; round++) {
		for (int i = 0; i < burst; i++)
			CHILD_ASSERT_EQ(0, party_step(&self, LFXBUF_FOREVER));
		CHILD_ASSERT_EQ(0, party_step(&reply, LFXBUF_FOREVER));
	}
}

static void send_at(unsigned int priority)
{
	converse(true, priority);
}

static void reply_at(unsigned int priority)
{
	converse(false, priority);
}

TEST_ROUTES(two_priorities_share_a_cpu, KINDS | PATHS | WAKES)
{
	struct crew crew = {};
	cpu_set_t one;

	if (become_realtime(3))
		SKIP(return, "cannot use SCHED_FIFO: %s", strerror(errno));
	CPU_ZERO(&one);
	CPU_SET(sched_getcpu(), &one);
	ASSERT_EQ(0, sched_setaffinity(0, sizeof(one), &one));

	for (unsigned int priority = 1; priority <= 2; priority++) {
		channel_create(&chan, route);
		channel_create(&replies, route);
		crew_add(&crew, send_at, priority);
		crew_add(&crew, reply_at, 3 - priority);
		ASSERT_TRUE(crew_finish(&crew, 0));
	}
}

TEST_HARNESS_MAIN
