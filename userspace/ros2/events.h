/* SPDX-License-Identifier: MIT */
/* What the main thread sleeps for: signals, and news from the other threads. */
#ifndef LFXBUF_ROS2_EVENTS_H
#define LFXBUF_ROS2_EVENTS_H

#include <stdbool.h>

/* From then on SIGTERM, SIGINT and SIGHUP only make is_stopping() true. */
void events_open(void);

/* Any thread may call these two. */
void wake_main_thread(void);
bool is_stopping(void);

/* Sleeps until there is a signal or news, until @fd is readable, or for @ms at most. */
void events_wait(int fd, int ms);

/* Whether SIGUSR1 has come since the last call. */
bool report_was_asked_for(void);

#endif /* LFXBUF_ROS2_EVENTS_H */
