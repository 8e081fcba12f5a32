// SPDX-License-Identifier: GPL-2.0
/* How soon a ring's producer hears that its consumer has gone, however much room it knows of. */
#include <poll.h>

#include "calls.h"
#include "confine.h"

/* No ring here is ever full. */
#undef COUNT
#define COUNT 1024

/* After so many records with nobody waiting, the producer has dropped its fence. */
#define UNFENCED (2 * LFX_FENCED_STREAK)

HANDLES_FIXTURE(ring);
ADD_MAPPED(ring, variable, RING);
ADD_MAPPED(ring, fixed, RING, .flags = LFXBUF_FIXED);
ADD_MAPPED(ring, ticking, RING, .flags = LFXBUF_FIXED, .wake = LFXBUF_WAKE_TICK);

static const char record[SIZE];

/* Each of these sends one record, and returns a negative errno if it cannot. */
static long by_push(struct lfxbuf *h)
{
	return lfxbuf_push(h, record, SIZE, LFXBUF_FOREVER);
}

static long by_try_push(struct lfxbuf *h)
{
	return lfxbuf_try_push(h, record, SIZE);
}

static long by_write(struct lfxbuf *h)
{
	return lfxbuf_write(h, record, SIZE);
}

static long by_commit(struct lfxbuf *h)
{
	void *room;

	return lfxbuf_reserve(h, &room, SIZE, LFXBUF_NOWAIT) ?: lfxbuf_commit(h, SIZE);
}

static long by_flush(struct lfxbuf *h)
{
	void *room;

	return lfxbuf_reserve(h, &room, SIZE, LFXBUF_NOWAIT) ?:
		       lfxbuf_stage(h, SIZE)		     ?:
							       lfxbuf_flush(h);
}

static long by_batch(struct lfxbuf *h)
{
	struct lfxbuf_msg msg = lfxbuf_msg_of(record, SIZE);

	return lfxbuf_write_batch(h, &msg, 1, LFXBUF_NOWAIT);
}

static long by_loan(struct lfxbuf *h)
{
	struct lfxbuf_loan loan;
	int err = lfxbuf_loan_begin(h, &loan, SIZE, LFXBUF_NOWAIT);

	return err ?: lfxbuf_loan_publish(h, &loan, SIZE, LFXBUF_NOWAIT);
}

static long by_array(struct lfxbuf *h)
{
	return lfxbuf_push_many(h, record, 1, LFXBUF_NOWAIT);
}

static const struct way {
	const char *name;
	long (*send)(struct lfxbuf *h);
} ways[] = {
	{ "push", by_push },	 { "try_push", by_try_push }, { "write", by_write },
	{ "commit", by_commit }, { "flush", by_flush },	      { "batch", by_batch },
	{ "loan", by_loan },	 { "array", by_array },
};

static void leave(struct lfxbuf **h)
{
	lfxbuf_close(*h);
	*h = NULL;
}

static void join(struct lfxbuf **h, const char *name, unsigned int flags)
{
	CHILD_ASSERT_EQ(0, lfxbuf_open(h, name, flags, NULL));
}

static void send_some(struct lfxbuf *h, unsigned int count)
{
	while (count--)
		CHILD_ASSERT_EQ(0, by_try_push(h));
}

/* The next record may still go in, but the one after it must not. */
static long second_send(struct lfxbuf *h, long (*send)(struct lfxbuf *h))
{
	send(h);
	return send(h);
}

TEST_F(ring, every_way_hears_by_its_second_record)
{
	const unsigned int earlier[] = { 1, UNFENCED };

	for_each_row(way, ways) {
		if (way->send == by_array && is_variable_ring(&variant->params))
			continue;
		for_each_row(count, earlier) {
			int64_t fill;

			send_some(self->writer, *count);
			leave(&self->reader);
			EXPECT_ROW(way->name, -EPIPE, second_send(self->writer, way->send));
			fill = lfxbuf_fill(self->writer);
			EXPECT_ROW(way->name, -EPIPE, way->send(self->writer));
			EXPECT_ROW(way->name, fill, lfxbuf_fill(self->writer));

			join(&self->reader, self->name, LFXBUF_CONSUMER);
			EXPECT_ROW(way->name, true, way->send(self->writer) >= 0);
			leave(&self->writer);
			join(&self->writer, self->name, LFXBUF_PRODUCER);
		}
	}
}

TEST_F(ring, neither_a_sleeper_nor_a_wake_hides_it)
{
	struct lfxbuf *onlooker;

	join(&onlooker, self->name, LFXBUF_READ);
	send_some(self->writer, UNFENCED);
	leave(&self->reader);
	EXPECT_EQ(1, poll(&(struct pollfd){ lfxbuf_fd(onlooker), POLLIN, 0 }, 1, 0));
	EXPECT_EQ(0, lfxbuf_interrupt(onlooker));
	EXPECT_EQ(-EPIPE, second_send(self->writer, by_try_push));
}

TEST(once_heard_it_holds_for_a_smaller_request)
{
	const struct lfxbuf_params params = SMALL(RING, .flags = LFXBUF_FIXED);
	struct lfxbuf *h;
	void *room;

	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_PRODUCER, &params));
	send_some(h, 1);
	ASSERT_EQ(0, close(lfxbuf_mint(h, LFXBUF_CONSUMER)));
	EXPECT_EQ(-EPIPE, lfxbuf_reserve_many(h, &room, COUNT, LFXBUF_NOWAIT));
	EXPECT_EQ(-EPIPE, by_try_push(h));
}

TEST_F(ring, a_reservation_outlasts_hearing_of_it)
{
	void *room = NULL;

	ASSERT_EQ(0, lfxbuf_reserve(self->writer, &room, SIZE, LFXBUF_NOWAIT));
	memcpy(room, message(1), SIZE);
	leave(&self->reader);
	EXPECT_EQ(0, lfxbuf_flush(self->writer));
	EXPECT_EQ(0, lfxbuf_stage(self->writer, SIZE));
	EXPECT_EQ(-EPIPE, by_try_push(self->writer));
	EXPECT_EQ(0, lfxbuf_flush(self->writer));
	join(&self->reader, self->name, LFXBUF_CONSUMER);
	EXPECT_EQ(1, take_number(self->reader));
	EXPECT_EQ(-EAGAIN, take_number(self->reader));
}

/* While the word that the producer watches is not 0, each push leaves the inline code. */
static uint64_t watched_word(struct lfxbuf *h)
{
	struct dev_mapping map;
	uint64_t word;

	CHILD_ASSERT_EQ(0, dev_map(lfxbuf_fd(h), LFXBUF_REGION_STATUS, PROT_READ, &map));
	word = ((struct lfxbuf_status *)map.addr)->side[LFXBUF_SIDE_READERS].waiting;
	dev_unmap(&map);
	return word;
}

TEST_F(ring, a_producer_that_goes_on_keeps_its_fast_path)
{
	leave(&self->reader);
	ASSERT_EQ(0, lfxbuf_ack_hangup(self->writer));
	EXPECT_EQ(0, watched_word(self->writer));

	/* An acknowledgement covers one consumer. */
	send_some(self->writer, UNFENCED);
	join(&self->reader, self->name, LFXBUF_CONSUMER);
	leave(&self->reader);
	EXPECT_EQ(-EPIPE, second_send(self->writer, by_try_push));
	join(&self->reader, self->name, LFXBUF_CONSUMER);
	EXPECT_EQ(0, watched_word(self->writer));

	leave(&self->writer);
	join(&self->writer, self->name, LFXBUF_PRODUCER | LFXBUF_NO_HANGUP);
	leave(&self->reader);
	EXPECT_EQ(0, watched_word(self->writer));
	send_some(self->writer, UNFENCED);
}

TEST_F(ring, a_later_producer_does_not_inherit_it)
{
	struct lfxbuf *keeper;

	join(&keeper, self->name, 0);
	leave(&self->reader);
	leave(&self->writer);
	join(&self->reader, self->name, LFXBUF_CONSUMER);
	leave(&self->reader);
	join(&self->writer, self->name, LFXBUF_PRODUCER);
	EXPECT_EQ(0, watched_word(self->writer));

	join(&self->reader, self->name, LFXBUF_CONSUMER);
	leave(&self->reader);
	leave(&self->writer);
	join(&self->writer, self->name, LFXBUF_PRODUCER);
	EXPECT_EQ(0, watched_word(self->writer));
	send_some(self->writer, UNFENCED);
}

TEST_F(ring, hearing_takes_no_system_call)
{
	struct lfxbuf *producer, *consumer;
	char name[DEV_NAME_SIZE];
	pid_t child;

	NEED_FILTERS();
	child = child_fork();
	if (!child) {
		CHILD_ASSERT_EQ(0, lfxbuf_open(&producer, dev_name(name),
					       LFXBUF_CREATE | LFXBUF_PRODUCER, &variant->params));
		join(&consumer, name, LFXBUF_CONSUMER);
		send_some(producer, UNFENCED);
		leave(&consumer);
		forbid_system_calls();
		_exit(-second_send(producer, by_try_push));
	}
	EXPECT_EQ(EPIPE, child_wait(child));
}

TEST_HARNESS_MAIN
