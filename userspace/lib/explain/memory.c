// SPDX-License-Identifier: MIT
/* Opens that failed because the mapping would pass one of the process's limits on memory. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "explain.h"

#define STATUS "/proc/self/status"

/* The number after @label in a file, or 0. */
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

static unsigned long long count_mappings(void)
{
	FILE *file = fopen("/proc/self/maps", "re");
	unsigned long long lines = 0;

	if (!file)
		return 0;
	for (int c; (c = getc(file)) != EOF;)
		lines += c == '\n';
	fclose(file);
	return lines;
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

/* Would mapping the channel take this process past @resource, of which @used_kib are in use? */
static bool explain_rlimit(struct lfx_failed_open *failed, int resource, const char *label,
			   unsigned long long used_kib, const char *way_out)
{
	uint64_t need = failed->mapped_bytes;
	struct rlimit limit;

	if (getrlimit(resource, &limit) || limit.rlim_cur == RLIM_INFINITY)
		return false;
	if (!need && used_kib + KIB(sysconf(_SC_PAGESIZE)) > KIB(limit.rlim_cur))
		return lfx_because(failed, "cannot open %s: all %llu KiB of %s are in use; %s",
				   failed->title, KIB(limit.rlim_cur), label, way_out);
	if (!need || used_kib + KIB(need) + KIB(sysconf(_SC_PAGESIZE)) <= KIB(limit.rlim_cur))
		return false;
	return lfx_because(
		failed, "mapping %s needs %llu KiB, but %s is %llu KiB and %llu KiB are in use; %s",
		failed->title, KIB(need), label, KIB(limit.rlim_cur), used_kib, way_out);
}

/* An open makes a mapping for the handle, and one for each region. */
static bool explain_map_count(struct lfx_failed_open *failed)
{
	unsigned long long limit = number_in("/proc/sys/vm/max_map_count", "");

	return limit && count_mappings() + 1 + LFXBUF_REGIONS > limit &&
	       lfx_because(
		       failed,
		       "cannot open %s: this process has too many mappings; close some handles, or raise vm.max_map_count",
		       failed->title);
}

bool lfx_explain_memory(struct lfx_failed_open *failed)
{
	if (failed->err != ENOLCK && failed->err != ENOMEM)
		return false;
	if ((failed->err == ENOLCK || new_memory_is_locked()) &&
	    explain_rlimit(
		    failed, RLIMIT_MEMLOCK, "the limit on locked memory (RLIMIT_MEMLOCK)",
		    number_in(STATUS, "VmLck:"),
		    "raise it with 'ulimit -l', memlock in /etc/security/limits.d or LimitMEMLOCK="))
		return true;
	return explain_rlimit(failed, RLIMIT_AS, "the limit on address space (RLIMIT_AS)",
			      number_in(STATUS, "VmSize:"), "raise it with 'ulimit -v'") ||
	       explain_map_count(failed);
}
