/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Child processes for tests. None of them outlives the thread that started it. */
#ifndef SELFTESTS_CHILD_H
#define SELFTESTS_CHILD_H

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* What child_wait() returns for a child that @sig ended. */
#define CHILD_SIGNALED(sig) (128 + (sig))

/* For code that runs in a child, where the harness's assertions do not belong. */
#define CHILD_ASSERT(cond) child_assert(cond, #cond, __FILE__, __LINE__)
#define CHILD_ASSERT_EQ(expected, seen) \
	child_assert_eq((long long)(expected), (long long)(seen), #seen, __FILE__, __LINE__)

static inline void child_assert(bool holds, const char *text, const char *file, int line)
{
	if (holds)
		return;
	dprintf(STDERR_FILENO, "# %s:%d: expected %s (errno %d)\n", file, line, text, errno);
	_exit(EXIT_FAILURE);
}

static inline void child_assert_eq(long long expected, long long seen, const char *text,
				   const char *file, int line)
{
	if (seen == expected)
		return;
	dprintf(STDERR_FILENO, "# %s:%d: %s is %lld, not %lld\n", file, line, text, seen, expected);
	_exit(EXIT_FAILURE);
}

/* Zeroed memory that later children share. Give it back with munmap(). */
static inline void *shared_alloc(size_t size)
{
	void *p = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	CHILD_ASSERT(p != MAP_FAILED);
	return p;
}

/* As fork(), but it never returns -1, which kill() would take to mean everybody. */
static inline pid_t child_fork(void)
{
	pid_t parent = getpid(), pid = fork();

	CHILD_ASSERT(pid >= 0);
	if (pid)
		return pid;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	/* A parent outside the child's PID namespace shows as 0. */
	if (getppid() && getppid() != parent)
		_exit(EXIT_FAILURE);
	return 0;
}

/* Runs @fn in a child, whose exit status is what it returns. */
static inline pid_t child_start(int (*fn)(void *arg), void *arg)
{
	pid_t pid = child_fork();

	if (!pid)
		_exit(fn(arg));
	return pid;
}

/* Reaps a child. Returns its exit status, CHILD_SIGNALED(), or a negative errno. */
static inline int child_wait(pid_t pid)
{
	int status;

	while (waitpid(pid, &status, 0) < 0) {
		if (errno != EINTR)
			return -errno;
	}
	return WIFEXITED(status) ? WEXITSTATUS(status) : CHILD_SIGNALED(WTERMSIG(status));
}

/* Kills and reaps a child. Returns whether it had lived until then. */
static inline bool child_kill(pid_t pid)
{
	return pid > 0 && !kill(pid, SIGKILL) && child_wait(pid) == CHILD_SIGNALED(SIGKILL);
}

/* Waits until a child has stopped. Returns false, without reaping it, if it ends instead. */
static inline bool child_wait_stopped(pid_t pid)
{
	siginfo_t info;

	return !waitid(P_PID, (id_t)pid, &info, WSTOPPED | WEXITED | WNOWAIT) &&
	       info.si_code == CLD_STOPPED;
}

static inline bool child_stop(pid_t pid)
{
	return pid > 0 && !kill(pid, SIGSTOP) && child_wait_stopped(pid);
}

static inline bool child_continue(pid_t pid)
{
	return pid > 0 && !kill(pid, SIGCONT);
}

/* The state of a process or thread as ps(1) shows it, or 0 if there is none. */
static inline char child_state(pid_t pid)
{
	char text[128];
	const char *end;
	ssize_t len;
	int fd;

	snprintf(text, sizeof(text), "/proc/%d/stat", pid);
	fd = open(text, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return 0;
	len = read(fd, text, sizeof(text) - 1);
	close(fd);
	text[len < 0 ? 0 : len] = 0;
	end = strrchr(text, ')');
	if (!end)
		return 0;
	return end[2];
}

/* Waits until a process or thread sleeps interruptibly. Returns false if it ends instead. */
static inline bool child_wait_asleep(pid_t pid)
{
	for (;;) {
		char state = child_state(pid);

		if (state == 'S')
			return true;
		if (!state || state == 'Z')
			return false;
		usleep(200);
	}
}

#endif /* SELFTESTS_CHILD_H */
