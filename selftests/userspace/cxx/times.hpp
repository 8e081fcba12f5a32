/* SPDX-License-Identifier: MIT */
/* The time of a message, as a time point. */
#ifndef LFXBUF_CXX_TEST_TIMES_HPP
#define LFXBUF_CXX_TEST_TIMES_HPP

#include "test.hpp"

TEST(each_way_to_read_gives_the_same_time_point)
{
	using std::chrono::steady_clock;

	/* The kernel writes for this handle, and its clock is never the coarse one. */
	lfx::topic<int> out(nullptr, publisher | LFXBUF_NO_MAP);
	lfx::topic<int> in(out.mint(LFXBUF_READ)), borrower(out.mint(LFXBUF_READ | LFXBUF_BORROW));
	steady_clock::time_point before = steady_clock::now(), published;
	lfxbuf_receipt about = {};
	lfx::cursor at;
	int got[1] = {};

	EXPECT(out.write(1) && in.read(got[0], published));
	EXPECT(before <= published && published <= steady_clock::now());
	EXPECT(in.receive(about) && lfx::time_of(about) == published);
	EXPECT(in.read_next(at) && at.time == published);
	EXPECT(borrower.borrow().time() == published);
	EXPECT(out.write(2) && in.read_batch(at, got) && at.time == steady_clock::time_point());
}

#endif /* LFXBUF_CXX_TEST_TIMES_HPP */
