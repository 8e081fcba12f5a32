// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <unistd.h>

#include <lfxbuf.h>

#include "../fail.h"
#include "output.h"
#include "text.h"

#define PACED_WRITES 128U
/* Nothing announces that a pipe has been read, so it is asked this often, and for this long. */
#define PACE_PERIOD_NS 200000
#define PACE_PATIENCE_NS (NSEC_PER_SEC / 2)

static volatile sig_atomic_t holding, held_signal, out_of_patience;
static unsigned int paced_writes_left;
static bool pipe_may_hold_taken;

static bool is_pipe(void)
{
	struct stat out;

	return !fstat(STDOUT_FILENO, &out) && S_ISFIFO(out.st_mode);
}

static size_t unread_in_pipe(void)
{
	int bytes;

	return ioctl(STDOUT_FILENO, FIONREAD, &bytes) ? 0 : (size_t)bytes;
}

static bool reader_goes_within(long ns)
{
	struct pollfd out = { .fd = STDOUT_FILENO };

	return ppoll(&out, 1, &(struct timespec){ .tv_nsec = ns }, NULL) > 0;
}

/* End as the signal would have made the process end, so that the shell sees why. */
void die_of(int sig)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, sig);
	sigaction(sig, &(struct sigaction){ .sa_handler = SIG_DFL }, NULL);
	sigprocmask(SIG_UNBLOCK, &set, NULL);
	raise(sig);
	_exit(STATUS_ERROR);
}

/* Output gets a second more. The timer repeats, in case it falls just before a write. */
static void on_signal(int sig)
{
	static const struct itimerval grace = { .it_value.tv_sec = 1, .it_interval.tv_sec = 1 };

	if (!holding)
		die_of(sig);
	if (held_signal) {
		out_of_patience = 1;
	} else {
		held_signal = sig;
		setitimer(ITIMER_REAL, &grace, NULL);
	}
}

void hold_signals(void)
{
	holding = 1;
}

void release_signals(void)
{
	holding = 0;
	if (held_signal)
		die_of(held_signal);
}

void output_fail(int err, const char *harm)
{
	const char *cause = err == EINTR ? "interrupted while it was blocked" : strerror(err);
	size_t unread = err == EPIPE && pipe_may_hold_taken && is_pipe() ? unread_in_pipe() : 0;

	if (unread)
		harm = text_of("%zu byte%s of taken messages stayed unread in the pipe%s%s", unread,
			       plural(unread), harm ? ", and " : "", harm ? harm : "");
	if (harm && err == EPIPE)
		fail("cannot write to standard output: %s; %s; use --count to take no more than will be read",
		     cause, harm);
	if (harm)
		fail("cannot write to standard output: %s; %s", cause, harm);
	release_signals();
	if (err == EPIPE)
		die_of(SIGPIPE);
	fail("cannot write to standard output: %s; make room, or send it elsewhere", cause);
}

void flush_stdout(void)
{
	if (fflush(stdout) || ferror(stdout))
		output_fail(errno, NULL);
}

void output_check(void)
{
	if (reader_goes_within(0))
		output_fail(EPIPE, NULL);
}

/* Call this before taking anything. It ends the process if output is bound to fail. */
void output_start(void)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP, SIGALRM };

	if ((fcntl(STDOUT_FILENO, F_GETFL) & O_ACCMODE) == O_RDONLY)
		output_fail(EBADF, NULL);
	output_check();

	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++) {
		struct sigaction was;

		/* What nohup or the shell has ignored stays ignored. */
		sigaction(signals[i], NULL, &was);
		if (was.sa_handler != SIG_IGN || signals[i] == SIGALRM)
			sigaction(signals[i], &(struct sigaction){ .sa_handler = on_signal }, NULL);
	}
}

bool output_await(int fd, int monitor, uint64_t deadline)
{
	struct pollfd fds[] = {
		{ .fd = STDOUT_FILENO },
		{ .fd = fd, .events = POLLIN },
		{ .fd = monitor, .events = POLLIN },
	};
	uint64_t now = lfxbuf_after(0), left = deadline > now ? deadline - now : 0;
	struct timespec timeout = { (time_t)(left / NSEC_PER_SEC), (long)(left % NSEC_PER_SEC) };

	if (!left)
		return false;
	if (left / NSEC_PER_SEC > INT32_MAX)
		timeout.tv_sec = INT32_MAX;
	if (ppoll(fds, ARRAY_SIZE(fds), &timeout, NULL) < 0 && errno != EINTR)
		fail("cannot wait: %s; try again", strerror(errno));
	if (fds[0].revents)
		output_fail(EPIPE, NULL);
	/* A monitor whose channel has ended stays readable, so that the caller finds that out. */
	if (fds[2].revents)
		(void)!lfxbuf_monitor_wait(monitor, LFXBUF_NOWAIT);
	return true;
}

/* Returns how many bytes were written. If that is not all of them, errno says why. */
size_t output_write(const char *data, size_t len)
{
	size_t done = 0;

	while (done < len) {
		ssize_t n;

		if (out_of_patience) {
			errno = EINTR;
			break;
		}
		n = write(STDOUT_FILENO, data + done, len - done);
		if (n >= 0)
			done += (size_t)n;
		else if (errno == EAGAIN)
			poll(&(struct pollfd){ .fd = STDOUT_FILENO, .events = POLLOUT }, 1, -1);
		else if (errno != EINTR)
			break;
	}
	return done;
}

void append_for_terminal(struct buffer *text, const char *bytes, size_t len)
{
	text->len += escape(buffer_reserve(text, len * ESCAPE_GROWTH), bytes, len, "\t\n");
	if (!len || bytes[len - 1] != '\n')
		buffer_add_text(text, "\n");
}

void output_pace(void)
{
	paced_writes_left = is_pipe() ? PACED_WRITES : 0;
}

bool output_is_paced(void)
{
	return paced_writes_left;
}

/* Returns false if the pipe's reader has gone without reading any of the last @len bytes. */
static bool await_reader(size_t len)
{
	uint64_t deadline = lfxbuf_after(PACE_PATIENCE_NS);

	while (!reader_goes_within(PACE_PERIOD_NS)) {
		if (!unread_in_pipe())
			return true;
		if (lfxbuf_after(0) >= deadline) {
			paced_writes_left = 0;
			pipe_may_hold_taken = true;
			return true;
		}
	}
	return unread_in_pipe() < len;
}

size_t output_write_taken(const char *data, size_t len)
{
	size_t written = output_write(data, len);

	if (!paced_writes_left) {
		pipe_may_hold_taken |= written > 0;
		return written;
	}
	if (!len || written < len)
		return written;
	paced_writes_left--;
	if (await_reader(len))
		return len;
	errno = EPIPE;
	return 0;
}
