// SPDX-License-Identifier: MIT
/*
 * Pages: lfxbuf_adopt lfxbuf_writers lfxbuf_wait_writers
 * About: A forked child makes its parent's handle its own, and counts as a writer until it is killed.
 * Prints: 2 writers
 * Prints: 1 writer
 */
#include <err.h>
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include <lfxbuf.h>

int main(void)
{
	struct lfxbuf *h;
	pid_t child;
	int ret;

	ret = lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_WRITE, NULL);
	if (ret)
		errx(1, "%s", lfxbuf_strerror(ret));
	child = fork();
	if (child < 0)
		err(1, "fork");
	if (!child) {
		/* Without this, the write would fail with ECHILD. */
		if (lfxbuf_adopt(h) || lfxbuf_write(h, "alive", 5))
			_exit(1);
		pause();
	}

	ret = lfxbuf_wait_writers(h, 1, lfxbuf_after(60000000000));
	printf("%d writers\n", ret);
	kill(child, SIGKILL);
	waitpid(child, NULL, 0);
	printf("%d writer\n", lfxbuf_writers(h));
	lfxbuf_close(h);
	return 0;
}
