/* SPDX-License-Identifier: MIT */
/* The subcommands. Each is defined beside its code, with the options that only it has. */
#ifndef LFXBUF_CLI_COMMAND_H
#define LFXBUF_CLI_COMMAND_H

#include "fail.h"
#include "args/options.h"

enum operands {
	NO_OPERANDS,
	NAME_ONLY,	    /* NAME */
	OPTIONAL_NAME,	    /* [NAME] */
	NAME_AND_VALUE,	    /* NAME [VALUE] */
	NAME_AND_COMMAND,   /* NAME -- COMMAND... */
	NAMES,		    /* NAME... */
	FILE_ONLY,	    /* FILE */
	FILE_AND_PATTERNS,  /* FILE [NAME|PATTERN]... */
	FILE_AND_ANY_NAMES, /* FILE [NAME]... */
};

struct command {
	const char *name;
	/* The process ends after this, so the memory that it needs to the last is not freed. */
	enum status (*run)(const struct args *args);
	enum operands operands;
	struct command_option options[OPTIONS_MAX + 1];
	const char *summary;
	const char *details;
	const char *examples;
};

extern const struct command create_command, rm_command;
extern const struct command write_command, try_write_command, read_command, take_command;
extern const struct command send_command, recv_command, watch_command;
extern const struct command call_command, serve_command;
extern const struct command ls_command, stat_command, top_command, doctor_command;
extern const struct command type_command, wait_command;
extern const struct command record_command, info_command, replay_command;

/* @argv starts with the subcommand's name. The operands are moved to its front. */
enum status run_command(const struct command *command, int argc, char **argv);
void print_command_help(const struct command *command);

#endif /* LFXBUF_CLI_COMMAND_H */
