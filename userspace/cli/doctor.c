// SPDX-License-Identifier: MIT
/* lfxbuf doctor: the state of the installation, and what stands in the way. */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "command.h"
#include "diagnose.h"
#include "parse.h"
#include "table.h"

static void add_versions(struct table *t, const struct utsname *kernel)
{
	struct line version = first_line(MODULE_DIR "/version");
	const char *enforcer = signature_enforcer();

	table_add_row(t, "command", text_of("%s", lfxbuf_version()));
	table_add_row(t, "kernel", text_of("%s", kernel->release));
	if (!module_is_loaded())
		table_add_row(t, "module", text_of("not loaded"));
	else if (*version.text && strcmp(version.text, lfxbuf_version()))
		table_add_row(
			t, "module",
			text_of("loaded, version %s, unlike the command; reload it after an upgrade",
				version.text));
	else
		table_add_row(
			t, "module",
			text_of("loaded, version %s", *version.text ? version.text : "unknown"));
	table_add_row(t, "installed",
		      text_of("%s", module_is_installed() ? "yes, for this kernel" :
							    "modprobe would not find it here"));
	table_add_row(t, "signature",
		      enforcer ? text_of("required by %s", enforcer) : text_of("not required"));
}

static void add_device(struct table *t)
{
	struct stat node;

	table_add_row(t, "device",
		      stat(LFXBUF_DEVICE, &node) ?
			      text_of(LFXBUF_DEVICE " is missing") :
			      text_of(LFXBUF_DEVICE ", mode %04o, owner %s, group %s",
				      node.st_mode & 0777, user_name(node.st_uid).text,
				      group_name(node.st_gid).text));
}

static void add_limits(struct table *t)
{
	struct channel_list list = list_channels(true);
	uint64_t memory = 0, max_memory, max_channels;
	size_t channels = 0;

	for (size_t i = 0; i < list.count; i++) {
		if (list.at[i].stat.owner == geteuid()) {
			memory += list.at[i].stat.memory;
			channels++;
		}
	}
	free_channels(&list);

	table_add_row(t, "limits",
		      text_of("%s a message, %s a channel", format_size(LFXBUF_SIZE_MAX).text,
			      format_size(LFXBUF_DATA_MAX).text));
	if (!parse_number(first_line(MODULE_DIR "/parameters/user_memory").text, &max_memory) &&
	    !parse_number(first_line(MODULE_DIR "/parameters/user_channels").text, &max_channels))
		table_add_row(t, "your quota",
			      text_of("%zu of %llu channels, %s of %s memory", channels,
				      (unsigned long long)max_channels, format_size(memory).text,
				      format_size(max_memory).text));
}

static rlim_t soft_limit(int resource)
{
	struct rlimit limit = {};

	getrlimit(resource, &limit);
	return limit.rlim_cur;
}

/* None of this stops lfxbuf from working, but all of it bears on latency. */
static void add_real_time(struct table *t, const struct utsname *kernel)
{
	struct line governor = first_line("/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor");
	struct line isolated = first_line("/sys/devices/system/cpu/isolated");
	rlim_t priority = soft_limit(RLIMIT_RTPRIO), locked = soft_limit(RLIMIT_MEMLOCK);
	bool root = !geteuid();

	table_add_row(
		t, "preemption",
		text_of("%s", strstr(kernel->version, "PREEMPT_RT") ?
				      "PREEMPT_RT" :
				      "not PREEMPT_RT; hard deadlines need a kernel that is"));
	table_add_row(
		t, "priority",
		root || priority ?
			text_of("SCHED_FIFO up to %d", root || priority > 99 ? 99 : (int)priority) :
			text_of("no SCHED_FIFO; set rtprio in /etc/security/limits.d"));
	table_add_row(
		t, "locked memory",
		root || locked == RLIM_INFINITY ?
			text_of("unlimited") :
			text_of("%s; if mlockall() fails, raise memlock in /etc/security/limits.d",
				format_size(locked).text));
	table_add_row(t, "isolated CPUs",
		      text_of("%s", *isolated.text ?
					    isolated.text :
					    "none; isolcpus= keeps other tasks off a core"));
	if (*governor.text)
		table_add_row(t, "governor",
			      text_of("%s%s", governor.text,
				      strcmp(governor.text, "performance") ?
					      "; performance gives steadier latency" :
					      ""));
}

static enum status run_doctor(const struct args *args)
{
	const char *problem = diagnose_device(O_RDWR);
	struct table table = { .alignment = "ll" };
	struct utsname kernel = {};

	(void)args;
	uname(&kernel);
	add_versions(&table, &kernel);
	add_device(&table);
	if (!problem)
		add_limits(&table);
	add_real_time(&table, &kernel);
	table_add_row(&table, "result", text_of("%s", problem ? "not usable" : "ok"));
	table_finish(&table, SIZE_MAX);
	if (problem)
		fail("%s", problem);
	return STATUS_DONE;
}

const struct command doctor_command = {
	.name = "doctor",
	.run = run_doctor,
	.summary = "check the installation, and say what to do",
	.details =
		"Show versions, limits and hints for real-time use. If " LFXBUF_DEVICE " cannot\n"
		"be used, say why and what to do, with exit status 2.\n",
	.examples = "  lfxbuf doctor\n",
};
