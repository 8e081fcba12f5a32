// SPDX-License-Identifier: GPL-2.0
/* Every kind on every path, at the edges: of its counters, its limits, its memory and its life. */
#include "pair.h"

NAME_FIXTURE(edge);
ADD_SHAPES(edge);
ADD_MAPPED_CIRCLES(edge);

/* Fill the channel and drain it, four times. Returns the first wrong message, or 0. */
static long first_wrong(struct pair *pair, const struct lfxbuf_params *params)
{
	long count = params->count;

	for (long base = 0; base < 4 * count; base += count) {
		for (long nth = 1; nth <= count; nth++) {
			if (port_send(&pair->in, message(base + nth), SIZE))
				return base + nth;
		}
		if (stat_of(lfxbuf_fd(pair->in.h)).fill != params->count)
			return base + count;
		for (long nth = 1; nth <= count; nth++) {
			if (receive(&pair->out) != base + nth_out(params, nth, count))
				return base + nth;
		}
		if (receive(&pair->out) != -EAGAIN)
			return base + count;
	}
	return 0;
}

TEST_F(edge, counters_wrap_unnoticed)
{
	/* The widths of C's types, and of the counts in a cell, a stack's top and an xbuf. */
	static const unsigned int widths[] = { 31, 32, 38, 39, 48, 63, 64 };
	struct lfxbuf_params params = variant->params;

	NEED_ROOT();
	/* A count that divides no power of two makes a truncated number pick another cell. */
	if (params.count > 1)
		params.count = 3;
	for (enum path path = first_path(&params); path <= last_path(params.kind); path++) {
		for_each_row(width, widths) {
			uint64_t origin = (~0ULL >> (64 - *width)) - 2;
			struct pair pair;

			ASSERT_EQ(0, pair_open_at(&pair, path, self->name, &params, origin));
			EXPECT_EQ((origin | (SIZE - 1)) << 16,
				  (info_of(lfxbuf_fd(pair.in.h)).layout.origin | (SIZE - 1)) << 16);
			EXPECT_ROW(path_names[path], 0, first_wrong(&pair, &params));
			pair_close(&pair);
		}
	}
}

TEST_F(edge, extreme_sizes_work_or_are_refused)
{
	static const struct {
		uint64_t size, count;
		int err;
	} rows[] = {
		{ 0, 1, 0 },
		{ 1, 0, 0 },
		{ 1, 1, 0 },
		{ LFXBUF_SIZE_MAX + 1, 1, -EMSGSIZE },
		{ UINT32_MAX, 1, -EMSGSIZE },
		{ 1ULL << 32, 1, -EMSGSIZE },
		{ UINT64_MAX, 1, -EMSGSIZE },
		{ 1ULL << 32, 1ULL << 32, -EMSGSIZE },
		{ 1, UINT32_MAX, -EFBIG },
		{ 1, 1ULL << 32, -EFBIG },
		{ 1, UINT64_MAX, -EFBIG },
		{ LFXBUF_SIZE_MAX, 1ULL << 38, -EFBIG },
		{ 1 << 16, 1 << 16, -EFBIG },
		{ LFXBUF_SIZE_MAX, 17, -EFBIG },
	};
	struct lfxbuf_params params = variant->params;
	struct pair pair;

	for_each_row(row, rows) {
		params.size = row->size;
		params.count = row->count;
		/* What multiplies the size of an xbuf is its writers. */
		if (params.kind == LFXBUF_XBUF && row->count > 1 && row->count <= 1 << 16) {
			params.count = 1;
			params.size = LFXBUF_SIZE_MAX;
			params.writers =
				row->count < LFXBUF_WRITERS_MAX ? row->count : LFXBUF_WRITERS_MAX;
		}
		for (enum path path = first_path(&params); path <= last_path(params.kind); path++) {
			ASSERT_EQ(row->err, pair_open(&pair, path, self->name, &params));
			for (long number = 0; !row->err && number < 3; number++)
				EXPECT_ROW(path_names[path], 0,
					   relay(&pair, row->size ?: 4096, number));
			pair_close(&pair);
		}
		EXPECT_FALSE(exists(self->name));
	}
	params = (struct lfxbuf_params){ .kind = params.kind,
					 .size = 1,
					 .count = LFXBUF_COUNT_MAX + 1 };
	if (!is_among(&params, KIND(XBUF) | KIND(RING)))
		EXPECT_ROW("count", -EFBIG, dev_create(NULL, &params, 0));
}

TEST_F(edge, largest_message_fits_at_every_offset)
{
	struct lfxbuf_params params = variant->params;
	long steps = 100, step;

	/* An odd size visits every byte of a fixed ring. The other has room for just one. */
	params.count = 1;
	params.size = is_variable_ring(&params) ? page_size() - 8 : 17;
	if (params.kind == LFXBUF_RING)
		steps = is_variable_ring(&params) ? page_size() / 8 : page_size();

	for (enum path path = first_path(&params); path <= last_path(params.kind); path++) {
		struct pair pair;

		ASSERT_EQ(0, pair_open(&pair, path, self->name, &params));
		for (step = 0; step < steps; step++) {
			if (relay(&pair, params.size, step) ||
			    (is_variable_ring(&params) && relay(&pair, 0, 0)))
				break;
		}
		EXPECT_ROW(path_names[path], steps, step);
		pair_close(&pair);
	}
}

TEST_F(edge, name_is_free_once_its_users_are_killed)
{
	struct lfxbuf_params params = variant->params, larger = params;

	larger.size = 2 * SIZE;
	for (enum path path = first_path(&params); path <= last_path(params.kind); path++) {
		pid_t user = child_fork();
		struct pair pair;

		if (!user) {
			CHILD_ASSERT_EQ(0, pair_open(&pair, path, self->name, &params));
			CHILD_ASSERT_EQ(0, port_send(&pair.in, message(1), SIZE));
			_exit(raise(SIGSTOP));
		}
		ASSERT_TRUE(child_wait_stopped(user));
		EXPECT_EQ(-EMEDIUMTYPE, dev_attach(self->name, &larger, LFXBUF_CREATE));
		ASSERT_TRUE(child_kill(user));

		ASSERT_EQ(0, pair_open(&pair, path, self->name, &larger));
		EXPECT_ROW(path_names[path], -EAGAIN, receive(&pair.out));
		EXPECT_ROW(path_names[path], 0, relay(&pair, larger.size, 2));
		pair_close(&pair);
	}
}

TEST_HARNESS_MAIN
