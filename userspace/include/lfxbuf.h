/* SPDX-License-Identifier: MIT */
/*
 * liblfxbuf: exchange data between threads, processes and drivers so that none
 * can block another.
 *
 * Calls return 0 or a count on success, and a negative errno on failure. A call
 * that fails has published nothing and consumed nothing. No call that moves data
 * allocates, locks, prints or exits. "Lock-free" and "wait-free" leave out one step:
 * in wake mode signal, a call that finds a sleeper enters the kernel to wake it, and
 * takes a wait queue's lock there. In wake mode tick no call does.
 *
 * A deadline is an absolute CLOCK_MONOTONIC time in nanoseconds, as from
 * lfxbuf_after(), or LFXBUF_NOWAIT or LFXBUF_FOREVER.
 *
 * Besides the errors listed with it, any call on a handle can fail with ECHILD in
 * a forked child; see lfxbuf_adopt(). What is said of reading a history holds for
 * a topic too. The rules for a ring's hang-ups are in docs/kinds.md.
 */
#ifndef LFXBUF_H
#define LFXBUF_H

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

/* Qt makes a macro of this name, which the inline code uses for a member. */
#pragma push_macro("slots")
#undef slots

#include <lfxbuf/abi.h>
#include <lfxbuf/protocol/ring.h>
#include <lfxbuf/span.h>
#include <lfxbuf/type.h>
#include <lfxbuf/walk.h>
#include <lfxbuf/protocol/wake.h>
#include <lfxbuf/protocol/xbuf.h>

#ifdef __cplusplus
/* Like stat(), a few calls are named after their structures. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wshadow"
extern "C" {
#endif

/* Marks a call that is compiled into the program. The library exports each of them too. */
#ifdef LFX_EXPORT_INLINE_CALLS
#define lfx_call extern inline __attribute__((__always_inline__))
#else
#define lfx_call lfx_inline
#endif

struct lfxbuf;

/* For lfxbuf_open() and lfxbuf_from_fd(): map nothing, and use system calls throughout. */
#define LFXBUF_NO_MAP 0x10000U

/**
 * DOC: Handles
 */

/**
 * lfxbuf_open() - create a channel or attach to one
 * @h: receives the handle
 * @name: the channel's name. NULL with LFXBUF_CREATE makes an unnamed channel,
 *	and NULL without it opens the default buffer.
 * @flags: the rights, out of LFXBUF_READ, LFXBUF_TAKE and LFXBUF_WRITE; for a ring
 *	one of LFXBUF_PRODUCER, LFXBUF_CONSUMER and LFXBUF_READ; for a service
 *	one of LFXBUF_SERVER, LFXBUF_CLIENT and LFXBUF_READ. Add LFXBUF_CREATE to create
 *	the channel unless it exists, LFXBUF_EXCL to insist on creating it, and
 *	LFXBUF_NO_MAP to map nothing. On a topic, LFXBUF_BORROW allows lfxbuf_borrow().
 *	On a history or a topic, LFXBUF_NEWEST starts at the newest message rather than
 *	the oldest, and a lossless subscriber after it. On those and on an xbuf, LFXBUF_ONLY_NEW
 *	leaves out all that was published before. With LFXBUF_NO_HANGUP, an end of a ring
 *	or a publisher of a lossless topic waits for a peer where it would fail with EPIPE.
 * @params: what to create, or what an existing channel must be; may be NULL
 *
 * A ring, an xbuf, a history, a topic and a queue with LFXBUF_MAPPED are mapped,
 * with every page present. Using them makes no system call, except to write to a
 * history, and in signal mode to wake a sleeper.
 *
 * LFXBUF_READ alone on a ring makes an onlooker. It is neither end, so any number may be
 * open, and none causes or gets a hang-up. It reads the oldest record by a system call.
 *
 * LFXBUF_WEAK attaches without keeping a channel that is not persistent: its name is removed
 * when only such handles are left. They still get the messages in it, and then EIDRM.
 *
 * Except on a ring, a mapped writer holds a lane until it closes: one of as many
 * places to build messages in as the channel has writers. One that lacks read
 * permission goes through the kernel instead. A subscriber of a topic that borrows,
 * or that is lossless through LFXBUF_TAKE, likewise holds one of its seats.
 *
 * The descriptor is close-on-exec, and is never 0, 1 or 2. After a failure,
 * lfxbuf_explain() names the cause.
 *
 * Context: Any thread. Allocates and may sleep.
 * Return: 0, or
 * * -ENODEV: /dev/lfxbuf is missing, or the module is not loaded
 * * -ENOENT: no channel has that name
 * * -EEXIST: one has, and LFXBUF_EXCL was given
 * * -EACCES: the device's or the channel's mode forbids those rights, or LFXBUF_CREATE met
 *   another user's channel that is more open than @params
 * * -EPERM: the caller is not in the group stated, or may not use devices
 * * -EMEDIUMTYPE: the channel differs from @params
 * * -EBUSY: that end of the ring is taken, or the xbuf has its sole writer
 * * -EUSERS: the channel has no free lane, or the service has all its servers
 * * -EXFULL: the topic has no free seat, or the service has all its clients
 * * -EINVAL: a bad name, flag or parameter, or @params for the default buffer
 * * -ENAMETOOLONG: the name has more than 127 bytes
 * * -EMSGSIZE: the size is above 64 MiB
 * * -EFBIG: the channel would be above 1 GiB, or hold too many messages
 * * -ERANGE: the number of writers, subscribers, borrows, clients or calls in flight, or the
 *   tick, is out of range
 * * -EDQUOT: the user's channels, or those of all users, would take too much memory
 * * -ENOSPC: the user has too many channels
 * * -ENOMEM: there is not enough memory, here or in the cgroup
 * * -EMFILE: the process has too many descriptors
 * * -ENFILE: the system has too many open files
 * * -ENOLCK: after mlockall(), the mapping would pass RLIMIT_MEMLOCK
 * * -EIO: the system failed in another way
 * * -EPROTONOSUPPORT: the program and the module speak different protocols
 */
lfx_must_check int lfxbuf_open(struct lfxbuf **h, const char *name, unsigned int flags,
			       const struct lfxbuf_params *params);

/**
 * lfxbuf_open_typed() - create a channel with a type, or attach to one that has that type
 * @h: receives the handle
 * @name: as for lfxbuf_open()
 * @flags: as for lfxbuf_open()
 * @params: as for lfxbuf_open(); may be NULL
 * @type: a type as for lfxbuf_type_parse(), such as "uint64 time, float64[3] position" or
 *	"sensor_msgs/msg/Image", or for a service "int32 n --- int64 square". With NULL, this is lfxbuf_open().
 *
 * The channel's size follows from the type. If a string or an array has no bound, state
 * the size of the largest message in @params; the default leaves them about 4 KiB.
 * lfxbuf_explain() names the first field that differs.
 *
 * Context: Any thread. Allocates and may sleep.
 * Return: 0, an error of lfxbuf_open(), or
 * * -EPROTOTYPE: the channel has another type, or none
 * * -EINVAL: also if @type is not a type, does not suit the kind, or was given for the default
 *   buffer
 * * -EMSGSIZE: also if the size in @params contradicts @type
 */
lfx_must_check int lfxbuf_open_typed(struct lfxbuf **h, const char *name, unsigned int flags,
				     const struct lfxbuf_params *params, const char *type);

/**
 * lfxbuf_open_wait() - attach to a channel, once it exists
 * @h: receives the handle
 * @name: as for lfxbuf_open()
 * @flags: as for lfxbuf_open()
 * @params: as for lfxbuf_open(); may be NULL
 * @type: as for lfxbuf_open_typed(); may be NULL
 * @deadline: how long to wait
 *
 * So programs can start in any order, and only one has to know the parameters. A channel that was
 * waited for is there with its messages, even if its creator has left at once. All of those
 * count as new for LFXBUF_ONLY_NEW.
 *
 * With LFXBUF_CLIENT, the call also waits until the service has a server.
 *
 * Context: Any thread. Allocates and may sleep.
 * Return: 0, an error of lfxbuf_open_typed(), or
 * * -ENOENT: no channel has that name, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: there was no such channel, or no server, by @deadline
 * * -EINTR: a signal's handler has run
 */
lfx_must_check int lfxbuf_open_wait(struct lfxbuf **h, const char *name, unsigned int flags,
				    const struct lfxbuf_params *params, const char *type,
				    uint64_t deadline);

/**
 * lfxbuf_from_fd() - make a handle of a descriptor
 * @h: receives the handle
 * @fd: a descriptor from lfxbuf_mint(), perhaps inherited or sent over a socket
 * @flags: 0 or LFXBUF_NO_MAP
 *
 * On success the handle owns @fd, which becomes close-on-exec. To poll it, get it
 * from lfxbuf_fd(), or lfxbuf_receive() will not keep it in step. Changing an xbuf or
 * a queue through the mapping takes all three rights, and writing to a topic also
 * LFXBUF_READ. With fewer, the handle goes through the kernel.
 *
 * Context: Any thread. Allocates and may sleep.
 * Return: 0, or
 * * -EBADF: @fd is not open
 * * -ENOTTY: @fd is not of /dev/lfxbuf
 * * -EUSERS: the channel has no free lane
 * * -EBUSY: @fd can take, write or borrow and is mapped already, or is an end in a call
 * * -EINVAL: an unknown flag
 * * -ENOMEM: there is not enough memory
 * * -ENOLCK: after mlockall(), the mapping would pass RLIMIT_MEMLOCK
 * * -EIO: the system failed in another way
 * * -EPROTONOSUPPORT: the program and the module speak different protocols
 */
lfx_must_check int lfxbuf_from_fd(struct lfxbuf **h, int fd, unsigned int flags);

/**
 * lfxbuf_adopt() - make a handle that came through fork() this process's own
 * @h: the handle
 *
 * Until then, every call on a mapped handle that can write, take or borrow fails
 * with ECHILD in the child. The handle keeps its address and the number of its
 * descriptor, but not its loan, its borrows or what it had staged. The child must
 * not use the addresses of those.
 *
 * An end of a ring and a seat of a topic go back to the channel when the parent exits or
 * closes its handle, as after daemon(). The call waits up to two seconds for that, claims
 * them afresh, and goes on where the parent stopped. A ring's peer has no hang-up in between,
 * unless the parent died, or used its end after the fork.
 * Any other handle works beside the parent's, and a writer counts as one more.
 * One that only reads is usable without this call, but shares what poll() knows as seen.
 *
 * Context: No other thread may be using @h. Allocates and may sleep.
 * Return: 0, or
 * * -EBUSY: another process still has the end, the seat or the last lane
 * * -EBADF: the child has closed the handle's descriptor
 * * -EMFILE: the process has too many descriptors
 * * -ENFILE: the system has too many open files
 * * -ENOLCK: after mlockall(), the mapping would pass RLIMIT_MEMLOCK
 * * -EIO: the system failed in another way
 * * -ENOMEM: there is not enough memory
 */
lfx_must_check int lfxbuf_adopt(struct lfxbuf *h);

/**
 * lfxbuf_close() - give a handle up
 * @h: the handle, or NULL
 *
 * Its lane, its seat with all that it borrowed, or its end of a ring comes back when
 * no other descriptor refers to it. Dying has the same effect.
 *
 * A ring's producer first publishes what it has staged.
 *
 * Context: No other thread may be using @h. May sleep.
 */
void lfxbuf_close(struct lfxbuf *h);

/**
 * lfxbuf_mapping() - the memory in which a handle's messages lie
 * @h: the handle
 * @len: receives the number of its bytes
 *
 * Every loan, and every message that is held in place, is inside it.
 *
 * Context: Any thread. Wait-free.
 * Return: its address, or NULL if @h maps no messages.
 */
void *lfxbuf_mapping(const struct lfxbuf *h, size_t *len);

/**
 * lfxbuf_close_keep_mapping() - give a handle up, but not the addresses of its messages
 * @h: the handle, or NULL
 *
 * The range of lfxbuf_mapping() becomes the caller's to munmap(). This is for a binding
 * whose objects outlive the handle: it first puts a private copy there with mremap().
 * While the channel itself stays mapped there, so does the lane, the seat or the end.
 *
 * Context: As lfxbuf_close().
 */
void lfxbuf_close_keep_mapping(struct lfxbuf *h);

/**
 * lfxbuf_fd() - the descriptor of a handle
 * @h: the handle
 *
 * It is for poll(), epoll and io_uring, and stays the handle's.
 *
 * Context: Any thread. Wait-free, but the first call makes a system call if
 * lfxbuf_receive() has followed a channel before.
 * Return: the descriptor.
 */
int lfxbuf_fd(const struct lfxbuf *h);

/**
 * lfxbuf_mint() - make another descriptor for the same channel
 * @h: the handle
 * @flags: its rights, which @h must have too, and LFXBUF_INHERIT to leave it open
 *	across exec. The creator of a ring, a topic, a service or an xbuf with LFXBUF_SOLE_WRITER
 *	may ask for any rights. LFXBUF_BORROW, LFXBUF_NEWEST, LFXBUF_ONLY_NEW, LFXBUF_NO_HANGUP,
 *	LFXBUF_CLIENT and LFXBUF_SERVER are as for lfxbuf_open().
 *
 * The descriptor reaches no other channel.
 *
 * Context: Any thread. May sleep.
 * Return: a descriptor for lfxbuf_from_fd(), or
 * * -EACCES: @h may not give those rights
 * * -EBUSY: that end of the ring is taken, or the xbuf has its sole writer
 * * -ENOTCONN: @h is on the default buffer
 * * -EINVAL: a flag that does not suit the channel, or both ends of a ring at once
 * * -EXFULL: the topic has no free seat, or the service has all its clients
 * * -EUSERS: the service has all its servers
 * * -EMFILE: the process has too many descriptors
 * * -ENFILE: the system has too many open files
 * * -ENOMEM: there is not enough memory
 */
lfx_must_check int lfxbuf_mint(struct lfxbuf *h, unsigned int flags);

/**
 * lfxbuf_remove() - free a channel's name
 * @name: the name
 *
 * Those who hold the channel carry on, and it goes with the last of them.
 *
 * Context: Any thread. May sleep.
 * Return: 0, or
 * * -ENOENT: no channel has that name
 * * -EPERM: the caller is neither its owner nor an administrator
 * * -EINVAL: a bad name
 * * -ENAMETOOLONG: the name has more than 127 bytes
 * * -ENODEV: /dev/lfxbuf is missing, or the module is not loaded
 * * -EACCES: the caller may not open /dev/lfxbuf
 * * -EMFILE: the process has too many descriptors
 * * -ENFILE: the system has too many open files
 * * -ENOMEM: there is not enough memory
 */
int lfxbuf_remove(const char *name);

/**
 * lfxbuf_info() - describe a handle and its channel
 * @h: the handle
 * @info: receives the rights, the parameters and the layout
 *
 * Context: Any thread. Makes a system call.
 * Return: 0, or
 * * -EFAULT: a bad pointer
 */
int lfxbuf_info(struct lfxbuf *h, struct lfxbuf_info *info);

/**
 * lfxbuf_stat() - report a channel's owner, fill, counters and holders
 * @h: any handle; with a flag in @stat, NULL opens the device for the call
 * @stat: zeroed, to report @h's own channel. Set its flags to LFXBUF_STAT_NAME to
 *	go by its name, or to LFXBUF_STAT_NEXT to list all channels, one a call.
 *
 * Channels are listed in the order of their creation, so going on from the last id finds those
 * that are new. lfxbuf_monitor_open() tells when there may be some.
 *
 * Context: Any thread. May sleep.
 * Return: 0, or
 * * -ENODEV: @h is NULL, and /dev/lfxbuf is missing or the module is not loaded
 * * -EACCES: @h is NULL, and the caller may not open /dev/lfxbuf
 * * -ENOENT: there is no such channel, or no further one
 * * -EPERM: a flag is set, and @h came from a minted descriptor
 * * -EINVAL: a bad name or flag
 * * -ENAMETOOLONG: the name has more than 127 bytes
 * * -EFAULT: a bad pointer
 * * -ENOMEM: there is not enough memory
 */
int lfxbuf_stat(struct lfxbuf *h, struct lfxbuf_stat *stat);

/**
 * lfxbuf_type_text() - get the fields of a channel's type, as text
 * @h: any handle, or NULL if @name is given
 * @name: the channel's name, or NULL for @h's own channel
 * @text: receives the canonical spelling and a final zero
 * @size: the bytes of room at @text; LFXBUF_TYPE_MAX + 1 is enough
 *
 * Context: Any thread. May sleep.
 * Return: the length of the text, which is 0 for a channel without a type, or
 * * -ENOENT: no channel has that name
 * * -ENOBUFS: the text does not fit
 * * -EPERM: @name is given, and @h came from a minted descriptor
 * * -EINVAL: a bad name
 * * -ENAMETOOLONG: the name has more than 127 bytes
 * * -ENODEV: @h is NULL, and /dev/lfxbuf is missing or the module is not loaded
 * * -EACCES: @h is NULL, and the caller may not open /dev/lfxbuf
 * * -EMFILE: @h is NULL, and the process has too many descriptors
 * * -ENFILE: @h is NULL, and the system has too many open files
 * * -ENOMEM: there is not enough memory
 */
ssize_t lfxbuf_type_text(struct lfxbuf *h, const char *name, char *text, size_t size);

/**
 * lfxbuf_type_of() - get a channel's whole type, with its name, constants and defaults
 * @type: receives the type, for lfxbuf_type_free(); NULL if the channel has none, and on failure
 * @h: as for lfxbuf_type_text()
 * @name: as for lfxbuf_type_text()
 * @why: receives what is wrong, if the result is -EBADMSG
 * @why_size: the bytes of room at @why
 *
 * Context: Any thread. Allocates and may sleep.
 * Return: 0, an error of lfxbuf_type_text(), or
 * * -EBADMSG: what the channel's creator stated is not a type
 */
lfx_must_check int lfxbuf_type_of(struct lfxbuf_type **type, struct lfxbuf *h, const char *name,
				  char *why, size_t why_size);

/**
 * lfxbuf_fill() - how full a channel is
 * @h: the handle
 *
 * The unit is that of lfxbuf_capacity(). Records that are staged do not count
 * yet, and those that are skipped still do. A history and a topic keep what was read,
 * so their fill never falls.
 *
 * Context: Any thread. Wait-free on a handle that maps the messages; on any other
 * it makes a system call and may sleep.
 * Return: the messages in the channel, or in a ring of variable records the bytes, or
 * * -EUCLEAN: the ring is corrupt
 */
int64_t lfxbuf_fill(const struct lfxbuf *h);

/**
 * lfxbuf_capacity() - the most that lfxbuf_fill() can be
 * @h: the handle
 *
 * A record of variable length takes 8 bytes more than its length, rounded up to a
 * multiple of 8.
 *
 * Context: Any thread. Wait-free.
 * Return: a number of messages, or for a ring of variable records a number of bytes.
 */
int64_t lfxbuf_capacity(const struct lfxbuf *h);

/**
 * lfxbuf_writers() - how many handles can write to a channel
 * @h: a handle on any kind of channel
 *
 * It counts the handles that were opened with LFXBUF_WRITE, drivers' and @h too.
 * A writer that dies stops counting, so a reader can tell a value that is current
 * from one that was left behind. A service's writers are its servers.
 *
 * Context: Any thread. Wait-free; with LFXBUF_NO_MAP it makes a system call.
 * Return: the number, or
 * * -ENOTCONN: @h is on the default buffer
 * * -EBADF: @h has no rights
 */
int lfxbuf_writers(const struct lfxbuf *h);

/**
 * lfxbuf_peer_died() - tell a peer's death from its close
 * @h: a handle on any kind of channel
 *
 * It speaks of the last writer that left, or to a ring's producer of the last consumer. A
 * process has died if it was killed, or exited with a status other than 0, without closing
 * its handle. Ask after EPIPE, to learn whether a stream is whole.
 *
 * Context: Any thread. Makes a system call.
 * Return: 1 if that peer died; 0 if it closed, or if none has left.
 */
int lfxbuf_peer_died(const struct lfxbuf *h);

/**
 * lfxbuf_set_failed() - have the close of a handle count as a death
 * @h: the handle
 *
 * A writer that gives up halfway calls this before lfxbuf_close(). Its readers then
 * learn from lfxbuf_peer_died() that the stream is not whole.
 *
 * Context: Any thread. Makes a system call.
 * Return: 0.
 */
int lfxbuf_set_failed(struct lfxbuf *h);

/**
 * lfxbuf_strerror() - say what an error means for a channel
 * @err: the result of a call, with or without its sign
 *
 * Context: Any thread.
 * Return: a short text, which the caller does not free.
 */
const char *lfxbuf_strerror(int err);

/**
 * lfxbuf_version() - the library's version
 *
 * Context: Any thread. Wait-free.
 * Return: a text such as "1.2.3".
 */
const char *lfxbuf_version(void);

#include <lfxbuf/receive.h>

#include <lfxbuf/loan.h>

/**
 * DOC: Messages
 */

/**
 * lfxbuf_write() - publish a message
 * @h: a handle with LFXBUF_WRITE, on any kind of channel
 * @data: the message
 * @len: its length
 *
 * It replaces the value of an xbuf, and evicts the oldest of a full history, of a
 * full topic, or of a full queue that was created with LFXBUF_OVERWRITE. A topic has
 * no room while a lossless subscriber, or the next to come, still needs its oldest message.
 *
 * Context: One thread at a time on a mapped handle, any number otherwise.
 * Lock-free; on a ring wait-free.
 * Return: 0, or
 * * -EAGAIN: the channel has no room
 * * -EMSGSIZE: the message is too long, or not the size of a fixed record
 * * -EUSERS: more are writing at once than the channel was created for
 * * -EPIPE: the ring's consumer has gone, or the lossless topic is full and has no subscriber
 * * -EIDRM: the channel's name was removed, and it has no room and no taker
 * * -EBUSY: a loan has the only room, or another call is using this end of the ring
 * * -ETIME: it lost too many races in a row
 * * -EUCLEAN: the channel is corrupt
 * * -EBADF: @h lacks the right
 * * -EFAULT: a bad pointer, where the kernel does the copy
 */
int lfxbuf_write(struct lfxbuf *h, const void *data, size_t len);

/**
 * lfxbuf_write_wait() - publish a message, waiting for room
 * @h: a handle with LFXBUF_WRITE, on any kind of channel
 * @data: the message
 * @len: its length
 * @deadline: when to give up
 *
 * Context: As lfxbuf_write(). May sleep.
 * Return: 0, an error of lfxbuf_write(), or
 * * -EAGAIN: the channel has no room, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: the deadline passed
 * * -EINTR: a signal handler without SA_RESTART ran during the sleep
 * * -ECANCELED: lfxbuf_interrupt() was called
 */
lfx_must_check int lfxbuf_write_wait(struct lfxbuf *h, const void *data, size_t len,
				     uint64_t deadline);

/**
 * lfxbuf_try_write() - publish a message unless it would displace another
 * @h: a handle with LFXBUF_WRITE, on any kind but a history
 * @data: the message
 * @len: its length
 *
 * On a topic it is lfxbuf_write(), since no reader makes room there.
 *
 * Context: As lfxbuf_write().
 * Return: 0, an error of lfxbuf_write(), or
 * * -EAGAIN: the xbuf has a value, or the channel has no room
 * * -EOPNOTSUPP: the channel is a history
 */
lfx_must_check int lfxbuf_try_write(struct lfxbuf *h, const void *data, size_t len);

/**
 * lfxbuf_write_if() - publish a value if the version has not changed
 * @h: a handle with LFXBUF_WRITE, on an xbuf
 * @data: the value
 * @len: its length
 * @version: the version from lfxbuf_read(); on success the next one is the value's
 *
 * Context: As lfxbuf_write().
 * Return: 0, an error of lfxbuf_write() other than EAGAIN, EIDRM, EPIPE and EUCLEAN, or
 * * -EMSGSIZE: the value is too long
 * * -ESTALE: the version is another by now
 * * -EOPNOTSUPP: the channel is not an xbuf
 */
lfx_must_check int lfxbuf_write_if(struct lfxbuf *h, const void *data, size_t len,
				   uint64_t version);

/**
 * lfxbuf_exchange() - publish a message and get the one that it displaces
 * @h: a handle with LFXBUF_WRITE and LFXBUF_TAKE, on an xbuf or a queue
 * @data: the message
 * @len: its length
 * @old: room for the displaced message
 * @old_len: on entry the bytes of room; then the length of that message, or 0
 *
 * Context: As lfxbuf_write().
 * Return: LFXBUF_REPLACED if a message was displaced and is in @old, 0 if none
 * was, LFXBUF_REPLACED_LOST if a queue evicted one that could not be copied, an
 * error of lfxbuf_write() other than EPIPE, or
 * * -EAGAIN: the queue is full, and was created without LFXBUF_OVERWRITE
 * * -EMSGSIZE: the message is too long
 * * -ENOBUFS: the xbuf's value does not fit @old; @old_len has its length
 * * -EOPNOTSUPP: the channel is of another kind
 */
lfx_must_check int lfxbuf_exchange(struct lfxbuf *h, const void *data, size_t len, void *old,
				   size_t *old_len);

/**
 * typedef lfxbuf_update_fn - computes the next value for lfxbuf_update()
 * @value: the present value, to be changed in place
 * @len: its length, or -EAGAIN if the buffer is empty
 * @size: the bytes of room at @value
 * @arg: as given to lfxbuf_update()
 *
 * Return: the new length, or a negative number to leave the buffer as it is.
 */
typedef ssize_t lfxbuf_update_fn(void *value, ssize_t len, size_t size, void *arg);

/**
 * lfxbuf_update() - change a value atomically
 * @h: a handle with LFXBUF_READ and LFXBUF_WRITE, on an xbuf
 * @buf: room to work in; on success it holds the value published
 * @size: the bytes of room
 * @fn: computes the next value. It runs again whenever another writer came between.
 * @arg: passed to @fn
 *
 * Context: As lfxbuf_write().
 * Return: the length published, what @fn returned if that was negative, an error
 * of lfxbuf_read() or lfxbuf_write() other than EAGAIN, EIDRM and EPIPE, or
 * * -EBUSY: @h holds a loan
 * * -EMSGSIZE: @fn returned more than @size, or than the channel's size
 * * -EOPNOTSUPP: the channel is not an xbuf
 */
lfx_must_check ssize_t lfxbuf_update(struct lfxbuf *h, void *buf, size_t size, lfxbuf_update_fn *fn,
				     void *arg);

/**
 * lfxbuf_read() - copy a message and leave it there
 * @h: a handle with LFXBUF_READ, or the consumer of a ring
 * @buf: room for the message
 * @size: the bytes of room
 * @seq: receives its version or sequence number; may be NULL. An empty xbuf has a
 *	version too.
 *
 * The message is the value of an xbuf, the newest of a history, and otherwise the
 * one that lfxbuf_take() would return.
 *
 * Context: Any number of threads, but one at a time on an end of a ring. Lock-free.
 * Return: the length of the message, or
 * * -EAGAIN: the channel is empty
 * * -ENOBUFS: the message does not fit the room given; lfxbuf_info() has the largest size
 * * -EPIPE: @h is the consumer of an empty ring, whose producer has gone
 * * -EIDRM: the channel's name was removed, and it has no writer and nothing unread
 * * -EBUSY: another call is using this end of the ring
 * * -ETIME: it lost too many races in a row
 * * -EUCLEAN: the channel is corrupt
 * * -EBADF: @h lacks the right
 * * -EFAULT: a bad pointer, where the kernel does the copy
 */
lfx_must_check lfx_call ssize_t lfxbuf_read(struct lfxbuf *h, void *buf, size_t size,
					    uint64_t *seq);

/**
 * lfxbuf_read_next() - follow an xbuf, a history or a topic
 * @h: a handle with LFXBUF_READ
 * @buf: room for the value
 * @size: the bytes of room
 * @seq: the last number seen, at first LFXBUF_SEQ_NONE; on success the value's
 * @missed: receives how many numbers lie between the two; may be NULL
 * @deadline: how long to wait for a value
 *
 * From an xbuf it gets the value if that is of another version; from a history or
 * a topic the oldest value after @seq. After LFXBUF_SEQ_NONE, @missed counts from the open.
 *
 * Context: Any number of threads. Lock-free until it sleeps.
 * Return: the length of the value, an error of lfxbuf_read() other than EBUSY and EPIPE, or
 * * -EAGAIN: there is nothing new, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: the deadline passed
 * * -EINTR: a signal handler without SA_RESTART ran during the sleep
 * * -ECANCELED: lfxbuf_interrupt() was called
 * * -EOPNOTSUPP: the channel is of another kind
 */
lfx_must_check ssize_t lfxbuf_read_next(struct lfxbuf *h, void *buf, size_t size, uint64_t *seq,
					uint64_t *missed, uint64_t deadline);

/**
 * lfxbuf_read_at() - copy the value of a history that has a given number
 * @h: a handle with LFXBUF_READ, on a history or a topic
 * @buf: room for the value
 * @size: the bytes of room
 * @seq: its sequence number; the first value ever written is number 1
 *
 * Context: Any number of threads. Wait-free.
 * Return: the length of the value, an error of lfxbuf_read() other than EBUSY and EPIPE, or
 * * -EAGAIN: it has yet to be written
 * * -ESTALE: it has been evicted
 * * -EOPNOTSUPP: the channel is of another kind
 */
lfx_must_check ssize_t lfxbuf_read_at(struct lfxbuf *h, void *buf, size_t size, uint64_t seq);

/**
 * lfxbuf_take() - remove a message and return it
 * @h: a handle with LFXBUF_TAKE, on any kind but a history
 * @buf: room for the message
 * @size: the bytes of room
 *
 * Of several takers exactly one gets each message. On a topic with LFXBUF_LOSSLESS,
 * each handle gets every message that was published after it was opened.
 *
 * Context: As lfxbuf_read().
 * Return: the length of the message, an error of lfxbuf_read(), or
 * * -EOPNOTSUPP: the channel is a history, a topic without LFXBUF_LOSSLESS, or an xbuf
 *   with LFXBUF_SOLE_WRITER
 * * -ETOOMANYREFS: @h holds records of a ring from lfxbuf_receive_in_place()
 */
lfx_must_check ssize_t lfxbuf_take(struct lfxbuf *h, void *buf, size_t size);

/**
 * lfxbuf_take_wait() - remove a message and return it, waiting for one
 * @h: a handle with LFXBUF_TAKE, on any kind but a history
 * @buf: room for the message
 * @size: the bytes of room
 * @deadline: when to give up
 *
 * Context: As lfxbuf_read(). May sleep.
 * Return: the length of the message, an error of lfxbuf_take(), or
 * * -EAGAIN: the channel is empty, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: the deadline passed
 * * -EINTR: a signal handler without SA_RESTART ran during the sleep
 * * -ECANCELED: lfxbuf_interrupt() was called
 */
lfx_must_check ssize_t lfxbuf_take_wait(struct lfxbuf *h, void *buf, size_t size,
					uint64_t deadline);

/**
 * DOC: Batches
 */

/**
 * lfxbuf_msg_of() - describe one message of a batch
 * @data: its bytes, or room for them
 * @size: their number
 *
 * Context: Any thread. Wait-free.
 * Return: the description.
 */
lfx_call struct lfxbuf_msg lfxbuf_msg_of(const void *data, size_t size);

/**
 * lfxbuf_write_batch() - publish several messages at the cost of one
 * @h: a handle with LFXBUF_WRITE, on any kind but an xbuf
 * @msgs: the messages; each one's seq is set
 * @count: their number
 * @deadline: how long to wait for room for the first
 *
 * It takes one system call, or through a mapping none; a ring shows it all at once.
 * It stops at the first message that fails, whose error the next call returns.
 *
 * Context: As lfxbuf_write_wait().
 * Return: how many it published, an error of lfxbuf_write_wait() for the first, or
 * * -EOPNOTSUPP: the channel is an xbuf
 */
lfx_must_check ssize_t lfxbuf_write_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, size_t count,
					  uint64_t deadline);

/**
 * lfxbuf_take_batch() - remove several messages at the cost of one
 * @h: a handle with LFXBUF_TAKE, on a ring, a queue, a stack or a lossless topic
 * @msgs: room for the messages; each one's len and seq are set
 * @count: how many at most
 * @deadline: how long to wait for the first
 *
 * It stops at the first message that fails, and leaves that in the channel.
 *
 * Context: As lfxbuf_take_wait().
 * Return: how many it removed, an error of lfxbuf_take_wait() for the first, or
 * * -EOPNOTSUPP: the channel is of another kind
 */
lfx_must_check ssize_t lfxbuf_take_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, size_t count,
					 uint64_t deadline);

/**
 * lfxbuf_read_batch() - follow a history or a topic, several values at a time
 * @h: a handle with LFXBUF_READ, on a history or a topic
 * @msgs: room for the values; each one's len and seq are set, and a gap between
 *	two numbers is what was missed
 * @count: how many at most
 * @seq: the last number seen, at first LFXBUF_SEQ_NONE; then that of the last value
 * @deadline: how long to wait for the first
 *
 * Context: As lfxbuf_read_next().
 * Return: how many it copied, an error of lfxbuf_read_next() for the first, or
 * * -EOPNOTSUPP: the channel is of another kind
 */
lfx_must_check ssize_t lfxbuf_read_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, size_t count,
					 uint64_t *seq, uint64_t deadline);

/**
 * DOC: Messages in place
 */

/**
 * lfxbuf_loan() - get a slot to build a message in: the short form of a loan
 * @h: a mapped handle with LFXBUF_WRITE, on an xbuf, a topic or a queue with LFXBUF_MAPPED
 * @data: receives the slot, which has room for the largest message
 *
 * The slot holds leftovers. It is aligned for any type of the channel's size, up to 64.
 * The loan ends with lfxbuf_publish(), lfxbuf_drop() or any other write through @h.
 *
 * Context: One thread at a time. Wait-free.
 * Return: 0, or
 * * -EOPNOTSUPP: @h is not a mapped writer of such a channel
 * * -EBUSY: @h holds a loan from lfxbuf_loan_begin()
 * * -EUCLEAN: the channel is corrupt
 * * -EBADF: @h lacks the right
 */
lfx_must_check int lfxbuf_loan(struct lfxbuf *h, void **data);

/**
 * lfxbuf_publish() - publish the loan
 * @h: the handle that has the loan
 * @len: the length of the message
 *
 * Context: One thread at a time. Lock-free.
 * Return: 0, or with the loan still open
 * * -EINVAL: there is no loan
 * * -EMSGSIZE: @len is more than the channel's size
 * * -EAGAIN: the queue or the lossless topic has no room
 * * -EPIPE: the lossless topic has no room and no subscriber
 * * -EIDRM: the channel's name was removed, and it has no room and no taker
 * * -EUCLEAN: the channel is corrupt
 * * -ETIME: it lost too many races in a row
 */
int lfxbuf_publish(struct lfxbuf *h, size_t len);

/**
 * lfxbuf_drop() - end a loan without publishing it
 * @h: the handle; it need not have a loan
 *
 * Context: One thread at a time. Wait-free.
 */
void lfxbuf_drop(struct lfxbuf *h);

/**
 * lfxbuf_view() - look at a value without copying it
 * @h: a mapped handle with LFXBUF_READ, on an xbuf
 * @view: receives its address, length and version
 *
 * A writer may overwrite the bytes at any time. Act on nothing read from them
 * before lfxbuf_validate() has confirmed it.
 *
 * Context: Any number of threads. Wait-free.
 * Return: 0, or
 * * -EAGAIN: the buffer is empty
 * * -EUCLEAN: the channel is corrupt
 * * -EOPNOTSUPP: @h is not a mapped handle on an xbuf
 * * -EBADF: @h lacks the right
 */
lfx_must_check int lfxbuf_view(struct lfxbuf *h, struct lfxbuf_view *view);

/**
 * lfxbuf_validate() - learn whether a view has stayed whole
 * @h: the handle
 * @view: from a successful lfxbuf_view()
 *
 * Context: Any number of threads. Wait-free.
 * Return: 0 if all that was read from the view so far is of one value, or
 * * -ESTALE: a writer has begun to use its slot again
 * * -EUCLEAN: the channel is corrupt
 * * -EOPNOTSUPP: @h is not a mapped handle on an xbuf
 */
lfx_must_check int lfxbuf_validate(struct lfxbuf *h, const struct lfxbuf_view *view);

/**
 * DOC: A mapped ring
 */

/**
 * lfxbuf_push() - add a record to a ring, waiting for room
 * @h: the mapped producer
 * @data: the record
 * @len: its length. Where that is known at compile time, the copy is a few moves.
 * @deadline: when to give up
 *
 * Once the consumer has gone, the next push or the one after it fails with EPIPE.
 * Each record that finds no room or no consumer counts as refused in lfxbuf_stat().
 *
 * Context: One thread at a time. Wait-free while there is room; may pause for
 * 1 to 4 microseconds when the ring is nearly full.
 * Return: 0, or
 * * -EAGAIN: the ring is full, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: the deadline passed
 * * -EINTR: a signal handler without SA_RESTART ran during the sleep
 * * -ECANCELED: lfxbuf_interrupt() was called
 * * -EPIPE: the consumer has gone; LFXBUF_NO_HANGUP goes on filling instead
 * * -EIDRM: the channel's name was removed, and it has no room and no taker
 * * -EMSGSIZE: the record is too long, or not of the fixed size
 * * -EBUSY: @h holds a loan from lfxbuf_loan_begin()
 * * -EUCLEAN: the ring is corrupt
 * * -EOPNOTSUPP: @h is not a mapped end of a ring
 * * -EBADF: @h is the other end
 */
lfx_must_check lfx_call int lfxbuf_push(struct lfxbuf *h, const void *data, size_t len,
					uint64_t deadline);

/**
 * lfxbuf_try_push() - add a record to a ring if there is room
 * @h: the mapped producer
 * @data: the record
 * @len: its length
 *
 * Context: One thread at a time. Wait-free. It pauses only after lfxbuf_set_pause().
 * Return: 0, an error of lfxbuf_push() other than ECANCELED, EINTR and ETIMEDOUT, or
 * * -EAGAIN: the ring is full
 */
lfx_must_check lfx_call int lfxbuf_try_push(struct lfxbuf *h, const void *data, size_t len);

/**
 * lfxbuf_pop() - remove the oldest record of a ring, waiting for one
 * @h: the mapped consumer
 * @buf: room for the record
 * @size: the bytes of room
 * @deadline: when to give up
 *
 * lfxbuf_peer() tells at any time whether there is a producer.
 *
 * Context: One thread at a time. Wait-free while there are records; may pause for
 * 1 to 4 microseconds when the ring is nearly empty.
 * Return: the length of the record, or
 * * -EAGAIN: the ring is empty, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: the deadline passed
 * * -EINTR: a signal handler without SA_RESTART ran during the sleep
 * * -ECANCELED: lfxbuf_interrupt() was called
 * * -EPIPE: the ring is empty, and the producer has gone; LFXBUF_NO_HANGUP waits instead
 * * -EIDRM: the channel's name was removed, and it has no writer and nothing unread
 * * -ENOBUFS: the record does not fit @buf, and stays in the ring
 * * -ETOOMANYREFS: it would wait while @h holds records from lfxbuf_receive_in_place()
 * * -EUCLEAN: the ring is corrupt
 * * -EOPNOTSUPP: @h is not a mapped end of a ring
 * * -EBADF: @h is the other end
 */
lfx_must_check lfx_call ssize_t lfxbuf_pop(struct lfxbuf *h, void *buf, size_t size,
					   uint64_t deadline);

/**
 * lfxbuf_try_pop() - remove the oldest record of a ring if there is one
 * @h: the mapped consumer
 * @buf: room for the record
 * @size: the bytes of room
 *
 * Context: One thread at a time. Wait-free. It may pause for up to 2 microseconds, but only
 * if it is called flat out on a dense stream; see lfxbuf_set_pause().
 * Return: the length of the record, an error of lfxbuf_pop() other than ECANCELED, EINTR,
 * ETIMEDOUT and ETOOMANYREFS, or
 * * -EAGAIN: the ring is empty
 */
lfx_must_check lfx_call ssize_t lfxbuf_try_pop(struct lfxbuf *h, void *buf, size_t size);

/**
 * lfxbuf_reserve() - get room to build a record in
 * @h: the mapped producer
 * @data: receives the room, which is contiguous. A fixed record is aligned for any type
 *	of its size, and a variable one to 8.
 * @len: the most that the record will take
 * @deadline: how long to wait for room
 *
 * The reservation ends with lfxbuf_commit(), lfxbuf_stage(), lfxbuf_abort(), a
 * push or another reservation.
 *
 * Context: As lfxbuf_push().
 * Return: 0, or an error of lfxbuf_push().
 */
lfx_must_check lfx_call int lfxbuf_reserve(struct lfxbuf *h, void **data, size_t len,
					   uint64_t deadline);

/**
 * lfxbuf_commit() - publish the reserved record
 * @h: the mapped producer
 * @len: its length; in a ring of variable records it may be less than was reserved
 *
 * Context: One thread at a time. Wait-free.
 * Return: 0, or with the reservation still open
 * * -EINVAL: nothing is reserved
 * * -EMSGSIZE: @len is more than was reserved, or not the fixed size
 */
lfx_call int lfxbuf_commit(struct lfxbuf *h, size_t len);

/**
 * lfxbuf_stage() - finish the reserved record, to be published with later ones
 * @h: the mapped producer
 * @len: as for lfxbuf_commit()
 *
 * Staged records appear together at the next commit, push or lfxbuf_flush(), or
 * before a call waits or the handle closes. Only lfxbuf_rewind() drops them, or dying.
 *
 * Context: One thread at a time. Wait-free.
 * Return: as lfxbuf_commit().
 */
lfx_call int lfxbuf_stage(struct lfxbuf *h, size_t len);

/**
 * lfxbuf_abort() - end a reservation without publishing it
 * @h: the mapped producer; it need not have a reservation
 *
 * Context: One thread at a time. Wait-free.
 */
lfx_call void lfxbuf_abort(struct lfxbuf *h);

/**
 * lfxbuf_peek() - look at the oldest record where it lies
 * @h: the mapped consumer
 * @data: receives its address
 * @deadline: how long to wait for one
 *
 * The record stays until it is released. If the consumer dies first, its
 * successor gets it again.
 *
 * Context: As lfxbuf_pop().
 * Return: the length of the record, or an error of lfxbuf_pop() other than ENOBUFS.
 */
lfx_must_check lfx_call ssize_t lfxbuf_peek(struct lfxbuf *h, const void **data, uint64_t deadline);

/**
 * lfxbuf_release() - give the room of what was peeked back to the producer
 * @h: the mapped consumer
 *
 * Context: One thread at a time. Wait-free.
 * Return: 0, or
 * * -EINVAL: nothing was peeked
 */
lfx_call int lfxbuf_release(struct lfxbuf *h);

/**
 * lfxbuf_skip() - pass what was peeked, to be released with later records
 * @h: the mapped consumer
 *
 * Skipped records stay valid until they are released together: at the next
 * release, pop or lfxbuf_flush(), or before a call waits. If the consumer closes or
 * dies first, its successor gets them again.
 *
 * Context: One thread at a time. Wait-free.
 * Return: as lfxbuf_release().
 */
lfx_call int lfxbuf_skip(struct lfxbuf *h);

/**
 * lfxbuf_leave() - end a peek, and leave the record in the ring
 * @h: the mapped consumer; it need not have peeked
 *
 * Context: One thread at a time. Wait-free.
 */
lfx_call void lfxbuf_leave(struct lfxbuf *h);

/**
 * lfxbuf_flush() - publish what was staged, or release what was skipped
 * @h: a mapped end of a ring
 *
 * Context: One thread at a time. Wait-free.
 * Return: 0, or
 * * -EOPNOTSUPP: @h is not a mapped end of a ring
 */
int lfxbuf_flush(struct lfxbuf *h);

/**
 * lfxbuf_rewind() - drop what was staged, or go back to what was skipped
 * @h: a mapped end of a ring
 *
 * It also ends a reservation or a peek.
 *
 * Context: One thread at a time. Wait-free.
 * Return: 0, or
 * * -EOPNOTSUPP: @h is not a mapped end of a ring
 * * -EBUSY: @h holds a loan from lfxbuf_loan_begin()
 */
int lfxbuf_rewind(struct lfxbuf *h);

/**
 * lfxbuf_push_many() - add an array of fixed records
 * @h: the mapped producer of a ring created with LFXBUF_FIXED
 * @records: the array
 * @count: its length
 * @deadline: how long to wait for room for the first
 *
 * Context: As lfxbuf_push().
 * Return: how many it added, an error of lfxbuf_push() other than EMSGSIZE, or
 * * -EOPNOTSUPP: @h is not a mapped end of a ring of fixed records
 */
lfx_must_check lfx_call ssize_t lfxbuf_push_many(struct lfxbuf *h, const void *records,
						 size_t count, uint64_t deadline);

/**
 * lfxbuf_pop_many() - remove fixed records into an array
 * @h: the mapped consumer of a ring created with LFXBUF_FIXED
 * @records: the array
 * @count: its length
 * @deadline: how long to wait for the first
 *
 * Context: As lfxbuf_pop().
 * Return: how many it removed, an error of lfxbuf_pop() other than ENOBUFS, or
 * * -EOPNOTSUPP: @h is not a mapped end of a ring of fixed records
 */
lfx_must_check lfx_call ssize_t lfxbuf_pop_many(struct lfxbuf *h, void *records, size_t count,
						uint64_t deadline);

/**
 * lfxbuf_reserve_many() - get room for an array of fixed records
 * @h: the mapped producer of a ring created with LFXBUF_FIXED
 * @records: receives the room
 * @count: for how many at most
 * @deadline: how long to wait for room for the first
 *
 * Context: As lfxbuf_push().
 * Return: for how many there is room, or an error of lfxbuf_push_many().
 */
lfx_must_check lfx_call ssize_t lfxbuf_reserve_many(struct lfxbuf *h, void **records, size_t count,
						    uint64_t deadline);

/**
 * lfxbuf_commit_many() - publish the first so many reserved records
 * @h: the mapped producer
 * @count: how many; the rest of the reservation ends
 *
 * Context: One thread at a time. Wait-free.
 * Return: 0, or
 * * -EINVAL: fewer fixed records are reserved
 */
lfx_call int lfxbuf_commit_many(struct lfxbuf *h, size_t count);

/**
 * lfxbuf_peek_many() - look at the oldest fixed records as an array
 * @h: the mapped consumer of a ring created with LFXBUF_FIXED
 * @records: receives the array
 * @count: how many at most
 * @deadline: how long to wait for the first
 *
 * Context: As lfxbuf_pop().
 * Return: how many there are, or an error of lfxbuf_pop_many().
 */
lfx_must_check lfx_call ssize_t lfxbuf_peek_many(struct lfxbuf *h, const void **records,
						 size_t count, uint64_t deadline);

/**
 * lfxbuf_release_many() - release the first so many peeked records
 * @h: the mapped consumer
 * @count: how many; the rest stay in the ring
 *
 * Context: One thread at a time. Wait-free.
 * Return: 0, or
 * * -EINVAL: fewer fixed records were peeked
 */
lfx_call int lfxbuf_release_many(struct lfxbuf *h, size_t count);

/**
 * lfxbuf_peer() - ask after the other end of a ring
 * @h: a mapped end of a ring
 *
 * Context: Any thread. Wait-free.
 * Return: how often the other end has been taken or given up, so an odd number
 * while it is held, or
 * * -EOPNOTSUPP: @h is not a mapped end of a ring
 */
int64_t lfxbuf_peer(const struct lfxbuf *h);

/**
 * lfxbuf_ack_hangup() - carry on without a peer
 * @h: an end of a ring
 *
 * Calls stop failing with EPIPE, and poll() stops reporting POLLHUP, until
 * another peer has come and gone. An end with LFXBUF_NO_HANGUP never needs this.
 *
 * Context: The thread that uses the end. Makes system calls.
 * Return: 0, or
 * * -EOPNOTSUPP: @h is not an end of a ring
 */
int lfxbuf_ack_hangup(struct lfxbuf *h);

/**
 * DOC: Waiting
 */

/**
 * lfxbuf_after() - make a deadline
 * @ns: nanoseconds from now
 *
 * Context: Any thread. Reads the clock.
 * Return: the deadline; LFXBUF_FOREVER if it is too far off.
 */
uint64_t lfxbuf_after(uint64_t ns);

/**
 * lfxbuf_wait() - sleep until a channel is ready
 * @h: the handle
 * @events: LFXBUF_READABLE, LFXBUF_WRITABLE or both. Writable means that the
 *	largest message fits.
 * @seq: for an xbuf, a history or a topic, the last number seen, or LFXBUF_SEQ_NONE
 * @deadline: when to give up
 *
 * It first publishes what was staged, or releases what was skipped.
 *
 * Context: Any thread, but on a mapped ring the one that uses the end. Makes a
 * system call, and may sleep.
 * Return: the events that hold, perhaps with LFXBUF_HANGUP or LFXBUF_CORRUPT, or
 * * -EAGAIN: none holds, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: the deadline passed
 * * -EINTR: a signal handler without SA_RESTART ran during the sleep
 * * -ECANCELED: lfxbuf_interrupt() was called
 * * -EIDRM: the channel's name was removed, and nobody is left to bring @events about
 * * -EBADF: @h lacks the right for one of @events
 * * -EINVAL: @events is empty, or has an unknown one
 */
lfx_must_check int lfxbuf_wait(struct lfxbuf *h, unsigned int events, uint64_t seq,
			       uint64_t deadline);

/**
 * lfxbuf_wait_ready() - sleep until there is a message to receive, or room to write one
 * @h: the handle
 * @events: LFXBUF_READABLE, LFXBUF_WRITABLE or both
 * @len: the length of the message that must fit, or 0 with LFXBUF_READABLE alone
 * @deadline: when to give up
 *
 * It changes nothing in @h, so one thread can sleep here while another uses the handle.
 * A ring is readable also while it has only records that @h holds in place.
 *
 * Context: Any thread. Makes a system call, and may sleep.
 * Return: the events that hold, an error of lfxbuf_wait(), or
 * * -EMSGSIZE: @len is more than the channel's size
 */
lfx_must_check int lfxbuf_wait_ready(struct lfxbuf *h, unsigned int events, size_t len,
				     uint64_t deadline);

/**
 * lfxbuf_wait_writers() - sleep until the number of writers changes
 * @h: a handle on any kind of channel
 * @known: the number last seen, as from lfxbuf_writers(); 0 waits for the first writer
 * @deadline: when to give up
 *
 * Context: Any thread. May sleep.
 * Return: the number, which is not @known, an error of lfxbuf_writers(), or
 * * -EAGAIN: it is @known, and @deadline is LFXBUF_NOWAIT
 * * -EIDRM: it is 0, and the channel's name was removed
 * * -ETIMEDOUT: the deadline passed
 * * -EINTR: a signal handler without SA_RESTART ran during the sleep
 * * -ECANCELED: lfxbuf_interrupt() was called
 */
lfx_must_check int lfxbuf_wait_writers(struct lfxbuf *h, int known, uint64_t deadline);

/**
 * lfxbuf_interrupt() - end every wait on a handle, now and later
 * @h: the handle
 *
 * Until lfxbuf_resume(), a call on @h that would spin or sleep fails with ECANCELED
 * instead. So does lfxbuf_wait(); calls that can move a message at once work as ever.
 * There is no race: it does not matter whether the wait has begun.
 *
 * Other handles on the channel are not affected, but a process that shares @h's
 * descriptor through fork() is.
 *
 * Context: Any thread, or a signal handler. Makes a system call, and keeps errno.
 * Return: 0.
 */
int lfxbuf_interrupt(struct lfxbuf *h);

/**
 * lfxbuf_resume() - let calls wait again after lfxbuf_interrupt()
 * @h: the handle
 *
 * A wait that has yet to notice the interrupt may go on, so resume only after
 * the waiting threads have returned.
 *
 * Context: As lfxbuf_interrupt().
 * Return: 0.
 */
int lfxbuf_resume(struct lfxbuf *h);

/**
 * lfxbuf_set_seen() - choose the place from which a reader goes on
 * @h: a handle on an xbuf, a history or a topic
 * @seq: the last version or sequence number read, or LFXBUF_SEQ_NONE
 *
 * The next lfxbuf_receive() or borrow gets what follows @seq, and the descriptor is readable
 * only when there is such a message. Call it before poll() after lfxbuf_read() or
 * lfxbuf_read_next(), since the kernel does not learn of reads through a mapping. It does
 * not move a lossless subscriber.
 *
 * Context: Any thread. Makes a system call.
 * Return: 0, or
 * * -EOPNOTSUPP: the channel is of another kind
 */
int lfxbuf_set_seen(struct lfxbuf *h, uint64_t seq);

/**
 * lfxbuf_set_spin() - choose how long the waiting calls spin before they sleep
 * @h: a mapped handle
 * @ns: about how many nanoseconds; 20,000 by default, and a second at most. A call
 *	may overrun its deadline by as much.
 *
 * Context: No other thread may be using @h. Wait-free.
 */
void lfxbuf_set_spin(struct lfxbuf *h, uint64_t ns);

/* For lfxbuf_set_pause(). */
#define LFXBUF_PAUSE_WAITING 0U
#define LFXBUF_PAUSE_ALWAYS 1U
#define LFXBUF_PAUSE_NEVER 2U

/**
 * lfxbuf_set_pause() - choose which calls may pause to let a peer get ahead
 * @h: a mapped handle
 * @when: LFXBUF_PAUSE_WAITING, the default, for the calls whose deadline is not
 *	LFXBUF_NOWAIT; LFXBUF_PAUSE_ALWAYS for all; or LFXBUF_PAUSE_NEVER
 *
 * While a ring, a queue or a topic is nearly empty or nearly full, two processors
 * trade the same cache lines for every message. A call that finds this in a dense
 * stream spins for 1 to 4 microseconds before it looks again, which multiplies the
 * rate. Messages that come singly, as in a control loop, cause no pause.
 *
 * By default a call that does not wait may pause too, for up to 2 microseconds, but only that of a
 * consumer, taker or borrower whose last three looks each found a few messages, at most 5
 * microseconds apart.
 *
 * Context: No other thread may be using @h. Wait-free.
 * Return: 0, or
 * * -EINVAL: @when is none of the three
 * * -ECHILD: @h was inherited through fork()
 */
int lfxbuf_set_pause(struct lfxbuf *h, unsigned int when);

#include <lfxbuf/topic.h>

#include <lfxbuf/age.h>

#include <lfxbuf/monitor.h>

#include <lfxbuf/service.h>

#include <lfxbuf/inline.h>
#include <lfxbuf/xbuf.h>

#ifdef __cplusplus
}
#pragma GCC diagnostic pop
#endif

#pragma pop_macro("slots")

#endif /* LFXBUF_H */
