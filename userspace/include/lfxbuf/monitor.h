/* SPDX-License-Identifier: MIT */
/* Waiting for channels to come and go. Include <lfxbuf.h>, which includes this. */
#ifndef LFXBUF_MONITOR_H
#define LFXBUF_MONITOR_H

/**
 * DOC: Channels that come and go
 */

/**
 * lfxbuf_monitor_open() - get a descriptor that tells when a channel comes or goes
 *
 * It is readable, for poll() and epoll, once a channel has got or lost a name since this call or
 * since the last lfxbuf_monitor_wait(). It does not say which. So open it first, then list the
 * channels with lfxbuf_stat() or try lfxbuf_open(), and then wait: no change is lost in between.
 *
 * The descriptor is close-on-exec, is never 0, 1 or 2, and is ended by close(). A forked child
 * opens one of its own.
 *
 * Context: Any thread. May sleep.
 * Return: the descriptor, or
 * * -ENODEV: /dev/lfxbuf is missing, or the module is not loaded
 * * -EACCES: the caller may not open /dev/lfxbuf
 * * -EMFILE: the process has too many descriptors
 * * -ENFILE: the system has too many open files
 * * -ENOMEM: there is not enough memory
 */
lfx_must_check int lfxbuf_monitor_open(void);

/**
 * lfxbuf_monitor_wait() - wait until a channel has come or gone
 * @monitor: a descriptor from lfxbuf_monitor_open()
 * @deadline: how long to wait
 *
 * One call reports all the changes so far. After poll(), call it with LFXBUF_NOWAIT, and only
 * then look at the channels.
 *
 * Context: One thread at a time. Makes a system call, and may sleep.
 * Return: 0, or
 * * -EAGAIN: nothing has changed, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: nothing has changed by @deadline
 * * -EINTR: a signal's handler has run
 * * -EBADF: @monitor is not open
 */
lfx_must_check int lfxbuf_monitor_wait(int monitor, uint64_t deadline);

#endif /* LFXBUF_MONITOR_H */
