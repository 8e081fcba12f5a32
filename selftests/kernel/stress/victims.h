/* SPDX-License-Identifier: GPL-2.0 */
/* What the programs that kill processes at random moments share. */
#ifndef SELFTESTS_VICTIMS_H
#define SELFTESTS_VICTIMS_H

#include <sys/syscall.h>
#include <time.h>

#include "../circle/circle.h"

#define VICTIMS 3     /* the most that have one role at a time */
#define FIRST_STEPS 4 /* taken before a victim's time starts to run */

static uint64_t random_state;
static bool doomed; /* this process's timer is running */

static inline uint64_t below(uint64_t limit)
{
	return pattern_hash(++random_state) % limit;
}

static inline unsigned long number_from(const char *variable, unsigned long otherwise)
{
	const char *text = getenv(variable);

	return text ? strtoul(text, NULL, 0) : otherwise;
}

/* As fork(). The child makes random choices of its own, and has no descriptor of a channel. */
static inline pid_t fork_victim(void)
{
	pid_t pid;

	random_state = pattern_hash(random_state);
	pid = child_fork();
	if (!pid)
		CHILD_ASSERT_EQ(0, syscall(SYS_close_range, STDERR_FILENO + 1, ~0U, 0));
	return pid;
}

/* A timer sends the signal, since another process would have to get the processor first. */
static inline void die_within(long ns)
{
	struct sigevent event = { .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL };
	struct itimerspec when = { .it_value.tv_nsec = 1 + below(ns) };
	timer_t timer;

	CHILD_ASSERT_EQ(0, timer_create(CLOCK_MONOTONIC, &event, &timer));
	CHILD_ASSERT_EQ(0, timer_settime(timer, 0, &when, NULL));
	doomed = true;
}

/* Reap the next child that ends. It must be one of @count @victims, and killed. Returns which. */
static inline unsigned int reap_victim(const pid_t *victims, unsigned int count)
{
	unsigned int index = 0;
	int status;
	pid_t pid = wait(&status);

	CHILD_ASSERT(pid > 0);
	CHILD_ASSERT(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
	while (index < count && victims[index] != pid)
		index++;
	CHILD_ASSERT(index < count);
	return index;
}

/* How many handles with @flags can be open at once, up to more than there should be. */
static inline unsigned int count_fitting(const char *name, unsigned int flags)
{
	struct lfxbuf *h[VICTIMS + 2];
	unsigned int count = 0;

	while (count < ARRAY_SIZE(h) && !lfxbuf_open(&h[count], name, flags, NULL))
		count++;
	for (unsigned int i = 0; i < count; i++)
		lfxbuf_close(h[i]);
	return count;
}

#endif /* SELFTESTS_VICTIMS_H */
