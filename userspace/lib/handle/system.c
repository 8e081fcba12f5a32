// SPDX-License-Identifier: MIT
/*
 * New descriptors and the system's errors, made safe to hand to a program.
 *
 * Many an errno has a meaning for a channel: EAGAIN is "empty or full", ENOENT "no such
 * channel". One that comes from elsewhere in the system must not be passed on as that.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>

#include <lfxbuf/abi.h>

#include "system.h"

/*
 * Call this before making a descriptor. If that got the number of a closed standard
 * one, even for a moment, what another thread prints would be published. To a
 * placeholder, reading and writing fail just as they do to a closed descriptor.
 */
void lfx_standard_fds_fill(struct lfx_standard_fds *placeholders)
{
	placeholders->count = 0;
	while (placeholders->count <= STDERR_FILENO) {
		int fd = open("/", O_PATH | O_CLOEXEC);

		if (fd > STDERR_FILENO)
			close(fd);
		if (fd < 0 || fd > STDERR_FILENO)
			return;
		placeholders->fd[placeholders->count++] = fd;
	}
}

/* Call this afterwards with the new descriptor, or an error. Returns what to use for it. */
int lfx_standard_fds_avoid(struct lfx_standard_fds *placeholders, int fd)
{
	/* Another thread may have closed a standard descriptor, or its own placeholder. */
	if (fd >= 0 && fd <= STDERR_FILENO) {
		int copy = fcntl(fd, F_GETFD) & FD_CLOEXEC ? F_DUPFD_CLOEXEC : F_DUPFD;
		int higher = fcntl(fd, copy, STDERR_FILENO + 1);

		/* EINVAL says that the limit on descriptors allows none that high. */
		if (higher < 0)
			higher = errno == EINVAL ? -EMFILE : lfx_system_error(errno);
		close(fd);
		fd = higher;
	}
	while (placeholders->count)
		close(placeholders->fd[--placeholders->count]);
	return fd;
}

/* These mean the same whether the system or the module gives them. */
static bool can_be_passed_on(int err)
{
	return err == EACCES || err == EPERM || err == EMFILE || err == ENFILE || err == ENOMEM;
}

/* For the errno of any call but an ioctl of the module. */
int lfx_system_error(int err)
{
	return can_be_passed_on(err) ? -err : -EIO;
}

/* Any other error says that the node is missing, has no driver, or is not a device. */
static int open_error(int err)
{
	return can_be_passed_on(err) ? -err : -ENODEV;
}

int lfx_open_device(int mode)
{
	struct lfx_standard_fds placeholders;
	int fd;

	lfx_standard_fds_fill(&placeholders);
	fd = open(LFXBUF_DEVICE, mode | O_CLOEXEC);
	return lfx_standard_fds_avoid(&placeholders, fd < 0 ? open_error(errno) : fd);
}

/* For the result of an ioctl on what lfx_open_device() opened, which may be an ordinary file. */
int lfx_device_error(int err)
{
	return err == -ENOTTY ? -ENODEV : err;
}

/* After mlockall(), a mapping that would pass RLIMIT_MEMLOCK fails with EAGAIN. */
int lfx_mmap_error(int err)
{
	return err == EAGAIN ? -ENOLCK : lfx_system_error(err);
}
