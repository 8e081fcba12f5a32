/* SPDX-License-Identifier: MIT */
/* The subcommands, and what the command line tells them. */
#ifndef LFXBUF_CLI_COMMAND_H
#define LFXBUF_CLI_COMMAND_H

#include <stdbool.h>
#include <stdint.h>

#include "fail.h"

enum option_id {
	OPT_END,
	OPT_KIND,
	OPT_SIZE,
	OPT_CAPACITY,
	OPT_WRITERS,
	OPT_FIXED,
	OPT_OVERWRITE,
	OPT_WAKE,
	OPT_TICK,
	OPT_MODE,
	OPT_GROUP,
	OPT_SEQ,
	OPT_RAW_INPUT,
	OPT_RAW_OUTPUT,
	OPT_MESSAGES,
	OPT_TIMEOUT,
	OPT_FOLLOW,
	OPT_INITIAL,
	OPT_JSON,
	OPT_NAMES,
	OPT_ALL,
	OPT_FRAMES,
	OPT_INTERVAL,
	OPTIONS,
};

struct args {
	const char *name;
	const char *value;
	bool help;
	bool given[OPTIONS];
	uint64_t option[OPTIONS]; /* 0 unless given */
};

enum operands {
	NO_OPERANDS,
	NAME_ONLY,
	NAME_AND_VALUE,
};

struct command {
	const char *name;
	enum status (*run)(const struct args *args);
	enum operands operands;
	enum option_id options[12];
	const char *summary;
	const char *details;
	const char *examples;
};

/* Each is defined beside its code. */
extern const struct command create_command, rm_command;
extern const struct command write_command, try_write_command, read_command, take_command;
extern const struct command send_command, recv_command, watch_command;
extern const struct command ls_command, stat_command, top_command, doctor_command;

/* options.c */
void parse_args(const struct command *command, char **argv, struct args *args);
void print_command_help(const struct command *command);

static inline uint64_t option_or(const struct args *args, enum option_id id, uint64_t otherwise)
{
	return args->given[id] ? args->option[id] : otherwise;
}

#endif /* LFXBUF_CLI_COMMAND_H */
