// SPDX-License-Identifier: GPL-2.0
/* What each kind has that the others lack. */
#include <lfxbuf/shared.h>

#include "fixture.h"

static int write_if(int fd, long number, uint64_t version)
{
	struct lfxbuf_io io = { .msg = dev_msg(message(number), SIZE), .seq = version };

	return dev_ioctl(fd, LFXBUF_IOC_WRITE_IF, &io);
}

static int exchange(int fd, long number, struct lfxbuf_msg *old)
{
	struct lfxbuf_io io = { .msg = dev_msg(message(number), SIZE), .old = *old };
	int ret = dev_ioctl(fd, LFXBUF_IOC_EXCHANGE, &io);

	*old = io.old;
	return ret;
}

/* These two return the number of the message, or an error. */
static long read_flagged(int fd, uint32_t flags, uint64_t seq)
{
	char data[SIZE] = {};
	struct lfxbuf_io io = { .msg = dev_msg(data, SIZE), .seq = seq, .flags = flags };

	return number_of(data, dev_ioctl(fd, LFXBUF_IOC_READ, &io));
}

static long read_file(int fd)
{
	char data[SIZE] = {};

	return number_of(data, dev_result(read(fd, data, SIZE)));
}

CHANNEL_FIXTURE(xbuf);
ADD_KIND(xbuf, two_lanes, XBUF, .writers = 2);

TEST_F(xbuf, write_if_needs_the_version)
{
	struct lfxbuf_io empty = { .msg.seq = ~0ULL };
	int fd = self->c.writer;

	EXPECT_EQ(0, write_if(fd, 1, 0));
	EXPECT_EQ(-ESTALE, write_if(fd, 9, 0));
	EXPECT_EQ(-ESTALE, write_if(fd, 9, 2));
	EXPECT_EQ(-ESTALE, write_if(fd, 9, 1 + (1ULL << 48)));
	EXPECT_EQ(-ESTALE, write_if(fd, 9, ~0ULL));
	EXPECT_STATE(fd, 1, 1);
	EXPECT_EQ(1, take(fd));

	EXPECT_EQ(-EAGAIN, dev_ioctl(fd, LFXBUF_IOC_READ, &empty));
	EXPECT_EQ(2, empty.msg.seq);
	EXPECT_EQ(-ESTALE, write_if(fd, 9, 1));
	EXPECT_EQ(-ESTALE, write_if(fd, 9, ~1ULL));
	EXPECT_EQ(0, write_if(fd, 2, 2));
	EXPECT_EQ(2, peek(fd));
}

TEST_F(xbuf, exchange_returns_the_old_value_or_does_nothing)
{
	char data[SIZE] = {};
	struct lfxbuf_msg old = dev_msg(memset(data, POISON, SIZE), SIZE);
	struct lfxbuf_msg cramped = dev_msg(data, SIZE - 1), bad = dev_msg(cliff(8), SIZE);
	int fd = self->c.writer;

	EXPECT_EQ(0, exchange(fd, 1, &old));
	EXPECT_TRUE(is_all(data, POISON, SIZE));
	EXPECT_EQ(-ENOBUFS, exchange(fd, 9, &cramped));
	EXPECT_EQ(SIZE, cramped.len);
	EXPECT_EQ(-EFAULT, exchange(fd, 9, &bad));
	EXPECT_STATE(fd, 1, 1);
	EXPECT_EQ(LFXBUF_REPLACED, exchange(fd, 2, &old));
	EXPECT_EQ(1, number_of(data, old.len));
	EXPECT_EQ(1, old.seq);
	EXPECT_EQ(2, peek(fd));
}

TEST_F(xbuf, each_handle_reads_a_version_once)
{
	int writer = self->c.writer, reader = self->c.reader;

	ASSERT_EQ(3, put_many(writer, 3));
	EXPECT_EQ(LFXBUF_SEQ_NONE, info_of(reader).seen);
	EXPECT_EQ(3, read_file(reader));
	EXPECT_EQ(3, info_of(reader).seen);
	EXPECT_EQ(-EAGAIN, read_file(reader));
	EXPECT_EQ(3, read_file(writer));
	EXPECT_EQ(-EAGAIN, read_flagged(reader, LFXBUF_IO_NEXT, 3));
	EXPECT_EQ(3, read_flagged(reader, LFXBUF_IO_NEXT, 2));
	EXPECT_EQ(0, dev_ctl(reader, LFXBUF_IOC_SEEN, LFXBUF_SEQ_NONE, 0));
	EXPECT_EQ(3, read_file(reader));

	/* With no right but to take, read() takes. */
	EXPECT_EQ(3, read_file(dev_mint(reader, LFXBUF_TAKE)));
	EXPECT_EQ(-EAGAIN, peek(reader));
}

TEST_F(xbuf, lanes_run_out_and_come_back)
{
	int first = dev_mint(self->c.writer, LFXBUF_ALL_RIGHTS);
	int second = dev_mint(self->c.writer, LFXBUF_ALL_RIGHTS);

	EXPECT_EQ(-1, info_of(first).lane);
	EXPECT_EQ(0, dev_ctl(first, LFXBUF_IOC_LANE, 0, 0));
	EXPECT_EQ(0, dev_ctl(first, LFXBUF_IOC_LANE, 0, 0));
	EXPECT_EQ(0, put(first, 1));
	EXPECT_EQ(1, dev_ctl(second, LFXBUF_IOC_LANE, 0, 0));
	EXPECT_EQ(1, info_of(second).lane);

	EXPECT_EQ(-EUSERS, dev_ctl(self->c.writer, LFXBUF_IOC_LANE, 0, 0));
	EXPECT_EQ(-EUSERS, put(self->c.writer, 9));
	/* A call never borrows the lane that its own handle may be filling. */
	EXPECT_EQ(-EUSERS, put(first, 9));
	EXPECT_EQ(3, stat_of(first).refused);
	EXPECT_EQ(1, peek(self->c.reader));

	close(first);
	EXPECT_EQ(0, put(self->c.writer, 2));
	EXPECT_EQ(0, dev_ctl(self->c.writer, LFXBUF_IOC_LANE, 0, 0));
}

/* The slot that the word names, in a mapping of the data region. */
static struct lfxbuf_slot *named_slot(int fd, struct lfxbuf_head *head)
{
	struct lfxbuf_layout layout = info_of(fd).layout;

	return (void *)((char *)head + layout.slots_offset +
			((head->word & 0xffff) - 1) * layout.slot_stride);
}

/* Two values, each the word that names the other: taking into the word loses every race. */
TEST_F(xbuf, retries_are_bounded)
{
	struct lfxbuf_slot *slots[2];
	struct lfxbuf_head *head;
	struct dev_mapping map;
	int fd = self->c.writer;

	ASSERT_EQ(0, dev_map(fd, LFXBUF_REGION_DATA, PROT_READ | PROT_WRITE, &map));
	head = map.addr;
	for (int i = 0; i < 2; i++) {
		ASSERT_EQ(0, dev_write(fd, message(1), sizeof(head->word), LFXBUF_NOWAIT));
		slots[i] = named_slot(fd, head);
	}
	for (int i = 0; i < 2; i++)
		memcpy(slots[i] + 1, &slots[!i]->stamp, sizeof(head->word));

	EXPECT_EQ(-ETIME, dev_take(fd, &head->word, sizeof(head->word), LFXBUF_NOWAIT));
	EXPECT_EQ(-ETIME, dev_take(fd, &head->word, sizeof(head->word), LFXBUF_FOREVER));
	EXPECT_EQ(1, stat_of(fd).fill);
}

TEST_F(xbuf, corruption_is_reported_and_a_write_mends_it)
{
	struct lfxbuf_head *head;
	struct lfxbuf_slot *slot;
	struct dev_mapping map;

	ASSERT_EQ(0, dev_map(self->c.writer, LFXBUF_REGION_DATA, PROT_READ | PROT_WRITE, &map));
	ASSERT_EQ(0, put(self->c.writer, 1));
	head = map.addr;
	slot = named_slot(self->c.writer, head);
	EXPECT_EQ(1, number_of(slot + 1, slot->len));

	slot->len = SIZE + 1;
	EXPECT_EQ(-EUCLEAN, take(self->c.reader));
	slot->len = SIZE;
	slot->stamp = 0;
	EXPECT_EQ(-EUCLEAN, peek(self->c.reader));
	head->word |= 0xffff;
	EXPECT_EQ(-EUCLEAN, read_file(self->c.reader));
	EXPECT_EQ(0, put(self->c.writer, 2));
	EXPECT_EQ(2, take(self->c.reader));
}

TEST(largest_message_comes_back)
{
	struct lfxbuf_params params = { .size = LFXBUF_SIZE_MAX, .writers = 1 };
	int fd = dev_create(NULL, &params, LFXBUF_ALL_RIGHTS);
	static uint64_t words[LFXBUF_SIZE_MAX / sizeof(uint64_t)];
	const size_t count = sizeof(words) / sizeof(words[0]), step = 511;
	size_t wrong = 0;

	for (size_t i = 0; i < count; i += step)
		words[count - 1 - i] = i + 1;
	ASSERT_EQ(0, dev_write(fd, words, sizeof(words), LFXBUF_NOWAIT));
	for (size_t i = 0; i < count; i += step)
		words[count - 1 - i] = 0;
	ASSERT_EQ(sizeof(words), dev_take(fd, words, sizeof(words), LFXBUF_NOWAIT));
	for (size_t i = 0; i < count; i += step)
		wrong += words[count - 1 - i] != i + 1;
	EXPECT_EQ(0, wrong);
}

CHANNEL_FIXTURE(ring);
ADD_RINGS(ring);

TEST_F(ring, has_two_ends)
{
	const uint32_t no_end[] = { LFXBUF_READ | LFXBUF_WRITE, LFXBUF_TAKE | LFXBUF_WRITE,
				    LFXBUF_ALL_RIGHTS };
	const char *name = self->c.name;

	EXPECT_EQ(-EBUSY, dev_attach(name, NULL, LFXBUF_PRODUCER));
	EXPECT_EQ(-EBUSY, dev_attach(name, NULL, LFXBUF_CONSUMER));
	EXPECT_EQ(-EBUSY, dev_mint(self->c.writer, LFXBUF_PRODUCER));
	for_each_row(rights, no_end) {
		EXPECT_EQ(-EINVAL, dev_attach(name, NULL, *rights));
		EXPECT_EQ(-EINVAL, dev_create(NULL, &variant->params, *rights));
	}
	EXPECT_EQ(2, stat_of(self->c.reader).handles);
	EXPECT_EQ(-EAGAIN, take(self->c.reader));

	close(self->c.reader);
	self->c.reader = dev_attach(name, NULL, LFXBUF_CONSUMER | LFXBUF_READ);
	EXPECT_EQ(LFXBUF_CONSUMER, info_of(self->c.reader).rights);
}

TEST_F(ring, consumer_hears_of_a_hangup_once_drained)
{
	int reader = self->c.reader;

	ASSERT_EQ(2, put_many(self->c.writer, 2));
	close(self->c.writer);
	EXPECT_EQ(1, take(reader));
	EXPECT_EQ(2, read_file(reader));
	EXPECT_EQ(-EPIPE, take(reader));
	EXPECT_EQ(-EPIPE, read_file(reader));
	EXPECT_EQ(LFXBUF_HANGUP, dev_wait(reader, LFXBUF_READABLE, 0, LFXBUF_FOREVER));
	EXPECT_EQ(0, dev_ctl(reader, LFXBUF_IOC_ACK, 0, 0));
	EXPECT_EQ(2, info_of(reader).peer_base);
	EXPECT_EQ(-EAGAIN, take(reader));

	close(dev_attach(self->c.name, NULL, LFXBUF_PRODUCER));
	EXPECT_EQ(-EPIPE, take(reader));
	self->c.writer = dev_attach(self->c.name, NULL, LFXBUF_PRODUCER);
	EXPECT_EQ(-EAGAIN, take(reader));
}

TEST_F(ring, producer_hears_of_a_hangup_at_once)
{
	int writer = self->c.writer;

	ASSERT_EQ(2, put_many(writer, 2));
	EXPECT_EQ(1, take(self->c.reader));
	close(self->c.reader);
	EXPECT_EQ(-EPIPE, put(writer, 9));
	EXPECT_EQ(-EPIPE, dev_result(write(writer, message(9), SIZE)));
	EXPECT_STATE(writer, 1, 2);
	EXPECT_EQ(0, dev_ctl(writer, LFXBUF_IOC_ACK, 0, 0));
	EXPECT_EQ(0, put(writer, 3));

	self->c.reader = dev_attach(self->c.name, NULL, LFXBUF_CONSUMER);
	EXPECT_EQ(2, take(self->c.reader));
	EXPECT_EQ(3, take(self->c.reader));
}

TEST_F(ring, mapped_end_refuses_system_calls)
{
	struct lfxbuf_cursor *cursor;
	struct dev_mapping map;

	ASSERT_EQ(0, dev_map(self->c.writer, LFXBUF_REGION_PRODUCER, PROT_READ, &map));
	EXPECT_EQ(0, put(self->c.writer, 1));
	ASSERT_EQ(0, dev_map(self->c.writer, LFXBUF_REGION_PRODUCER, PROT_READ | PROT_WRITE, &map));
	EXPECT_EQ(-EBUSY, put(self->c.writer, 9));
	EXPECT_EQ(-EBUSY, dev_result(write(self->c.writer, message(9), SIZE)));
	EXPECT_EQ(-EBUSY, dev_batch(self->c.writer, LFXBUF_IOC_WRITE_BATCH, NULL, 0, 0, 0));
	EXPECT_EQ(1, take(self->c.reader));

	cursor = map.addr;
	cursor->position += info_of(self->c.writer).layout.capacity + 8;
	EXPECT_EQ(-EUCLEAN, take(self->c.reader));
	EXPECT_EQ(LFXBUF_READABLE | LFXBUF_CORRUPT,
		  dev_wait(self->c.reader, LFXBUF_READABLE, 0, LFXBUF_FOREVER));

	ASSERT_EQ(0, dev_map(self->c.reader, LFXBUF_REGION_CONSUMER, PROT_READ | PROT_WRITE, &map));
	EXPECT_EQ(-EBUSY, take(self->c.reader));
}

CHANNEL_FIXTURE(queue);
ADD_KIND(queue, overwrite, QUEUE, .flags = LFXBUF_OVERWRITE);

TEST_F(queue, evicts_the_oldest_and_counts_it)
{
	int fd = self->c.writer;

	ASSERT_EQ(3 * COUNT, put_many(fd, 3 * COUNT));
	EXPECT_EQ(-EAGAIN, dev_io(fd, LFXBUF_IOC_TRY_WRITE, message(0), SIZE, 0));
	EXPECT_EQ(-EFAULT, dev_write(fd, cliff(8), SIZE, 0));
	EXPECT_STATE(fd, COUNT, 3 * COUNT);
	EXPECT_EQ(2 * COUNT, stat_of(fd).dropped);
	for (long nth = 1; nth <= COUNT; nth++)
		EXPECT_ROW("survivor", 2 * COUNT + nth, take(fd));
	EXPECT_EQ(-EAGAIN, take(fd));
}

TEST_F(queue, hands_the_evicted_message_to_the_writer)
{
	char data[SIZE] = {};
	struct lfxbuf_msg old = dev_msg(data, SIZE);
	struct lfxbuf_msg cramped = dev_msg(data, SIZE - 1), bad = dev_msg(cliff(8), SIZE);
	int fd = self->c.writer;

	for (long number = 1; number <= COUNT; number++)
		EXPECT_ROW("room", 0, exchange(fd, number, &old));
	EXPECT_EQ(LFXBUF_REPLACED, exchange(fd, COUNT + 1, &old));
	EXPECT_EQ(1, number_of(data, old.len));
	EXPECT_EQ(1, old.seq);

	/* The write stands even where the evicted message cannot be handed over. */
	EXPECT_EQ(LFXBUF_REPLACED_LOST, exchange(fd, COUNT + 2, &cramped));
	EXPECT_EQ(LFXBUF_REPLACED_LOST, exchange(fd, COUNT + 3, &bad));
	EXPECT_EQ(3, stat_of(fd).dropped);
	for (long nth = 1; nth <= COUNT; nth++)
		EXPECT_ROW("survivor", 3 + nth, take(fd));
}

TEST(plain_queue_never_evicts)
{
	struct lfxbuf_params params = SMALL(QUEUE);
	int fd = dev_create(NULL, &params, LFXBUF_ALL_RIGHTS);
	struct lfxbuf_msg old = {};

	ASSERT_EQ(COUNT, put_many(fd, COUNT));
	EXPECT_EQ(-EAGAIN, exchange(fd, 9, &old));
	EXPECT_EQ(0, stat_of(fd).dropped);
	EXPECT_EQ(1, take(fd));
}

CHANNEL_FIXTURE(history);
ADD_KIND(history, small, HISTORY);

TEST_F(history, reads_by_number)
{
	int fd = self->c.reader;

	EXPECT_EQ(-EAGAIN, read_flagged(fd, LFXBUF_IO_EXACT, 1));
	EXPECT_EQ(-EAGAIN, read_flagged(fd, LFXBUF_IO_NEXT, LFXBUF_SEQ_NONE));
	ASSERT_EQ(10, put_many(self->c.writer, 10));
	for (long seq = 0; seq <= 12; seq++) {
		long oldest = 11 - COUNT, next = seq < oldest ? oldest : seq + 1;

		EXPECT_EQ(seq < oldest ? -ESTALE :
			  seq > 10     ? -EAGAIN :
					 seq,
			  read_flagged(fd, LFXBUF_IO_EXACT, seq));
		EXPECT_EQ(next > 10 ? -EAGAIN : next, read_flagged(fd, LFXBUF_IO_NEXT, seq));
	}
	EXPECT_EQ(11 - COUNT, read_flagged(fd, LFXBUF_IO_NEXT, LFXBUF_SEQ_NONE));
	EXPECT_EQ(-EAGAIN, read_flagged(fd, LFXBUF_IO_EXACT, ~0ULL));
	EXPECT_EQ(10, peek(fd));
	EXPECT_STATE(fd, COUNT, 10);
	EXPECT_EQ(10 - COUNT, stat_of(fd).dropped);
}

TEST_F(history, tells_each_reader_what_it_missed)
{
	int early = self->c.reader, late;

	ASSERT_EQ(10, put_many(self->c.writer, 10));
	late = dev_attach(self->c.name, NULL, LFXBUF_READ);
	EXPECT_EQ(7, read_file(early));
	EXPECT_EQ(7, read_file(late));
	EXPECT_EQ(6, info_of(early).missed);
	EXPECT_EQ(0, info_of(late).missed);

	/* A look at one number does not move the handle. */
	EXPECT_EQ(10, read_flagged(early, LFXBUF_IO_EXACT, 10));
	EXPECT_EQ(8, read_file(early));
	for (long number = 11; number <= 15; number++)
		EXPECT_ROW("write", 0, put(self->c.writer, number));
	EXPECT_EQ(12, read_file(early));
	EXPECT_EQ(12, read_file(late));
	EXPECT_EQ(6 + 3, info_of(early).missed);
	EXPECT_EQ(4, info_of(late).missed);

	EXPECT_EQ(0, dev_ctl(early, LFXBUF_IOC_SEEN, 14, 0));
	EXPECT_EQ(15, read_file(early));
	EXPECT_EQ(-EAGAIN, read_file(early));
	EXPECT_EQ(6 + 3, info_of(early).missed);
}

TEST_HARNESS_MAIN
