// SPDX-License-Identifier: MIT
/* The lfxbuf command: choosing a subcommand. */
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include <lfxbuf.h>

#include "command.h"
#include "args/nearest.h"
#include "term/output.h"
#include "term/text.h"

static const struct command *const commands[] = {
	&create_command, &write_command, &try_write_command, &read_command, &take_command,
	&send_command,	 &recv_command,	 &watch_command,     &call_command, &serve_command,
	&wait_command,	 &ls_command,	 &stat_command,	     &type_command, &top_command,
	&record_command, &info_command,	 &replay_command,    &rm_command,   &doctor_command,
};

/* What other tools call them. */
static const struct {
	const char *theirs, *ours;
} other_names[] = {
	{ "list", "ls" },    { "remove", "rm" },   { "delete", "rm" },
	{ "echo", "watch" }, { "pub", "write" },   { "cat", "read" },
	{ "hz", "top" },     { "play", "replay" }, { "version", "--version" },
};

static void print_help(void)
{
	puts("Usage: lfxbuf COMMAND [NAME] [OPTION]...\n\n"
	     "Create, use and inspect lock-free channels.\n\n"
	     "Commands:");
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		printf("  %-11s%s\n", commands[i]->name, commands[i]->summary);
	puts("\nExamples:\n"
	     "  lfxbuf create pose --type 'float64 x, float64 y'\n"
	     "  lfxbuf write pose --json '{\"x\": 1.5}' && lfxbuf read pose\n"
	     "  lfxbuf create log --kind ring --size 1k\n"
	     "  lfxbuf recv log & seq 1000 | lfxbuf send log\n\n"
	     "Exit status: 0 done; 1 empty, full or timed out; 2 an error.\n"
	     "See also 'lfxbuf COMMAND --help', 'lfxbuf --version' and 'man lfxbuf'.");
}

static const struct command *find_command(const char *name)
{
	struct nearest nearest = nearest_to(name);

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (!strcmp(commands[i]->name, name))
			return commands[i];
		consider(&nearest, commands[i]->name);
	}
	for (size_t i = 0; i < ARRAY_SIZE(other_names); i++) {
		if (!strcmp(other_names[i].theirs, name))
			nearest.best = other_names[i].ours;
	}
	if (nearest.best)
		fail("there is no command '%s'; did you mean '%s'?", name, nearest.best);
	fail("there is no command '%s'; 'lfxbuf --help' lists them", name);
}

/* A channel must not become a standard stream that was closed. Using the stand-in fails. */
static void fill_closed_streams(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
		if (fcntl(fd, F_GETFD) < 0 && open("/", O_PATH) != fd)
			fail("descriptor %d is closed; redirect it to /dev/null instead", fd);
	}
}

int main(int argc, char **argv)
{
	enum status status = STATUS_DONE;

	fill_closed_streams();
	if (argc < 2)
		fail("no command was given; 'lfxbuf --help' lists them");

	if (!strcmp(argv[1], "--version"))
		printf("lfxbuf %s\n", lfxbuf_version());
	else if (strcmp(argv[1], "--help") && strcmp(argv[1], "-h") && strcmp(argv[1], "help"))
		status = run_command(find_command(argv[1]), argc - 1, argv + 1);
	else if (argc > 2)
		print_command_help(find_command(argv[2]));
	else
		print_help();
	flush_stdout();
	return status;
}
