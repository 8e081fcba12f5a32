// SPDX-License-Identifier: MIT
/*
 * Usage: agent 3<>PORT
 *
 * The guest's half of scripts/lfxbuf-vm. It runs the command that relay.c sends, among the host's
 * files and as the host's user. Its own exit status says only whether it could do so.
 */
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "link.h"
#include "mounts.h"

#define LINK_FD 3
/* Where ./start has put the command and the library. */
#define TOOLS "/dev/guest"
/* More than a pipe or a terminal can hold. */
#define BUFFERED_MAX (1 << 20)

struct strings {
	char **items; /* ends with NULL */
	size_t count;
};

static struct frame frame;
static struct strings arguments, variables;
static struct start start;
static pid_t command;

/* Both ends of the command's standard input, output and error. Ours are -1 once closed. */
static int ours[3] = { -1, -1, -1 }, theirs[3];

/* Input that the command has not taken yet. */
static struct {
	char data[FRAME_MAX];
	size_t len, done;
} input;

static void append(struct strings *list, const char *text)
{
	char **items = reallocarray(list->items, list->count + 2, sizeof(*items));
	char *copy = strdup(text);

	if (!items || !copy)
		die("the command line");
	items[list->count++] = copy;
	items[list->count] = NULL;
	list->items = items;
}

static void send_or_die(enum frame_type type, const void *data, size_t len)
{
	if (!frame_send(LINK_FD, type, data, len))
		die("writing to the host");
}

static void receive_or_die(void)
{
	if (!frame_receive(LINK_FD, &frame))
		die("reading from the host");
}

/* A little ahead of the host, which dates the files, so that make sees none from the future. */
static void set_clock(void)
{
	long long ns = start.now.tv_nsec + 200000000LL;
	struct timespec ahead = { start.now.tv_sec + ns / 1000000000, ns % 1000000000 };

	clock_settime(CLOCK_REALTIME, &ahead);
}

static void receive_job(void)
{
	char *directory = NULL;

	send_or_die(FRAME_READY, NULL, 0);
	for (receive_or_die(); frame.type != FRAME_START; receive_or_die()) {
		if (frame.type == FRAME_DIRECTORY && !directory)
			directory = strdup(frame.data);
		else if (frame.type == FRAME_ARGUMENT)
			append(&arguments, frame.data);
		else if (frame.type == FRAME_VARIABLE)
			append(&variables, frame.data);
		else if (frame.type == FRAME_GROUPS)
			setgroups(frame.len / sizeof(gid_t), (const gid_t *)frame.data);
	}
	memcpy(&start, frame.data, sizeof(start));
	set_clock();
	if (!directory || sethostname(start.hostname, strlen(start.hostname)))
		die("the job");
	enter_host_files(directory);
	free(directory);
}

static void open_pipe(int stream)
{
	int ends[2];

	if (pipe(ends))
		die("pipe");
	ours[stream] = ends[stream == STDIN_FILENO];
	theirs[stream] = ends[stream != STDIN_FILENO];
}

static int duplicate(int fd)
{
	int copy = fcntl(fd, F_DUPFD, 0);

	if (copy < 0)
		die("dup");
	return copy;
}

static void open_streams(void)
{
	if (start.terminal) {
		if (openpty(&ours[0], &theirs[0], NULL, &start.modes, &start.window))
			die("openpty");
		ours[1] = duplicate(ours[0]);
		theirs[1] = duplicate(theirs[0]);
	} else {
		open_pipe(STDIN_FILENO);
		open_pipe(STDOUT_FILENO);
	}
	/* Sharing one stream keeps the two in order. */
	if (start.merged_stderr)
		theirs[2] = duplicate(theirs[1]);
	else
		open_pipe(STDERR_FILENO);

	for (int stream = 0; stream < 3; stream++) {
		/* Only its owner can open it again, as /dev/stdout. */
		if (fchown(theirs[stream], start.uid, start.gid))
			die("fchown");
		fcntl(ours[stream], F_SETFL, O_NONBLOCK);
	}
}

static void close_stream(int stream)
{
	close(ours[stream]);
	ours[stream] = -1;
}

static void set_joined(const char *name, const char *first, const char *second)
{
	char *value;

	if (asprintf(&value, "%s:%s", first, second) < 0 || setenv(name, value, 1))
		die("%s", name);
	free(value);
}

static void set_environment(void)
{
	const char *libraries;

	environ = variables.items;
	set_joined("PATH", TOOLS "/bin", getenv("PATH") ?: "/usr/local/bin:/usr/bin:/bin");
	libraries = getenv("LD_LIBRARY_PATH");
	if (libraries && *libraries)
		set_joined("LD_LIBRARY_PATH", libraries, TOOLS "/lib");
	else
		setenv("LD_LIBRARY_PATH", TOOLS "/lib", 1);
}

/* Real-time programs may lock memory and raise their priority, whoever the user is. */
static void become_user(void)
{
	const struct rlimit unlimited = { RLIM_INFINITY, RLIM_INFINITY };

	setrlimit(RLIMIT_MEMLOCK, &unlimited);
	setrlimit(RLIMIT_RTPRIO, &unlimited);
	if (setgid(start.gid) || setuid(start.uid))
		die("becoming user %u", start.uid);
	umask(start.umask);
}

static __attribute__((noreturn)) void exec_command(void)
{
	setsid();
	if (start.terminal)
		ioctl(theirs[0], TIOCSCTTY, 0);
	for (int stream = 0; stream < 3; stream++)
		dup2(theirs[stream], stream);
	syscall(SYS_close_range, 3, ~0U, 0);
	set_environment();
	become_user();
	execvp(arguments.items[0], arguments.items);

	/* The statuses are the shell's. */
	err(errno == ENOENT ? 127 : 126, "%s", arguments.items[0]);
}

/* Returns a descriptor that is readable once the command has ended. */
static int start_command(void)
{
	int started[2], ended;
	char nothing;

	open_streams();
	if (pipe(started))
		die("pipe");
	command = fork();
	if (!command)
		exec_command();
	ended = command < 0 ? -1 : (int)syscall(SYS_pidfd_open, command, 0);
	if (ended < 0)
		die("starting the command");
	for (int stream = 0; stream < 3; stream++)
		close(theirs[stream]);

	/* The child closes this pipe once it has the process group that signals are sent to. */
	close(started[1]);
	read_some(started[0], &nothing, 1);
	close(started[0]);
	signal(SIGPIPE, SIG_IGN);
	return ended;
}

/* Returns how many bytes there were to send. */
static size_t send_output(int stream)
{
	static char buf[FRAME_MAX];
	ssize_t len;

	if (ours[stream] < 0)
		return 0;
	len = read(ours[stream], buf, sizeof(buf));
	if (len > 0) {
		send_or_die(stream == STDOUT_FILENO ? FRAME_STDOUT : FRAME_STDERR, buf, len);
		return len;
	}
	if (!len || errno != EAGAIN)
		close_stream(stream);
	return 0;
}

static void deliver_input(void)
{
	ssize_t len = write(ours[0], input.data + input.done, input.len - input.done);

	if (len < 0) {
		if (errno != EAGAIN)
			close_stream(STDIN_FILENO);
		return;
	}
	input.done += len;
	if (input.done == input.len)
		send_or_die(FRAME_WANT_INPUT, NULL, 0);
}

static void obey_host(void)
{
	receive_or_die();
	switch (frame.type) {
	case FRAME_INPUT:
		memcpy(input.data, frame.data, frame.len);
		input.len = frame.len;
		input.done = 0;
		if (!frame.len)
			close_stream(STDIN_FILENO);
		break;
	case FRAME_SIGNAL:
		kill(-command, frame.number);
		break;
	case FRAME_WINDOW:
		ioctl(ours[STDOUT_FILENO], TIOCSWINSZ, frame.data);
		break;
	case FRAME_CLOSE_OUTPUT:
		close_stream(frame.number == STDOUT_FILENO ? STDOUT_FILENO : STDERR_FILENO);
		break;
	}
}

static void serve_until(int ended)
{
	send_or_die(FRAME_WANT_INPUT, NULL, 0);
	for (;;) {
		struct pollfd fds[] = {
			{ .fd = input.done < input.len ? ours[0] : -1, .events = POLLOUT },
			{ .fd = ours[1], .events = POLLIN },
			{ .fd = ours[2], .events = POLLIN },
			{ .fd = LINK_FD, .events = POLLIN },
			{ .fd = ended, .events = POLLIN },
		};

		if (poll(fds, sizeof(fds) / sizeof(*fds), -1) < 0)
			die("poll");
		if (fds[0].revents)
			deliver_input();
		if (fds[1].revents)
			send_output(STDOUT_FILENO);
		if (fds[2].revents)
			send_output(STDERR_FILENO);
		if (fds[3].revents)
			obey_host();
		if (fds[4].revents)
			return;
	}
}

/* The bound is for a process that the command left behind, and that keeps writing. */
static void send_rest(int stream)
{
	size_t total = 0, len;

	do {
		len = send_output(stream);
		total += len;
	} while (len && total < BUFFERED_MAX);
}

int main(void)
{
	int status;

	program_invocation_short_name = (char *)"lfxbuf-vm";
	receive_job();
	serve_until(start_command());
	if (waitpid(command, &status, 0) < 0)
		die("waitpid");
	send_rest(STDOUT_FILENO);
	send_rest(STDERR_FILENO);
	sync();
	send_or_die(FRAME_EXITED, &status, sizeof(status));
	do {
		receive_or_die();
	} while (frame.type != FRAME_GOODBYE);
	return 0;
}
