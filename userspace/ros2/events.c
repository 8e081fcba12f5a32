// SPDX-License-Identifier: MIT
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/eventfd.h>

#include "events.h"
#include "say.h"

static atomic_bool stopping, report_wanted;
static int news = -1;

void wake_main_thread(void)
{
	eventfd_write(news, 1);
}

static void note_signal(int number)
{
	int saved = errno;

	if (number == SIGUSR1)
		report_wanted = true;
	else
		stopping = true;
	wake_main_thread();
	errno = saved;
}

void events_open(void)
{
	static const int handled[] = { SIGHUP, SIGINT, SIGTERM, SIGUSR1 };
	const struct sigaction action = { .sa_handler = note_signal, .sa_flags = SA_RESTART };

	news = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (news < 0)
		fail("eventfd: %s", strerror(errno));
	for (size_t i = 0; i < ARRAY_SIZE(handled); i++) {
		struct sigaction inherited;

		sigaction(handled[i], &action, &inherited);
		/* As under nohup. */
		if (handled[i] == SIGHUP && inherited.sa_handler == SIG_IGN)
			sigaction(SIGHUP, &inherited, NULL);
	}
	/* Messages still flow when nobody reads the log any more. */
	signal(SIGPIPE, SIG_IGN);
}

void events_wait(int fd, int ms)
{
	struct pollfd fds[] = { { .fd = news, .events = POLLIN }, { .fd = fd, .events = POLLIN } };
	eventfd_t count;

	poll(fds, ARRAY_SIZE(fds), ms);
	eventfd_read(news, &count);
}

bool is_stopping(void)
{
	return stopping;
}

bool report_was_asked_for(void)
{
	return atomic_exchange(&report_wanted, false);
}
