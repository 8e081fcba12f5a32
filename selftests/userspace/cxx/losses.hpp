/* SPDX-License-Identifier: MIT */
/* No message, peer or channel goes without a word. */
#ifndef LFXBUF_CXX_TEST_LOSSES_HPP
#define LFXBUF_CXX_TEST_LOSSES_HPP

#include <csignal>

#include "test.hpp"

template <class Channel>
static void write_ten(Channel &out)
{
	const int values[] = { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 };

	EXPECT(out.write_batch(values) == 10);
}

template <class Channel>
static void expect_missed_since_open()
{
	Channel out(nullptr, publisher, holding(4)), in(out.mint(LFXBUF_READ));
	lfx::cursor by_batch, by_late_batch;
	int got[4] = {};

	write_ten(out);

	Channel late(out.mint(LFXBUF_READ));

	EXPECT(in.read_batch(by_batch, got) == 4 && got[0] == 7 && by_batch.missed == 6);
	EXPECT(late.read_batch(by_late_batch, got) == 4 && by_late_batch.missed == 0);
}

TEST(followers_count_from_the_open)
{
	expect_missed_since_open<lfx::history<int>>();
	expect_missed_since_open<lfx::topic<int>>();
}

TEST(taker_counts_from_the_open)
{
	lfx::queue<int> q(nullptr, all, holding(4, LFXBUF_OVERWRITE));
	lfxbuf_receipt about = {};
	int got = 0;

	write_ten(q);
	EXPECT(q.take(about) == 7 && about.missed == 6);
	EXPECT(q.take(about, got) && got == 8 && about.missed == 0);
}

#endif /* LFXBUF_CXX_TEST_LOSSES_HPP */
