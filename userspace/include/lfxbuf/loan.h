/* SPDX-License-Identifier: MIT */
/* Building a message in a channel's memory. Include <lfxbuf.h>, which includes this. */
#ifndef LFXBUF_LOAN_H
#define LFXBUF_LOAN_H

/**
 * DOC: Loans
 */

/**
 * struct lfxbuf_loan - room to build a message in
 * @data: its address. It holds leftovers, and is aligned as for lfxbuf_loan(), or on a
 *	ring as for lfxbuf_reserve().
 * @size: its bytes, as were asked for
 * @tag: private
 */
struct lfxbuf_loan {
	void *data;
	size_t size;
	uint64_t tag;
};

/**
 * lfxbuf_loan_begin() - get room that stays valid until it is published or dropped
 * @h: a mapped handle with LFXBUF_WRITE, on an xbuf, a ring, a topic or a queue with
 *	LFXBUF_MAPPED
 * @loan: receives the room
 * @size: the most that the message will take
 * @deadline: how long to wait for room in a ring; other kinds have it at once
 *
 * A handle holds one loan at a time. Meanwhile a write to a topic uses another spare slot,
 * if subscribers do not borrow them all. Any other write through @h fails with EBUSY.
 *
 * Context: One thread at a time. Wait-free until it sleeps.
 * Return: 0, an error of lfxbuf_push(), or
 * * -EBUSY: @h holds a loan already
 * * -EOPNOTSUPP: @h is not a mapped writer of such a channel
 * * -EBADF: @h lacks the right
 */
lfx_must_check int lfxbuf_loan_begin(struct lfxbuf *h, struct lfxbuf_loan *loan, size_t size,
				     uint64_t deadline);

/**
 * lfxbuf_loan_publish() - publish a loan, and end it
 * @h: the handle that holds it
 * @loan: from lfxbuf_loan_begin()
 * @len: the length of the message
 * @deadline: how long to wait for room in a queue or a lossless topic
 *
 * Context: One thread at a time. Lock-free until it sleeps.
 * Return: 0, or with the loan still held an error of lfxbuf_publish_wait(), or
 * * -EINVAL: @h does not hold @loan
 * * -EMSGSIZE: @len is more than the loan's size, or not the size of a fixed record
 */
lfx_must_check int lfxbuf_loan_publish(struct lfxbuf *h, const struct lfxbuf_loan *loan, size_t len,
				       uint64_t deadline);

/**
 * lfxbuf_loan_drop() - end a loan without publishing it
 * @h: the handle that holds it
 * @loan: from lfxbuf_loan_begin(); one that has ended already is ignored
 *
 * Context: One thread at a time. Wait-free.
 */
void lfxbuf_loan_drop(struct lfxbuf *h, const struct lfxbuf_loan *loan);

#endif /* LFXBUF_LOAN_H */
