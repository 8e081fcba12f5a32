/* SPDX-License-Identifier: MIT */
/* Borrowing the messages of a topic. Include <lfxbuf.h>, which includes this. */
#ifndef LFXBUF_TOPIC_H
#define LFXBUF_TOPIC_H

/**
 * DOC: A topic in place
 */

/**
 * lfxbuf_borrow() - hold the next message of a topic where it lies
 * @h: a mapped handle with LFXBUF_READ and LFXBUF_BORROW, on a topic
 * @m: receives the message's address, length, number and time, and how many were missed
 * @deadline: how long to wait for a message
 *
 * It gets the oldest message that is kept and that @h has not had. The bytes are
 * read-only, and stay whole until lfxbuf_give_back(), however far the publishers go
 * on meanwhile. They never wait for a borrowed message.
 *
 * A handle that also has LFXBUF_TAKE, on a topic created with LFXBUF_LOSSLESS, misses
 * no message while it is open. It goes on where the subscriber before it stopped, and gets
 * again what that one had not given back.
 *
 * Context: Any number of threads, of which one gets each message. Lock-free until
 * it sleeps.
 * Return: 0, or
 * * -EAGAIN: there is nothing new, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: the deadline passed
 * * -EINTR: a signal handler without SA_RESTART ran during the sleep
 * * -ECANCELED: lfxbuf_interrupt() was called
 * * -EIDRM: the channel's name was removed, and it has no writer and nothing unread
 * * -ETOOMANYREFS: @h already holds as many messages as the topic's borrows allow
 * * -ETIME: it lost too many races in a row
 * * -EUCLEAN: the channel is corrupt
 * * -EOPNOTSUPP: @h is not mapped, or was not opened with LFXBUF_BORROW
 * * -ECHILD: @h was inherited through fork()
 */
lfx_must_check int lfxbuf_borrow(struct lfxbuf *h, struct lfxbuf_borrow *m, uint64_t deadline);

/**
 * lfxbuf_borrow_newest() - hold the newest message of a topic where it lies
 * @h: as for lfxbuf_borrow()
 * @m: likewise; the messages passed over count as missed
 * @deadline: how long to wait for a message that @h has not had
 *
 * A viewer that is slower than its camera uses this to stay current.
 *
 * Context: As lfxbuf_borrow().
 * Return: 0, or an error of lfxbuf_borrow().
 */
lfx_must_check int lfxbuf_borrow_newest(struct lfxbuf *h, struct lfxbuf_borrow *m,
					uint64_t deadline);

/**
 * lfxbuf_publish_wait() - publish the loan, waiting for room
 * @h: the handle that has the loan
 * @len: the length of the message
 * @deadline: when to give up
 *
 * Only a lossless topic, and a queue without LFXBUF_OVERWRITE, can be full.
 *
 * Context: As lfxbuf_publish(). May sleep.
 * Return: 0, or with the loan still open an error of lfxbuf_publish(), or
 * * -ETIMEDOUT: the deadline passed
 * * -EINTR: a signal handler without SA_RESTART ran during the sleep
 * * -ECANCELED: lfxbuf_interrupt() was called
 */
lfx_must_check int lfxbuf_publish_wait(struct lfxbuf *h, size_t len, uint64_t deadline);

#endif /* LFXBUF_TOPIC_H */
