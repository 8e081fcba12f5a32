// SPDX-License-Identifier: GPL-2.0
/* A batch that stops early says how many messages it moved, and loses none of the rest. */
#include <poll.h>

#include <lfxbuf/shared.h>

#include "fixture.h"

/* More than the module moves before it attends to others. */
#define MANY 70

FIXTURE(batch) {
	struct channel c;
	struct lfxbuf_params params;
	struct lfxbuf_msg in[MANY + 1], out[MANY + 1];
	char sent[MANY + 1][SIZE], got[MANY + 1][SIZE];
	uint64_t seen;
};

KIND_VARIANTS(batch);
ADD_RINGS(batch);
ADD_KIND(batch, queue, QUEUE);
ADD_KIND(batch, stack, STACK);
ADD_KIND(batch, history, HISTORY);

FIXTURE_SETUP(batch)
{
	self->params = variant->params;
	self->params.count = MANY;
	ASSERT_EQ(0, channel_open(&self->c, &self->params));
	for (int i = 0; i <= MANY; i++) {
		self->in[i] = dev_msg(memcpy(self->sent[i], message(i + 1), SIZE), SIZE);
		self->out[i] = dev_msg(self->got[i], SIZE);
		self->out[i].seq = ~0ULL;
	}
}

FIXTURE_TEARDOWN(batch)
{
	channel_close(&self->c);
}

static int send_batch(FIXTURE_DATA(batch) * self, const struct lfxbuf_msg *msgs, uint32_t count)
{
	return dev_batch(self->c.writer, LFXBUF_IOC_WRITE_BATCH, msgs, count, 0, LFXBUF_NOWAIT);
}

static int fetch_batch(FIXTURE_DATA(batch) * self, const struct lfxbuf_msg *msgs, uint32_t count)
{
	int done;

	if (self->params.kind != LFXBUF_HISTORY)
		return dev_batch(self->c.reader, LFXBUF_IOC_TAKE_BATCH, msgs, count, 0,
				 LFXBUF_NOWAIT);
	done = dev_batch(self->c.reader, LFXBUF_IOC_READ_BATCH, msgs, count, self->seen,
			 LFXBUF_NOWAIT);
	if (msgs && done > 0)
		self->seen = msgs[done - 1].seq;
	return done;
}

/* How many of the first @count messages fetched are whole and in their place? */
static long in_order(FIXTURE_DATA(batch) * self, long count)
{
	long nth = 0;

	while (nth < count &&
	       number_of(self->got[nth], SIZE) == nth_out(&self->params, nth + 1, count))
		nth++;
	return nth;
}

TEST_F(batch, stops_at_full_and_at_empty)
{
	bool numbered = is_among(&self->params, KIND(QUEUE) | KIND(HISTORY));
	bool exact = self->params.kind != LFXBUF_HISTORY && !is_variable_ring(&self->params);

	EXPECT_EQ(0, send_batch(self, NULL, 0));
	EXPECT_EQ(0, fetch_batch(self, NULL, 0));
	EXPECT_EQ(-EAGAIN, fetch_batch(self, self->out, MANY));

	/* Only the first message waits, so neither call may sleep. */
	ASSERT_EQ(MANY, dev_batch(self->c.writer, LFXBUF_IOC_WRITE_BATCH, self->in, MANY + exact, 0,
				  LFXBUF_FOREVER));
	if (exact) {
		EXPECT_EQ(-EAGAIN, send_batch(self, self->in, 1));
		EXPECT_EQ(-ETIMEDOUT,
			  dev_batch(self->c.writer, LFXBUF_IOC_WRITE_BATCH, self->in, 1, 0, PAST));
	}
	EXPECT_STATE(self->c.reader, MANY, MANY);
	ASSERT_EQ(MANY, dev_batch(self->c.reader,
				  self->params.kind == LFXBUF_HISTORY ? LFXBUF_IOC_READ_BATCH :
									LFXBUF_IOC_TAKE_BATCH,
				  self->out, UINT32_MAX, 0, LFXBUF_FOREVER));
	EXPECT_EQ(MANY, in_order(self, MANY));
	for (int i = 0; i < MANY; i++) {
		EXPECT_EQ(SIZE, self->out[i].len);
		EXPECT_EQ(numbered ? i + 1 : 0, self->out[i].seq);
		EXPECT_EQ(numbered ? i + 1 : 0, self->in[i].seq);
	}
}

TEST_F(batch, write_stops_at_a_bad_message)
{
	struct lfxbuf_msg *two = cliff(2 * sizeof(*two)), *in = self->in;

	in[17].data = (uintptr_t)cliff(SIZE / 2);
	in[20].size = SIZE + 1;
	EXPECT_EQ(17, send_batch(self, in, MANY));
	EXPECT_EQ(-EFAULT, send_batch(self, in + 17, MANY - 17));
	in[17] = dev_msg(self->sent[17], SIZE);
	EXPECT_EQ(3, send_batch(self, in + 17, MANY - 17));
	EXPECT_EQ(-EMSGSIZE, send_batch(self, in + 20, MANY - 20));
	in[20].size = SIZE;

	/* The array itself may be at fault. */
	EXPECT_EQ(-EFAULT, send_batch(self, NULL, 1));
	EXPECT_EQ(-EFAULT, send_batch(self, read_only_copy(in + 20, sizeof(*in)), 1));
	EXPECT_EQ(2, send_batch(self, memcpy(two, in + 20, 2 * sizeof(*two)), 5));

	EXPECT_STATE(self->c.reader, 22, 22);
	EXPECT_EQ(22, fetch_batch(self, self->out, MANY));
	EXPECT_EQ(22, in_order(self, 22));
}

TEST_F(batch, take_stops_at_a_bad_buffer)
{
	struct lfxbuf_msg *two = cliff(2 * sizeof(*two)), *out = self->out;

	ASSERT_EQ(MANY, send_batch(self, self->in, MANY));
	out[17].data = (uintptr_t)cliff(SIZE / 2);
	out[20].size = SIZE - 1;
	EXPECT_EQ(17, fetch_batch(self, out, MANY));
	EXPECT_EQ(-EFAULT, fetch_batch(self, out + 17, MANY - 17));
	out[17] = dev_msg(self->got[17], SIZE);
	EXPECT_EQ(3, fetch_batch(self, out + 17, MANY - 17));
	EXPECT_EQ(-ENOBUFS, fetch_batch(self, out + 20, MANY - 20));
	EXPECT_EQ(SIZE, out[20].len);
	out[20].size = SIZE;

	EXPECT_EQ(-EFAULT, fetch_batch(self, NULL, 1));
	EXPECT_EQ(-EFAULT, fetch_batch(self, read_only_copy(out + 20, sizeof(*out)), 1));
	EXPECT_EQ(2, fetch_batch(self, memcpy(two, out + 20, 2 * sizeof(*two)), 5));

	EXPECT_EQ(MANY - 22, fetch_batch(self, out + 22, MANY + 1 - 22));
	EXPECT_EQ(MANY, in_order(self, MANY));
}

/* Each message is the readers' waiting flag itself, so it records whether they had been woken. */
TEST(long_batch_wakes_before_its_end)
{
	struct lfxbuf_params params = { .kind = LFXBUF_HISTORY, .size = 8, .count = MANY };
	struct pollfd reader = { dev_create(NULL, &params, LFXBUF_READ | LFXBUF_WRITE), POLLIN, 0 };
	struct lfxbuf_msg msgs[MANY];
	struct lfxbuf_status *status;
	struct dev_mapping map;
	uint64_t flag;

	ASSERT_EQ(0, dev_map(reader.fd, LFXBUF_REGION_STATUS, PROT_READ, &map));
	status = map.addr;
	for (int i = 0; i < MANY; i++)
		msgs[i] = dev_msg(&status->side[LFXBUF_SIDE_READERS].waiting, sizeof(flag));
	ASSERT_EQ(0, poll(&reader, 1, 0));
	ASSERT_EQ(MANY, dev_batch(reader.fd, LFXBUF_IOC_WRITE_BATCH, msgs, MANY, 0, LFXBUF_NOWAIT));

	ASSERT_EQ(sizeof(flag), read(reader.fd, &flag, sizeof(flag)));
	EXPECT_EQ(1, flag);
	ASSERT_EQ(sizeof(flag), dev_read(reader.fd, &flag, sizeof(flag), LFXBUF_NOWAIT));
	EXPECT_EQ(0, flag);
}

TEST_HARNESS_MAIN
