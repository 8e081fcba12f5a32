// SPDX-License-Identifier: MIT
/* lfxbuf serve: answer each request of a service by running a command. */
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../await.h"
#include "../command.h"
#include "service_part.h"

/* The code of an error that is not the command's own, whose codes are its exit statuses. */
#define SERVE_ERROR (-1)
/* As in the shell, the status of a command that was killed is this plus the signal. */
#define KILLED_STATUS 128

struct server {
	struct lfxbuf *h;
	char *const *command;
	struct service_part request, response;
};

/* Unlike a pipe, a file takes all of a request before the command reads any. */
static int file_with(const struct buffer *text)
{
	int fd = memfd_create("request", MFD_CLOEXEC);

	if (fd < 0 || pwrite(fd, text->data, text->len, 0) != (ssize_t)text->len)
		fail("cannot store a request: %s; raise this process's limits", strerror(errno));
	return fd;
}

/* Returns the descriptor from which its output is read. */
static int start_command(char *const *command, const struct buffer *input, pid_t *pid)
{
	posix_spawn_file_actions_t actions;
	int file = file_with(input), ends[2], err;

	if (pipe2(ends, O_CLOEXEC))
		fail("cannot get a descriptor: %s; raise this process's limits", strerror(errno));
	if (posix_spawn_file_actions_init(&actions) ||
	    posix_spawn_file_actions_adddup2(&actions, file, STDIN_FILENO) ||
	    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO))
		out_of_memory();
	err = posix_spawnp(pid, *command, &actions, NULL, command, environ);
	if (err)
		fail("cannot run '%s': %s; check the command", *command, strerror(err));
	posix_spawn_file_actions_destroy(&actions);
	close(file);
	close(ends[1]);
	return ends[0];
}

/* Returns its exit status. Output past @limit is not waited for, and fails the command. */
static int run_once(char *const *command, const struct buffer *input, size_t limit,
		    struct buffer *printed)
{
	struct input output = { .title = "the command's output" };
	int status = 0;
	pid_t pid;

	output.fd = start_command(command, input, &pid);
	input_read_all(&output, limit);
	close(output.fd);
	waitpid(pid, &status, 0);
	*printed = output.bytes;
	return WIFEXITED(status) ? WEXITSTATUS(status) : KILLED_STATUS + WTERMSIG(status);
}

/* This takes over @problem. */
static void reply_with_problem(const struct server *s, struct lfxbuf_call *call, const char *what,
			       char *problem)
{
	char *text = text_of("%s: %s", what, problem);

	notice("%s", text);
	lfxbuf_reply_error(s->h, call, SERVE_ERROR, text);
	free(text);
	free(problem);
}

static void reply_with_output(const struct server *s, struct lfxbuf_call *call,
			      const struct buffer *printed)
{
	struct input input = input_of(printed->data, printed->len);
	struct buffer response = {};
	char *problem = read_part(&response, &s->response, &input);

	if (problem)
		reply_with_problem(s, call, "the command's output is no response", problem);
	else
		lfxbuf_reply(s->h, call, response.data, response.len);
	free(response.data);
}

static void answer(const struct server *s, struct lfxbuf_call *call)
{
	struct buffer request = {}, printed = {};
	char *problem = format_part(&request, &s->request, call->request, call->request_len);
	size_t limit = longest_text(&s->response);
	int status = problem ? 0 : run_once(s->command, &request, limit, &printed);

	if (problem)
		reply_with_problem(s, call, "the request is not a value of its type", problem);
	else if (printed.len > limit)
		reply_with_problem(s, call, "the command's output is no response",
				   text_of("it is longer than %zu bytes", limit));
	else if (status)
		lfxbuf_reply_error(s->h, call, status, strtok(printed.data, "\r\n"));
	else
		reply_with_output(s, call, &printed);
	free(request.data);
	free(printed.data);
}

static enum status run_serve(const struct args *args)
{
	struct server s = { .command = args->command };
	struct channel chan;

	find_or_await(&chan, args, LFXBUF_FOREVER);
	find_parts(&chan, args, &s.request, &s.response);
	/* If this were ignored, the commands' statuses would be lost. */
	signal(SIGCHLD, SIG_DFL);
	s.h = open_channel(&chan, LFXBUF_SERVER);
	stop_keeping_awaited();
	for (uint64_t left = option_or(args, "--count", UINT64_MAX); left; left--) {
		struct lfxbuf_call call;
		int err = lfxbuf_accept(s.h, &call, LFXBUF_FOREVER);

		if (err)
			fail_on(args->name, err);
		answer(&s, &call);
	}
	lfxbuf_close(s.h);
	return STATUS_DONE;
}

const struct command serve_command = {
	.name = "serve",
	.run = run_serve,
	.operands = NAME_AND_COMMAND,
	.options = {
		{ "--count", &count_value, "end after N requests" },
		{ "--raw", NULL, "pass the exact bytes of a typed service" },
		WAIT_OPTION,
	},
	.summary = "answer a service's requests by running a command",
	.details =
		"Run COMMAND for one request after another. It reads the request and prints the\n"
		"response, as JSON objects, or as bytes if the service has no type. If it fails,\n"
		"the client gets an error with its exit status and the first line that it printed.\n",
	.examples = "  lfxbuf serve square -- jq '{square: (.n * .n)}'\n"
		    "  lfxbuf serve shout --wait -- tr a-z A-Z\n",
};
