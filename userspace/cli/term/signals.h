/* SPDX-License-Identifier: MIT */
/* For the subcommands that have something to finish or to say when they are stopped. */
#ifndef LFXBUF_CLI_TERM_SIGNALS_H
#define LFXBUF_CLI_TERM_SIGNALS_H

/* @handler gets SIGINT, SIGTERM and SIGHUP. SIGPIPE and SIGXFSZ become errors of a write. */
void catch_stop_signals(void (*handler)(int sig));

#endif /* LFXBUF_CLI_TERM_SIGNALS_H */
