// SPDX-License-Identifier: MIT
#include <poll.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <termios.h>
#include <unistd.h>

#include <lfxbuf.h>

#include "../fail.h"
#include "output.h"
#include "screen.h"
#include "text.h"

/* The alternate screen, without a cursor and without wrapping. */
#define ENTER "\033[?1049h\033[?25l\033[?7l"
#define LEAVE "\033[?7h\033[?25h\033[?1049l"
#define CLEAR "\033[H\033[J"

static struct termios saved;
static bool has_keyboard;
static int signals;

static void enter(void)
{
	has_keyboard = !tcgetattr(STDIN_FILENO, &saved);
	if (has_keyboard) {
		struct termios keys = saved;

		keys.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
		keys.c_cc[VMIN] = 1;
		tcsetattr(STDIN_FILENO, TCSANOW, &keys);
	}
	fputs(ENTER, stdout);
	before_failing = screen_close;
}

void screen_close(void)
{
	before_failing = NULL;
	fputs(LEAVE, stdout);
	fflush(stdout);
	if (has_keyboard)
		tcsetattr(STDIN_FILENO, TCSANOW, &saved);
}

void screen_open(void)
{
	static const int caught[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGWINCH };
	static char frame[65536];
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_SIZE(caught); i++)
		sigaddset(&set, caught[i]);
	sigprocmask(SIG_BLOCK, &set, NULL);
	signals = signalfd(-1, &set, SFD_CLOEXEC);
	if (signals < 0)
		fail("cannot watch for signals: %s; use --count for plain frames", strerror(errno));
	/* A frame that is written at once does not flicker. */
	setvbuf(stdout, frame, _IOFBF, sizeof(frame));
	enter();
}

/* Begin a frame. Returns how many lines fit. */
size_t screen_clear(void)
{
	struct winsize size;

	fputs(CLEAR, stdout);
	return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) || !size.ws_row ? 23 : size.ws_row - 1U;
}

static void handle_signal(void)
{
	struct signalfd_siginfo info;

	if (read(signals, &info, sizeof(info)) != sizeof(info) || info.ssi_signo == SIGWINCH)
		return;
	screen_close();
	if (info.ssi_signo != SIGTSTP)
		die_of((int)info.ssi_signo);
	raise(SIGSTOP);
	enter();
}

enum screen_event screen_await(uint64_t deadline)
{
	struct pollfd fds[] = {
		{ .fd = signals, .events = POLLIN },
		{ .fd = has_keyboard ? STDIN_FILENO : -1, .events = POLLIN },
	};
	uint64_t now = lfxbuf_after(0), left = deadline > now ? deadline - now : 0;
	char key;

	if (!poll(fds, ARRAY_SIZE(fds), (int)((left + 999999) / 1000000)))
		return SCREEN_DEADLINE;
	if (fds[0].revents)
		handle_signal();
	else if (fds[1].revents && (read(STDIN_FILENO, &key, 1) != 1 || key == 'q'))
		return SCREEN_QUIT;
	return SCREEN_REDRAW;
}
