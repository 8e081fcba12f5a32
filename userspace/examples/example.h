/* SPDX-License-Identifier: MIT */
/* What the examples share. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <err.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <lfxbuf.h>

/* Pass on the result of a library call, unless it is an error. */
static inline ssize_t must(ssize_t ret, const char *what)
{
	if (ret < 0)
		errx(EXIT_FAILURE, "%s: %s", what, lfxbuf_strerror((int)ret));
	return ret;
}

/* Another handle on the channel of @h. Another process would open it by name instead. */
static inline struct lfxbuf *another_handle(struct lfxbuf *h, unsigned int rights)
{
	int fd = (int)must(lfxbuf_mint(h, rights), "mint");
	struct lfxbuf *other;

	must(lfxbuf_from_fd(&other, fd, 0), "from_fd");
	return other;
}

static inline pthread_t start_thread(void *(*fn)(void *), void *arg)
{
	pthread_t thread;

	if (pthread_create(&thread, NULL, fn, arg))
		errx(EXIT_FAILURE, "cannot start a thread");
	return thread;
}

/* @ns is by the clock of lfxbuf_after(). */
static inline void sleep_until(uint64_t ns)
{
	struct timespec when = { (time_t)(ns / 1000000000), (long)(ns % 1000000000) };

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &when, NULL) == EINTR)
		;
}

#endif /* EXAMPLE_H */
