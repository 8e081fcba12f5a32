// SPDX-License-Identifier: MIT
/*
 * Pages: lfxbuf_monitor_open lfxbuf_monitor_wait
 * About: A program learns of a camera that another thread or process creates, whatever its number.
 * Prints: found camera/2
 */
#include <err.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include <lfxbuf.h>

static void *start_camera(void *unused)
{
	struct lfxbuf *out;

	(void)unused;
	if (lfxbuf_open(&out, "camera/2", LFXBUF_CREATE | LFXBUF_WRITE, NULL))
		errx(1, "no camera");
	return out;
}

static int find_when_there(struct lfxbuf_stat *stat, const char *prefix)
{
	int monitor = lfxbuf_monitor_open(), ret = 0;

	if (monitor < 0)
		return monitor;
	while (!ret && strncmp(stat->name, prefix, strlen(prefix)) != 0) {
		ret = lfxbuf_stat(NULL, stat);
		if (ret == -ENOENT)
			ret = lfxbuf_monitor_wait(monitor, LFXBUF_FOREVER);
	}
	close(monitor);
	return ret;
}

int main(void)
{
	struct lfxbuf_stat stat = { .flags = LFXBUF_STAT_NEXT };
	pthread_t camera;
	void *out;
	int ret = -pthread_create(&camera, NULL, start_camera, NULL);

	if (!ret)
		ret = find_when_there(&stat, "camera/");
	if (ret)
		errx(1, "%s", lfxbuf_strerror(ret));

	printf("found %s\n", stat.name);
	pthread_join(camera, &out);
	lfxbuf_close(out);
	return 0;
}
