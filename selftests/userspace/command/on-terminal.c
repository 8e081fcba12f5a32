// SPDX-License-Identifier: MIT
/*
 * Usage: on-terminal TEXT KEYS COMMAND...
 *
 * Runs COMMAND on a new terminal and copies what appears there. Once TEXT has
 * appeared, it types KEYS. The exit status is COMMAND's as a shell would give it,
 * or 125 if the terminal was left changed.
 */
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define FAILED 125

int main(int argc, char **argv)
{
	/* Newlines stay as they are, and Ctrl-C discards no output. */
	struct termios mode = {
		.c_cflag = CS8 | CREAD | B38400,
		.c_lflag = ICANON | ECHO | ISIG | NOFLSH,
		.c_cc[VINTR] = 3,
	}, after;
	static char seen[1 << 20];
	int terminal, status;
	const char *keys;
	size_t len = 0;
	pid_t child;
	ssize_t n;

	if (argc < 4)
		return FAILED;
	keys = argv[2];
	child = forkpty(&terminal, NULL, &mode, NULL);
	if (child < 0)
		return FAILED;
	if (!child) {
		signal(SIGINT, SIG_DFL);
		execvp(argv[3], argv + 3);
		return FAILED;
	}

	while ((n = read(terminal, seen + len, sizeof(seen) - 1 - len)) > 0) {
		len += (size_t)n;
		if (*keys && strstr(seen, argv[1]) && write(terminal, keys, strlen(keys)) > 0)
			keys = "";
	}
	/* Whether a typed Ctrl-C is echoed in time is up to the scheduler. */
	for (size_t i = 0; i < len; i++) {
		if ((cc_t)seen[i] != mode.c_cc[VINTR])
			putchar(seen[i]);
	}
	if (waitpid(child, &status, 0) < 0 || tcgetattr(terminal, &after) ||
	    after.c_lflag != mode.c_lflag)
		return FAILED;
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
