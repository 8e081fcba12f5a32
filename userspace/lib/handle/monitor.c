// SPDX-License-Identifier: MIT
/* The descriptors that tell when a channel, a writer or a holder comes or goes. */
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/param.h>

#include "syscall.h"
#include "system.h"

#define SECOND_NS 1000000000ULL

int lfxbuf_monitor_open(void)
{
	struct lfx_standard_fds placeholders;
	struct lfxbuf_ctl ctl = { 0 };
	int device = lfx_open_device(O_RDONLY), fd;

	if (device < 0)
		return device;
	lfx_standard_fds_fill(&placeholders);
	fd = ioctl(device, LFXBUF_IOC_MONITOR, &ctl);
	fd = lfx_standard_fds_avoid(&placeholders, fd < 0 ? -errno : fd);
	close(device);
	return lfx_device_error(fd);
}

static int monitor_channel(struct lfxbuf *h, unsigned int which)
{
	struct lfx_standard_fds placeholders;

	lfx_standard_fds_fill(&placeholders);
	return lfx_standard_fds_avoid(&placeholders,
				      lfx_ctl(lfx_handle(h), LFXBUF_IOC_MONITOR, 0, which));
}

int lfxbuf_monitor_writers(struct lfxbuf *h)
{
	return monitor_channel(h, LFXBUF_MONITOR_WRITERS);
}

int lfxbuf_monitor_holders(struct lfxbuf *h)
{
	return monitor_channel(h, LFXBUF_MONITOR_HOLDERS);
}

/* Returns 0 also when the time is up. */
static int await_readable(int fd, uint64_t ns)
{
	struct pollfd polled = { .fd = fd, .events = POLLIN };
	/* A time_t may have only 32 bits. */
	struct timespec timeout = { (time_t)MIN(ns / SECOND_NS, INT32_MAX),
				    (long)(ns % SECOND_NS) };

	return ppoll(&polled, 1, &timeout, NULL) < 0 ? -errno : 0;
}

int lfxbuf_monitor_wait(int monitor, uint64_t deadline)
{
	for (;;) {
		uint64_t changes, now;
		int err;

		if (read(monitor, &changes, sizeof(changes)) >= 0)
			return 0;
		if (errno != EAGAIN || deadline == LFXBUF_NOWAIT)
			return -errno;
		now = lfxbuf_after(0);
		if (now >= deadline)
			return -ETIMEDOUT;
		err = await_readable(monitor, deadline - now);
		if (err)
			return err;
	}
}
