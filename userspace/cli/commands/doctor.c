// SPDX-License-Identifier: MIT
/* lfxbuf doctor: the state of the installation, and what stands in the way. */
#include <fcntl.h>
#include <inttypes.h>
#include <linux/capability.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "../channel.h"
#include "../command.h"
#include "../diagnose.h"
#include "../json/print.h"
#include "../args/parse.h"
#include "../term/table.h"

#define MEMLOCK_WAY_OUT "raise memlock in /etc/security/limits.d"

struct findings {
	const char *problem; /* NULL if the device can be used */
	struct utsname kernel;
	struct line module_version;
	bool has_device;
	struct stat device;

	bool has_quota;
	uint64_t channels, max_channels, memory, max_memory;

	/* None of these stops lfxbuf from working, but all bear on real-time programs. */
	bool preempt_rt;
	unsigned int max_priority;
	rlim_t memlock;
	struct line largest; /* the channel whose mapping takes the most */
	uint64_t largest_mapping;
	struct line isolated, governor;
};

/* A ring's data is mapped twice, and counts twice as locked memory. */
static uint64_t mapping_size(const struct channel *chan)
{
	return chan->stat.memory * (is_kind(chan, LFXBUF_RING) ? 2 : 1);
}

static void examine_channels(struct findings *f)
{
	struct channel_list list = list_channels(true);

	for (size_t i = 0; i < list.count; i++) {
		const struct channel *chan = &list.at[i];

		if (chan->stat.owner == geteuid()) {
			f->memory += chan->stat.memory;
			f->channels++;
		}
		if (*chan->stat.name && mapping_size(chan) > f->largest_mapping) {
			f->largest_mapping = mapping_size(chan);
			memcpy(f->largest.text, chan->stat.name, sizeof(chan->stat.name));
		}
	}
	free_channels(&list);
	f->has_quota = !parse_number(first_line(MODULE_DIR "/parameters/user_memory").text,
				     &f->max_memory) &&
		       !parse_number(first_line(MODULE_DIR "/parameters/user_channels").text,
				     &f->max_channels);
}

/* Root in a container seldom has it. One in a user namespace does not count. */
static bool has_capability(unsigned int capability)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {};
	struct line users = first_line("/proc/self/uid_map");

	if (*users.text && !strstr(users.text, "4294967295"))
		return false;
	return !syscall(SYS_capget, &header, sets) &&
	       sets[CAP_TO_INDEX(capability)].effective & CAP_TO_MASK(capability);
}

/* The limit on @resource, unless @capability lifts it. */
static rlim_t limit_of(int resource, unsigned int capability)
{
	struct rlimit limit = {};

	getrlimit(resource, &limit);
	return has_capability(capability) ? RLIM_INFINITY : limit.rlim_cur;
}

static void examine(struct findings *f)
{
	rlim_t priority = limit_of(RLIMIT_RTPRIO, CAP_SYS_NICE);

	f->problem = diagnose_device(O_RDWR) ?: diagnose_protocol();
	uname(&f->kernel);
	f->module_version = first_line(MODULE_DIR "/version");
	f->has_device = !stat(LFXBUF_DEVICE, &f->device);
	if (!f->problem)
		examine_channels(f);

	f->preempt_rt = strstr(f->kernel.version, "PREEMPT_RT");
	f->max_priority = priority > 99 ? 99 : (unsigned int)priority;
	f->memlock = limit_of(RLIMIT_MEMLOCK, CAP_IPC_LOCK);
	f->isolated = first_line("/sys/devices/system/cpu/isolated");
	f->governor = first_line("/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor");
}

static bool memlock_is_enough(const struct findings *f)
{
	return f->memlock == RLIM_INFINITY || f->largest_mapping < f->memlock;
}

static void add_module(struct table *t, const struct findings *f)
{
	const char *version = f->module_version.text;

	if (!module_is_loaded())
		table_add_row(t, "module", "not loaded");
	else if (*version && strcmp(version, lfxbuf_version()))
		table_add_row(t, "module",
			      "loaded, version %s, unlike the command; reload it after an upgrade",
			      version);
	else
		table_add_row(t, "module", "loaded, version %s", *version ? version : "unknown");
}

static void add_memlock(struct table *t, const struct findings *f)
{
	table_add(t, "locked memory:");
	if (f->memlock == RLIM_INFINITY)
		table_add(t, "unlimited");
	else if (!memlock_is_enough(f))
		table_add(
			t,
			"%s (RLIMIT_MEMLOCK) is too little: after mlockall(), '%s' needs about %s; " MEMLOCK_WAY_OUT,
			format_size(f->memlock).text, f->largest.text,
			format_size(f->largest_mapping).text);
	else
		table_add(
			t,
			"%s (RLIMIT_MEMLOCK); after mlockall() channels count, and rings twice; if that is too little, " MEMLOCK_WAY_OUT,
			format_size(f->memlock).text);
}

static void add_installation(struct table *t, const struct findings *f)
{
	table_add_row(t, "command", "%s", lfxbuf_version());
	table_add_row(t, "kernel", "%s", f->kernel.release);
	add_module(t, f);
	table_add_row(t, "installed", "%s",
		      module_is_installed() ? "yes, for this kernel" :
					      "modprobe would not find it here");
	if (signature_enforcer())
		table_add_row(t, "signature", "required by %s", signature_enforcer());
	else
		table_add_row(t, "signature", "not required");
	if (f->has_device)
		table_add_row(t, "device", LFXBUF_DEVICE ", mode %04o, owner %s, group %s",
			      f->device.st_mode & 0777, user_name(f->device.st_uid).text,
			      group_name(f->device.st_gid).text);
	else
		table_add_row(t, "device", LFXBUF_DEVICE " is missing");
	if (!f->problem)
		table_add_row(t, "limits", "%s a message, %s a channel",
			      format_size(LFXBUF_SIZE_MAX).text, format_size(LFXBUF_DATA_MAX).text);
	if (f->has_quota)
		table_add_row(t, "your quota",
			      "%" PRIu64 " of %" PRIu64 " channels, %s of %s memory", f->channels,
			      f->max_channels, format_size(f->memory).text,
			      format_size(f->max_memory).text);
}

static void add_real_time(struct table *t, const struct findings *f)
{
	table_add_row(t, "preemption", "%s",
		      f->preempt_rt ? "PREEMPT_RT" :
				      "not PREEMPT_RT; hard deadlines need a kernel that is");
	if (f->max_priority)
		table_add_row(t, "priority", "SCHED_FIFO up to %u", f->max_priority);
	else
		table_add_row(t, "priority", "no SCHED_FIFO; set rtprio in /etc/security/limits.d");
	add_memlock(t, f);
	table_add_row(t, "isolated CPUs", "%s",
		      *f->isolated.text ? f->isolated.text :
					  "none; isolcpus= keeps other tasks off a core");
	if (*f->governor.text)
		table_add_row(t, "governor", "%s%s", f->governor.text,
			      strcmp(f->governor.text, "performance") ?
				      "; performance gives steadier latency" :
				      "");
}

static void print_table(const struct findings *f)
{
	struct table table = new_table("ll", "");

	add_installation(&table, f);
	add_real_time(&table, f);
	table_add_row(&table, "result", "%s", f->problem ? "not usable" : "ok");
	table_finish(&table, SIZE_MAX);
}

/* Scripts rely on the fields, which lfxbuf.1 lists: add, but never change. */
static void print_object(const struct findings *f)
{
	struct buffer json = {};

	add_json(&json, NULL, "{");
	add_bool(&json, "ok", !f->problem);
	add_text(&json, "problem", f->problem);
	add_text(&json, "version", lfxbuf_version());
	add_text(&json, "kernel", f->kernel.release);
	add_bool(&json, "module_loaded", module_is_loaded());
	add_bool(&json, "module_installed", module_is_installed());
	add_text(&json, "module_version", f->module_version.text);
	add_text(&json, "signature_required_by", signature_enforcer());
	add_bool(&json, "device_exists", f->has_device);
	add_number_if(&json, "channels", !f->problem, f->channels);
	add_number_if(&json, "max_channels", f->has_quota, f->max_channels);
	add_number_if(&json, "memory", !f->problem, f->memory);
	add_number_if(&json, "max_memory", f->has_quota, f->max_memory);
	add_bool(&json, "preempt_rt", f->preempt_rt);
	add_number(&json, "max_priority", f->max_priority);
	add_number_if(&json, "memlock", f->memlock != RLIM_INFINITY, f->memlock);
	add_bool(&json, "memlock_ok", memlock_is_enough(f));
	add_text(&json, "isolated_cpus", f->isolated.text);
	add_text(&json, "governor", f->governor.text);
	print_json(&json, "}\n");
}

static enum status run_doctor(const struct args *args)
{
	struct findings findings = {};

	examine(&findings);
	if (option_given(args, "--json"))
		print_object(&findings);
	else
		print_table(&findings);
	if (findings.problem)
		fail("%s", findings.problem);
	return STATUS_DONE;
}

const struct command doctor_command = {
	.name = "doctor",
	.run = run_doctor,
	.options = {
		{ "--json", NULL, "print JSON" },
	},
	.summary = "check the installation, and say what to do",
	.details =
		"Show versions, limits and hints for real-time use. If " LFXBUF_DEVICE " cannot\n"
		"be used, say why and what to do, with exit status 2.\n",
	.examples = "  lfxbuf doctor\n",
};
