// SPDX-License-Identifier: MIT
/* The options, and the reading of a subcommand's words. */
#include <errno.h>
#include <grp.h>
#include <string.h>

#include "channel.h"
#include "command.h"
#include "parse.h"

static int parse_kind(const char *text, uint64_t *kind)
{
	for (*kind = LFXBUF_XBUF; *kind <= LFXBUF_HISTORY; ++*kind) {
		if (!strcmp(text, kind_name((uint32_t)*kind)))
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

/* What may follow an option. */
struct type {
	const char *placeholder;
	int (*parse)(const char *text, uint64_t *value);
	const char *form; /* completes "give ..." */
	uint64_t min, max;
	const char *range; /* likewise */
};

#define SIZE_FORM "bytes as 4096, 4k, 4KiB, 2M or 0x1000"
#define COUNT_FORM "a whole number such as 100 or 4k"
#define TIME_FORM "a time such as 250ms, 2s or 0.5 (seconds); the units are ns, us, ms, s, m and h"
#define ANY 0, UINT64_MAX, "a smaller one"

static const struct type kind_type = { "KIND", parse_kind, "xbuf, ring, queue, stack or history",
				       ANY };
static const struct type wake_type = { "HOW", parse_wake, "signal or tick", ANY };
static const struct type seq_type = { "N", parse_number, "a whole number", ANY };
static const struct type count_type = { "N", parse_size, COUNT_FORM, ANY };
static const struct type time_type = { "TIME", parse_time, TIME_FORM, ANY };
static const struct type size_type = {
	"BYTES", parse_size, SIZE_FORM, 1, LFXBUF_SIZE_MAX, "1 byte to 64M",
};

static const struct type capacity_type = {
	"N", parse_size, COUNT_FORM, 1, LFXBUF_DATA_MAX, "1 to 16M, or up to 1G for a ring",
};

static const struct type writers_type = {
	"N", parse_size, COUNT_FORM, 1, LFXBUF_WRITERS_MAX, "1 to 1024",
};

static const struct type tick_type = {
	"TIME", parse_time, TIME_FORM, LFXBUF_TICK_MIN, LFXBUF_TICK_MAX, "100us to 1s",
};

static const struct type interval_type = {
	"TIME", parse_time, TIME_FORM, NSEC_PER_SEC / 1000, 3600 * NSEC_PER_SEC, "1ms to 1h",
};

static const struct type mode_type = {
	"OCTAL", parse_mode, "octal digits such as 0644", 1, 0777, "0001 to 0777",
};

static const struct type group_type = {
	"GROUP", parse_group, "the name or number of a group", 0, UINT32_MAX - 1, "a smaller one",
};

static const struct option {
	const char *name;
	const struct type *type;
	const char *help;
} options[OPTIONS] = {
	[OPT_KIND] = { "--kind", &kind_type, "xbuf (the default), ring, queue, stack or history" },
	[OPT_SIZE] = { "--size", &size_type, "the largest message (default: 4k)" },
	[OPT_CAPACITY] = { "--count", &capacity_type, "how many messages it holds (default: 256)" },
	[OPT_WRITERS] = { "--writers", &writers_type,
			  "how many may write at once (default: 16; 4 above 64k)" },
	[OPT_FIXED] = { "--fixed", NULL, "ring: every record has exactly --size bytes" },
	[OPT_OVERWRITE] = { "--overwrite", NULL, "queue: when it is full, evict the oldest" },
	[OPT_WAKE] = { "--wake", &wake_type, "signal (the default), or tick: writers never wake" },
	[OPT_TICK] = { "--tick", &tick_type,
		       "how often sleepers look in tick mode (default: 1ms)" },
	[OPT_MODE] = { "--mode", &mode_type, "permissions, as for a file (default: 0600)" },
	[OPT_GROUP] = { "--group", &group_type, "its group, by name or number (default: yours)" },
	[OPT_SEQ] = { "--seq", &seq_type, "history: the value with this sequence number" },
	[OPT_RAW_INPUT] = { "--raw", NULL, "cut a byte stream into messages" },
	[OPT_RAW_OUTPUT] = { "--raw", NULL, "print the bytes alone, without newlines" },
	[OPT_MESSAGES] = { "--count", &count_type, "end after N messages" },
	[OPT_TIMEOUT] = { "--timeout", &time_type, "the longest wait for one message, or 0" },
	[OPT_FOLLOW] = { "--follow", NULL, "ring: carry on when the producer has gone" },
	[OPT_INITIAL] = { "--initial", NULL, "begin with the present value" },
	[OPT_JSON] = { "--json", NULL, "print JSON" },
	[OPT_NAMES] = { "--names", NULL, "print the names alone, one a line" },
	[OPT_ALL] = { "--all", NULL, "include your channels that have no name" },
	[OPT_FRAMES] = { "--count", &count_type, "print N plain frames and end" },
	[OPT_INTERVAL] = { "--interval", &interval_type, "the time between frames (default: 1s)" },
};

static const char *const operand_usage[] = { "", " NAME", " NAME [VALUE]" };

static enum option_id find_option(const struct command *command, const char *word)
{
	size_t len = strcspn(word, "=");

	for (const enum option_id *id = command->options; *id; id++) {
		if (!strncmp(options[*id].name, word, len) && !options[*id].name[len])
			return *id;
	}
	fail("%s has no option '%s'; see 'lfxbuf %s --help'%s", command->name, word, command->name,
	     command->operands ? ", or put -- before it if it is not an option" : "");
}

static uint64_t parse_value(const struct option *option, const char *text)
{
	const struct type *type = option->type;
	uint64_t value = 0;
	int err;

	if (!text)
		fail("%s needs a value; give %s", option->name, type->form);
	err = type->parse(text, &value);
	if (err == -EINVAL)
		fail("%s '%s' is not valid; give %s", option->name, text, type->form);
	if (err || value < type->min || value > type->max)
		fail("%s '%s' is out of range; give %s", option->name, text, type->range);
	return value;
}

/* Returns how many further words the option at @argv took. */
static int take_option(const struct command *command, char **argv, struct args *args)
{
	enum option_id id = find_option(command, *argv);
	const struct option *option = &options[id];
	const char *equals = strchr(*argv, '=');

	args->given[id] = true;
	if (!option->type) {
		if (equals)
			fail("%s takes no value; leave out '%s'", option->name, equals);
		return 0;
	}
	args->option[id] = parse_value(option, equals ? equals + 1 : argv[1]);
	return !equals;
}

static bool awaits_value(const struct command *command, const struct args *args)
{
	return command->operands == NAME_AND_VALUE && args->name && !args->value;
}

static void take_operand(const struct command *command, const char *word, struct args *args)
{
	if (command->operands && !args->name)
		args->name = word;
	else if (awaits_value(command, args))
		args->value = word;
	else
		fail("'%s' is one word too many for 'lfxbuf %s%s'; %s", word, command->name,
		     operand_usage[command->operands],
		     command->operands ? "quote what has spaces" : "leave it out");
}

/* @argv holds the words after the subcommand. */
void parse_args(const struct command *command, char **argv, struct args *args)
{
	bool only_operands = false;

	for (; *argv && !args->help; argv++) {
		const char *word = *argv;
		/* A VALUE such as -5 needs no ceremony. */
		bool dashed = word[0] == '-' && word[1] &&
			      (word[1] == '-' || !awaits_value(command, args));

		if (only_operands || !dashed)
			take_operand(command, word, args);
		else if (!strcmp(word, "--"))
			only_operands = true;
		else if (!strcmp(word, "--help") || !strcmp(word, "-h"))
			args->help = true;
		else
			argv += take_option(command, argv, args);
	}
	if (command->operands && !args->name && !args->help)
		fail("%s needs the name of a channel; see 'lfxbuf %s --help'", command->name,
		     command->name);
}

void print_command_help(const struct command *command)
{
	printf("Usage: lfxbuf %s%s%s\n\n%s\n", command->name, operand_usage[command->operands],
	       *command->options ? " [OPTION]..." : "", command->details);
	if (*command->options)
		puts("Options:");
	for (const enum option_id *id = command->options; *id; id++) {
		const struct option *option = &options[*id];

		printf("  %s %-*s%s\n", option->name, 17 - (int)strlen(option->name),
		       option->type ? option->type->placeholder : "", option->help);
	}
	printf("%sExamples:\n%s", *command->options ? "\n" : "", command->examples);
}
