// SPDX-License-Identifier: GPL-2.0
/*
 * The sample driver, as a process sees it.
 *
 * Waits have no deadline: one that ended would look again and hide a lost wake-up.
 * The harness's time limit catches those.
 */
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include <kselftest_harness.h>
#include <lfxbuf.h>
#include <lfxbuf/type.h>

#include "../../harness/common/device.h"
#include "sample.h"

#define MODULE_FILE "/lfxbuf_sample.ko"
#define TIME_LIMIT 120
#define MSEC 1000000U
#define RECORDS 100
#define SLEEPS 20

static int load(void)
{
	int fd = open(MODULE_FILE, O_RDONLY | O_CLOEXEC);
	int err = fd < 0 || syscall(SYS_finit_module, fd, "", 0) ? -errno : 0;

	if (fd >= 0)
		close(fd);
	return err;
}

static int unload(const char *name)
{
	return syscall(SYS_delete_module, name, O_NONBLOCK) ? -errno : 0;
}

FIXTURE(sample) {
	struct lfxbuf *records, *states, *commands;
	int epoll;
	uint64_t version;
	struct sample_state state;
	struct sample_record last;
};

static const FIXTURE_DATA(sample) detached = { .epoll = -1, .version = LFXBUF_SEQ_NONE };

/* Most helpers assert, so they need the harness's state as well as the fixture's. */
#define CONTEXT struct __test_metadata *_metadata, FIXTURE_DATA(sample) * self

static void attach(CONTEXT)
{
	ASSERT_EQ(0, lfxbuf_open(&self->states, SAMPLE_STATE, LFXBUF_READ, NULL));
	ASSERT_EQ(0, lfxbuf_open(&self->commands, SAMPLE_COMMANDS, LFXBUF_WRITE, NULL));
}

static void detach(FIXTURE_DATA(sample) * self)
{
	lfxbuf_close(self->records);
	lfxbuf_close(self->states);
	lfxbuf_close(self->commands);
	if (self->epoll >= 0)
		close(self->epoll);
	*self = detached;
}

FIXTURE_SETUP(sample)
{
	*self = detached;
	if (access(MODULE_FILE, R_OK))
		SKIP(return, "there is no " MODULE_FILE);
	unload("lfxbuf_sample"); /* a test that was killed leaves it behind */
	ASSERT_EQ(0, load());
	attach(_metadata, self);
}

FIXTURE_TEARDOWN(sample)
{
	detach(self);
	unload("lfxbuf_sample");
}

static void check_state(CONTEXT, ssize_t len)
{
	ASSERT_EQ((ssize_t)sizeof(self->state), len);
	ASSERT_EQ(sample_check(&self->state.latest), self->state.latest.check);
}

static void next_state(CONTEXT)
{
	uint64_t published = 0;

	check_state(_metadata, self,
		    lfxbuf_read_next_with_time(self->states, &self->state, sizeof(self->state),
					       &self->version, NULL, &published, LFXBUF_FOREVER));
	ASSERT_GE(published, self->state.latest.time_ns);
	ASSERT_LE(published, lfxbuf_after(0));
}

/* Send some bytes as a command, and wait for the driver's verdict. */
static bool obeyed(CONTEXT, const struct sample_command *command, size_t len)
{
	struct sample_state before = self->state;

	ASSERT_EQ(0, lfxbuf_write_wait(self->commands, command, len, LFXBUF_FOREVER));
	while (self->state.obeyed == before.obeyed && self->state.refused == before.refused)
		next_state(_metadata, self);
	return self->state.obeyed != before.obeyed;
}

static void order(CONTEXT, enum sample_verb verb, uint32_t period_ns)
{
	struct sample_command command = { verb, period_ns };

	ASSERT_TRUE(obeyed(_metadata, self, &command, sizeof(command)));
}

/* The ways to get the next record. */
typedef ssize_t receive_fn(FIXTURE_DATA(sample) * self, struct sample_record *record);

static ssize_t by_pop(FIXTURE_DATA(sample) * self, struct sample_record *record)
{
	return lfxbuf_pop(self->records, record, sizeof(*record), LFXBUF_FOREVER);
}

static ssize_t by_read(FIXTURE_DATA(sample) * self, struct sample_record *record)
{
	return read(lfxbuf_fd(self->records), record, sizeof(*record));
}

static ssize_t by_epoll(FIXTURE_DATA(sample) * self, struct sample_record *record)
{
	struct epoll_event event;
	ssize_t len;

	do {
		len = lfxbuf_try_pop(self->records, record, sizeof(*record));
	} while (len == -EAGAIN && epoll_wait(self->epoll, &event, 1, -1) == 1);
	return len;
}

static void consume(CONTEXT, receive_fn *receive)
{
	unsigned int flags = LFXBUF_CONSUMER | (receive == by_read ? LFXBUF_NO_MAP : 0);
	struct epoll_event event = { .events = EPOLLIN | EPOLLET };

	ASSERT_EQ(0, lfxbuf_open(&self->records, SAMPLE_RECORDS, flags, NULL));
	lfxbuf_set_spin(self->records, 0);
	if (receive == by_epoll) {
		self->epoll = epoll_create1(EPOLL_CLOEXEC);
		ASSERT_EQ(0,
			  epoll_ctl(self->epoll, EPOLL_CTL_ADD, lfxbuf_fd(self->records), &event));
	}
}

/* Every record that the driver did not count as dropped must come, once and in order. */
static void check_record(CONTEXT, const struct sample_record *record, ssize_t len)
{
	ASSERT_EQ((ssize_t)sizeof(*record), len);
	ASSERT_EQ(sample_check(record), record->check);
	ASSERT_EQ(self->last.number + 1 + record->dropped - self->last.dropped, record->number);
	ASSERT_GE(record->time_ns, self->last.time_ns);
	self->last = *record;
}

static void next_record(CONTEXT, receive_fn *receive)
{
	struct sample_record record = {};

	check_record(_metadata, self, &record, receive(self, &record));
}

static long sleeps(void)
{
	struct rusage usage;

	return getrusage(RUSAGE_THREAD, &usage) ? 0 : usage.ru_nvcsw;
}

/* However slow the machine, this goes on until the driver has had to wake it many times. */
static void follow(CONTEXT, receive_fn *receive)
{
	long enough = sleeps() + SLEEPS;

	for (int i = 0; i < RECORDS || sleeps() < enough; i++)
		next_record(_metadata, self, receive);
	/* The ring holds many seconds' worth. */
	ASSERT_EQ(0, self->last.dropped);
}

static void start(CONTEXT, receive_fn *receive)
{
	consume(_metadata, self, receive);
	order(_metadata, self, SAMPLE_SET_PERIOD, 5 * MSEC);
	order(_metadata, self, SAMPLE_START, 0);
}

static void stream(CONTEXT, receive_fn *receive)
{
	start(_metadata, self, receive);
	follow(_metadata, self, receive);
	order(_metadata, self, SAMPLE_STOP, 0);
	while (self->last.number < self->state.latest.number)
		next_record(_metadata, self, receive);
	ASSERT_EQ(0, memcmp(&self->last, &self->state.latest, sizeof(self->last)));
	ASSERT_EQ(-EAGAIN, lfxbuf_take(self->records, &self->last, sizeof(self->last)));
}

TEST_F_TIMEOUT(sample, records_through_the_mapping, TIME_LIMIT)
{
	stream(_metadata, self, by_pop);
}

TEST_F_TIMEOUT(sample, records_through_read, TIME_LIMIT)
{
	stream(_metadata, self, by_read);
}

TEST_F_TIMEOUT(sample, records_through_epoll, TIME_LIMIT)
{
	stream(_metadata, self, by_epoll);
}

/* Static, since a failed assertion leaves the hog running until the process ends. */
static bool hogging;

static void *hog(void *unused)
{
	__atomic_store_n(&hogging, true, __ATOMIC_RELAXED);
	while (__atomic_load_n(&hogging, __ATOMIC_RELAXED))
		;
	return NULL;
}

static int start_hog(pthread_t *thread, unsigned int cpu)
{
	struct sched_param param = { .sched_priority = sched_get_priority_max(SCHED_FIFO) };
	pthread_attr_t attr;
	cpu_set_t set;
	int err;

	CPU_ZERO(&set);
	CPU_SET(cpu, &set);
	pthread_attr_init(&attr);
	pthread_attr_setaffinity_np(&attr, sizeof(set), &set);
	pthread_attr_setinheritsched(&attr, PTHREAD_EXPLICIT_SCHED);
	pthread_attr_setschedpolicy(&attr, SCHED_FIFO);
	pthread_attr_setschedparam(&attr, &param);
	err = pthread_create(thread, &attr, hog, NULL);
	pthread_attr_destroy(&attr);
	while (!err && !__atomic_load_n(&hogging, __ATOMIC_RELAXED))
		sched_yield();
	return err;
}

/* No thread runs on the timer's CPU, so a wake-up that needs one there never comes. */
TEST_F_TIMEOUT(sample, woken_past_a_real_time_hog, TIME_LIMIT)
{
	pthread_t thread;
	unsigned int cpu;
	cpu_set_t others;

	ASSERT_EQ(0, sched_getaffinity(0, sizeof(others), &others));
	if (CPU_COUNT(&others) < 2)
		SKIP(return, "it takes two CPUs");
	start(_metadata, self, by_epoll);
	/* From here on the timer stays where it is. */
	next_record(_metadata, self, by_epoll);
	cpu = self->last.cpu;
	CPU_CLR(cpu, &others);
	ASSERT_EQ(0, sched_setaffinity(0, sizeof(others), &others));

	ASSERT_EQ(0, start_hog(&thread, cpu));
	follow(_metadata, self, by_epoll);
	follow(_metadata, self, by_pop);
	__atomic_store_n(&hogging, false, __ATOMIC_RELAXED);
	ASSERT_EQ(0, pthread_join(thread, NULL));
	ASSERT_EQ(cpu, self->last.cpu);
}

/* Returns whether there has been a tick since the last look. */
static bool look_at_state(CONTEXT)
{
	uint64_t before = self->state.latest.number;

	check_state(_metadata, self,
		    lfxbuf_read(self->states, &self->state, sizeof(self->state), NULL));
	ASSERT_GE(self->state.latest.number, before);
	ASSERT_EQ(MSEC, self->state.period_ns);
	return self->state.latest.number != before;
}

/* The reader never pauses, so the timer often fires in the middle of a copy. */
TEST_F_TIMEOUT(sample, state_is_never_torn, TIME_LIMIT)
{
	int changes = 0;

	order(_metadata, self, SAMPLE_SET_PERIOD, MSEC);
	order(_metadata, self, SAMPLE_START, 0);
	while (changes < 5 * RECORDS)
		changes += look_at_state(_metadata, self);
}

TEST_F_TIMEOUT(sample, commands_act, TIME_LIMIT)
{
	const uint32_t period = 5 * SAMPLE_PERIOD_DEFAULT;
	uint64_t started;

	consume(_metadata, self, by_pop);
	order(_metadata, self, SAMPLE_SET_PERIOD, period);
	ASSERT_FALSE(self->state.running);
	started = lfxbuf_after(0);
	order(_metadata, self, SAMPLE_START, 0);
	ASSERT_TRUE(self->state.running);
	/* A timer may be late, but it is never early. */
	for (uint64_t i = 1; i <= 4; i++) {
		next_record(_metadata, self, by_pop);
		ASSERT_GE(self->last.time_ns, started + i * period);
	}

	order(_metadata, self, SAMPLE_STOP, 0);
	ASSERT_FALSE(self->state.running);
	ASSERT_EQ(-ETIMEDOUT, lfxbuf_wait(self->states, LFXBUF_READABLE, self->version,
					  lfxbuf_after(3ULL * period)));
}

TEST_F_TIMEOUT(sample, bad_commands_change_nothing, TIME_LIMIT)
{
	static const struct sample_command good = { SAMPLE_START, 0 };
	static const struct sample_command bad[] = {
		{ 0, 0 },
		{ UINT32_MAX, MSEC },
		{ SAMPLE_START, 1 },
		{ SAMPLE_SET_PERIOD, 0 },
		{ SAMPLE_SET_PERIOD, SAMPLE_PERIOD_MIN - 1 },
		{ SAMPLE_SET_PERIOD, SAMPLE_PERIOD_MAX + 1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		ASSERT_FALSE(obeyed(_metadata, self, &bad[i], sizeof(bad[i])));
	for (size_t len = 0; len < sizeof(good); len++)
		ASSERT_FALSE(obeyed(_metadata, self, &good, len));
	ASSERT_EQ(-EMSGSIZE, lfxbuf_write(self->commands, bad, sizeof(good) + 1));
	ASSERT_FALSE(self->state.running);
	ASSERT_EQ(SAMPLE_PERIOD_DEFAULT, self->state.period_ns);
	ASSERT_TRUE(obeyed(_metadata, self, &good, sizeof(good)));
}

TEST_F_TIMEOUT(sample, a_successor_learns_what_was_dropped, TIME_LIMIT)
{
	start(_metadata, self, by_pop);
	next_record(_metadata, self, by_pop);
	lfxbuf_close(self->records);
	self->records = NULL;
	while (!self->state.latest.dropped)
		next_state(_metadata, self);

	consume(_metadata, self, by_read);
	while (!self->last.dropped)
		next_record(_metadata, self, by_read);
}

TEST_F_TIMEOUT(sample, pins_lfxbuf, TIME_LIMIT)
{
	detach(self); /* or these handles would pin it */
	ASSERT_EQ(0, access("/sys/module/lfxbuf/holders/lfxbuf_sample", F_OK));
	ASSERT_EQ(-EWOULDBLOCK, unload("lfxbuf"));
	attach(_metadata, self);
	order(_metadata, self, SAMPLE_START, 0);
}

TEST_F_TIMEOUT(sample, unloads_under_its_consumers, TIME_LIMIT)
{
	struct sample_record record;
	ssize_t len;

	start(_metadata, self, by_pop);
	next_record(_metadata, self, by_pop);
	ASSERT_EQ(0, unload("lfxbuf_sample"));

	while ((len = by_pop(self, &record)) != -EPIPE)
		check_record(_metadata, self, &record, len);
	check_state(_metadata, self,
		    lfxbuf_read(self->states, &self->state, sizeof(self->state), NULL));
	ASSERT_EQ(self->last.number, self->state.latest.number);

	/* The old channels are still held, and not in the way. */
	ASSERT_EQ(0, load());
	detach(self);
	attach(_metadata, self);
	start(_metadata, self, by_pop);
	next_record(_metadata, self, by_pop);
}

TEST_F_TIMEOUT(sample, refuses_a_channel_that_it_did_not_make, TIME_LIMIT)
{
	struct lfxbuf *h;

	detach(self);
	ASSERT_EQ(0, unload("lfxbuf_sample"));
	ASSERT_EQ(0, lfxbuf_open(&self->commands, SAMPLE_COMMANDS, LFXBUF_CREATE, NULL));
	/* The kernel keeps EEXIST for a module that is loaded already. */
	ASSERT_EQ(-EBUSY, load());
	ASSERT_EQ(-ENOENT, lfxbuf_open(&h, SAMPLE_RECORDS, 0, NULL));
	ASSERT_EQ(0, lfxbuf_open(&self->states, SAMPLE_COMMANDS, LFXBUF_READ, NULL));
}

/* A test mode of the kernel freezes every task as for a suspend, and then thaws them. */
TEST_F_TIMEOUT(sample, lets_the_system_suspend, TIME_LIMIT)
{
	int err;

	if (dev_write_file("/sys/power/pm_test", "freezer"))
		SKIP(return, "the kernel lacks CONFIG_PM_DEBUG");
	order(_metadata, self, SAMPLE_STOP, 0);
	ASSERT_EQ(0, dev_write_file("/sys/module/suspend/parameters/pm_test_delay", "0"));
	err = dev_write_file("/sys/power/state", "freeze");
	ASSERT_EQ(0, dev_write_file("/sys/power/pm_test", "none"));
	ASSERT_EQ(0, err);
	order(_metadata, self, SAMPLE_START, 0);
}

TEST_F_TIMEOUT(sample, states_the_type_of_its_records, TIME_LIMIT)
{
	struct lfxbuf_type_query query = { .name = SAMPLE_RECORDS, .size = LFXBUF_TYPE_MAX };
	char text[LFXBUF_TYPE_MAX + 1] = {};
	struct lfxbuf_type *type;

	query.text = (uintptr_t)text;
	ASSERT_LT(0, dev_ioctl(lfxbuf_fd(self->states), LFXBUF_IOC_TYPE, &query));
	ASSERT_EQ(0, lfxbuf_type_parse(&type, text, NULL, 0));
	EXPECT_STREQ(type->text, text);
	EXPECT_EQ(sizeof(struct sample_record), type->size);
	lfxbuf_type_free(type);
}

TEST_HARNESS_MAIN
