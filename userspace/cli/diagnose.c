// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <glob.h>
#include <grp.h>
#include <limits.h>
#include <pwd.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/sysmacros.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "channel.h"
#include "diagnose.h"
#include "fail.h"

#define MISC_MAJOR 10
#define SECURE_BOOT "/sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c"
#define PASS_DEVICE "--device " LFXBUF_DEVICE
#define TRY_IN_GUEST "; or try it in a virtual machine, with the source's scripts/lfxbuf-vm"

/* The first line of a file that has @needle in it, without its newline; or an empty one. */
static struct line find_line(const char *path, const char *needle)
{
	FILE *file = fopen(path, "re");
	struct line line = {};
	bool found = false;

	if (!file)
		return line;
	while (!found && fgets(line.text, sizeof(line.text), file))
		found = strstr(line.text, needle);
	fclose(file);
	line.text[strcspn(line.text, "\n")] = '\0';
	return found ? line : (struct line){};
}

struct line first_line(const char *path)
{
	return find_line(path, "");
}

static bool exists(const char *pattern)
{
	glob_t matches;
	bool found = !glob(pattern, GLOB_NOSORT, NULL, &matches);

	globfree(&matches);
	return found;
}

/* The device's minor number, or -1. Containers see this file as the host does. */
static long device_minor(void)
{
	struct line line = find_line("/proc/misc", " lfxbuf\n");

	return *line.text ? strtol(line.text, NULL, 10) : -1;
}

bool module_is_loaded(void)
{
	return device_minor() >= 0 || exists(MODULE_DIR "/initstate");
}

/* Would modprobe find it for the running kernel? */
bool module_is_installed(void)
{
	struct utsname kernel = {};
	char path[PATH_MAX];

	uname(&kernel);
	snprintf(path, sizeof(path), "/lib/modules/%s/modules.dep", kernel.release);
	return *find_line(path, "/lfxbuf.ko").text;
}

/* What makes the kernel refuse a module that is not signed with a key it trusts; or NULL. */
const char *signature_enforcer(void)
{
	struct line lockdown = first_line("/sys/kernel/security/lockdown");

	/* An EFI variable's value follows four bytes of attributes. */
	if (first_line(SECURE_BOOT).text[4] == 1)
		return "Secure Boot";
	if (*lockdown.text && !strstr(lockdown.text, "[none]"))
		return "kernel lockdown";
	if (*first_line("/sys/module/module/parameters/sig_enforce").text == 'Y')
		return "module.sig_enforce";
	return NULL;
}

static bool in_container(void)
{
	return exists("/.dockerenv") || exists("/run/.containerenv") ||
	       exists("/run/systemd/container");
}

static const char *why_not_loaded(void)
{
	const char *enforcer = signature_enforcer();

	if (module_is_installed() && enforcer)
		return text_of(
			"the module is not loaded, and %s refuses modules without a trusted signature; if 'sudo modprobe lfxbuf' is rejected, run 'sudo mokutil --import /var/lib/dkms/mok.pub' and reboot",
			enforcer);
	if (module_is_installed())
		return "the module is installed but not loaded; run 'sudo modprobe lfxbuf'";
	if (in_container())
		return "the module is not loaded on this container's host; install lfxbuf-dkms there, and start the container with " PASS_DEVICE
			TRY_IN_GUEST;
	if (exists("/var/lib/dkms/lfxbuf") || exists("/lib/modules/*/*/lfxbuf.ko*"))
		return "the module is not built for the running kernel; install linux-headers-$(uname -r), then run 'sudo dkms autoinstall' and 'sudo modprobe lfxbuf'";
	return "the module is not installed; install the package lfxbuf-dkms, then run 'sudo modprobe lfxbuf'" TRY_IN_GUEST;
}

/* Will the user's next login be in the group? */
static bool is_listed_in(gid_t gid)
{
	const struct passwd *user = getpwuid(geteuid());
	static gid_t groups[NGROUPS_MAX];
	int count = NGROUPS_MAX;
	bool listed = false;

	if (!user || getgrouplist(user->pw_name, user->pw_gid, groups, &count) < 0)
		return false;
	while (count-- > 0)
		listed |= groups[count] == gid;
	return listed;
}

static const char *why_forbidden(const struct stat *node)
{
	struct word group = group_name(node->st_gid);
	struct statvfs mount;

	if (!statvfs(LFXBUF_DEVICE, &mount) && mount.f_flag & ST_NODEV)
		return LFXBUF_DEVICE
			" is on a file system mounted nodev; mount it without, or start the container with " PASS_DEVICE;
	if (!faccessat(AT_FDCWD, LFXBUF_DEVICE, R_OK | W_OK, AT_EACCESS))
		return "a security module such as AppArmor or SELinux denies access to " LFXBUF_DEVICE
		       "; allow it in this program's policy";
	if (!node->st_gid || ~node->st_mode & 0060)
		return text_of(
			"no permission for " LFXBUF_DEVICE
			", which has mode %04o and group %s; install the udev rule of lfxbuf-dkms, which opens it to the group lfxbuf, or use sudo",
			node->st_mode & 0777, group.text);
	if (is_listed_in(node->st_gid))
		return text_of(
			"no permission for " LFXBUF_DEVICE
			": you are in the group %s, but not yet in this login; log in again, or run 'newgrp %s'",
			group.text, group.text);
	return text_of(
		"no permission for " LFXBUF_DEVICE
		": you are not in the group %s; run 'sudo usermod -aG %s %s' and log in again",
		group.text, group.text, user_name(geteuid()).text);
}

static int try_device(int open_mode, struct lfxbuf_info *info)
{
	int fd = open(LFXBUF_DEVICE, open_mode | O_CLOEXEC), err;

	if (fd < 0)
		return errno;
	err = ioctl(fd, LFXBUF_IOC_INFO, info) ? errno : 0;
	close(fd);
	return err;
}

const char *diagnose_device(int open_mode)
{
	struct stat node;
	bool present = !stat(LFXBUF_DEVICE, &node);
	long number = device_minor();
	struct lfxbuf_info info;
	int err;

	if (present && !S_ISCHR(node.st_mode))
		return LFXBUF_DEVICE
			" is not a device, but was made while the module was not loaded; remove it, and load the module again";
	err = try_device(open_mode, &info);
	if (!err)
		return NULL;
	if (err == EMFILE || err == ENFILE)
		return "too many files are open; close some, or raise 'ulimit -n'";
	if (!module_is_loaded())
		return why_not_loaded();
	if (!present)
		return "the module is loaded, but " LFXBUF_DEVICE
		       " is missing here; start the container with " PASS_DEVICE
		       ", or bind the node into the sandbox";
	if (number >= 0 && node.st_rdev != makedev(MISC_MAJOR, (unsigned int)number))
		return text_of(
			LFXBUF_DEVICE
			" is stale: the module's device is now %d:%ld; restart the container, or make the node again",
			MISC_MAJOR, number);
	if (err == EPERM)
		return "the device cgroup denies access to " LFXBUF_DEVICE
		       "; start the container with " PASS_DEVICE
		       ", or give the service DeviceAllow=" LFXBUF_DEVICE;
	if (err == EACCES)
		return why_forbidden(&node);
	return text_of("cannot use " LFXBUF_DEVICE ": %s; see what 'sudo dmesg' says",
		       strerror(err));
}

const char *diagnose_protocol(void)
{
	struct lfxbuf_info info = {};

	if (try_device(O_RDONLY, &info) || info.protocol == LFXBUF_PROTOCOL)
		return NULL;
	return text_of("the module speaks protocol %u, and this command %u; %s", info.protocol,
		       LFXBUF_PROTOCOL,
		       info.protocol < LFXBUF_PROTOCOL ? "upgrade the module, and load it again" :
							 "upgrade the command");
}
