// SPDX-License-Identifier: MIT
#include <signal.h>
#include <stddef.h>

#include "signals.h"

void catch_stop_signals(void (*handler)(int sig))
{
	struct sigaction action = { .sa_handler = handler }, hangup;

	sigfillset(&action.sa_mask);
	/* A shell ignores SIGINT for a job in the background, but scripts stop such a job by it. */
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	sigaction(SIGHUP, NULL, &hangup);
	if (hangup.sa_handler != SIG_IGN)
		sigaction(SIGHUP, &action, NULL);
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
}
