// SPDX-License-Identifier: MIT
/*
 * What a command of scripts/lfxbuf-vm sees:
 *
 *	/			the host's, read-only
 *	the working directory	the host's, writable
 *	/tmp, /var/tmp		what the host has there, read-only; new files last until power-off
 *	/dev, /proc, /sys	the guest's
 *
 * QEMU enforces "read-only", so root in the guest cannot undo it.
 */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "link.h"
#include "mounts.h"

#define NEW_ROOT "/host"
#define SHARE_OPTIONS "trans=virtio,version=9p2000.L,msize=512000,"

static void must_mount(const char *source, const char *target, const char *type,
		       unsigned long flags, const char *options)
{
	if (mount(source, target, type, flags, options))
		die("mounting %s on %s", source, target);
}

/* With this cache, each side sees the other's writes at once, and mmap() works. */
static void mount_working_directory(const char *target)
{
	must_mount("work", target, "9p", 0, SHARE_OPTIONS "cache=mmap");
}

/* Failure only leaves the entry out: the host may remove it at any moment. */
static void show_entry(int host_folder, const char *folder, const struct dirent *entry)
{
	char source[PATH_MAX], target[PATH_MAX];
	struct stat status;

	if (fstatat(host_folder, entry->d_name, &status, AT_SYMLINK_NOFOLLOW))
		return;
	snprintf(target, sizeof(target), "%s/%s", folder, entry->d_name);
	if (S_ISLNK(status.st_mode)) {
		ssize_t len = readlinkat(host_folder, entry->d_name, source, sizeof(source) - 1);

		source[len < 0 ? 0 : len] = 0;
		if (symlink(source, target))
			return;
	} else if (S_ISDIR(status.st_mode) ? !mkdir(target, 0) : !mknod(target, S_IFREG, 0)) {
		snprintf(source, sizeof(source), "/proc/self/fd/%d/%s", host_folder, entry->d_name);
		if (mount(source, target, NULL, MS_BIND, NULL))
			remove(target);
	}
}

/* An overlay would be simpler, but would accept changes to the host's files and then lose them. */
static void allow_new_files(const char *folder)
{
	int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	DIR *listing = fd < 0 ? NULL : fdopendir(fd);
	const struct dirent *entry;

	if (!listing)
		return;
	must_mount("tmpfs", folder, "tmpfs", 0, NULL);
	while ((entry = readdir(listing)))
		show_entry(fd, folder, entry);
	closedir(listing);
}

/* A directory under /dev/shm, say, has no mount point in the guest yet. */
static void make_path(const char *directory)
{
	char path[PATH_MAX];

	for (const char *end = directory; *end;) {
		end = strchrnul(end + 1, '/');
		snprintf(path, sizeof(path), "%.*s", (int)(end - directory), directory);
		mkdir(path, 0755);
	}
}

void enter_host_files(const char *directory)
{
	bool all_writable = !strcmp(directory, "/");

	if (unshare(CLONE_NEWNS) || mkdir(NEW_ROOT, 0755))
		die("preparing " NEW_ROOT);
	if (all_writable)
		mount_working_directory(NEW_ROOT);
	else
		must_mount("host", NEW_ROOT, "9p", MS_RDONLY, SHARE_OPTIONS "cache=loose");
	must_mount("/dev", NEW_ROOT "/dev", NULL, MS_BIND | MS_REC, NULL);
	must_mount("/proc", NEW_ROOT "/proc", NULL, MS_BIND | MS_REC, NULL);
	must_mount("/sys", NEW_ROOT "/sys", NULL, MS_BIND | MS_REC, NULL);

	/* After chroot() alone, the kernel would refuse to create user namespaces. */
	if (chdir(NEW_ROOT) || mount(".", "/", NULL, MS_MOVE, NULL) || chroot("."))
		die("entering " NEW_ROOT);

	if (!all_writable) {
		allow_new_files("/tmp");
		allow_new_files("/var/tmp");
		make_path(directory);
		mount_working_directory(directory);
	}
	if (chdir(directory))
		die("%s", directory);
}
