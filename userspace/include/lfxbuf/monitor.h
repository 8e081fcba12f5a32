/* SPDX-License-Identifier: MIT */
/* Waiting for channels and their users to come and go. Include <lfxbuf.h>, which includes this. */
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
 * lfxbuf_monitor_writers() - get a descriptor that tells when a writer comes or goes
 * @h: a handle on any kind of channel; a service's writers are its servers
 *
 * It is like that of lfxbuf_monitor_open(). Open it first, then ask lfxbuf_writers(), and then wait.
 * It also tells of a writer that was replaced since, though the number is the same.
 * It may outlive @h, and keeps the channel's memory but not its name.
 *
 * Context: Any thread. May sleep.
 * Return: the descriptor, or
 * * -ENOTCONN: @h is on the default buffer
 * * -EMFILE: the process has too many descriptors
 * * -ENFILE: the system has too many open files
 * * -ENOMEM: there is not enough memory
 */
lfx_must_check int lfxbuf_monitor_writers(struct lfxbuf *h);

/**
 * lfxbuf_monitor_holders() - get a descriptor that tells when any holder of a channel comes or goes
 * @h: a handle on any kind of channel
 *
 * It is like that of lfxbuf_monitor_writers(), but tells of every handle that has a right, and of
 * the removal of the channel's name. lfxbuf_stat() lists the holders. So a publisher can wait
 * for its first reader.
 *
 * Context: Any thread. May sleep.
 * Return: as lfxbuf_monitor_writers().
 */
lfx_must_check int lfxbuf_monitor_holders(struct lfxbuf *h);

/**
 * lfxbuf_monitor_wait() - wait until a channel, a writer or a holder has come or gone
 * @monitor: a descriptor from lfxbuf_monitor_open(), lfxbuf_monitor_writers() or
 *	lfxbuf_monitor_holders()
 * @deadline: how long to wait
 *
 * One call reports all the changes so far. After poll(), call it with LFXBUF_NOWAIT, and only
 * then look at what it tells of.
 *
 * Context: One thread at a time. Makes a system call, and may sleep.
 * Return: 0, or
 * * -EAGAIN: nothing has changed, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: nothing has changed by @deadline
 * * -EINTR: a signal's handler has run
 * * -EIDRM: the writers' channel was removed and has none, so nothing will change any more
 * * -EBADF: @monitor is not open
 */
lfx_must_check int lfxbuf_monitor_wait(int monitor, uint64_t deadline);

#endif /* LFXBUF_MONITOR_H */
