/* SPDX-License-Identifier: MIT */
/* The times of messages. Include <lfxbuf.h>, which includes this. */
#ifndef LFXBUF_AGE_H
#define LFXBUF_AGE_H

/**
 * DOC: The time of a message
 */

/**
 * lfxbuf_age() - tell how long ago a message was published
 * @time_ns: its time
 *
 * A message of an xbuf, a history or a topic carries the time of its publication, in
 * nanoseconds of CLOCK_MONOTONIC. A receipt, a borrow and a view have it, and the calls
 * such as lfxbuf_read_with_time() give it. It is 0 on the other kinds, and with LFXBUF_UNTIMED.
 *
 * Where the clock source is one that makes clock_gettime() a system call, such as hpet, a
 * mapped writer uses CLOCK_MONOTONIC_COARSE. Its times are then early by a few milliseconds.
 * A mapped handle makes that choice, and notes its time namespace, when it is opened.
 *
 * Context: Any thread. Reads the clock.
 * Return: the nanoseconds since then, or 0 for a time that is yet to come. If @time_ns is 0
 * it is LFXBUF_FOREVER, so that a message without a time is never taken for a fresh one.
 */
lfx_must_check uint64_t lfxbuf_age(uint64_t time_ns);

/**
 * lfxbuf_read_with_time() - copy a message and leave it there, and get its time
 * @h: as for lfxbuf_read()
 * @buf: room for the message
 * @size: the bytes of room
 * @seq: receives its version or sequence number; may be NULL
 * @time_ns: on success receives its time, as for lfxbuf_age(); may be NULL
 *
 * With this a controller gets the latest value of an xbuf, and can tell that it is stale.
 *
 * Context: As lfxbuf_read().
 * Return: the length of the message, or an error of lfxbuf_read().
 */
lfx_must_check ssize_t lfxbuf_read_with_time(struct lfxbuf *h, void *buf, size_t size,
					     uint64_t *seq, uint64_t *time_ns);

/**
 * lfxbuf_read_next_with_time() - follow a channel by number, and get each message's time
 * @h: as for lfxbuf_read_next()
 * @buf: room for the message
 * @size: the bytes of room
 * @seq: the last number seen, at first LFXBUF_SEQ_NONE; on success the message's
 * @missed: receives how many were passed over; may be NULL
 * @time_ns: on success receives its time, as for lfxbuf_age(); may be NULL
 * @deadline: how long to wait for a message
 *
 * Context: As lfxbuf_read_next().
 * Return: the length of the message, or an error of lfxbuf_read_next().
 */
lfx_must_check ssize_t lfxbuf_read_next_with_time(struct lfxbuf *h, void *buf, size_t size,
						  uint64_t *seq, uint64_t *missed,
						  uint64_t *time_ns, uint64_t deadline);

/**
 * lfxbuf_read_at_with_time() - copy the message that has a given number, and get its time
 * @h: as for lfxbuf_read_at()
 * @buf: room for the message
 * @size: the bytes of room
 * @seq: its number
 * @time_ns: on success receives its time, as for lfxbuf_age(); may be NULL
 *
 * Context: As lfxbuf_read_at().
 * Return: the length of the message, or an error of lfxbuf_read_at().
 */
lfx_must_check ssize_t lfxbuf_read_at_with_time(struct lfxbuf *h, void *buf, size_t size,
						uint64_t seq, uint64_t *time_ns);

/**
 * lfxbuf_take_with_time() - remove a message and return it, and get its time
 * @h: as for lfxbuf_take_wait()
 * @buf: room for the message
 * @size: the bytes of room
 * @time_ns: on success receives its time, as for lfxbuf_age(); may be NULL
 * @deadline: how long to wait for a message
 *
 * Context: As lfxbuf_take_wait().
 * Return: the length of the message, or an error of lfxbuf_take_wait().
 */
lfx_must_check ssize_t lfxbuf_take_with_time(struct lfxbuf *h, void *buf, size_t size,
					     uint64_t *time_ns, uint64_t deadline);

#endif /* LFXBUF_AGE_H */
