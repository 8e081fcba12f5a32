// SPDX-License-Identifier: MIT
/* Opens that the system refused: for the device, permissions, quotas and limits on memory. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "explain.h"

#define PARAMETERS "/sys/module/lfxbuf/parameters/"
#define KIB(bytes) (((unsigned long long)(bytes) + 1023) / 1024)

struct account {
	char name[40];
};

/*
 * A name from /etc/passwd or /etc/group, or else the number. getpwuid() would load
 * the name service's libraries, which a statically linked program cannot do.
 */
static struct account account_name(const char *path, uint32_t id)
{
	FILE *file = fopen(path, "re");
	struct account account;
	char *line = NULL;
	size_t room = 0;

	snprintf(account.name, sizeof(account.name), "%u", id);
	if (!file)
		return account;
	while (getline(&line, &room, file) > 0) {
		char *password = strchr(line, ':');
		char *number = password ? strchr(password + 1, ':') : NULL;

		if (number && number[1] != ':' && strtoul(number + 1, NULL, 10) == id) {
			snprintf(account.name, sizeof(account.name), "%.*s", (int)(password - line),
				 line);
			break;
		}
	}
	free(line);
	fclose(file);
	return account;
}

/* The number after @label in a file of the kernel's, or 0. */
static unsigned long long number_in(const char *path, const char *label)
{
	FILE *file = fopen(path, "re");
	unsigned long long number = 0;
	char line[128];

	if (!file)
		return 0;
	while (!number && fgets(line, sizeof(line), file)) {
		if (!strncmp(line, label, strlen(label)))
			number = strtoull(line + strlen(label), NULL, 10);
	}
	fclose(file);
	return number;
}

static bool explain_device(struct lfx_failed_open *failed)
{
	bool changes = failed->flags & (LFXBUF_TAKE | LFXBUF_WRITE | LFXBUF_CREATE);

	if (failed->device &&
	    !faccessat(AT_FDCWD, LFXBUF_DEVICE, changes ? R_OK | W_OK : R_OK, AT_EACCESS))
		return false;
	return lfx_because(failed,
			   "cannot open %s: no permission for " LFXBUF_DEVICE
			   "; 'lfxbuf doctor' says why, and what to do",
			   failed->title);
}

static bool explain_mode(struct lfx_failed_open *failed)
{
	const struct lfxbuf_stat *stat = &failed->stat;
	bool reads = failed->flags & (LFXBUF_READ | LFXBUF_TAKE);
	bool writes = failed->flags & (LFXBUF_WRITE | LFXBUF_TAKE);
	const char *needed = writes ? "write" : "read";

	if (!failed->exists)
		return false;
	return lfx_because(
		failed,
		"permission denied: this needs %s permission on %s, which has mode %04o, owner %s and group %s; have it created with another %smode or %sgroup",
		reads && writes ? "read and write" : needed, failed->title, stat->params.mode,
		account_name("/etc/passwd", stat->owner).name,
		account_name("/etc/group", stat->params.group).name, failed->dashes,
		failed->dashes);
}

static bool explain_group(struct lfx_failed_open *failed)
{
	if (failed->exists || !(failed->params.flags & LFXBUF_GROUP))
		return false;
	return lfx_because(
		failed,
		"you are not in the group %s, which %s was to have; give a %sgroup that 'id' lists",
		account_name("/etc/group", failed->params.group).name, failed->title,
		failed->dashes);
}

/* After mlockall(MCL_FUTURE), a new page is locked, or cannot be had for the limit. */
static bool new_memory_is_locked(void)
{
	size_t size = (size_t)sysconf(_SC_PAGESIZE);
	void *page = mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	bool locked;

	if (page == MAP_FAILED)
		return errno == EAGAIN;
	locked = madvise(page, size, MADV_DONTNEED) && errno == EINVAL;
	munmap(page, size);
	return locked;
}

/*
 * The address space that the channel's regions take, or 0 if it cannot be told. Only
 * the module lays channels out, so one that is gone is made again for a moment.
 */
static uint64_t mapped_bytes(const struct lfx_failed_open *failed)
{
	struct lfxbuf_params params = failed->params;
	struct lfxbuf_info info = {};
	uint64_t bytes = 0;
	struct lfxbuf *h;
	int err;

	params.flags &= ~LFXBUF_PERSISTENT;
	if (failed->type && !failed->type->unbounded)
		params.size = failed->type->size;
	if (failed->exists)
		err = lfxbuf_open(&h, failed->name, LFXBUF_NO_MAP, NULL);
	else
		err = lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_NO_MAP, &params);
	if (err)
		return 0;
	lfxbuf_info(h, &info);
	lfxbuf_close(h);
	for (int id = 0; id < LFXBUF_REGIONS; id++)
		bytes += info.layout.region[id].length;
	return bytes;
}

/* Would mapping the channel take this process past @resource, of which @used_kib are in use? */
static bool explain_rlimit(struct lfx_failed_open *failed, int resource, const char *label,
			   unsigned long long used_kib, const char *way_out)
{
	struct rlimit limit;
	uint64_t need;

	if (getrlimit(resource, &limit) || limit.rlim_cur == RLIM_INFINITY)
		return false;
	need = mapped_bytes(failed);
	if (!need && used_kib + KIB(sysconf(_SC_PAGESIZE)) > KIB(limit.rlim_cur))
		return lfx_because(failed, "cannot open %s: all %llu KiB of %s are in use; %s",
				   failed->title, KIB(limit.rlim_cur), label, way_out);
	if (!need || used_kib + KIB(need) + KIB(sysconf(_SC_PAGESIZE)) <= KIB(limit.rlim_cur))
		return false;
	return lfx_because(
		failed, "mapping %s needs %llu KiB, but %s is %llu KiB and %llu KiB are in use; %s",
		failed->title, KIB(need), label, KIB(limit.rlim_cur), used_kib, way_out);
}

static bool explain_memory(struct lfx_failed_open *failed)
{
	if ((failed->err == ENOLCK || new_memory_is_locked()) &&
	    explain_rlimit(
		    failed, RLIMIT_MEMLOCK, "the limit on locked memory (RLIMIT_MEMLOCK)",
		    number_in("/proc/self/status", "VmLck:"),
		    "raise it with 'ulimit -l', memlock in /etc/security/limits.d or LimitMEMLOCK="))
		return true;
	if (explain_rlimit(failed, RLIMIT_AS, "the limit on address space (RLIMIT_AS)",
			   number_in("/proc/self/status", "VmSize:"), "raise it with 'ulimit -v'"))
		return true;
	return failed->err == ENOMEM &&
	       lfx_because(
		       failed,
		       "there is not enough memory for %s; free some, or raise this cgroup's limit",
		       failed->title);
}

bool lfx_explain_system(struct lfx_failed_open *failed)
{
	switch (failed->err) {
	case ENODEV:
		return lfx_because(
			failed,
			"cannot open %s: " LFXBUF_DEVICE
			" is missing, or the module is not loaded; 'lfxbuf doctor' says which; lfxbuf-vm runs a program in a virtual machine that has it",
			failed->title);
	case EACCES:
		return explain_device(failed) || explain_mode(failed);
	case EPERM:
		return explain_device(failed) || explain_group(failed);
	case EINVAL:
		return explain_group(failed);
	case EMFILE:
		return lfx_because(
			failed,
			"cannot open %s: too many files are open; close some, or raise 'ulimit -n'",
			failed->title);
	case ENFILE:
		return lfx_because(
			failed,
			"cannot open %s: too many files are open on this machine; close some, or raise fs.file-max",
			failed->title);
	case EDQUOT:
		return lfx_because(
			failed,
			"%s would exceed your quota of memory for channels, %llu KiB; remove some, or raise " PARAMETERS
			"user_memory",
			failed->title, KIB(number_in(PARAMETERS "user_memory", "")));
	case ENOSPC:
		return lfx_because(
			failed,
			"%s would exceed your quota of channels, %llu; remove some, or raise " PARAMETERS
			"user_channels",
			failed->title, number_in(PARAMETERS "user_channels", ""));
	case ENOLCK:
	case ENOMEM:
		return explain_memory(failed);
	default:
		return false;
	}
}
