// SPDX-License-Identifier: MIT
/* lfxbuf create and lfxbuf rm. */
#include <grp.h>

#include "../channel.h"
#include "../command.h"
#include "../args/parse.h"
#include "../args/type.h"

static int parse_kind(const char *text, uint64_t *kind)
{
	for (*kind = 1; strcmp(lfxbuf_kind_name((uint32_t)*kind), "unknown"); ++*kind) {
		if (!strcmp(text, lfxbuf_kind_name((uint32_t)*kind)))
			return 0;
	}
	return -EINVAL;
}

static int parse_wake(const char *text, uint64_t *wake)
{
	*wake = strcmp(text, "tick") ? LFXBUF_WAKE_SIGNAL : LFXBUF_WAKE_TICK;
	return strcmp(text, wake_name((uint32_t)*wake)) ? -EINVAL : 0;
}

static int parse_group(const char *text, uint64_t *gid)
{
	const struct group *group = getgrnam(text);

	if (!group)
		return parse_number(text, gid);
	*gid = group->gr_gid;
	return 0;
}

static const struct value_type kind_value = {
	.placeholder = "KIND",
	.parse = parse_kind,
	.form = "xbuf, ring, queue, stack, history, topic or service",
};

static const struct value_type wake_value = {
	.placeholder = "HOW",
	.parse = parse_wake,
	.form = "signal or tick",
};

static const struct value_type size_value = {
	"BYTES",	 parse_size, "bytes as 4096, 4k, 4KiB, 2M or 0x1000",
	"1 byte to 64M", 1,	     LFXBUF_SIZE_MAX,
};

static const struct value_type capacity_value = {
	"N", parse_size, COUNT_FORM, "1 to 16M, or up to 1G for a ring", 1, LFXBUF_DATA_MAX,
};

static const struct value_type writers_value = {
	"N", parse_size, COUNT_FORM, "1 to 1024", 1, LFXBUF_WRITERS_MAX,
};

static const struct value_type subscribers_value = {
	"N", parse_size, COUNT_FORM, "1 to 64", 1, LFXBUF_SUBSCRIBERS_MAX,
};

static const struct value_type borrows_value = {
	"N", parse_size, COUNT_FORM, "1 to 256", 1, LFXBUF_BORROWS_MAX,
};

static const struct value_type clients_value = {
	"N", parse_size, COUNT_FORM, "1 to 1024", 1, LFXBUF_CLIENTS_MAX,
};

static const struct value_type in_flight_value = {
	"N", parse_size, COUNT_FORM, "1 to 1024", 1, LFXBUF_CALLS_MAX,
};

static const struct value_type tick_value = {
	"TIME", parse_time, TIME_FORM, "100us to 1s", LFXBUF_TICK_MIN, LFXBUF_TICK_MAX,
};

static const struct value_type mode_value = {
	"OCTAL", parse_mode, "octal digits such as 0644", "0001 to 0777", 1, 0777,
};

static const struct value_type group_value = {
	"GROUP", parse_group, "the name or number of a group", "a smaller one", 0, UINT32_MAX - 1,
};

static uint32_t flag_if(const struct args *args, const char *option, uint32_t flag)
{
	return option_given(args, option) ? flag : 0;
}

static struct lfxbuf_params params_of(const struct args *args, const struct lfxbuf_type *type)
{
	uint32_t implied_kind = type && type->request ? LFXBUF_SERVICE : LFXBUF_XBUF;
	uint32_t implied_wake = option_given(args, "--tick") ? LFXBUF_WAKE_TICK : 0;

	return (struct lfxbuf_params){
		.kind = (uint32_t)option_or(args, "--kind", implied_kind),
		.size = option_or(args, "--size", 0),
		.count = option_or(args, "--count", 0),
		.writers = (uint32_t)option_or(args, "--writers", 0),
		.subscribers = (uint32_t)option_or(args, "--subscribers", 0),
		.borrows = (uint32_t)option_or(args, "--borrows", 0),
		.clients = (uint32_t)option_or(args, "--clients", 0),
		.in_flight = (uint32_t)option_or(args, "--in-flight", 0),
		.wake = (uint32_t)option_or(args, "--wake", implied_wake),
		.tick_ns = (uint32_t)option_or(args, "--tick", 0),
		.mode = (uint32_t)option_or(args, "--mode", 0),
		.group = (uint32_t)option_or(args, "--group", 0),
		.flags = LFXBUF_PERSISTENT | flag_if(args, "--fixed", LFXBUF_FIXED) |
			 flag_if(args, "--overwrite", LFXBUF_OVERWRITE) |
			 flag_if(args, "--mapped", LFXBUF_MAPPED) |
			 flag_if(args, "--lossless", LFXBUF_LOSSLESS) |
			 flag_if(args, "--untimed", LFXBUF_UNTIMED) |
			 flag_if(args, "--sole-writer", LFXBUF_SOLE_WRITER) |
			 flag_if(args, "--group", LFXBUF_GROUP),
	};
}

static enum status run_create(const struct args *args)
{
	/* Without rights, the creator is never taken for an end of a ring. */
	const unsigned int flags = LFXBUF_CREATE | LFXBUF_EXCL | LFXBUF_NO_MAP;
	const struct lfxbuf_type *type = option_type(args, "--type");
	const char *definition = type ? type->definition : NULL;
	struct lfxbuf_params params = params_of(args, type);
	struct lfxbuf *h;
	int err;

	err = lfxbuf_open_typed(&h, args->name, flags, &params, definition);
	if (err)
		fail_to_open(err, args->name, flags, &params, definition);
	lfxbuf_close(h);
	return STATUS_DONE;
}

/* Returns false, and says why, if the channel was not removed. */
static bool remove_channel(const char *name)
{
	int err = lfxbuf_remove(name);
	struct channel chan;

	if (err == -ENOENT) {
		notice("%s", describe_missing(name));
	} else if (err == -EPERM) {
		find_channel(&chan, name);
		notice("permission denied: '%s' belongs to %s; remove it as that user or as root",
		       name, user_name(chan.stat.owner).text);
		free_channel(&chan);
	} else if (err) {
		fail_on(name, err);
	}
	return !err;
}

/* Like rm(1), it goes on after a name that it cannot remove. */
static enum status run_rm(const struct args *args)
{
	enum status status = STATUS_DONE;

	for (size_t i = 0; i < args->name_count; i++)
		check_name(args->names[i]);
	for (size_t i = 0; i < args->name_count; i++) {
		if (!remove_channel(args->names[i]))
			status = STATUS_ERROR;
	}
	return status;
}

const struct command create_command = {
	.name = "create",
	.run = run_create,
	.operands = NAME_ONLY,
	.options = {
		{ "--kind", &kind_value, "one of those above (default: xbuf, or by the type)" },
		{ "--type", &type_value, "pkg/msg/Name, pkg/srv/Name, fields, or @FILE with them" },
		{ "--size", &size_value, "the largest message (default: by the type, or 4k)" },
		{ "--count", &capacity_value, "how many messages or calls it holds (default: up to 256)" },
		{ "--writers", &writers_value, "how many may write or serve at once (default: up to 16)" },
		{ "--untimed", NULL, "xbuf, history, topic: messages carry no time" },
		{ "--sole-writer", NULL, "xbuf: one writer at a time, and nobody takes" },
		{ "--fixed", NULL, "ring: every record has exactly --size bytes" },
		{ "--overwrite", NULL, "queue: when it is full, evict the oldest" },
		{ "--mapped", NULL, "queue: programs use it without system calls" },
		{ "--lossless", NULL, "topic: writers wait for subscribers that ask for it" },
		{ "--subscribers", &subscribers_value, "topic: how many may borrow or be lossless at once" },
		{ "--borrows", &borrows_value, "topic: how many messages each of those may hold" },
		{ "--clients", &clients_value, "service: how many may have it open to call (default: 64)" },
		{ "--in-flight", &in_flight_value, "service: how many calls each of those may have at once" },
		{ "--wake", &wake_value, "signal (the default), or tick: writers never wake" },
		{ "--tick", &tick_value, "how often sleepers look in tick mode (default: 1ms)" },
		{ "--mode", &mode_value, "permissions, as for a file (default: 0600)" },
		{ "--group", &group_value, "its group, by name or number (default: yours)" },
	},
	.summary = "make a channel",
	.details = "Make a channel that stays until it is removed. The kinds are:\n"
		   "  xbuf     the latest value, for any writers and readers\n"
		   "  ring     a stream from one producer to one consumer\n"
		   "  queue    first in, first out, from many to many\n"
		   "  stack    last in, first out, from many to many\n"
		   "  history  the last --count values, for every reader\n"
		   "  topic    the same, published and read in place without copying\n"
		   "  service  requests, each answered by one of its servers\n"
		   "Types are found by name in LFXBUF_MSG_PATH, AMENT_PREFIX_PATH and /usr/share.\n"
		   "Strings and arrays without a bound get about 4k in all, unless --size says more.\n",
	.examples = "  lfxbuf create robot/pose --type 'float64 x, float64 y' --mode 0644\n"
		    "  lfxbuf create cam --kind topic --type sensor_msgs/msg/Image --size 8M\n"
		    "  lfxbuf create arm/state --type @ArmState.msg\n"
		    "  lfxbuf create square --kind service --type 'int32 n --- int64 square'\n"
		    "  lfxbuf create audio --kind ring --fixed --size 4 --count 48000 --wake tick\n"
		    "  lfxbuf create jobs --kind queue --count 1k --mode 0660 --group lfxbuf\n",
};

const struct command rm_command = {
	.name = "rm",
	.run = run_rm,
	.operands = NAMES,
	.summary = "remove channels",
	.details = "Free each channel's name. Those who hold a channel carry on, and it goes with\n"
		   "the last of them.\n",
	.examples = "  lfxbuf rm robot/pose jobs\n",
};
