/* SPDX-License-Identifier: MIT */
/* receive(), on each kind. */
#ifndef LFXBUF_CXX_TEST_RECEIVE_HPP
#define LFXBUF_CXX_TEST_RECEIVE_HPP

#include <thread>

#include "test.hpp"

/* @out's channel is empty, and has room for two messages. */
template <class Channel>
void expect_receiver(Channel &out, unsigned int rights, int first, int second)
{
	Channel in(out.mint(rights));
	int got = 0;

	EXPECT(!in.receive() && !in.receive(got, 1ms));
	EXPECT(out.write(1) && out.write(2));
	EXPECT(in.receive() == first && in.receive(got) && got == second && !in.receive());
	EXPECT(!out.fill());
}

/* Of four messages in a row, @out's channel keeps the last @kept. */
template <class Channel>
void expect_follower(Channel &out, int kept)
{
	Channel in(out.mint(LFXBUF_READ)), other(out.mint(LFXBUF_READ));
	lfxbuf_receipt first = {}, next = {};
	int got = 0;

	(void)out.write(1);
	EXPECT(in.receive(first) == 1 && !first.missed && !in.receive() && other.receive() == 1);
	for (int value = 2; value <= 5; value++)
		(void)out.write(value);
	EXPECT(in.receive(next, got) && got == 6 - kept && next.len == sizeof(int));
	EXPECT(next.missed == 4U - kept && next.seq == first.seq + next.missed + 1);
}

TEST(receive_takes_from_a_ring)
{
	lfx::ring<int> out(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER);

	expect_receiver(out, LFXBUF_CONSUMER, 1, 2);
}

TEST(receive_takes_from_a_queue)
{
	lfx::queue<int> out(nullptr, all), mapped(nullptr, all, holding(2, LFXBUF_MAPPED));

	expect_receiver(out, LFXBUF_TAKE, 1, 2);
	expect_receiver(mapped, LFXBUF_ALL_RIGHTS, 1, 2);
}

TEST(receive_takes_from_a_stack)
{
	lfx::stack<int> out(nullptr, all);

	expect_receiver(out, LFXBUF_TAKE, 2, 1);
}

TEST(receive_follows_an_xbuf)
{
	lfx::xbuf<int> out(nullptr, all);

	expect_follower(out, 1);
}

TEST(receive_follows_a_history)
{
	lfx::history<int> out(nullptr, publisher, holding(2));

	expect_follower(out, 2);
}

TEST(receive_follows_a_topic)
{
	lfx::topic<int> out(nullptr, publisher, holding(2));

	expect_follower(out, 2);
}

TEST(receive_counts_the_elements_of_an_array)
{
	lfx::queue<short[]> jobs(nullptr, all, holding(2, 0, 8));
	const short sent[] = { 1, 2, 3 };
	short got[4] = {};
	lfxbuf_receipt about = {};

	EXPECT(jobs.write(sent) && jobs.receive(about, got) == 3U);
	EXPECT(got[2] == 3 && about.len == sizeof(sent) && !jobs.receive(got));
}

TEST(receive_waits_and_reports_errors)
{
	pipeline p;
	std::error_code error;
	std::thread producer([in = std::move(p.in)]() mutable {
		std::this_thread::sleep_for(10ms);
		(void)in.push(7);
	});

	EXPECT(p.out.receive(lfx::forever) == 7);
	producer.join();
	EXPECT_ERROR(EPIPE, p.out.receive(lfx::forever));
	EXPECT(!p.out.receive(lfx::forever, error) && error == std::errc::broken_pipe);
}

#endif /* LFXBUF_CXX_TEST_RECEIVE_HPP */
