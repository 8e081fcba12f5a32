// SPDX-License-Identifier: GPL-2.0
/* Moving one message, by ioctl and by read() and write(): what all kinds have in common. */
#include <sys/uio.h>

#include "fixture.h"

CHANNEL_FIXTURE(message);
ADD_SHAPES(message);
ADD_MAPPED_CIRCLES(message);

/* The ioctl that does most to get a message out. */
static unsigned long fetch_command(const struct lfxbuf_params *params)
{
	return is_followed(params) ? LFXBUF_IOC_READ : LFXBUF_IOC_TAKE;
}

TEST_F(message, keeps_its_bytes_and_its_length)
{
	const struct lfxbuf_params *params = &variant->params;
	bool numbered = !is_among(params, KIND(RING) | KIND(STACK));
	uint64_t seq = 0;

	for (int len = params->flags & LFXBUF_FIXED ? SIZE : 0; len <= SIZE; len++) {
		char sent[SIZE], got[SIZE + 8];
		struct lfxbuf_io in = { .msg = { (uintptr_t)sent, len, ~0U, ~0ULL } };
		struct lfxbuf_io out = { .msg = { (uintptr_t)got, sizeof(got), ~0U, ~0ULL } };

		pattern_fill(sent, len, 1, len);
		memset(got, POISON, sizeof(got));
		ASSERT_EQ(0, dev_ioctl(self->c.writer, LFXBUF_IOC_WRITE, &in));
		ASSERT_EQ(len, dev_ioctl(self->c.reader, fetch_command(params), &out));
		EXPECT_EQ(0, memcmp(sent, got, len));
		EXPECT_TRUE(is_all(got + len, POISON, sizeof(got) - len));
		EXPECT_EQ(len, in.msg.len);
		EXPECT_EQ(len, out.msg.len);
		seq += numbered;
		EXPECT_EQ(seq, in.msg.seq);
		EXPECT_EQ(seq, out.msg.seq);
		/* A take has a version of its own. */
		seq += params->kind == LFXBUF_XBUF;
	}
}

TEST_F(message, empty_then_full_then_empty)
{
	const struct lfxbuf_params *params = &variant->params;
	int writer = self->c.writer, reader = self->c.reader;
	long held = params->count;
	char data[SIZE] = {};

	memset(data, POISON, SIZE);
	EXPECT_EQ(-EAGAIN, dev_read(reader, data, SIZE, LFXBUF_NOWAIT));
	EXPECT_EQ(-EAGAIN, dev_io(reader, fetch_command(params), data, SIZE, LFXBUF_NOWAIT));
	EXPECT_EQ(-ETIMEDOUT, dev_io(reader, fetch_command(params), data, SIZE, PAST));
	EXPECT_EQ(-EAGAIN, dev_result(read(reader, data, SIZE)));
	EXPECT_TRUE(is_all(data, POISON, SIZE));

	if (is_variable_ring(params))
		held = info_of(writer).layout.capacity / (8 + SIZE);
	ASSERT_LE(params->count, held);
	ASSERT_EQ(held, put_many(writer, held));
	if (is_among(params, KIND(RING) | KIND(QUEUE) | KIND(STACK))) {
		EXPECT_EQ(-EAGAIN, put(writer, 0));
		EXPECT_EQ(-ETIMEDOUT, dev_write(writer, data, SIZE, PAST));
		EXPECT_EQ(-EAGAIN, dev_result(write(writer, data, SIZE)));
		EXPECT_EQ(-EAGAIN, dev_wait(writer, LFXBUF_WRITABLE, 0, LFXBUF_NOWAIT));
	}
	if (!is_followed(params))
		EXPECT_EQ(-EAGAIN, dev_io(writer, LFXBUF_IOC_TRY_WRITE, data, SIZE, 0));
	EXPECT_STATE(reader, held, held);

	for (long nth = 1; nth <= held; nth++) {
		EXPECT_EQ(is_followed(params) ? held : nth_out(params, nth, held), peek(reader));
		if (!is_followed(params))
			EXPECT_EQ(nth_out(params, nth, held), take(reader));
	}
	EXPECT_EQ(is_followed(params) ? held : -EAGAIN, peek(reader));
}

TEST_F(message, failed_write_publishes_nothing)
{
	struct lfxbuf_io io = { .msg = dev_msg(message(2), SIZE) };
	const void *bad[] = { NULL, cliff(0), cliff(SIZE - 1), (void *)-4096L };
	int writer = self->c.writer;
	char data[SIZE + 1] = {};

	ASSERT_EQ(0, put(writer, 1));
	EXPECT_EQ(-EMSGSIZE, dev_write(writer, data, SIZE + 1, LFXBUF_FOREVER));
	EXPECT_EQ(-EMSGSIZE, dev_write(writer, data, UINT32_MAX, LFXBUF_FOREVER));
	EXPECT_EQ(-EMSGSIZE, dev_result(write(writer, data, SIZE + 1)));
	if (variant->params.flags & LFXBUF_FIXED) {
		EXPECT_EQ(-EMSGSIZE, dev_write(writer, data, SIZE - 1, LFXBUF_FOREVER));
		EXPECT_EQ(-EMSGSIZE, dev_result(write(writer, data, 0)));
	}
	EXPECT_EQ(-EFAULT, dev_ioctl(writer, LFXBUF_IOC_WRITE, read_only_copy(&io, sizeof(io))));
	/* Often enough to use up the lanes and the spare slots, if a failure kept one. */
	for (int round = 0; round < 20; round++) {
		for_each_row(from, bad) {
			EXPECT_EQ(-EFAULT, dev_write(writer, *from, SIZE, LFXBUF_FOREVER));
			EXPECT_EQ(-EFAULT, dev_result(write(writer, *from, SIZE)));
		}
	}
	EXPECT_EQ(-EBADF, dev_result(write(self->c.reader, data, SIZE)));
	EXPECT_STATE(writer, 1, 1);
	EXPECT_EQ(1, peek(self->c.reader));
	EXPECT_EQ(0, put(writer, 2));
}

TEST_F(message, failed_take_leaves_it)
{
	const unsigned long cmds[] = { LFXBUF_IOC_READ, fetch_command(&variant->params) };
	char data[SIZE] = {};
	void *bad[] = { NULL, cliff(0), cliff(SIZE - 1), read_only_copy(data, SIZE),
			(void *)-4096L };
	struct lfxbuf_io whole = { .msg = dev_msg(data, SIZE) };
	int reader = self->c.reader;

	ASSERT_EQ(0, put(self->c.writer, 1));
	for_each_row(cmd, cmds) {
		struct lfxbuf_io cramped = { .msg = dev_msg(data, SIZE - 1) };

		EXPECT_EQ(-ENOBUFS, dev_ioctl(reader, *cmd, &cramped));
		EXPECT_EQ(SIZE, cramped.msg.len);
		EXPECT_EQ(-ENOBUFS, dev_io(reader, *cmd, NULL, 0, LFXBUF_FOREVER));
		EXPECT_EQ(-EFAULT, dev_ioctl(reader, *cmd, read_only_copy(&whole, sizeof(whole))));
		for_each_row(to, bad)
			EXPECT_ROW("ioctl", -EFAULT,
				   dev_io(reader, *cmd, *to, SIZE, LFXBUF_FOREVER));
	}
	EXPECT_EQ(-ENOBUFS, dev_result(read(reader, data, SIZE - 1)));
	for_each_row(to, bad)
		EXPECT_ROW("read()", -EFAULT, dev_result(read(reader, *to, SIZE)));

	EXPECT_STATE(reader, 1, 1);
	/* Nor does the handle count it as seen. */
	EXPECT_EQ(1, number_of(data, dev_result(read(reader, data, SIZE))));
}

TEST_F(message, read_and_write_move_one_at_a_time)
{
	const struct lfxbuf_params *params = &variant->params;
	int writer = self->c.writer, reader = self->c.reader;
	char sent[SIZE], got[4 * SIZE];
	struct iovec from[] = { { sent, 5 }, { sent, 0 }, { sent + 5, SIZE - 5 } };
	struct iovec to[] = { { got, 11 }, { got + 11, sizeof(got) - 11 } };
	long count = params->count;

	for (long number = 1; number <= count; number++)
		EXPECT_ROW("write()", SIZE, write(writer, message(number), SIZE));
	for (long nth = 1; nth <= count; nth++)
		EXPECT_ROW("read()", nth_out(params, nth, count),
			   number_of(got, read(reader, got, sizeof(got))));
	EXPECT_EQ(-EAGAIN, dev_result(read(reader, got, sizeof(got))));

	memcpy(sent, message(7), SIZE);
	EXPECT_EQ(SIZE, writev(writer, from, ARRAY_SIZE(from)));
	EXPECT_EQ(7, number_of(got, readv(reader, to, ARRAY_SIZE(to))));

	if (!(params->flags & LFXBUF_FIXED)) {
		EXPECT_EQ(0, write(writer, sent, 0));
		EXPECT_EQ(0, read(reader, got, SIZE));
	}
	EXPECT_EQ(-EAGAIN, dev_result(read(reader, got, SIZE)));
	EXPECT_EQ(-ESPIPE, dev_result(lseek(reader, 0, SEEK_SET)));
	EXPECT_EQ(-ESPIPE, dev_result(pread(reader, got, SIZE, 0)));
	EXPECT_EQ(-EBADF, dev_result(read(dev_mint(reader, 0), got, SIZE)));
}

TEST_HARNESS_MAIN
