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

#define MIB (1ULL << 20)

static uint64_t machine_bytes(void)
{
	struct sysinfo machine;

	CHILD_ASSERT(!sysinfo(&machine));
	return (uint64_t)machine.totalram * machine.mem_unit;
}

static uint64_t available_bytes(void)
{
	static const char label[] = "MemAvailable:";
	char text[256];

	CHILD_ASSERT(dev_read_file("/proc/meminfo", text, sizeof(text)) > 0 && strstr(text, label));
	return strtoull(strstr(text, label) + strlen(label), NULL, 10) * 1024;
}

NAME_FIXTURE(default_quotas);
FIXTURE_VARIANT_ADD(default_quotas, camera) { { .kind = LFXBUF_TOPIC, .size = 1920 * 1080 * 3 } };

TEST_F_TIMEOUT(default_quotas, hold_a_few_and_leave_half_of_the_memory, 300)
{
	const struct lfxbuf_params *camera = &variant->params;
	static const struct {
		uid_t uid;
		int cameras;
	} users[] = { { OWNER, 3 }, { MEMBER, 1 }, { STRANGER, 0 }, { 0, 0 } };
	uint64_t taken = 0;

	for_each_row(user, users) {
		for (int i = 0; i < user->cameras; i++) {
			int fd = attach_as(user->uid, TEAM, NULL, camera, LFXBUF_CREATE);

			ASSERT_LE(0, fd);
			taken += stat_of(fd).memory;
		}
		ASSERT_EQ(-EDQUOT, attach_as(user->uid, TEAM, NULL, camera, LFXBUF_CREATE));
	}
	EXPECT_GE(machine_bytes() / 2, taken);
}

/* No quota is in the way. */
FIXTURE(memory) {
	struct dev_param quota;
};

FIXTURE_SETUP(memory)
{
	ASSERT_EQ(0, dev_param_set(&self->quota, "user_memory", 2 * machine_bytes()));
}

FIXTURE_TEARDOWN_PARENT(memory)
{
	EXPECT_EQ(0, dev_param_restore(&self->quota));
}

static struct lfxbuf_params ring_of(uint64_t bytes)
{
	return (struct lfxbuf_params){
		.kind = LFXBUF_RING, .flags = LFXBUF_FIXED, .size = SIZE, .count = bytes / SIZE
	};
}

TEST_F_TIMEOUT(memory, that_runs_short_fails_creation_and_leaves_room_for_others, 300)
{
	for (uint64_t bytes = 256 * MIB; bytes >= MIB; bytes /= 4) {
		const struct lfxbuf_params ring = ring_of(bytes);
		int fd;

		while ((fd = dev_create(NULL, &ring, 0)) >= 0)
			ASSERT_LE(machine_bytes() / 32, available_bytes());
		EXPECT_EQ(-ENOMEM, fd);
	}
	EXPECT_GE(machine_bytes() / 8, available_bytes());
}

/* The kernel maps a ring's pages twice, which must not count as using them twice. */
TEST_F_TIMEOUT(memory, holds_a_ring_of_more_than_half_of_it, 300)
{
	const uint64_t bytes = 512 * MIB;
	const struct lfxbuf_params ring = ring_of(bytes);
	int creator, producer;

	ASSERT_GT(2 * bytes, machine_bytes());
	creator = dev_create(NULL, &ring, LFXBUF_CONSUMER);
	ASSERT_LE(0, creator);
	producer = dev_mint(creator, LFXBUF_PRODUCER);
	EXPECT_EQ(0, put(producer, 1));
	EXPECT_EQ(1, take(creator));

	close(producer);
	close(creator);
	EXPECT_LT(bytes, available_bytes());
}

TEST_HARNESS_MAIN
