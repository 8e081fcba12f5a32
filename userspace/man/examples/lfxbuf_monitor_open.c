// SPDX-License-Identifier: MIT
/*
 * Pages: lfxbuf_monitor_open lfxbuf_monitor_wait
 * About: A reader waits for a channel that another thread or process creates.
 * Prints: the camera is there
 */
#include <err.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#include <lfxbuf.h>

static void *start_camera(void *unused)
{
	struct lfxbuf *out;

	(void)unused;
	if (lfxbuf_open(&out, "camera", LFXBUF_CREATE | LFXBUF_WRITE, NULL))
		errx(1, "no camera");
	return out;
}

static int open_when_there(struct lfxbuf **h, const char *name)
{
	int monitor = lfxbuf_monitor_open(), ret;

	if (monitor < 0)
		return monitor;
	while ((ret = lfxbuf_open(h, name, LFXBUF_READ, NULL)) == -ENOENT) {
		ret = lfxbuf_monitor_wait(monitor, LFXBUF_FOREVER);
		if (ret)
			break;
	}
	close(monitor);
	return ret;
}

int main(void)
{
	struct lfxbuf *in = NULL;
	pthread_t camera;
	void *out;
	int ret = -pthread_create(&camera, NULL, start_camera, NULL);

	if (!ret)
		ret = open_when_there(&in, "camera");
	if (ret)
		errx(1, "%s", lfxbuf_strerror(ret));

	puts("the camera is there");
	pthread_join(camera, &out);
	lfxbuf_close(in);
	lfxbuf_close(out);
	return 0;
}
