// SPDX-License-Identifier: GPL-2.0
/* A bind that waits for its name. */
#include <sched.h>

#include "fixture.h"

#define WAITERS 8

static const struct lfxbuf_params history = SMALL(HISTORY, .mode = 0600);
static char name[DEV_NAME_SIZE];

/* The waiter exits with the number of the first message that it reads, or with this. */
#define FAILED(err) (100 + (err))

static int wait_and_read(uint32_t flags, uid_t uid)
{
	int fd = dev_open(O_RDWR | O_NONBLOCK), err;
	char data[SIZE];
	long number;

	if (uid)
		CHILD_ASSERT_EQ(0, dev_become(uid, OUTSIDE));
	err = dev_bind_waiting(fd, name, flags, LFXBUF_FOREVER);
	if (err)
		return FAILED(-err);
	CHILD_ASSERT_EQ(0, fcntl(fd, F_SETFL, 0));
	number = number_of(data, dev_result(read(fd, data, SIZE)));
	return number < 0 ? FAILED(-number) : number;
}

/* With a @uid of 0 it stays who it is. */
static pid_t start_waiter(uint32_t flags, uid_t uid)
{
	pid_t pid = child_fork();

	if (!pid)
		_exit(wait_and_read(flags, uid));
	CHILD_ASSERT(child_wait_asleep(pid));
	return pid;
}

/* From now on, children stay on this process's CPU. */
static void stay_on_one_cpu(void)
{
	cpu_set_t one;

	CPU_ZERO(&one);
	CPU_SET(sched_getcpu(), &one);
	CHILD_ASSERT_EQ(0, sched_setaffinity(0, sizeof(one), &one));
}

/* Write messages 1 and 2 to a new channel, and leave. For root, no waiter runs in between. */
static void publish_and_leave(const struct lfxbuf_params *params)
{
	int fd;

	sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ .sched_priority = 1 });
	fd = dev_create(name, params, LFXBUF_WRITE);
	CHILD_ASSERT_EQ(2, put_many(fd, 2));
	close(fd);
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){});
}

static uint64_t now(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return ts.tv_sec * 1000000000ULL + ts.tv_nsec;
}

TEST(the_deadline_ends_it_and_leaves_the_file_unbound)
{
	uint64_t deadline = now() + 5000000;
	int fd = dev_open(O_RDWR);

	dev_name(name);
	EXPECT_EQ(-ETIMEDOUT, dev_bind_waiting(fd, name, LFXBUF_READ, deadline));
	EXPECT_LE(deadline, now());
	EXPECT_EQ(-ETIMEDOUT, dev_bind_waiting(fd, name, LFXBUF_READ, PAST));
	EXPECT_EQ(-ENOENT, dev_bind_waiting(fd, name, LFXBUF_READ, LFXBUF_NOWAIT));
	EXPECT_EQ(0, info_of(fd).flags);

	ASSERT_LE(0, dev_create(name, &history, 0));
	EXPECT_EQ(0, dev_bind_waiting(fd, name, LFXBUF_READ, PAST));
}

TEST(nothing_waits_but_for_a_missing_name)
{
	int fd = dev_open(O_RDWR);

	dev_name(name);
	EXPECT_EQ(-EINVAL, dev_bind_waiting(fd, "", 0, LFXBUF_FOREVER));
	EXPECT_EQ(-EINVAL, dev_bind_waiting(fd, name, LFXBUF_EXCL, LFXBUF_FOREVER));
	EXPECT_EQ(-EACCES,
		  dev_bind_waiting(dev_open(O_RDONLY), name, LFXBUF_WRITE, LFXBUF_FOREVER));
	EXPECT_EQ(0, dev_bind_waiting(fd, name, LFXBUF_CREATE, LFXBUF_FOREVER));
	EXPECT_EQ(-EINVAL, dev_attach_waiting(name, LFXBUF_CLIENT, LFXBUF_FOREVER));
	EXPECT_EQ(-EISCONN, dev_bind_waiting(dev_mint(fd, 0), dev_name(name), 0, LFXBUF_FOREVER));
}

TEST(other_names_and_dry_runs_do_not_end_it)
{
	char other[DEV_NAME_SIZE];
	pid_t waiter;

	dev_name(name);
	waiter = start_waiter(LFXBUF_READ, 0);
	ASSERT_EQ(0, close(dev_create(dev_name(other), &history, 0)));
	EXPECT_FALSE(exists(other));
	EXPECT_EQ(-ECANCELED, dev_create(name, &history, LFXBUF_DRY_RUN));
	EXPECT_EQ(-EINVAL, dev_create(name, &history, LFXBUF_CLIENT));
	EXPECT_FALSE(exists(name));
	EXPECT_EQ(0, put(dev_create(name, &history, LFXBUF_WRITE), 7));
	EXPECT_EQ(7, child_wait(waiter));
}

static int handled[2];

static void note_signal(int sig)
{
	CHILD_ASSERT_EQ(1, write(handled[1], "", 1));
}

TEST(a_signal_ends_it_unless_the_handler_restarts)
{
	struct sigaction action = { .sa_handler = note_signal };
	pid_t waiter;

	dev_name(name);
	ASSERT_EQ(0, pipe(handled));
	ASSERT_EQ(0, sigaction(SIGUSR1, &action, NULL));
	action.sa_flags = SA_RESTART;
	ASSERT_EQ(0, sigaction(SIGUSR2, &action, NULL));

	waiter = start_waiter(LFXBUF_READ, 0);
	ASSERT_EQ(0, kill(waiter, SIGUSR2));
	ASSERT_EQ(1, read(handled[0], &(char){ 0 }, 1));
	ASSERT_TRUE(child_wait_asleep(waiter));
	ASSERT_EQ(0, kill(waiter, SIGUSR1));
	EXPECT_EQ(FAILED(EINTR), child_wait(waiter));
}

TEST(a_waiter_that_is_killed_or_stopped_keeps_no_name)
{
	pid_t stopped;

	dev_name(name);
	ASSERT_TRUE(child_kill(start_waiter(LFXBUF_READ, 0)));
	stopped = start_waiter(LFXBUF_READ, 0);
	ASSERT_TRUE(child_stop(stopped));
	publish_and_leave(&history);
	EXPECT_FALSE(exists(name));

	ASSERT_TRUE(child_continue(stopped));
	EXPECT_EQ(0, put(dev_create(name, &history, LFXBUF_WRITE), 7));
	EXPECT_EQ(7, child_wait(stopped));
}

TEST(a_creator_may_leave_at_once)
{
	static const struct {
		const char *name;
		uint32_t flags;
		int status;
	} rows[] = {
		{ "reader", LFXBUF_READ, 1 },
		{ "only new", LFXBUF_READ | LFXBUF_ONLY_NEW, 1 },
		{ "weak", LFXBUF_READ | LFXBUF_WEAK, 1 },
		{ "dry run", LFXBUF_READ | LFXBUF_DRY_RUN, FAILED(ECANCELED) },
		{ "refused", LFXBUF_CLIENT, FAILED(EINVAL) },
	};

	stay_on_one_cpu();
	for_each_row(row, rows) {
		pid_t waiter;

		dev_name(name);
		waiter = start_waiter(row->flags, 0);
		publish_and_leave(&history);
		EXPECT_ROW(row->name, row->status, child_wait(waiter));
		EXPECT_ROW(row->name, false, exists(name));
	}
}

TEST(flags_that_do_not_suit_are_refused_whoever_comes_first)
{
	static const struct {
		const char *name;
		struct lfxbuf_params params;
		uint32_t flags;
	} rows[] = {
		{ "queue", SMALL(QUEUE), LFXBUF_TAKE | LFXBUF_ONLY_NEW },
		{ "taker of an xbuf", SMALL(XBUF), LFXBUF_TAKE | LFXBUF_ONLY_NEW },
		{ "two starts", SMALL(HISTORY), LFXBUF_READ | LFXBUF_NEWEST | LFXBUF_ONLY_NEW },
	};

	for_each_row(row, rows) {
		pid_t waiter;

		dev_name(name);
		waiter = start_waiter(row->flags, 0);
		ASSERT_EQ(0, put(dev_create(name, &row->params, LFXBUF_WRITE), 1));
		EXPECT_ROW(row->name, -EINVAL,
			   dev_attach_waiting(name, row->flags, LFXBUF_FOREVER));
		EXPECT_ROW(row->name, FAILED(EINVAL), child_wait(waiter));
	}
}

TEST(a_second_bind_of_its_file_does_not_wait_behind_it)
{
	int fd = dev_open(O_RDWR);
	pid_t waiter;

	dev_name(name);
	waiter = child_fork();
	if (!waiter)
		_exit(-dev_bind_waiting(fd, name, LFXBUF_READ, LFXBUF_FOREVER));
	ASSERT_TRUE(child_wait_asleep(waiter));
	EXPECT_EQ(-EALREADY, dev_bind(fd, NULL, NULL, LFXBUF_CREATE));
	ASSERT_TRUE(child_kill(waiter));
	EXPECT_EQ(0, dev_bind(fd, NULL, NULL, LFXBUF_CREATE));
}

TEST(a_reserved_field_leaves_no_stale_refusal)
{
	struct lfxbuf_bind_wait wait = { .bind = dev_request(dev_name(name), NULL, 0),
					 .reserved[2] = 1 };
	struct lfxbuf_refusal why;

	wait.bind.refusal = (uintptr_t)memset(&why, POISON, sizeof(why));
	EXPECT_EQ(-EINVAL, dev_ioctl(dev_open(O_RDWR), LFXBUF_IOC_BIND_WAIT, &wait));
	EXPECT_TRUE(is_all(&why, 0, sizeof(why)));
}

/* Those who are refused must not take the channel from the others, nor leave it behind. */
TEST(each_of_many_waiters_needs_its_own_permission)
{
	pid_t waiters[WAITERS];

	NEED_ROOT();
	dev_name(name);
	stay_on_one_cpu();
	for (int i = 0; i < WAITERS; i++)
		waiters[i] = start_waiter(LFXBUF_READ, i % 3 == 1 ? 0 : STRANGER);
	publish_and_leave(&history);
	for (int i = 0; i < WAITERS; i++)
		EXPECT_EQ(i % 3 == 1 ? 1 : FAILED(EACCES), child_wait(waiters[i]));
	EXPECT_FALSE(exists(name));
}

TEST_HARNESS_MAIN
