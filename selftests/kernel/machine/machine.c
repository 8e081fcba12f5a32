// SPDX-License-Identifier: GPL-2.0
/* For a guest with 1 GiB of memory and two CPUs, of which the second is isolated. */
#include <sched.h>
#include <sys/epoll.h>
#include <sys/sysinfo.h>

#include "../device/fixture.h"

#define ORDINARY_CPU 0
#define ISOLATED_CPU 1

static void move_to(int cpu)
{
	cpu_set_t one;

	CPU_ZERO(&one);
	CPU_SET(cpu, &one);
	CHILD_ASSERT(!sched_setaffinity(0, sizeof(one), &one));
}

/* The CPU on which the module's timer is queued, or -1. It is not queued while it runs. */
static int find_timer(void)
{
	FILE *list = fopen("/proc/timer_list", "re");
	int cpu = -1, found = -1;
	char line[256];

	CHILD_ASSERT(list);
	while (fgets(line, sizeof(line), list)) {
		if (!strncmp(line, "cpu: ", 5))
			cpu = (int)strtol(line + 5, NULL, 10);
		if (strstr(line, "check_progress"))
			found = cpu;
	}
	fclose(list);
	return found;
}

static int timer_cpu(void)
{
	int cpu;

	while ((cpu = find_timer()) < 0)
		usleep(1000);
	return cpu;
}

CHANNEL_FIXTURE(tick);
ADD_KIND(tick, xbuf, XBUF, .wake = LFXBUF_WAKE_TICK, .tick_ns = 20000000);
ADD_KIND(tick, ring, RING, .wake = LFXBUF_WAKE_TICK, .tick_ns = 20000000);

TEST_F(tick, registering_on_an_isolated_cpu_leaves_no_timer_there)
{
	struct epoll_event event = { .events = EPOLLIN };
	int epoll = epoll_create1(EPOLL_CLOEXEC);

	move_to(ISOLATED_CPU);
	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, self->c.reader, &event));
	EXPECT_EQ(ORDINARY_CPU, timer_cpu());
	/* Polling again finds the timer running, and must not fetch it. */
	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_MOD, self->c.reader, &event));
	EXPECT_EQ(ORDINARY_CPU, timer_cpu());

	move_to(ORDINARY_CPU);
	ASSERT_EQ(0, put(self->c.writer, 1));
	EXPECT_EQ(1, epoll_wait(epoll, &event, 1, -1));
	close(epoll);
}

TEST_F(tick, a_sleeper_on_an_isolated_cpu_is_woken_from_another)
{
	pid_t sleeper;

	move_to(ISOLATED_CPU);
	sleeper = child_fork();
	if (!sleeper)
		_exit(dev_wait(self->c.reader, LFXBUF_READABLE, LFXBUF_SEQ_NONE, LFXBUF_FOREVER));
	move_to(ORDINARY_CPU);
	EXPECT_EQ(ORDINARY_CPU, timer_cpu());
	ASSERT_EQ(0, put(self->c.writer, 1));
	EXPECT_EQ(LFXBUF_READABLE, child_wait(sleeper));
}

NAME_FIXTURE(memory);
FIXTURE_VARIANT_ADD(memory, ring) {
	{ .kind = LFXBUF_RING, .flags = LFXBUF_FIXED, .size = SIZE, .count = (512 << 20) / SIZE }
};

/* The kernel maps a ring's pages twice, which must not count as using them twice. */
TEST_F_TIMEOUT(memory, holds_a_ring_of_more_than_half_of_it, 300)
{
	const uint64_t bytes = variant->params.size * variant->params.count;
	struct sysinfo machine;
	int creator, producer;

	ASSERT_EQ(0, sysinfo(&machine));
	ASSERT_GT(2 * bytes, (uint64_t)machine.totalram * machine.mem_unit);
	creator = dev_create(self->name, &variant->params, LFXBUF_CONSUMER);
	ASSERT_LE(0, creator);
	producer = dev_mint(creator, LFXBUF_PRODUCER);
	EXPECT_EQ(0, put(producer, 1));
	EXPECT_EQ(1, take(creator));

	close(producer);
	close(creator);
	ASSERT_EQ(0, sysinfo(&machine));
	EXPECT_LT(bytes, (uint64_t)machine.freeram * machine.mem_unit);
}

TEST_HARNESS_MAIN
