/* SPDX-License-Identifier: MIT */
/* Receiving from any kind of channel. Include <lfxbuf.h>, which includes this. */
#ifndef LFXBUF_RECEIVE_H
#define LFXBUF_RECEIVE_H

/**
 * DOC: Receiving from any channel
 */

/**
 * struct lfxbuf_receipt - what lfxbuf_receive() tells of a message
 * @len: its length
 * @seq: its version or sequence number; 0 on a ring and on a stack
 * @missed: how many messages were replaced or evicted just before it, unseen by the handle,
 *	since it was opened; for a lossless subscriber, since the one before it stopped.
 *	On an xbuf a take counts too, since it makes a version.
 * @time_ns: when it was published, as for lfxbuf_age(); 0 if the channel has no times
 */
struct lfxbuf_receipt {
	size_t len;
	uint64_t seq;
	uint64_t missed;
	uint64_t time_ns;
};

/**
 * lfxbuf_receive() - copy the next message of any kind of channel
 * @h: a handle with LFXBUF_READ or LFXBUF_TAKE
 * @buf: room for the message
 * @size: the bytes of room
 * @receipt: receives its length, number and time, and how many were missed; may be NULL
 * @deadline: how long to wait for a message
 *
 * With LFXBUF_READ it follows an xbuf, a history or a topic, and leaves each message
 * to other readers. With LFXBUF_TAKE it takes from a ring, a queue, a stack or a lossless
 * topic, and from an xbuf if @h cannot read.
 *
 * The handle keeps its place, and lfxbuf_fd() is readable while there is a message to
 * receive. For that, once the program has asked for the descriptor, a mapped handle that
 * follows without a seat makes a system call whenever it has caught up. A forked child
 * that polls calls lfxbuf_adopt() first, to get a descriptor of its own.
 *
 * Context: One thread at a time, but any number on a queue or a stack. Lock-free until
 * it sleeps.
 * Return: the length of the message, an error of lfxbuf_take_wait() other than EOPNOTSUPP, or
 * * -EAGAIN: there is no message, and @deadline is LFXBUF_NOWAIT
 */
lfx_must_check ssize_t lfxbuf_receive(struct lfxbuf *h, void *buf, size_t size,
				      struct lfxbuf_receipt *receipt, uint64_t deadline);

/**
 * lfxbuf_receive_in_place() - hold the next message of any kind of channel
 * @h: as for lfxbuf_receive()
 * @m: receives the message's address, length, number and time, and how many were missed
 * @buf: room for a message that cannot be held where it lies, or NULL
 * @size: the bytes of room
 * @deadline: how long to wait for a message
 *
 * It gets what lfxbuf_receive() would. The message stays in the channel's memory on a
 * mapped ring, and on a topic opened with LFXBUF_BORROW while one of its borrows is free.
 * Otherwise it is copied to @buf. Either way it stays whole until lfxbuf_give_back().
 *
 * A ring keeps the records that are held, so they come again if the consumer dies, and
 * its descriptor stays readable. No call can wait for a further record meanwhile. lfxbuf_pop(),
 * lfxbuf_skip() and the other calls of a mapped ring that pass a record end every hold.
 *
 * Context: As lfxbuf_receive().
 * Return: 0, an error of lfxbuf_receive(), or
 * * -ETOOMANYREFS: no borrow is free and @buf is NULL, or @h would wait while it holds records
 * * -EOPNOTSUPP: @h cannot hold a message in place, and @buf is NULL
 */
lfx_must_check int lfxbuf_receive_in_place(struct lfxbuf *h, struct lfxbuf_borrow *m, void *buf,
					   size_t size, uint64_t deadline);

/**
 * lfxbuf_give_back() - let go of a message that was held
 * @h: the handle that holds it
 * @m: from lfxbuf_receive_in_place(), lfxbuf_borrow() or lfxbuf_borrow_newest()
 *
 * A ring's records go back oldest first, and other messages in any order. Closing @h, or
 * dying, ends every hold. If @h goes back and holds a message again, the earlier @m of
 * that message may end the new hold. Giving back a copy does nothing, however often.
 *
 * Context: Any thread, but on a ring the one that uses the end. Wait-free.
 * Return: 0, or
 * * -EALREADY: @h does not hold @m, as when it was given back before
 * * -EBUSY: @h still holds an older record of the ring
 * * -EOPNOTSUPP: @h cannot hold a message in place
 */
int lfxbuf_give_back(struct lfxbuf *h, const struct lfxbuf_borrow *m);

#endif /* LFXBUF_RECEIVE_H */
