// SPDX-License-Identifier: GPL-2.0
/* The calls that move messages give the same results through a mapping and through the kernel. */
#include "calls.h"

#define STREAMS (KIND(RING) | KIND(QUEUE) | KIND(STACK))
#define FOLLOWED (KIND(XBUF) | KIND(HISTORY))

HANDLES_FIXTURE(calls);
ADD_BOTH_WAYS(calls, xbuf, XBUF);
ADD_BOTH_WAYS(calls, ring, RING);
ADD_BOTH_WAYS(calls, fixed_ring, RING, .flags = LFXBUF_FIXED);
ADD_BOTH_WAYS(calls, history, HISTORY);
ADD_MAPPED(calls, queue, QUEUE);
ADD_MAPPED(calls, stack, STACK);

/* @result on the @kinds that have a call, and a refusal on the others. */
#define ON(kinds, result) (is_among(&variant->params, kinds) ? (result) : -EOPNOTSUPP)

TEST_F(calls, empty_one_and_full)
{
	struct lfxbuf *writer = self->writer, *reader = self->reader;
	const unsigned int takes = KIND(XBUF) | STREAMS;
	bool history = variant->params.kind == LFXBUF_HISTORY;
	char data[SIZE + 1] = {};
	uint64_t seq = ~0ULL;
	long held = 1;

	EXPECT_EQ(-EAGAIN, read_number(reader));
	EXPECT_EQ(ON(takes, -EAGAIN), take_number(history ? writer : reader));
	EXPECT_EQ(ON(takes, -ETIMEDOUT),
		  lfxbuf_take_wait(history ? writer : reader, data, SIZE, PAST));
	EXPECT_EQ(-EAGAIN, lfxbuf_wait(reader, LFXBUF_READABLE, LFXBUF_SEQ_NONE, LFXBUF_NOWAIT));
	EXPECT_EQ(-ETIMEDOUT,
		  lfxbuf_wait(reader, LFXBUF_READABLE, LFXBUF_SEQ_NONE, lfxbuf_after(1000)));
	EXPECT_EQ(-EINVAL, lfxbuf_wait(reader, 0, 0, PAST));
	EXPECT_EQ(-EINVAL, lfxbuf_wait(reader, LFXBUF_HANGUP, 0, PAST));

	ASSERT_EQ(0, lfxbuf_write_wait(writer, message(1), SIZE, LFXBUF_FOREVER));
	EXPECT_EQ(-EMSGSIZE, lfxbuf_write(writer, data, SIZE + 1));
	EXPECT_EQ(-EMSGSIZE, lfxbuf_write(writer, data, SIZE_MAX - UINT32_MAX + SIZE));
	EXPECT_EQ(-ENOBUFS, lfxbuf_read(reader, data, SIZE - 1, &seq));
	EXPECT_EQ(ON(takes, -ENOBUFS), lfxbuf_take(history ? writer : reader, data, SIZE - 1));
	EXPECT_EQ(~0ULL, seq);
	if (!(info_of(lfxbuf_fd(reader)).flags & LFXBUF_HANDLE_MAPPED)) {
		EXPECT_EQ(-EFAULT, lfxbuf_write(writer, cliff(8), SIZE));
		EXPECT_EQ(-EFAULT, lfxbuf_read(reader, cliff(8), SIZE, NULL));
	}
	EXPECT_EQ(LFXBUF_READABLE, lfxbuf_wait(reader, LFXBUF_READABLE, LFXBUF_SEQ_NONE, PAST));
	EXPECT_EQ(1, number_of(data, lfxbuf_read(reader, data, sizeof(data), &seq)));
	EXPECT_EQ(is_among(&variant->params, FOLLOWED | KIND(QUEUE)), seq);

	while (!lfxbuf_try_write(writer, message(held + 1), SIZE))
		held++;
	EXPECT_EQ(!history, stat_of(lfxbuf_fd(writer)).refused);
	EXPECT_EQ(ON(takes, -EAGAIN), lfxbuf_try_write(writer, data, SIZE));
	if (is_among(&variant->params, STREAMS)) {
		EXPECT_LE(COUNT, held);
		EXPECT_EQ(-EAGAIN, send_number(writer, 0));
		EXPECT_EQ(-ETIMEDOUT, lfxbuf_write_wait(writer, data, SIZE, PAST));
	}
	for (long nth = 1; !history && nth <= held; nth++)
		EXPECT_ROW("take", nth_out(&variant->params, nth, held), take_number(reader));

	EXPECT_EQ(variant->params.flags & LFXBUF_FIXED ? -EMSGSIZE : 0,
		  lfxbuf_write(writer, NULL, 0));
	EXPECT_EQ(variant->params.flags & LFXBUF_FIXED ? -EAGAIN : 0,
		  lfxbuf_read(reader, data, 0, NULL));
}

static ssize_t keep(void *value, ssize_t len, size_t size, void *arg)
{
	return len;
}

TEST_F(calls, each_needs_its_kind)
{
	struct lfxbuf *writer = self->writer, *reader = self->reader;
	bool mapped = info_of(lfxbuf_fd(writer)).flags & LFXBUF_HANDLE_MAPPED;
	struct lfxbuf *taker = variant->params.kind == LFXBUF_RING ? reader : writer;
	char data[SIZE] = {};
	uint64_t seq = LFXBUF_SEQ_NONE;
	struct lfxbuf_view view;
	size_t len = SIZE;
	const void *front;
	void *room;

	EXPECT_EQ(mapped, !variant->flags && is_among(&variant->params, FOLLOWED | KIND(RING)));
	ASSERT_EQ(0, send_number(writer, 1));
	EXPECT_EQ(ON(FOLLOWED, SIZE), lfxbuf_read_next(reader, data, SIZE, &seq, NULL, PAST));
	EXPECT_EQ(ON(FOLLOWED, 0), lfxbuf_set_seen(reader, 1));
	EXPECT_EQ(ON(KIND(HISTORY), SIZE), lfxbuf_read_at(reader, data, SIZE, 1));
	EXPECT_EQ(ON(KIND(HISTORY), 0), lfxbuf_read_batch(reader, NULL, 0, &seq, PAST));
	EXPECT_EQ(ON(STREAMS | KIND(HISTORY), 0), lfxbuf_write_batch(writer, NULL, 0, PAST));
	EXPECT_EQ(ON(STREAMS, 0), lfxbuf_take_batch(taker, NULL, 0, PAST));
	EXPECT_EQ(ON(KIND(XBUF), -ESTALE), lfxbuf_write_if(writer, data, SIZE, 7));
	EXPECT_EQ(ON(KIND(XBUF) | KIND(QUEUE), -EMSGSIZE),
		  lfxbuf_exchange(writer, data, SIZE + 1, data, &len));
	EXPECT_EQ(ON(KIND(XBUF), -ENOBUFS), lfxbuf_update(writer, data, 1, keep, NULL));
	EXPECT_EQ(ON(KIND(RING), 0), lfxbuf_ack_hangup(reader));

	EXPECT_EQ(ON(mapped * KIND(XBUF), 0), lfxbuf_loan(writer, &room));
	if (variant->params.kind != LFXBUF_RING)
		EXPECT_ROW("view", ON(mapped * KIND(XBUF), 0), lfxbuf_view(reader, &view));
	EXPECT_EQ(ON(mapped * KIND(RING), -EMSGSIZE),
		  lfxbuf_reserve(writer, &room, SIZE + 1, PAST));
	EXPECT_EQ(ON(mapped * KIND(RING), -EMSGSIZE),
		  lfxbuf_try_push(writer, message(0), variant->params.size + 1));
	EXPECT_EQ(ON(mapped * KIND(RING), -ENOBUFS), lfxbuf_try_pop(reader, data, 1));
	EXPECT_EQ(ON(mapped * KIND(RING), SIZE), lfxbuf_peek(reader, &front, PAST));
	EXPECT_EQ(ON(mapped * KIND(RING), 0), lfxbuf_flush(writer));
	EXPECT_EQ(ON(mapped * KIND(RING), 1), lfxbuf_peer(writer));
	EXPECT_EQ(ON(mapped * KIND(RING), 0), lfxbuf_rewind(writer));
	EXPECT_EQ(1, stat_of(lfxbuf_fd(reader)).fill);
	EXPECT_EQ(1, read_number(reader));
}

TEST_F(calls, each_needs_its_right)
{
	uint32_t kind = variant->params.kind;
	struct lfxbuf *only_writes = self->writer, *reader = self->reader;
	char data[SIZE] = {};
	struct lfxbuf_msg msg = lfxbuf_msg_of(data, SIZE);
	struct lfxbuf_view view;
	uint64_t seq = 0;
	size_t len = SIZE;
	void *room;

	if (kind != LFXBUF_RING)
		ASSERT_EQ(0, lfxbuf_open(&only_writes, self->name, LFXBUF_WRITE | variant->flags,
					 NULL));
	ASSERT_EQ(0, send_number(only_writes, 1));

	/* A mapped xbuf's descriptor has every right, but the handle has only those asked for. */
	EXPECT_EQ(-EBADF, read_number(only_writes));
	EXPECT_EQ(-EBADF, take_number(only_writes));
	EXPECT_EQ(-EBADF, lfxbuf_read_next(only_writes, data, SIZE, &seq, NULL, PAST));
	EXPECT_EQ(-EBADF, lfxbuf_take_batch(only_writes, &msg, 1, PAST));
	EXPECT_EQ(-EBADF, lfxbuf_view(only_writes, &view));
	EXPECT_EQ(-EBADF, lfxbuf_wait(only_writes, LFXBUF_READABLE, 0, PAST));
	EXPECT_EQ(ON(KIND(XBUF), -EBADF), lfxbuf_update(only_writes, data, SIZE, keep, NULL));
	EXPECT_EQ(ON(~KIND(RING), -EBADF), lfxbuf_exchange(only_writes, data, SIZE, data, &len));

	EXPECT_EQ(-EBADF, send_number(reader, 2));
	EXPECT_EQ(-EBADF, lfxbuf_try_write(reader, data, SIZE));
	EXPECT_EQ(-EBADF, lfxbuf_write_if(reader, data, SIZE, 1));
	EXPECT_EQ(-EBADF, lfxbuf_write_batch(reader, &msg, 1, PAST));
	EXPECT_EQ(-EBADF, lfxbuf_loan(reader, &room));
	EXPECT_EQ(-EBADF, lfxbuf_wait(reader, LFXBUF_WRITABLE, 0, PAST));
	EXPECT_EQ(-EACCES, lfxbuf_mint(reader, LFXBUF_WRITE));
	EXPECT_EQ(1, stat_of(lfxbuf_fd(reader)).fill);
	EXPECT_EQ(1, read_number(reader));
}

HANDLES_FIXTURE(batch);
ADD_BOTH_WAYS(batch, ring, RING);
ADD_BOTH_WAYS(batch, history, HISTORY);
ADD_MAPPED(batch, fixed_ring, RING, .flags = LFXBUF_FIXED);
ADD_MAPPED(batch, queue, QUEUE);
ADD_MAPPED(batch, stack, STACK);

static long fetch(struct lfxbuf *h, struct lfxbuf_msg *msgs, size_t count, uint64_t *seq)
{
	if (info_of(lfxbuf_fd(h)).params.kind == LFXBUF_HISTORY)
		return lfxbuf_read_batch(h, msgs, count, seq, PAST);
	return lfxbuf_take_batch(h, msgs, count, PAST);
}

TEST_F(batch, stops_early_and_loses_nothing)
{
	bool numbered = is_among(&variant->params, KIND(QUEUE) | KIND(HISTORY));
	struct lfxbuf_msg in[COUNT], out[COUNT + 1];
	char got[COUNT + 1][SIZE] = {};
	uint64_t seq = LFXBUF_SEQ_NONE;

	for (int i = 0; i <= COUNT; i++) {
		in[i % COUNT] = lfxbuf_msg_of(message(i % COUNT + 1), SIZE);
		out[i] = lfxbuf_msg_of(got[i], SIZE);
	}
	in[2].size++;
	EXPECT_EQ(2, lfxbuf_write_batch(self->writer, in, COUNT, PAST));
	EXPECT_EQ(-EMSGSIZE, lfxbuf_write_batch(self->writer, in + 2, COUNT - 2, PAST));
	EXPECT_EQ(2, stat_of(lfxbuf_fd(self->writer)).fill);
	in[2].size--;
	EXPECT_EQ(COUNT - 2, lfxbuf_write_batch(self->writer, in + 2, COUNT - 2, PAST));

	out[1].size--;
	EXPECT_EQ(1, fetch(self->reader, out, COUNT, &seq));
	EXPECT_EQ(-ENOBUFS, fetch(self->reader, out + 1, COUNT, &seq));
	EXPECT_EQ(SIZE, out[1].len);
	out[1].size++;
	EXPECT_EQ(COUNT - 1, fetch(self->reader, out + 1, COUNT, &seq));
	for (int i = 0; i < COUNT; i++) {
		EXPECT_EQ(nth_out(&variant->params, i + 1, COUNT), number_of(got[i], out[i].len));
		EXPECT_EQ(numbered ? i + 1 : 0, in[i].seq);
		EXPECT_EQ(in[i].seq, out[i].seq);
	}
	EXPECT_EQ(-ETIMEDOUT, fetch(self->reader, out, COUNT, &seq));
}

HANDLES_FIXTURE(follow);
ADD_BOTH_WAYS(follow, xbuf, XBUF);
ADD_BOTH_WAYS(follow, history, HISTORY);

TEST_F(follow, counts_what_it_missed)
{
	long oldest = 11 - variant->params.count;
	uint64_t seq = LFXBUF_SEQ_NONE, missed = ~0ULL;
	struct lfxbuf *h = self->reader;
	char data[SIZE] = {};

	EXPECT_EQ(-EAGAIN, lfxbuf_read_next(h, data, SIZE, &seq, &missed, LFXBUF_NOWAIT));
	ASSERT_EQ(0, send_number(self->writer, 1));
	EXPECT_EQ(1, number_of(data, lfxbuf_read_next(h, data, SIZE, &seq, &missed, PAST)));
	EXPECT_EQ(0, missed);
	EXPECT_EQ(-ETIMEDOUT, lfxbuf_read_next(h, data, SIZE, &seq, &missed, PAST));

	for (long number = 2; number <= 10; number++)
		EXPECT_ROW("write", 0, send_number(self->writer, number));
	EXPECT_EQ(-ENOBUFS, lfxbuf_read_next(h, data, 1, &seq, &missed, PAST));
	EXPECT_EQ(1, seq);
	EXPECT_EQ(oldest, number_of(data, lfxbuf_read_next(h, data, SIZE, &seq, &missed, PAST)));
	EXPECT_EQ(oldest, seq);
	EXPECT_EQ(oldest - 2, missed);

	EXPECT_EQ(ON(KIND(HISTORY), -ESTALE), lfxbuf_read_at(h, data, SIZE, oldest - 1));
	EXPECT_EQ(ON(KIND(HISTORY), 9), number_of(data, lfxbuf_read_at(h, data, SIZE, 9)));
	EXPECT_EQ(ON(KIND(HISTORY), -EAGAIN), lfxbuf_read_at(h, data, SIZE, 11));
	EXPECT_EQ(0, lfxbuf_set_seen(h, 10));
	EXPECT_EQ(10, info_of(lfxbuf_fd(h)).seen);
}

HANDLES_FIXTURE(exchange);
ADD_BOTH_WAYS(exchange, xbuf, XBUF);
ADD_MAPPED(exchange, queue, QUEUE, .flags = LFXBUF_OVERWRITE);

TEST_F(exchange, returns_what_it_displaces)
{
	bool xbuf = variant->params.kind == LFXBUF_XBUF;
	char old[SIZE] = {};
	size_t len;

	for (uint64_t number = 1; number <= variant->params.count; number++) {
		len = SIZE;
		EXPECT_EQ(0, lfxbuf_exchange(self->writer, message(number), SIZE, old, &len));
		EXPECT_EQ(0, len);
	}
	len = SIZE - 1;
	EXPECT_EQ(xbuf ? -ENOBUFS : LFXBUF_REPLACED_LOST,
		  lfxbuf_exchange(self->writer, message(8), SIZE, old, &len));
	EXPECT_EQ(SIZE, len);
	/* The two buffers may be one. */
	memcpy(old, message(9), SIZE);
	EXPECT_EQ(LFXBUF_REPLACED, lfxbuf_exchange(self->writer, old, SIZE, old, &len));
	EXPECT_EQ(xbuf ? 1 : 2, number_of(old, len));
	EXPECT_EQ(xbuf ? 9 : 3, read_number(self->reader));
}

TEST_HARNESS_MAIN
