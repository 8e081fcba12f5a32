/* SPDX-License-Identifier: GPL-2.0 */
/*
 * lfxbuf for drivers.
 *
 * "Any context" below means a task, a softirq, a hard interrupt or an NMI, on
 * PREEMPT_RT too and with any lock held. Such a call allocates nothing, and takes
 * no lock except to wake a sleeper; where the caller cannot be preempted, that is
 * deferred.
 *
 * Any number of calls may use one handle at once, except that an end of a ring
 * refuses a second with -EBUSY. A handle with LFXBUF_READ alone is no end. An xbuf with
 * LFXBUF_SOLE_WRITER has one lane, so a write that overlaps another gets -EUSERS.
 *
 * A deadline is a ktime_get_ns() time, LFXBUF_NOWAIT or LFXBUF_FOREVER. With any
 * but LFXBUF_NOWAIT a call needs a task that may sleep, and can also fail with
 * -ETIMEDOUT, or with -ERESTARTSYS at a signal or kthread_stop(). A thread that
 * has called set_freezable() is frozen inside the wait when the system suspends.
 *
 * Every call that moves data can fail with -EBADF if the handle lacks the right,
 * -EOPNOTSUPP if the kind of channel lacks the call, -ETIME if it lost too many
 * races in a row, and -EUCLEAN if a process has corrupted the channel. One that
 * fails has published nothing and consumed nothing.
 *
 * A message of an xbuf, a history or a topic has the time of its publication, as ktime_get_ns()
 * counts. On the other kinds, and with LFXBUF_UNTIMED, that is 0. A mapped writer can store
 * any time from 1 to KTIME_MAX, so compute an age with signs.
 *
 * What a process wrote is untrusted. What is seen in place, it can still change.
 */
#ifndef LFXBUF_DRIVER_H
#define LFXBUF_DRIVER_H

#include <linux/compiler.h>
#include <linux/minmax.h>
#include <linux/types.h>

#include <lfxbuf/abi.h>
#include <lfxbuf/shared.h>

struct lfxbuf;

/**
 * lfxbuf_open() - create a channel or attach to one
 * @name: its name, or NULL to create an unnamed one
 * @flags: the rights, LFXBUF_CREATE, LFXBUF_EXCL, and the flags that suit the kind,
 *	such as LFXBUF_NO_HANGUP. With LFXBUF_CREATE, an ordinary user's channel that
 *	is more open than @params asks for gives -EACCES.
 * @params: what to create, or what an existing channel must be; may be NULL
 *
 * No permission is checked and no quota is charged. Root owns a new channel.
 *
 * Context: A task that may sleep.
 * Return: a handle, or an ERR_PTR() with an error of LFXBUF_IOC_BIND.
 */
struct lfxbuf *__must_check lfxbuf_open(const char *name, unsigned int flags,
					const struct lfxbuf_params *params);

/**
 * lfxbuf_open_typed() - create or attach to a channel that has a type
 * @name: as for lfxbuf_open()
 * @flags: as for lfxbuf_open()
 * @params: as for lfxbuf_open(). The size does not follow from @type; state it.
 * @type: the type that a new channel gets, or that an existing one must have; NULL
 *	or "" for any. The module compares bytes, so use the canonical spelling
 *	of its fields, which "lfxbuf type --fields" prints.
 *
 * Context: A task that may sleep.
 * Return: as lfxbuf_open(), with -EPROTOTYPE if the channel has another type or
 * none, and -E2BIG if @type is longer than LFXBUF_TYPE_MAX.
 */
struct lfxbuf *__must_check lfxbuf_open_typed(const char *name, unsigned int flags,
					      const struct lfxbuf_params *params, const char *type);

/**
 * lfxbuf_type_text() - copy the fields of the type of a handle's channel
 * @h: the handle
 * @text: receives the text and a final zero. A process may have chosen its bytes.
 * @size: the bytes of room; LFXBUF_TYPE_MAX + 1 is always enough
 *
 * Context: A task that may sleep.
 * Return: its length, which is 0 for a channel without a type, or -ENOBUFS.
 */
ssize_t __must_check lfxbuf_type_text(struct lfxbuf *h, char *text, size_t size);

/**
 * lfxbuf_close() - give a handle up
 * @h: the handle, NULL or an ERR_PTR(). No call, loan or record may be open on it.
 *
 * Context: A task that may sleep.
 */
void lfxbuf_close(struct lfxbuf *h);

/**
 * lfxbuf_remove() - free a channel's name; its holders carry on
 * @name: the name
 *
 * Context: A task that may sleep.
 * Return: 0, -ENOENT, -EINVAL or -ENAMETOOLONG.
 */
int lfxbuf_remove(const char *name);

/**
 * lfxbuf_mint() - give the current process a descriptor for the channel
 * @h: the handle
 * @flags: rights that @h has, or for the creator of a ring either end, and
 *	LFXBUF_INHERIT
 *
 * Context: A system call of that process.
 * Return: the descriptor, already installed, or an error of LFXBUF_IOC_MINT.
 */
int __must_check lfxbuf_mint(struct lfxbuf *h, unsigned int flags);

/**
 * lfxbuf_info() - describe a handle and its channel
 * @h: the handle
 * @info: receives the description
 *
 * Context: A task.
 */
void lfxbuf_info(struct lfxbuf *h, struct lfxbuf_info *info);

/**
 * lfxbuf_stat() - report a channel's fill and counters
 * @h: the handle
 * @stat: as for LFXBUF_IOC_STAT, but no holders are listed
 *
 * Context: A task that may sleep.
 * Return: 0, -ENOENT, -EINVAL or -ENAMETOOLONG.
 */
int __must_check lfxbuf_stat(struct lfxbuf *h, struct lfxbuf_stat *stat);

/**
 * lfxbuf_write() - publish a message
 * @h: a handle with LFXBUF_WRITE
 * @data: the message
 * @len: its length
 *
 * Context: Any context. Lock-free; on a ring wait-free.
 * Return: 0, -EAGAIN if the channel is full, -EMSGSIZE, -EUSERS if too many are
 * writing at once, -EPIPE if the ring's consumer has gone or a full lossless topic has no
 * subscriber, or -EIDRM if a removed channel is full and has no taker.
 */
int lfxbuf_write(struct lfxbuf *h, const void *data, size_t len);

/**
 * lfxbuf_write_wait() - publish a message, waiting for room
 * @h: a handle with LFXBUF_WRITE
 * @data: the message
 * @len: its length
 * @deadline: when to give up
 *
 * Context: A task that may sleep.
 * Return: as lfxbuf_write().
 */
int __must_check lfxbuf_write_wait(struct lfxbuf *h, const void *data, size_t len, u64 deadline);

/**
 * lfxbuf_try_write() - publish a message unless it would displace another
 * @h: a handle with LFXBUF_WRITE, on any kind but a history
 * @data: the message
 * @len: its length
 *
 * Context: Any context. Lock-free.
 * Return: as lfxbuf_write(), with -EAGAIN also for an xbuf that has a value.
 */
int __must_check lfxbuf_try_write(struct lfxbuf *h, const void *data, size_t len);

/**
 * lfxbuf_write_if() - publish a value if the version has not changed
 * @h: a handle with LFXBUF_WRITE, on an xbuf
 * @data: the value
 * @len: its length
 * @version: the version from lfxbuf_read()
 *
 * Context: Any context. Lock-free.
 * Return: as lfxbuf_write(), or -ESTALE.
 */
int __must_check lfxbuf_write_if(struct lfxbuf *h, const void *data, size_t len, u64 version);

/**
 * lfxbuf_exchange() - publish a message and get the one that it displaces
 * @h: a handle with LFXBUF_WRITE and LFXBUF_TAKE, on an xbuf or a queue
 * @data: the message
 * @len: its length
 * @old: room for the displaced message
 * @old_len: on entry the bytes of room; then the length of that message, or 0
 *
 * Context: Any context. Lock-free.
 * Return: 0, LFXBUF_REPLACED, LFXBUF_REPLACED_LOST, an error of lfxbuf_write(), or
 * -ENOBUFS if an xbuf's value does not fit.
 */
int __must_check lfxbuf_exchange(struct lfxbuf *h, const void *data, size_t len, void *old,
				 size_t *old_len);

/**
 * lfxbuf_read() - copy a message and leave it there
 * @h: a handle with LFXBUF_READ, or the consumer of a ring
 * @buf: room for the value of an xbuf, the newest of a history, or else the
 *	message that lfxbuf_take() would return
 * @size: the bytes of room
 * @seq: receives its version or sequence number, also of an empty xbuf; may be NULL
 *
 * Context: Any context. Lock-free.
 * Return: its length, -EAGAIN if the channel is empty, -ENOBUFS if it does not
 * fit, -EPIPE to the consumer of an empty ring whose producer has gone, or -EIDRM if a
 * removed channel has no writer and nothing unread.
 */
ssize_t __must_check lfxbuf_read(struct lfxbuf *h, void *buf, size_t size, u64 *seq);

/**
 * lfxbuf_read_next() - follow an xbuf or a history
 * @h: a handle with LFXBUF_READ
 * @buf: room for the value
 * @size: the bytes of room
 * @seq: the last number seen, at first LFXBUF_SEQ_NONE; on success the value's. The
 *	numbers between the two were missed; at first, those after the start of lfxbuf_info().
 * @deadline: how long to wait for a value
 *
 * Context: Any context with LFXBUF_NOWAIT. Lock-free.
 * Return: as lfxbuf_read().
 */
ssize_t __must_check lfxbuf_read_next(struct lfxbuf *h, void *buf, size_t size, u64 *seq,
				      u64 deadline);

/**
 * lfxbuf_read_at() - copy the value of a history that has a given number
 * @h: a handle with LFXBUF_READ
 * @buf: room for the value
 * @size: the bytes of room
 * @seq: its number
 *
 * Context: Any context. Wait-free.
 * Return: its length, -EAGAIN if it is yet to come, -ESTALE if it is gone, or -ENOBUFS.
 */
ssize_t __must_check lfxbuf_read_at(struct lfxbuf *h, void *buf, size_t size, u64 seq);

/**
 * lfxbuf_take() - remove a message and return it
 * @h: a handle with LFXBUF_TAKE, on any kind but a history
 * @buf: room for the message
 * @size: the bytes of room
 *
 * Context: Any context. Lock-free; on a ring wait-free.
 * Return: as lfxbuf_read().
 */
ssize_t __must_check lfxbuf_take(struct lfxbuf *h, void *buf, size_t size);

/**
 * lfxbuf_take_wait() - remove a message and return it, waiting for one
 * @h: a handle with LFXBUF_TAKE, on any kind but a history
 * @buf: room for the message
 * @size: the bytes of room
 * @deadline: when to give up
 *
 * Context: A task that may sleep.
 * Return: as lfxbuf_read().
 */
ssize_t __must_check lfxbuf_take_wait(struct lfxbuf *h, void *buf, size_t size, u64 deadline);

/**
 * lfxbuf_read_with_time() - copy a message and leave it there, and get its time
 * @h: as for lfxbuf_read()
 * @buf: room for the message
 * @size: the bytes of room
 * @seq: receives its version or sequence number; may be NULL
 * @time_ns: on success receives its time; may be NULL
 *
 * Context: As lfxbuf_read().
 * Return: as lfxbuf_read().
 */
ssize_t __must_check lfxbuf_read_with_time(struct lfxbuf *h, void *buf, size_t size, u64 *seq,
					   u64 *time_ns);

/**
 * lfxbuf_read_next_with_time() - follow a channel, and get each message's time
 * @h: as for lfxbuf_read_next()
 * @buf: room for the message
 * @size: the bytes of room
 * @seq: the last number seen, at first LFXBUF_SEQ_NONE; on success the message's
 * @time_ns: on success receives its time; may be NULL
 * @deadline: how long to wait for a message
 *
 * Context: As lfxbuf_read_next().
 * Return: as lfxbuf_read_next().
 */
ssize_t __must_check lfxbuf_read_next_with_time(struct lfxbuf *h, void *buf, size_t size, u64 *seq,
						u64 *time_ns, u64 deadline);

/**
 * lfxbuf_read_at_with_time() - copy the message that has a given number, and get its time
 * @h: as for lfxbuf_read_at()
 * @buf: room for the message
 * @size: the bytes of room
 * @seq: its number
 * @time_ns: on success receives its time; may be NULL
 *
 * Context: As lfxbuf_read_at().
 * Return: as lfxbuf_read_at().
 */
ssize_t __must_check lfxbuf_read_at_with_time(struct lfxbuf *h, void *buf, size_t size, u64 seq,
					      u64 *time_ns);

/**
 * lfxbuf_take_with_time() - remove a message and return it, and get its time
 * @h: as for lfxbuf_take_wait()
 * @buf: room for the message
 * @size: the bytes of room
 * @time_ns: on success receives its time; may be NULL
 * @deadline: how long to wait for a message
 *
 * Context: Any context with LFXBUF_NOWAIT. Lock-free.
 * Return: as lfxbuf_take_wait().
 */
ssize_t __must_check lfxbuf_take_with_time(struct lfxbuf *h, void *buf, size_t size, u64 *time_ns,
					   u64 deadline);

/**
 * lfxbuf_msg_of() - describe one message of a batch
 * @data: its bytes, or room for them
 * @size: their number
 *
 * Context: Any context.
 * Return: the description.
 */
static inline struct lfxbuf_msg lfxbuf_msg_of(const void *data, size_t size)
{
	return (struct lfxbuf_msg){ .data = (uintptr_t)data, .size = min_t(size_t, size, ~0U) };
}

/**
 * lfxbuf_write_batch() - publish several messages in one call
 * @h: a handle with LFXBUF_WRITE, on any kind but an xbuf
 * @msgs: the messages
 * @count: their number
 * @deadline: how long to wait for room for the first
 *
 * Context: Any context with LFXBUF_NOWAIT. Lock-free.
 * Return: how many it published, or the error of the first.
 */
int __must_check lfxbuf_write_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, u32 count,
				    u64 deadline);

/**
 * lfxbuf_take_batch() - remove several messages in one call
 * @h: a handle with LFXBUF_TAKE, on a ring, a queue or a stack
 * @msgs: room for the messages; each one's len and seq are set
 * @count: how many at most
 * @deadline: how long to wait for the first
 *
 * Context: Any context with LFXBUF_NOWAIT. Lock-free.
 * Return: how many it removed, or the error of the first.
 */
int __must_check lfxbuf_take_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, u32 count,
				   u64 deadline);

/**
 * lfxbuf_read_batch() - follow a history, several values at a time
 * @h: a handle with LFXBUF_READ
 * @msgs: room for the values; each one's len and seq are set
 * @count: how many at most
 * @seq: the last number seen, at first LFXBUF_SEQ_NONE; then that of the last value
 * @deadline: how long to wait for the first
 *
 * Context: Any context with LFXBUF_NOWAIT. Lock-free.
 * Return: how many it copied, or the error of the first.
 */
int __must_check lfxbuf_read_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, u32 count, u64 *seq,
				   u64 deadline);

/**
 * struct lfxbuf_loan - a slot to build a message in
 * @data: the slot
 * @size: its bytes
 * @lane: private
 */
struct lfxbuf_loan {
	void *data;
	size_t size;
	struct lfx_pool_entry *lane;
};

/**
 * lfxbuf_loan() - borrow a slot, and with it a lane
 * @h: a handle with LFXBUF_WRITE, on an xbuf, a topic or a mapped queue
 * @loan: receives the slot. End it once, with lfxbuf_publish() or lfxbuf_drop().
 *
 * Context: Any context. Wait-free.
 * Return: 0, or -EUSERS if no lane is free.
 */
int __must_check lfxbuf_loan(struct lfxbuf *h, struct lfxbuf_loan *loan);

/**
 * lfxbuf_publish() - publish a loan
 * @h: the handle
 * @loan: the loan, which ends whatever the result
 * @len: the length of the value
 *
 * Context: Any context. Lock-free.
 * Return: 0, -EMSGSIZE, or an error of lfxbuf_write() if the queue or the lossless topic is full.
 */
int lfxbuf_publish(struct lfxbuf *h, struct lfxbuf_loan *loan, size_t len);

/**
 * lfxbuf_drop() - end a loan without publishing it
 * @h: the handle
 * @loan: the loan
 *
 * Context: Any context. Wait-free.
 */
void lfxbuf_drop(struct lfxbuf *h, struct lfxbuf_loan *loan);

/**
 * lfxbuf_borrow() - hold the next message of a topic where it lies
 * @h: a handle opened with LFXBUF_READ and LFXBUF_BORROW
 * @m: receives the message, which stays whole until lfxbuf_give_back()
 *
 * To wait for one, call lfxbuf_wait() with LFXBUF_SEQ_NONE.
 *
 * Context: Any context. Lock-free.
 * Return: 0, -EAGAIN if there is nothing new, or -ETOOMANYREFS if @h holds as many
 * messages as the topic allows.
 */
int __must_check lfxbuf_borrow(struct lfxbuf *h, struct lfxbuf_borrow *m);

/**
 * lfxbuf_borrow_newest() - hold the newest message of a topic, passing over the others
 * @h: as for lfxbuf_borrow()
 * @m: likewise
 *
 * Context: Any context. Lock-free.
 * Return: as lfxbuf_borrow().
 */
int __must_check lfxbuf_borrow_newest(struct lfxbuf *h, struct lfxbuf_borrow *m);

/**
 * lfxbuf_give_back() - end a borrow
 * @h: the handle
 * @m: the borrow
 *
 * Context: Any context. Wait-free.
 * Return: 0, or -EALREADY if @h does not hold @m.
 */
int lfxbuf_give_back(struct lfxbuf *h, const struct lfxbuf_borrow *m);

/**
 * lfxbuf_view() - look at a value without copying it
 * @h: a handle with LFXBUF_READ, on an xbuf
 * @view: receives its place. Act on nothing there before lfxbuf_validate().
 *
 * Context: Any context. Wait-free.
 * Return: 0, or -EAGAIN if the buffer is empty.
 */
int __must_check lfxbuf_view(struct lfxbuf *h, struct lfxbuf_view *view);

/**
 * lfxbuf_validate() - learn whether a view has stayed whole
 * @h: the handle
 * @view: from a successful lfxbuf_view()
 *
 * Context: Any context. Wait-free.
 * Return: 0, or -ESTALE if a writer has begun to use its slot again.
 */
int __must_check lfxbuf_validate(struct lfxbuf *h, const struct lfxbuf_view *view);

/**
 * struct lfxbuf_record - a record of a ring, where it lies
 * @data: its bytes, which only the producer may change
 * @len: their number
 */
struct lfxbuf_record {
	void *data;
	size_t len;
};

/**
 * lfxbuf_reserve() - get room to build a record in
 * @h: the producer of a ring. It is busy until lfxbuf_commit() or lfxbuf_abort().
 * @record: receives the room
 * @len: the most that the record will take
 *
 * Context: Any context. Wait-free.
 * Return: as lfxbuf_write().
 */
int __must_check lfxbuf_reserve(struct lfxbuf *h, struct lfxbuf_record *record, size_t len);

/**
 * lfxbuf_commit() - publish a reserved record
 * @h: the producer
 * @record: the reservation, which ends whatever the result
 * @len: the record's length
 *
 * Context: Any context. Wait-free.
 * Return: 0, or -EMSGSIZE if @len is more than was reserved, or not the fixed size.
 */
int lfxbuf_commit(struct lfxbuf *h, const struct lfxbuf_record *record, size_t len);

/**
 * lfxbuf_abort() - end a reservation without publishing it
 * @h: the producer, after a successful lfxbuf_reserve()
 *
 * Context: Any context. Wait-free.
 */
void lfxbuf_abort(struct lfxbuf *h);

/**
 * lfxbuf_peek() - look at the oldest record where it lies
 * @h: the consumer of a ring. It is busy until lfxbuf_release() or lfxbuf_leave().
 * @record: receives the record
 *
 * Context: Any context. Wait-free.
 * Return: 0, or an error of lfxbuf_take().
 */
int __must_check lfxbuf_peek(struct lfxbuf *h, struct lfxbuf_record *record);

/**
 * lfxbuf_release() - remove a peeked record
 * @h: the consumer
 * @record: as lfxbuf_peek() left it
 *
 * Context: Any context. Wait-free.
 */
void lfxbuf_release(struct lfxbuf *h, const struct lfxbuf_record *record);

/**
 * lfxbuf_leave() - end a peek, and leave the record in the ring
 * @h: the consumer, after a successful lfxbuf_peek()
 *
 * Context: Any context. Wait-free.
 */
void lfxbuf_leave(struct lfxbuf *h);

/**
 * lfxbuf_ack_hangup() - carry on without a peer, rather than fail with -EPIPE
 * @h: an end of a ring
 *
 * Context: Any context. Wait-free.
 * Return: 0, or -EOPNOTSUPP.
 */
int lfxbuf_ack_hangup(struct lfxbuf *h);

/**
 * lfxbuf_writers() - count the handles on the channel that asked for LFXBUF_WRITE
 * @h: the handle
 *
 * Context: Any context. Wait-free.
 * Return: their number, @h included if it is one.
 */
int lfxbuf_writers(struct lfxbuf *h);

/**
 * lfxbuf_wait() - sleep until a channel is ready
 * @h: the handle
 * @events: LFXBUF_READABLE, LFXBUF_WRITABLE or both; or LFXBUF_WRITERS_CHANGED alone
 * @seq: for an xbuf or a history, the last number seen, or LFXBUF_SEQ_NONE. With
 *	LFXBUF_WRITERS_CHANGED, the last result of lfxbuf_writers().
 * @deadline: when to give up
 *
 * Context: Any context with LFXBUF_NOWAIT.
 * Return: the events that hold, perhaps with LFXBUF_HANGUP or LFXBUF_CORRUPT, or
 * -EAGAIN if none does and @deadline is LFXBUF_NOWAIT, -EIDRM if none can any more
 * since the channel was removed, or -EINVAL.
 */
int __must_check lfxbuf_wait(struct lfxbuf *h, unsigned int events, u64 seq, u64 deadline);

#endif /* LFXBUF_DRIVER_H */
