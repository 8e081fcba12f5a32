// SPDX-License-Identifier: GPL-2.0
/* The calls that only a mapped ring has. */
#include "calls.h"

static long pop_number(struct lfxbuf *h)
{
	char data[SIZE] = {};

	return number_of(data, lfxbuf_try_pop(h, data, SIZE));
}

static long peek_number(struct lfxbuf *h)
{
	const void *front = NULL;
	long len = lfxbuf_peek(h, &front, LFXBUF_NOWAIT);

	return number_of(front, len);
}

static int reserve_number(struct lfxbuf *h, long number)
{
	void *room;
	int err = lfxbuf_reserve(h, &room, SIZE, LFXBUF_NOWAIT);

	if (!err)
		memcpy(room, message(number), SIZE);
	return err;
}

static uint64_t fill_of(struct lfxbuf *h)
{
	return stat_of(lfxbuf_fd(h)).fill;
}

HANDLES_FIXTURE(ring);
ADD_MAPPED(ring, variable, RING);
ADD_MAPPED(ring, fixed, RING, .flags = LFXBUF_FIXED);

TEST_F(ring, reserve_then_commit_stage_or_abort)
{
	bool fixed = variant->params.flags & LFXBUF_FIXED;
	struct lfxbuf *h = self->writer;
	char data[SIZE] = {};

	EXPECT_EQ(-EINVAL, lfxbuf_commit(h, SIZE));
	ASSERT_EQ(0, reserve_number(h, 9));
	lfxbuf_abort(h);
	EXPECT_EQ(-EINVAL, lfxbuf_stage(h, SIZE));

	ASSERT_EQ(0, reserve_number(h, 1));
	EXPECT_EQ(-EMSGSIZE, lfxbuf_commit(h, SIZE + 1));
	EXPECT_EQ(0, lfxbuf_stage(h, SIZE));
	EXPECT_EQ(-EINVAL, lfxbuf_commit(h, SIZE));
	EXPECT_EQ(-EAGAIN, pop_number(self->reader));
	EXPECT_EQ(0, lfxbuf_flush(h));
	EXPECT_EQ(1, pop_number(self->reader));

	/* A push publishes what was staged, and ends a reservation. */
	ASSERT_EQ(0, reserve_number(h, 2) ?: lfxbuf_stage(h, SIZE) ?: reserve_number(h, 9));
	EXPECT_EQ(0, lfxbuf_push(h, message(3), SIZE, LFXBUF_FOREVER));
	EXPECT_EQ(-EINVAL, lfxbuf_commit(h, SIZE));
	EXPECT_EQ(2, pop_number(self->reader));
	EXPECT_EQ(3, pop_number(self->reader));

	ASSERT_EQ(0, reserve_number(h, 4));
	EXPECT_EQ(fixed ? -EMSGSIZE : 0, lfxbuf_commit(h, 5));
	EXPECT_EQ(fixed ? -ETIMEDOUT : 5, lfxbuf_pop(self->reader, data, SIZE, PAST));

	/* A call that waits first publishes what was staged. */
	while (!reserve_number(h, 5))
		EXPECT_ROW("stage", 0, lfxbuf_stage(h, SIZE));
	EXPECT_EQ(0, fill_of(h));
	EXPECT_EQ(-ETIMEDOUT, lfxbuf_push(h, data, SIZE, PAST));
	EXPECT_LE(COUNT, fill_of(h));
}

TEST_F(ring, peek_then_release_skip_or_leave)
{
	struct lfxbuf *h = self->reader;

	EXPECT_EQ(-EAGAIN, peek_number(h));
	EXPECT_EQ(-EINVAL, lfxbuf_release(h));
	for (long number = 1; number <= COUNT; number++)
		EXPECT_ROW("push", 0, lfxbuf_try_push(self->writer, message(number), SIZE));
	EXPECT_EQ(1, peek_number(h));
	lfxbuf_leave(h);
	EXPECT_EQ(-EINVAL, lfxbuf_skip(h));
	EXPECT_EQ(1, peek_number(h));
	EXPECT_EQ(0, lfxbuf_skip(h));
	EXPECT_EQ(2, peek_number(h));
	EXPECT_EQ(COUNT, fill_of(h));
	EXPECT_EQ(0, lfxbuf_release(h));
	EXPECT_EQ(-EINVAL, lfxbuf_release(h));
	EXPECT_EQ(COUNT - 2, fill_of(h));

	/* What was never released comes again to a successor. */
	EXPECT_EQ(3, peek_number(h));
	EXPECT_EQ(0, lfxbuf_skip(h));
	lfxbuf_close(h);
	ASSERT_EQ(0, lfxbuf_open(&self->reader, self->name, LFXBUF_CONSUMER, NULL));
	EXPECT_EQ(3, pop_number(self->reader));

	EXPECT_EQ(-EBADF, peek_number(self->writer));
	EXPECT_EQ(-EBADF, pop_number(self->writer));
	EXPECT_EQ(-EBADF, reserve_number(self->reader, 9));
	EXPECT_EQ(-EBADF, lfxbuf_try_push(self->reader, message(9), SIZE));
	EXPECT_EQ(4, pop_number(self->reader));
}

TEST_F(ring, rewind_undoes_stage_and_skip)
{
	struct lfxbuf *writer = self->writer, *reader = self->reader;

	ASSERT_EQ(0, send_number(writer, 1));
	ASSERT_EQ(0, reserve_number(writer, 9) ?: lfxbuf_stage(writer, SIZE));
	EXPECT_EQ(0, lfxbuf_rewind(writer));
	EXPECT_EQ(0, send_number(writer, 2));
	EXPECT_EQ(2, fill_of(writer));

	EXPECT_EQ(1, peek_number(reader));
	EXPECT_EQ(0, lfxbuf_skip(reader));
	EXPECT_EQ(2, peek_number(reader));
	EXPECT_EQ(0, lfxbuf_rewind(reader));
	EXPECT_EQ(-EINVAL, lfxbuf_release(reader));
	EXPECT_EQ(1, pop_number(reader));
	EXPECT_EQ(2, pop_number(reader));
	EXPECT_EQ(-EAGAIN, pop_number(reader));
}

TEST_F(ring, arrays_of_fixed_records)
{
	struct lfxbuf *writer = self->writer, *reader = self->reader;
	char records[COUNT + 2][SIZE];
	const void *front = NULL;
	void *room = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(records); i++)
		memcpy(records[i], message(i + 1), SIZE);
	EXPECT_EQ(-EBADF, lfxbuf_push_many(reader, records, 1, PAST));
	EXPECT_EQ(-EBADF, lfxbuf_pop_many(writer, records, 1, PAST));
	EXPECT_EQ(-EINVAL, lfxbuf_commit_many(writer, 1));
	EXPECT_EQ(-EINVAL, lfxbuf_release_many(reader, 1));
	if (!(variant->params.flags & LFXBUF_FIXED)) {
		EXPECT_EQ(-EOPNOTSUPP, lfxbuf_push_many(writer, records, 1, PAST));
		EXPECT_EQ(-EOPNOTSUPP, lfxbuf_pop_many(reader, records, 1, PAST));
		return;
	}

	EXPECT_EQ(-ETIMEDOUT, lfxbuf_pop_many(reader, records, 1, PAST));
	EXPECT_EQ(COUNT, lfxbuf_push_many(writer, records, COUNT + 2, LFXBUF_FOREVER));
	EXPECT_EQ(-EAGAIN, lfxbuf_push_many(writer, records, 1, LFXBUF_NOWAIT));
	ASSERT_EQ(3, lfxbuf_peek_many(reader, &front, 3, PAST));
	EXPECT_EQ(0, memcmp(front, records, 3 * SIZE));
	EXPECT_EQ(-EINVAL, lfxbuf_release_many(reader, 4));
	EXPECT_EQ(0, lfxbuf_release_many(reader, 2));

	ASSERT_EQ(2, lfxbuf_reserve_many(writer, &room, SIZE_MAX, PAST));
	memcpy(room, records[COUNT], 2 * SIZE);
	EXPECT_EQ(-EINVAL, lfxbuf_commit_many(writer, 3));
	EXPECT_EQ(-EINVAL, lfxbuf_commit_many(writer, SIZE_MAX / SIZE + 1));
	EXPECT_EQ(0, lfxbuf_commit_many(writer, 1));
	EXPECT_EQ(-EINVAL, lfxbuf_commit_many(writer, 1));
	EXPECT_EQ(COUNT - 1, lfxbuf_pop_many(reader, records, COUNT + 2, PAST));
	for (int i = 0; i < COUNT - 1; i++)
		EXPECT_ROW("pop", i + 3, number_of(records[i], SIZE));
}

TEST_F(ring, hangup_and_successor)
{
	/* Closing publishes what was staged, but not what was only reserved. */
	EXPECT_EQ(0, reserve_number(self->writer, 1) ?: lfxbuf_stage(self->writer, SIZE));
	EXPECT_EQ(0, reserve_number(self->writer, 9));
	lfxbuf_close(self->writer);
	EXPECT_EQ(2, lfxbuf_peer(self->reader));
	EXPECT_EQ(1, pop_number(self->reader));
	EXPECT_EQ(-EPIPE, pop_number(self->reader));
	EXPECT_EQ(-EPIPE, read_number(self->reader));
	EXPECT_EQ(LFXBUF_HANGUP, lfxbuf_wait(self->reader, LFXBUF_READABLE, 0, LFXBUF_FOREVER));
	EXPECT_EQ(0, lfxbuf_ack_hangup(self->reader));
	EXPECT_EQ(-EAGAIN, pop_number(self->reader));

	ASSERT_EQ(0, lfxbuf_open(&self->writer, self->name, LFXBUF_PRODUCER, NULL));
	EXPECT_EQ(3, lfxbuf_peer(self->reader));
	EXPECT_EQ(0, send_number(self->writer, 2));
	EXPECT_EQ(2, pop_number(self->reader));
}

TEST_F(ring, corruption_is_reported)
{
	struct dev_mapping head, tail;

	ASSERT_EQ(0, dev_map(lfxbuf_fd(self->writer), LFXBUF_REGION_PRODUCER, PROT_WRITE, &head));
	ASSERT_EQ(0, dev_map(lfxbuf_fd(self->reader), LFXBUF_REGION_CONSUMER, PROT_WRITE, &tail));
	((struct lfxbuf_cursor *)head.addr)->position += 1ULL << 32;
	((struct lfxbuf_cursor *)tail.addr)->position += SIZE;
	EXPECT_EQ(-EUCLEAN, pop_number(self->reader));
	EXPECT_EQ(-EUCLEAN, peek_number(self->reader));
	EXPECT_EQ(-EUCLEAN, send_number(self->writer, 1));
}

/* The room of one empty record is enough for another, though not for a record of one byte. */
TEST(empty_record_waits_for_no_more_room_than_it_needs)
{
	struct lfxbuf_wait wait = { .events = LFXBUF_WRITABLE, .flags = LFXBUF_WAIT_EMPTY };
	const unsigned int ways[] = { 0, LFXBUF_NO_MAP };
	struct lfxbuf_params params = SMALL(RING);

	for_each_row(way, ways) {
		int consumer = dev_create(NULL, &params, LFXBUF_CONSUMER);
		int producer = dev_mint(consumer, LFXBUF_PRODUCER);
		pid_t child;

		while (!dev_write(producer, NULL, 0, LFXBUF_NOWAIT))
			;
		EXPECT_EQ(-EAGAIN, dev_ioctl(producer, LFXBUF_IOC_WAIT, &wait));
		child = child_fork();
		if (!child) {
			struct lfxbuf *h;

			_exit(lfxbuf_from_fd(&h, producer, *way) ||
			      lfxbuf_write_wait(h, NULL, 0, LFXBUF_FOREVER));
		}
		ASSERT_TRUE(child_wait_asleep(child));
		EXPECT_EQ(0, dev_take(consumer, NULL, 0, LFXBUF_NOWAIT));
		EXPECT_EQ(0, child_wait(child));
	}
}

TEST_HARNESS_MAIN
