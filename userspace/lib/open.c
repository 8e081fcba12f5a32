// SPDX-License-Identifier: MIT
/* Opening the device, binding it to a channel, and mapping that. */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <lfxbuf/region.h>

#include "kinds.h"
#include "syscall.h"

#define CHANGING_RIGHTS (LFXBUF_TAKE | LFXBUF_WRITE)

static int open_device(int mode)
{
	int fd = open(LFXBUF_DEVICE, mode | O_CLOEXEC);

	if (fd >= 0)
		return fd;
	/* ENOENT is kept for a channel that does not exist. */
	return errno == ENOENT || errno == ENXIO ? -ENODEV : -errno;
}

/* @to is zeroed. */
static int copy_name(char *to, const char *name)
{
	size_t len = name ? strnlen(name, LFXBUF_NAME_MAX + 1) : 0;

	if (!len)
		return -EINVAL;
	if (len > LFXBUF_NAME_MAX)
		return -ENAMETOOLONG;
	memcpy(to, name, len);
	return 0;
}

/* A processor that keeps no dirty bits, such as an ARMv8.0, faults at the first store to a page. */
static void touch_pages(char *start, size_t length, size_t page)
{
	for (size_t at = 0; at < length; at += page)
		__atomic_fetch_add((volatile int *)(void *)(start + at), 0, __ATOMIC_RELAXED);
}

static int map_region(struct lfx_handle *h, int id)
{
	const struct lfxbuf_region *region = &h->info.layout.region[id];
	bool writable = lfx_may_write_region(&h->info.params, h->info.rights, id);
	size_t length = (size_t)region->length;
	void *at;

	if (!length)
		return 0;
	at = mmap(NULL, length, PROT_READ | (writable ? PROT_WRITE : 0), MAP_SHARED, h->fd,
		  (off_t)region->offset);
	if (at == MAP_FAILED)
		return -errno;
	h->region[id] = at;
	if (writable)
		touch_pages(at, length, (size_t)sysconf(_SC_PAGESIZE));
	return 0;
}

static int map_channel(struct lfx_handle *h)
{
	unsigned int regions = h->kind->regions ? h->kind->regions(h) : 0;
	int err;

	/* The default buffer cannot be mapped. */
	if (!regions || !(h->info.flags & LFXBUF_HANDLE_BOUND))
		return 0;
	if (h->info.rights & CHANGING_RIGHTS) {
		/* Two handles on one open file would share its lane, or its end of a ring. */
		if (h->info.flags & LFXBUF_HANDLE_MAPPED)
			return -EBUSY;
		h->pid = getpid();
	}
	err = h->kind->claim ? h->kind->claim(h) : 0;
	/* The data is likeliest to fail. It precedes a ring's cursors, whose mapping is for good. */
	for (int id = LFXBUF_REGIONS - 1; id >= 0 && !err; id--) {
		if (regions & LFX_REGION(id))
			err = map_region(h, id);
	}
	if (!err)
		lfx_handle_ready(h);
	return err;
}

/* Make a handle of @fd, with at most the rights in @flags. On failure @fd stays open. */
static int make_handle(struct lfxbuf **out, int fd, unsigned int flags, unsigned int protocol)
{
	struct lfx_handle *h = lfx_handle_alloc(fd);
	int err;

	if (!h)
		return -ENOMEM;
	err = lfxbuf_info(&h->pub, &h->info);
	h->kind = lfx_kind_of(h->info.params.kind);
	h->rights = h->info.rights & flags;
	if (!err && h->info.params.protocol > protocol)
		err = -EPROTONOSUPPORT;
	if (!err && !(flags & LFXBUF_NO_MAP))
		err = map_channel(h);
	if (err) {
		h->fd = -1;
		lfxbuf_close(&h->pub);
		return err;
	}
	*out = &h->pub;
	return 0;
}

static int bind_channel(int fd, const char *name, unsigned int flags,
			const struct lfxbuf_params *params, unsigned int protocol)
{
	struct lfxbuf_bind bind = { .flags = flags & ~LFXBUF_NO_MAP, .protocol = protocol };
	int err = name ? copy_name(bind.name, name) : 0;

	if (err)
		return err;
	if (params)
		bind.params = *params;
	/* A writable mapping of an xbuf can read, take and write, so it needs every right. */
	if (flags & CHANGING_RIGHTS && !(flags & LFXBUF_NO_MAP))
		bind.flags |= LFXBUF_WIDEN;
	return ioctl(fd, LFXBUF_IOC_BIND, &bind) ? -errno : 0;
}

/* A persistent channel would outlast the failure of the call that created it. */
static void undo_creation(int fd, const char *name)
{
	struct lfxbuf_info info;

	if (!ioctl(fd, LFXBUF_IOC_INFO, &info) && info.flags & LFXBUF_HANDLE_CREATOR &&
	    info.params.flags & LFXBUF_PERSISTENT)
		lfxbuf_remove(name);
}

int lfx_open(struct lfxbuf **h, const char *name, unsigned int flags,
	     const struct lfxbuf_params *params, unsigned int protocol)
{
	const unsigned int known = LFXBUF_ALL_RIGHTS | LFXBUF_CREATE | LFXBUF_EXCL | LFXBUF_NO_MAP;
	bool binds = name || flags & LFXBUF_CREATE;
	int fd, err;

	*h = NULL;
	if (flags & ~known || (!binds && (params || flags & LFXBUF_EXCL)))
		return -EINVAL;
	fd = open_device(flags & (CHANGING_RIGHTS | LFXBUF_CREATE) ? O_RDWR : O_RDONLY);
	if (fd < 0)
		return fd;
	err = binds ? bind_channel(fd, name, flags, params, protocol) : 0;
	if (!err)
		err = make_handle(h, fd, flags, protocol);
	if (err) {
		undo_creation(fd, name);
		close(fd);
	}
	return err;
}

int lfx_from_fd(struct lfxbuf **h, int fd, unsigned int flags, unsigned int protocol)
{
	int err;

	*h = NULL;
	if (flags & ~LFXBUF_NO_MAP)
		return -EINVAL;
	err = make_handle(h, fd, flags | LFXBUF_ALL_RIGHTS, protocol);
	/* A program that this one starts would keep the lane or the end. */
	if (!err)
		fcntl(fd, F_SETFD, FD_CLOEXEC);
	return err;
}

int lfxbuf_remove(const char *name)
{
	struct lfxbuf_remove request = { 0 };
	int fd, err = copy_name(request.name, name);

	if (err)
		return err;
	fd = open_device(O_RDONLY);
	if (fd < 0)
		return fd;
	err = ioctl(fd, LFXBUF_IOC_REMOVE, &request) ? -errno : 0;
	close(fd);
	return err;
}
