// SPDX-License-Identifier: GPL-2.0
/*
 * What waking costs a mapped publisher, and what becomes of a sleeper when the
 * wake-up does not come. This program's ioctl() replaces the C library's.
 */
#include <stdarg.h>
#include <sys/epoll.h>
#include <sys/syscall.h>

#include "../../harness/common/filters.h"
#include "../../harness/common/route_test.h"

#define IDLE_US 50000

static struct channel chan;
static struct party self, peer;
static struct later later;
static struct crew crew;

static enum {
	WAKE_PASSES,
	WAKE_IS_LOST,
	WAKE_KILLS
} fate;
static __thread unsigned int ioctls;

int ioctl(int fd, unsigned long request, ...)
{
	va_list args;
	void *arg;

	va_start(args, request);
	arg = va_arg(args, void *);
	va_end(args);

	ioctls++;
	if (request == LFXBUF_IOC_WAKE && fate == WAKE_KILLS)
		raise(SIGKILL);
	if (request == LFXBUF_IOC_WAKE && fate == WAKE_IS_LOST)
		return 0;
	return syscall(SYS_ioctl, fd, request, arg);
}

static void set_up(unsigned int route)
{
	channel_create(&chan, route);
	party_join_pair(&self, &peer, &chan);
}

/* Keep both ends of a ring busy and awake, until the peer leaves out its fence. */
static void unfence_peer(void)
{
	struct lfx_port *port = chan.route & WRITER ? &peer.h->consumer : &peer.h->producer;

	for (unsigned int i = 0; i < 2 * LFX_FENCED_STREAK; i++) {
		party_must_step(&peer);
		party_must_step(&self);
	}
	CHILD_ASSERT(port->end.mine->unfenced);
}

static uint64_t clock_ns(clockid_t clock)
{
	struct timespec now;

	CHILD_ASSERT_EQ(0, clock_gettime(clock, &now));
	return now.tv_sec * SEC + now.tv_nsec;
}

static clockid_t sleepers_clock;

/* A task shows as asleep a little before it is, so the first periods may not be idle. */
static void await_idle_sleeper(void)
{
	for (int tries = 0;; tries++) {
		uint64_t before = clock_ns(sleepers_clock);

		CHILD_ASSERT(tries < 100);
		usleep(IDLE_US);
		if (clock_ns(sleepers_clock) == before)
			return;
	}
}

static void step_after_idling(struct party *p)
{
	await_idle_sleeper();
	party_must_step(p);
}

/* Returns the result of a step that sleeps while the peer does @fn. */
static int sleep_during(void (*fn)(struct party *p))
{
	int err;

	CHILD_ASSERT_EQ(0, pthread_getcpuclockid(pthread_self(), &sleepers_clock));
	later_start(&later, fn, &peer);
	err = party_step(&self, LFXBUF_FOREVER);
	CHILD_ASSERT(later_finish(&later));
	return err;
}

TEST_ROUTES(idle_sleeper_uses_no_cpu, KINDS | SIDES | PATHS)
{
	set_up(route);
	EXPECT_EQ(0, sleep_during(step_after_idling));
}

TEST_ROUTES(idle_sleeper_uses_no_cpu_after_a_stream, RING | SIDES | PATHS | PEER_MAPPING)
{
	set_up(route);
	unfence_peer();
	EXPECT_EQ(0, sleep_during(step_after_idling));
}

static void step_without_waking(struct party *p)
{
	unsigned int before = ioctls;

	fate = WAKE_IS_LOST;
	party_must_step(p);
	fate = WAKE_PASSES;
	/* There is none if the timer checked between the store and the load of the flag. */
	CHILD_ASSERT(ioctls - before <= 1);
}

TEST_ROUTES(unfenced_store_wakes_a_sleeper, RING | SIDES | PATHS | PEER_MAPPING)
{
	set_up(route);
	unfence_peer();
	EXPECT_EQ(0, sleep_during(step_without_waking));
}

TEST_ROUTES(unfenced_store_is_an_edge, RING | SIDES | PATHS | PEER_MAPPING)
{
	int epoll;

	set_up(route);
	unfence_peer();
	epoll = party_epoll(&self, EPOLLET);
	step_without_waking(&peer);
	EXPECT_EQ(party_event(&self), epoll_events(epoll, -1));
}

/* Behind a fenced publisher no timer runs, so nothing notices a store without a wake. */
TEST_ROUTES(no_timer_watches_a_fenced_peer, XBUF | RING | SIDES | BY_MAPPING)
{
	int epoll;

	set_up(route);
	epoll = party_epoll(&self, EPOLLET);
	step_without_waking(&peer);
	EXPECT_EQ(0, epoll_events(epoll, IDLE_US / 1000));
	party_must_step(&peer);
	EXPECT_EQ(party_event(&self), epoll_events(epoll, -1));
}

static unsigned int burst_cost;

static void burst(struct party *p)
{
	unsigned int before = ioctls;

	for (int i = 0; i < USUAL_COUNT - 1; i++)
		party_must_step(p);
	burst_cost = ioctls - before;
}

static void burst_after_idling(struct party *p)
{
	await_idle_sleeper();
	burst(p);
}

TEST_ROUTES(one_system_call_for_each_poll, MAPPED_WRITERS | SIDES | BY_MAPPING)
{
	set_up(route);
	for (int round = 0; round < 8; round++) {
		if (round & 1)
			ASSERT_EQ(0, party_poll(&self, 0));
		burst(&peer);
		EXPECT_LE(burst_cost, round & 1);
		party_exhaust(&self);
	}
}

TEST_ROUTES(one_system_call_for_each_wait, MAPPED_WRITERS | SIDES | BY_MAPPING)
{
	int event = route & WRITER ? LFXBUF_WRITABLE : LFXBUF_READABLE;

	set_up(route);
	ASSERT_EQ(0, pthread_getcpuclockid(pthread_self(), &sleepers_clock));
	for (int round = 0; round < 2; round++) {
		later_start(&later, burst_after_idling, &peer);
		ASSERT_EQ(event, lfxbuf_wait(self.h, event, self.seq, LFXBUF_FOREVER));
		ASSERT_TRUE(later_finish(&later));
		EXPECT_LE(burst_cost, 1);
		party_exhaust(&self);
	}
}

static void forbid_system_calls(void)
{
	struct sock_filter kill_all = BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS);
	struct sock_fprog program = { .len = 1, .filter = &kill_all };

	CHILD_ASSERT_EQ(0, prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
	CHILD_ASSERT_EQ(0, prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program));
}

static uint64_t *received;

/* It stays on at the end, since its departure would wake the consumer. */
static void publish_in_silence(unsigned int total)
{
	uint64_t room = chan.route & XBUF ? 1 : USUAL_COUNT;

	party_join_peer(&peer, &chan);
	forbid_system_calls();
	for (;;) {
		if (peer.id.number < total && peer.id.number < shared_get(received) + room)
			party_must_step(&peer);
	}
}

TEST_ROUTES(publisher_makes_no_system_call,
	    MAPPED_WRITERS | FIXED_RING | PATHS | PEER_MAPPING | TICK)
{
	unsigned int total = route & XBUF ? 30 : 30 * USUAL_COUNT;
	pid_t publisher;
	int epoll;

	NEED_FILTERS();
	received = shared_alloc(sizeof(*received));
	channel_create(&chan, route);
	party_join(&self, &chan);
	epoll = party_epoll(&self, EPOLLET);
	publisher = crew_add(&crew, publish_in_silence, total);
	while (*received < total) {
		ASSERT_EQ(EPOLLIN, epoll_events(epoll, -1));
		while (!party_step(&self, LFXBUF_NOWAIT)) {
			ASSERT_EQ(*received, self.id.number);
			party_sync_seen(&self);
			shared_add(received, 1);
		}
	}
	EXPECT_TRUE(child_kill(publisher));
}

static void die_before_waking(unsigned int with_heir)
{
	pid_t sleeper = getppid();

	party_join_peer(&peer, &chan);
	if (with_heir && !_Fork()) {
		/* No handler runs, so it has the descriptor, and stays for as long as the test does. */
		while (!kill(sleeper, 0))
			usleep(10000);
		_exit(EXIT_SUCCESS);
	}
	raise(SIGSTOP);
	fate = WAKE_KILLS;
	party_must_step(&peer);
}

static void let_peer_die(struct party *p)
{
	await_idle_sleeper();
	CHILD_ASSERT(child_continue(crew.pid[0]));
	CHILD_ASSERT(crew_finish(&crew, CHILD_SIGNALED(SIGKILL)));
}

static int sleep_through_a_death(unsigned int route, bool with_heir)
{
	channel_create(&chan, route);
	party_join(&self, &chan);
	CHILD_ASSERT(child_wait_stopped(crew_add(&crew, die_before_waking, with_heir)));
	party_exhaust(&self);
	return sleep_during(let_peer_die);
}

TEST_ROUTES(death_before_the_wake_strands_nobody, MAPPED_WRITERS | SIDES | PATHS | PEER_MAPPING)
{
	int err = sleep_through_a_death(route, false);

	/* A producer may hear of the hang-up before it sees the room. */
	EXPECT_TRUE(!err || (route & WRITER && err == -EPIPE));
}

TEST_ROUTES(death_with_shared_descriptor_strands_nobody, MAPPED_WRITERS | SIDES | PEER_MAPPING)
{
	EXPECT_EQ(0, sleep_through_a_death(route, true));
}

TEST_HARNESS_MAIN
