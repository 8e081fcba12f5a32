// SPDX-License-Identifier: GPL-2.0
/* A message in place is aligned for any type of its size, up to 64. */
#include "calls.h"

#define LAPS 3

/* A type's size is a multiple of its alignment. */
static uintptr_t alignment_for(size_t size)
{
	size_t lowest_bit = size & -size;

	return lowest_bit < 64 ? lowest_bit : 64;
}

/* Publish a message of @size. Returns where it was built. */
static uintptr_t build_in_place(struct lfxbuf *h, uint32_t kind, size_t size)
{
	void *room = NULL;

	if (kind == LFXBUF_RING) {
		CHILD_ASSERT_EQ(0, lfxbuf_reserve(h, &room, size, LFXBUF_NOWAIT));
		CHILD_ASSERT_EQ(0, lfxbuf_commit(h, size));
	} else {
		CHILD_ASSERT_EQ(0, lfxbuf_loan(h, &room));
		CHILD_ASSERT_EQ(0, lfxbuf_publish(h, size));
	}
	return (uintptr_t)room;
}

/* Receive that message. Returns where it was seen, or 0 if the kind only copies it. */
static uintptr_t see_in_place(struct lfxbuf *h, uint32_t kind)
{
	struct lfxbuf_borrow borrowed;
	struct lfxbuf_view view;
	const void *front = NULL;
	char copy[128];

	switch (kind) {
	case LFXBUF_XBUF:
		CHILD_ASSERT_EQ(0, lfxbuf_view(h, &view));
		return (uintptr_t)view.data;
	case LFXBUF_RING:
		CHILD_ASSERT(lfxbuf_peek(h, &front, LFXBUF_NOWAIT) > 0);
		CHILD_ASSERT_EQ(0, lfxbuf_release(h));
		return (uintptr_t)front;
	case LFXBUF_TOPIC:
		CHILD_ASSERT_EQ(0, lfxbuf_borrow(h, &borrowed, LFXBUF_NOWAIT));
		CHILD_ASSERT_EQ(0, lfxbuf_give_back(h, &borrowed));
		return (uintptr_t)borrowed.data;
	default:
		CHILD_ASSERT(lfxbuf_take(h, copy, sizeof(copy)) > 0);
		return 0;
	}
}

NAME_FIXTURE(in_place);
ADD_KIND(in_place, xbuf, XBUF);
ADD_KIND(in_place, fixed_ring, RING, .flags = LFXBUF_FIXED);
ADD_KIND(in_place, mapped_queue, QUEUE, .flags = LFXBUF_MAPPED);
ADD_KIND(in_place, topic, TOPIC);

TEST_F(in_place, every_message_is_aligned)
{
	const size_t sizes[] = { 8, 16, 24, 32, 48, 64, 96, 128 };
	struct lfxbuf_params params = variant->params;

	for_each_row(size, sizes) {
		struct lfxbuf *writer, *reader;
		uintptr_t addresses = 0;
		char row[32];

		params.size = *size;
		ASSERT_EQ(0, lfxbuf_open(&writer, self->name, LFXBUF_CREATE | writer_flags(&params),
					 &params));
		ASSERT_EQ(0, lfxbuf_open(&reader, self->name, reader_flags(&params), NULL));
		for (int sent = 0; sent < LAPS * COUNT; sent++) {
			addresses |= build_in_place(writer, params.kind, *size);
			addresses |= see_in_place(reader, params.kind);
		}
		snprintf(row, sizeof(row), "size %zu", *size);
		EXPECT_ROW(row, 0, addresses % alignment_for(*size));
		lfxbuf_close(writer);
		lfxbuf_close(reader);
	}
}

TEST_HARNESS_MAIN
