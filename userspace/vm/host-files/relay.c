// SPDX-License-Identifier: MIT
/*
 * Usage: relay BOOT COMMAND [ARGUMENT...] 3<ENVIRONMENT
 *
 * Stands in on the host for a command that runs in a guest: it passes on input and signals,
 * prints the output, and ends as the command did. BOOT is a shell command that runs the guest,
 * with the link on descriptor 3. ENVIRONMENT is laid out like /proc/PID/environ.
 */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "link.h"

#define ENVIRONMENT_FD 3
#define BOOT_LINK_FD 3
/* A guest that hangs cannot act on signals, so this many of them end it. */
#define SIGNALS_TO_GIVE_UP 3

static int link_fd;
static pid_t boot_pid;
static struct start start;
static sigset_t relayed_signals;
static sem_t input_wanted;
static atomic_bool command_running;
static atomic_bool terminal_is_raw;
static bool output_lost;

static void restore_terminal(void)
{
	if (atomic_exchange(&terminal_is_raw, false))
		tcsetattr(STDIN_FILENO, TCSADRAIN, &start.modes);
}

/* The guest's terminal does the echoing and editing, and turns Ctrl-C into a signal. */
static void make_terminal_raw(void)
{
	struct termios raw = start.modes;

	cfmakeraw(&raw);
	terminal_is_raw = !tcsetattr(STDIN_FILENO, TCSADRAIN, &raw);
}

static __attribute__((noreturn)) void end_by_signal(int sig)
{
	sigset_t only;

	restore_terminal();
	/* A core file of this program would only mislead. */
	prctl(PR_SET_DUMPABLE, 0);
	signal(sig, SIG_DFL);
	sigemptyset(&only);
	sigaddset(&only, sig);
	pthread_sigmask(SIG_UNBLOCK, &only, NULL);
	raise(sig);
	_exit(128 + sig);
}

/* In a session of its own, the guest does not get the signals that are meant for the command. */
static void boot(const char *command)
{
	int ends[2];

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
		die("socketpair");
	boot_pid = fork();
	if (boot_pid < 0)
		die("fork");
	if (!boot_pid) {
		int null = open("/dev/null", O_RDONLY | O_CLOEXEC);

		if (null < 0)
			die("/dev/null");
		setsid();
		prctl(PR_SET_PDEATHSIG, SIGTERM);
		signal(SIGTERM, SIG_DFL);
		dup2(null, STDIN_FILENO);
		dup2(STDERR_FILENO, STDOUT_FILENO);
		dup2(ends[1], BOOT_LINK_FD);
		execl("/bin/sh", "sh", "-c", command, NULL);
		die("/bin/sh");
	}
	close(ends[1]);
	link_fd = ends[0];
}

static void *relay_input(void *unused)
{
	static char buf[FRAME_MAX];
	ssize_t len;

	(void)unused;
	do {
		while (sem_wait(&input_wanted))
			continue;
		len = read_some(STDIN_FILENO, buf, sizeof(buf));
		frame_send(link_fd, FRAME_INPUT, buf, len < 0 ? 0 : len);
	} while (len > 0);
	return NULL;
}

static void relay_window_size(void)
{
	struct winsize window;

	if (command_running && start.terminal && !ioctl(STDIN_FILENO, TIOCGWINSZ, &window))
		frame_send(link_fd, FRAME_WINDOW, &window, sizeof(window));
}

static void *relay_signals(void *unused)
{
	int requests_to_end = 0;
	int sig;

	(void)unused;
	while (!sigwait(&relayed_signals, &sig)) {
		if (sig == SIGWINCH) {
			relay_window_size();
			continue;
		}
		if (sig != SIGUSR1 && sig != SIGUSR2)
			requests_to_end++;
		/* The guest follows, by its parent-death signal. */
		if (!command_running || requests_to_end == SIGNALS_TO_GIVE_UP)
			end_by_signal(sig);
		frame_send(link_fd, FRAME_SIGNAL, &sig, sizeof(sig));
	}
	return NULL;
}

static void start_threads(void)
{
	static const int signals[] = {
		SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGWINCH,
	};
	pthread_t thread;

	sigemptyset(&relayed_signals);
	for (size_t i = 0; i < sizeof(signals) / sizeof(*signals); i++) {
		struct sigaction action;

		/* What the caller ignores, as nohup does, stays ignored. */
		if (!sigaction(signals[i], NULL, &action) && action.sa_handler != SIG_IGN)
			sigaddset(&relayed_signals, signals[i]);
	}
	pthread_sigmask(SIG_BLOCK, &relayed_signals, NULL);
	signal(SIGPIPE, SIG_IGN);
	/* In the background, reading the terminal then ends the input and does not stop us. */
	signal(SIGTTIN, SIG_IGN);
	sem_init(&input_wanted, 0, 0);

	errno = pthread_create(&thread, NULL, relay_signals, NULL);
	if (!errno)
		errno = pthread_create(&thread, NULL, relay_input, NULL);
	if (errno)
		die("pthread_create");
}

static void send_text(enum frame_type type, const char *text)
{
	frame_send(link_fd, type, text, strlen(text));
}

static void send_environment(void)
{
	FILE *file = fdopen(ENVIRONMENT_FD, "r");
	char *variable = NULL;
	size_t size = 0;

	if (!file)
		die("the environment");
	while (getdelim(&variable, &size, 0, file) > 0)
		send_text(FRAME_VARIABLE, variable);
	free(variable);
	fclose(file);
}

static void send_groups(void)
{
	static gid_t groups[FRAME_MAX / sizeof(gid_t)];
	int count = getgroups(sizeof(groups) / sizeof(*groups), groups);

	if (count < 0)
		die("getgroups");
	frame_send(link_fd, FRAME_GROUPS, groups, count * sizeof(*groups));
}

static bool same_file(int fd, int other_fd)
{
	struct stat one, other;

	if (fstat(fd, &one) || fstat(other_fd, &other))
		return false;
	return one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

static bool in_foreground_of_terminal(void)
{
	return isatty(STDOUT_FILENO) && tcgetpgrp(STDIN_FILENO) == getpgrp();
}

static void start_command(char **arguments)
{
	char *directory = realpath(".", NULL);

	if (!directory)
		die("the working directory");
	send_text(FRAME_DIRECTORY, directory);
	free(directory);
	for (; *arguments; arguments++)
		send_text(FRAME_ARGUMENT, *arguments);
	send_environment();
	send_groups();

	start.uid = geteuid();
	start.gid = getegid();
	start.umask = umask(0);
	start.merged_stderr = same_file(STDOUT_FILENO, STDERR_FILENO);
	start.terminal = in_foreground_of_terminal() && !tcgetattr(STDIN_FILENO, &start.modes);
	if (start.terminal) {
		ioctl(STDIN_FILENO, TIOCGWINSZ, &start.window);
		make_terminal_raw();
	}
	gethostname(start.hostname, sizeof(start.hostname) - 1);
	clock_gettime(CLOCK_REALTIME, &start.now);
	frame_send(link_fd, FRAME_START, &start, sizeof(start));
	command_running = true;
}

/* If nobody reads it, the command's next write fails as it would on the host. */
static void print_output(int fd, const struct frame *frame)
{
	if (write_all(fd, frame->data, frame->len))
		return;
	if (errno != EPIPE && !output_lost) {
		warn("writing the command's output");
		output_lost = true;
	}
	frame_send(link_fd, FRAME_CLOSE_OUTPUT, &fd, sizeof(fd));
}

/* Returns the command's status as from waitpid(), or -1 if the guest ended first. */
static int serve(char **arguments)
{
	static struct frame frame;

	while (frame_receive(link_fd, &frame)) {
		switch (frame.type) {
		case FRAME_READY:
			start_command(arguments);
			break;
		case FRAME_WANT_INPUT:
			sem_post(&input_wanted);
			break;
		case FRAME_STDOUT:
			print_output(STDOUT_FILENO, &frame);
			break;
		case FRAME_STDERR:
			print_output(STDERR_FILENO, &frame);
			break;
		case FRAME_EXITED:
			frame_send(link_fd, FRAME_GOODBYE, NULL, 0);
			return frame.number;
		}
	}
	return -1;
}

int main(int argc, char **argv)
{
	int status, boot_status;

	if (argc < 3) {
		fputs("This is a part of scripts/lfxbuf-vm. Run that.\n", stderr);
		return STATUS_VM_FAILED;
	}
	program_invocation_short_name = (char *)"lfxbuf-vm";
	atexit(restore_terminal);
	signal(SIGCHLD, SIG_DFL);
	boot(argv[1]);
	start_threads();
	status = serve(argv + 2);
	restore_terminal();

	/* A failure of the guest, such as a kernel report, outweighs the command's status. */
	if (waitpid(boot_pid, &boot_status, 0) < 0)
		die("waitpid");
	if (WIFEXITED(boot_status) && WEXITSTATUS(boot_status))
		return WEXITSTATUS(boot_status);
	if (boot_status || status < 0 || output_lost)
		return STATUS_VM_FAILED;
	if (WIFSIGNALED(status))
		end_by_signal(WTERMSIG(status));
	return WEXITSTATUS(status);
}
