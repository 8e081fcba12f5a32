/* SPDX-License-Identifier: GPL-2.0 */
/*
 * /dev/lfxbuf without the library. Unless it says otherwise, each function
 * returns what its system call did, or a negative errno.
 */
#ifndef SELFTESTS_DEVICE_H
#define SELFTESTS_DEVICE_H

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include <lfxbuf/abi.h>

#define DEV_NAME_SIZE (LFXBUF_NAME_MAX + 1)
#define DEV_PARAMETERS "/sys/module/lfxbuf/parameters/"

/* Turn the result of a system call into a negative errno, if it failed. */
static inline long dev_result(long ret)
{
	return ret < 0 ? -errno : ret;
}

static inline int dev_ioctl(int fd, unsigned long cmd, const void *arg)
{
	return dev_result(ioctl(fd, cmd, arg));
}

/* A name that nobody else has. The time tells apart processes in different PID namespaces. */
static inline char *dev_name(char name[DEV_NAME_SIZE])
{
	static unsigned int serial;
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	snprintf(name, DEV_NAME_SIZE, "selftest/%d.%lx.%u", getpid(), (unsigned long)now.tv_nsec,
		 __atomic_fetch_add(&serial, 1, __ATOMIC_RELAXED));
	return name;
}

static inline int dev_open(int flags)
{
	return dev_result(open(LFXBUF_DEVICE, flags | O_CLOEXEC));
}

/* @name may be NULL for an unnamed channel, and @params for the defaults. */
static inline struct lfxbuf_bind dev_request(const char *name, const struct lfxbuf_params *params,
					     uint32_t flags)
{
	struct lfxbuf_bind bind = { .flags = flags, .protocol = LFXBUF_PROTOCOL };

	if (name)
		memcpy(bind.name, name, strnlen(name, sizeof(bind.name)));
	if (params)
		bind.params = *params;
	return bind;
}

static inline int dev_bind(int fd, const char *name, const struct lfxbuf_params *params,
			   uint32_t flags)
{
	struct lfxbuf_bind bind = dev_request(name, params, flags);

	return dev_ioctl(fd, LFXBUF_IOC_BIND, &bind);
}

/* Open for reading and writing, and bind. Returns the descriptor. */
static inline int dev_attach(const char *name, const struct lfxbuf_params *params, uint32_t flags)
{
	int fd = dev_open(O_RDWR);
	int err = fd < 0 ? fd : dev_bind(fd, name, params, flags);

	if (err && fd >= 0)
		close(fd);
	return err ?: fd;
}

static inline int dev_bind_waiting(int fd, const char *name, uint32_t flags, uint64_t deadline)
{
	struct lfxbuf_bind_wait wait = { .bind = dev_request(name, NULL, flags),
					 .deadline = deadline };

	return dev_ioctl(fd, LFXBUF_IOC_BIND_WAIT, &wait);
}

static inline int dev_attach_waiting(const char *name, uint32_t flags, uint64_t deadline)
{
	int fd = dev_open(O_RDWR);
	int err = fd < 0 ? fd : dev_bind_waiting(fd, name, flags, deadline);

	if (err && fd >= 0)
		close(fd);
	return err ?: fd;
}

static inline int dev_create(const char *name, const struct lfxbuf_params *params, uint32_t rights)
{
	return dev_attach(name, params, rights | LFXBUF_CREATE | LFXBUF_EXCL);
}

static inline int dev_remove(int fd, const char *name)
{
	struct lfxbuf_remove remove = {};

	if (name)
		memcpy(remove.name, name, strnlen(name, sizeof(remove.name)));
	return dev_ioctl(fd, LFXBUF_IOC_REMOVE, &remove);
}

static inline int dev_info(int fd, struct lfxbuf_info *info)
{
	memset(info, 0, sizeof(*info));
	return dev_ioctl(fd, LFXBUF_IOC_INFO, info);
}

/* Report the channel called @name, or with NULL the handle's own. */
static inline int dev_stat(int fd, const char *name, struct lfxbuf_stat *stat)
{
	*stat = (struct lfxbuf_stat){ .flags = name ? LFXBUF_STAT_NAME : 0 };
	if (name)
		memcpy(stat->name, name, strnlen(name, sizeof(stat->name)));
	return dev_ioctl(fd, LFXBUF_IOC_STAT, stat);
}

/* For LFXBUF_IOC_MINT, _MONITOR, _LANE, _WAKE, _SEEN and _ACK. */
static inline int dev_ctl(int fd, unsigned long cmd, uint64_t value, uint32_t flags)
{
	struct lfxbuf_ctl ctl = { .value = value, .flags = flags };

	return dev_ioctl(fd, cmd, &ctl);
}

static inline int dev_mint(int fd, uint32_t flags)
{
	return dev_ctl(fd, LFXBUF_IOC_MINT, 0, flags);
}

static inline int dev_wait(int fd, uint32_t events, uint64_t seq, uint64_t deadline)
{
	struct lfxbuf_wait wait = { .seq = seq, .deadline = deadline, .events = events };

	return dev_ioctl(fd, LFXBUF_IOC_WAIT, &wait);
}

static inline struct lfxbuf_msg dev_msg(const void *data, size_t size)
{
	return (struct lfxbuf_msg){ .data = (uintptr_t)data, .size = size };
}

/* For the ioctls that move one message, where its number is of no interest. */
static inline int dev_io(int fd, unsigned long cmd, const void *data, size_t size,
			 uint64_t deadline)
{
	struct lfxbuf_io io = { .msg = dev_msg(data, size), .deadline = deadline };

	return dev_ioctl(fd, cmd, &io);
}

static inline int dev_write(int fd, const void *data, size_t len, uint64_t deadline)
{
	return dev_io(fd, LFXBUF_IOC_WRITE, data, len, deadline);
}

static inline int dev_read(int fd, void *data, size_t size, uint64_t deadline)
{
	return dev_io(fd, LFXBUF_IOC_READ, data, size, deadline);
}

static inline int dev_take(int fd, void *data, size_t size, uint64_t deadline)
{
	return dev_io(fd, LFXBUF_IOC_TAKE, data, size, deadline);
}

static inline int dev_batch(int fd, unsigned long cmd, const struct lfxbuf_msg *msgs,
			    uint32_t count, uint64_t seq, uint64_t deadline)
{
	struct lfxbuf_batch batch = {
		.msgs = (uintptr_t)msgs, .count = count, .seq = seq, .deadline = deadline
	};

	return dev_ioctl(fd, cmd, &batch);
}

struct dev_mapping {
	void *addr;
	size_t length;
};

/* Map one enum lfxbuf_region_id, shared and whole. */
static inline int dev_map(int fd, int region, int prot, struct dev_mapping *map)
{
	struct lfxbuf_info info;
	int err = dev_info(fd, &info);

	*map = (struct dev_mapping){ .addr = MAP_FAILED };
	if (err)
		return err;
	map->length = info.layout.region[region].length;
	map->addr =
		mmap(NULL, map->length, prot, MAP_SHARED, fd, info.layout.region[region].offset);
	return map->addr == MAP_FAILED ? -errno : 0;
}

static inline int dev_unmap(const struct dev_mapping *map)
{
	return dev_result(munmap(map->addr, map->length));
}

/* Read a small file into a string, and return its length. */
static inline int dev_read_file(const char *path, char *text, size_t size)
{
	int fd = dev_result(open(path, O_RDONLY | O_CLOEXEC));
	int len;

	text[0] = '\0';
	if (fd < 0)
		return fd;
	len = dev_result(read(fd, text, size - 1));
	close(fd);
	if (len > 0)
		text[len] = '\0';
	return len;
}

/* Write a setting to a file of sysfs, procfs or the like. Returns 0 if it was accepted. */
static inline int dev_write_file(const char *path, const char *text)
{
	int fd = dev_result(open(path, O_WRONLY | O_CLOEXEC));
	int len;

	if (fd < 0)
		return fd;
	len = dev_result(write(fd, text, strlen(text)));
	close(fd);
	return len < 0 ? len : 0;
}

/* What a module parameter was. All zeroes is one that has not been changed. */
struct dev_param {
	char path[64];
	char was[32];
};

/* This takes root. However often it is set, dev_param_restore() brings back the first value. */
static inline int dev_param_set(struct dev_param *param, const char *name, uint64_t value)
{
	char text[32];

	if (!param->was[0]) {
		int len;

		snprintf(param->path, sizeof(param->path), DEV_PARAMETERS "%s", name);
		len = dev_read_file(param->path, param->was, sizeof(param->was));
		if (len < 0)
			return len;
	}
	snprintf(text, sizeof(text), "%llu", (unsigned long long)value);
	return dev_write_file(param->path, text);
}

static inline int dev_param_restore(struct dev_param *param)
{
	int err = param->was[0] ? dev_write_file(param->path, param->was) : 0;

	param->was[0] = '\0';
	return err;
}

/*
 * Become another user, with no other groups and no capabilities. This takes root,
 * which stays the saved user for dev_become_root(). The node may be closed to
 * the new user, so open it first.
 */
static inline int dev_become(uid_t uid, gid_t gid)
{
	if (setgroups(0, NULL) || setresgid(gid, gid, 0) || setresuid(uid, uid, 0))
		return -errno;
	return 0;
}

static inline int dev_become_root(void)
{
	return setresuid(0, 0, 0) || setresgid(0, 0, 0) ? -errno : 0;
}

#endif /* SELFTESTS_DEVICE_H */
