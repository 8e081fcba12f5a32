// SPDX-License-Identifier: MIT
/*
 * Pages: lfxbuf_interrupt lfxbuf_take_wait
 * About: A worker takes jobs from a queue until a signal tells it to stop.
 * Prints: job: weld
 * Prints: stopped
 */
#include <err.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include <lfxbuf.h>

static struct lfxbuf *jobs;

static void stop(int number)
{
	(void)number;
	lfxbuf_interrupt(jobs); /* NOLINT(bugprone-signal-handler) */
}

int main(void)
{
	struct lfxbuf_params params = { .kind = LFXBUF_QUEUE, .size = 80 };
	unsigned int flags = LFXBUF_CREATE | LFXBUF_WRITE | LFXBUF_TAKE;
	char job[80];
	ssize_t ret;

	ret = lfxbuf_open(&jobs, "jobs", flags, &params);
	if (!ret) {
		signal(SIGALRM, stop);
		alarm(1);
		ret = lfxbuf_write(jobs, "weld", 4);
	}
	while (ret >= 0) {
		ret = lfxbuf_take_wait(jobs, job, sizeof(job), LFXBUF_FOREVER);
		if (ret >= 0)
			printf("job: %.*s\n", (int)ret, job);
	}
	if (ret != -ECANCELED)
		errx(1, "%s", lfxbuf_strerror((int)ret));
	puts("stopped");
	lfxbuf_close(jobs);
	return 0;
}
