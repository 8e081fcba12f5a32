// SPDX-License-Identifier: GPL-2.0
/* The calls that only an xbuf has. */
#include "calls.h"

HANDLES_FIXTURE(update);
ADD_BOTH_WAYS(update, xbuf, XBUF);

struct step {
	struct lfxbuf *rival; /* writes message 100 in between */
	long rival_writes;
	ssize_t result;
};

static ssize_t increment(void *value, ssize_t len, size_t size, void *arg)
{
	struct step *step = arg;

	memcpy(value, message(len == -EAGAIN ? 1 : number_of(value, len) + 1), SIZE);
	if (step->rival_writes-- > 0)
		CHILD_ASSERT_EQ(0, send_number(step->rival, 100));
	return step->result;
}

static long update(struct lfxbuf *h, long rival_writes, ssize_t result)
{
	struct step step = { h, rival_writes, result };
	char data[SIZE] = {};

	return number_of(data, lfxbuf_update(h, data, SIZE, increment, &step));
}

TEST_F(update, starts_again_when_another_comes_between)
{
	uint64_t version = ~0ULL;
	char data[SIZE] = {};

	EXPECT_EQ(1, update(self->writer, 0, SIZE));
	EXPECT_EQ(2, update(self->writer, 0, SIZE));
	EXPECT_EQ(-EDOM, update(self->writer, 0, -EDOM));
	EXPECT_EQ(-EMSGSIZE, update(self->writer, 0, SIZE + 1));
	EXPECT_EQ(2, take_number(self->reader));

	EXPECT_EQ(-EAGAIN, lfxbuf_read(self->reader, data, SIZE, &version));
	EXPECT_EQ(-ESTALE, lfxbuf_write_if(self->writer, message(9), SIZE, version - 1));
	EXPECT_EQ(-ESTALE, lfxbuf_write_if(self->writer, message(9), SIZE, ~0ULL));
	EXPECT_EQ(0, lfxbuf_write_if(self->writer, message(3), SIZE, version));
	EXPECT_EQ(101, update(self->writer, 3, SIZE));
	EXPECT_EQ(101, read_number(self->reader));
}

TEST(update_gives_up_in_the_end)
{
	/* The larger the values, the fewer the tries. */
	struct lfxbuf_params params = { .size = 1 << 18, .writers = 1 };
	struct lfxbuf *h;

	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_ALL_RIGHTS, &params));
	EXPECT_EQ(-ETIME, update(h, INT32_MAX, SIZE));
	EXPECT_EQ(100, read_number(h));
}

HANDLES_FIXTURE(in_place);
ADD_MAPPED(in_place, xbuf, XBUF, .writers = 1);

TEST_F(in_place, loan_shows_only_once_published)
{
	struct lfxbuf *h = self->writer;
	void *room;

	EXPECT_EQ(-EINVAL, lfxbuf_publish(h, SIZE));
	ASSERT_EQ(0, lfxbuf_loan(h, &room));
	EXPECT_EQ(0, (uintptr_t)room % info_of(lfxbuf_fd(h)).layout.align);
	memcpy(room, message(1), SIZE);
	EXPECT_EQ(-EMSGSIZE, lfxbuf_publish(h, SIZE + 1));
	EXPECT_EQ(-EAGAIN, read_number(self->reader));
	EXPECT_EQ(0, lfxbuf_publish(h, SIZE));
	EXPECT_EQ(-EINVAL, lfxbuf_publish(h, SIZE));

	/* More loans than the lane has slots, and none of them touches the value. */
	for (int i = 0; i < 100; i++) {
		ASSERT_EQ(0, lfxbuf_loan(h, &room));
		memset(room, POISON, SIZE);
		lfxbuf_drop(h);
	}
	EXPECT_EQ(-EINVAL, lfxbuf_publish(h, SIZE));
	EXPECT_EQ(1, read_number(self->reader));

	ASSERT_EQ(0, lfxbuf_loan(h, &room));
	EXPECT_EQ(0, send_number(h, 2));
	EXPECT_EQ(-EINVAL, lfxbuf_publish(h, SIZE));
	EXPECT_EQ(2, read_number(self->reader));
}

TEST_F(in_place, view_holds_until_its_slot_is_used_again)
{
	uint32_t slots = info_of(lfxbuf_fd(self->writer)).layout.lane_slots;
	struct lfxbuf_view view;
	void *room;

	EXPECT_EQ(-EAGAIN, lfxbuf_view(self->reader, &view));
	ASSERT_EQ(0, send_number(self->writer, 1));
	ASSERT_EQ(0, lfxbuf_view(self->reader, &view));
	EXPECT_EQ(1, view.version);
	for (uint32_t number = 2; number <= slots; number++)
		EXPECT_ROW("write", 0, send_number(self->writer, number));
	EXPECT_EQ(1, number_of(view.data, view.len));
	EXPECT_EQ(0, lfxbuf_validate(self->reader, &view));
	ASSERT_EQ(0, lfxbuf_loan(self->writer, &room));
	EXPECT_EQ(-ESTALE, lfxbuf_validate(self->reader, &view));
}

TEST_F(in_place, corruption_is_reported)
{
	struct lfxbuf_view view;
	struct lfxbuf_slot *slot;

	ASSERT_EQ(0, send_number(self->writer, 1));
	ASSERT_EQ(0, lfxbuf_view(self->writer, &view));
	slot = (struct lfxbuf_slot *)view.data - 1;
	slot->stamp++;
	EXPECT_EQ(-EUCLEAN, lfxbuf_validate(self->writer, &view));
	EXPECT_EQ(-EUCLEAN, read_number(self->reader));
	slot->stamp--;
	slot->len = SIZE + 1;
	EXPECT_EQ(-EUCLEAN, lfxbuf_view(self->reader, &view));
	EXPECT_EQ(-EUCLEAN, take_number(self->reader));
}

TEST_F(in_place, a_corrupt_length_that_fills_the_buffer_is_not_believed)
{
	struct lfxbuf_view view;
	char data[2 * SIZE];

	ASSERT_EQ(0, send_number(self->writer, 1));
	ASSERT_EQ(0, lfxbuf_view(self->writer, &view));
	((struct lfxbuf_slot *)view.data - 1)->len = sizeof(data);
	EXPECT_EQ(-EUCLEAN, lfxbuf_read(self->reader, data, sizeof(data), NULL));
}

TEST_F(in_place, mapped_writer_holds_a_lane)
{
	int fd = lfxbuf_mint(self->writer, LFXBUF_ALL_RIGHTS);
	struct lfxbuf *h;

	EXPECT_EQ(-EUSERS, lfxbuf_open(&h, self->name, LFXBUF_WRITE, NULL));
	EXPECT_EQ(-EUSERS, lfxbuf_from_fd(&h, fd, 0));
	ASSERT_EQ(0, lfxbuf_from_fd(&h, fd, LFXBUF_NO_MAP));
	EXPECT_EQ(-EUSERS, send_number(h, 1));
	lfxbuf_close(h);
	lfxbuf_close(self->writer);
	EXPECT_EQ(0, lfxbuf_open(&self->writer, self->name, LFXBUF_WRITE, NULL));
}

TEST_HARNESS_MAIN
