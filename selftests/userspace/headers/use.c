// SPDX-License-Identifier: MIT
/* Every inline call, for the warnings that only the optimiser finds. This is never run. */
#include <lfxbuf.h>

ssize_t use(struct lfxbuf *h, void *any, size_t len);

ssize_t use(struct lfxbuf *h, void *any, size_t len)
{
	uint64_t word = 0, seq, many[8] = { 0 };
	const void *front;
	ssize_t sum = 0;
	char byte = 0;
	void *room;

	sum += lfxbuf_open(&h, "name", LFXBUF_READ, NULL);
	sum += lfxbuf_from_fd(&h, 0, 0);
	sum += (ssize_t)lfxbuf_msg_of(any, len).size;

	sum += lfxbuf_read(h, &byte, sizeof(byte), NULL);
	sum += lfxbuf_read(h, &word, sizeof(word), &seq);
	sum += lfxbuf_read(h, any, len, &seq);
	sum += lfxbuf_push(h, &word, sizeof(word), LFXBUF_FOREVER);
	sum += lfxbuf_try_push(h, many, sizeof(many));
	sum += lfxbuf_try_pop(h, many, sizeof(many));
	sum += lfxbuf_read(h, many, sizeof(many), NULL);
	sum += lfxbuf_try_push(h, any, len);
	sum += lfxbuf_try_push(h, NULL, 0);
	sum += lfxbuf_pop(h, &word, sizeof(word), LFXBUF_FOREVER);
	sum += lfxbuf_try_pop(h, &byte, sizeof(byte));
	sum += lfxbuf_try_pop(h, any, len);
	sum += lfxbuf_push_many(h, many, 8, LFXBUF_NOWAIT);
	sum += lfxbuf_pop_many(h, many, 8, LFXBUF_NOWAIT);

	if (!lfxbuf_reserve(h, &room, len, LFXBUF_NOWAIT))
		sum += *(char *)room ? lfxbuf_stage(h, len) : lfxbuf_commit(h, len);
	if (lfxbuf_peek(h, &front, LFXBUF_NOWAIT) > 0)
		sum += *(const char *)front ? lfxbuf_skip(h) : lfxbuf_release(h);
	if (lfxbuf_reserve_many(h, &room, len, LFXBUF_NOWAIT) > 0)
		sum += lfxbuf_commit_many(h, *(size_t *)room);
	if (lfxbuf_peek_many(h, &front, len, LFXBUF_NOWAIT) > 0)
		sum += lfxbuf_release_many(h, *(const size_t *)front);
	lfxbuf_abort(h);
	lfxbuf_leave(h);
	return sum + byte;
}

struct members {
	long count;
	double matrix[3][3];
	char rest[];
};

const struct lfxbuf_member listed[] = {
	LFXBUF_MEMBER(struct members, count),
	LFXBUF_MEMBER(struct members, matrix),
	LFXBUF_FLEXIBLE_MEMBER(struct members, rest),
};
