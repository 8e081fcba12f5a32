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
	lfx::cursor singly, by_batch, by_late_batch;
	int got[4] = {};

	write_ten(out);

	Channel late(out.mint(LFXBUF_READ));

	EXPECT(in.read_next(singly) == 7 && singly.missed == 6);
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

TEST(successor_gets_the_borrow_that_an_exception_ended)
{
	lfx::topic<int> out(nullptr, publisher, holding(8, LFXBUF_LOSSLESS));
	auto subscribe = [&] { return lfx::topic<int>(out.mint(subscriber | LFXBUF_TAKE)); };
	auto fail_with = [](lfx::topic<int> &in, int expected) {
		auto message = in.borrow();

		EXPECT(message && *message == expected);
		throw_eio();
	};
	const int values[] = { 1, 2, 3, 4, 5, 6, 7, 8 };
	lfx::topic<int> first = subscribe();

	EXPECT(out.write_batch(values) == 8);
	EXPECT_ERROR(EIO, fail_with(first, 1));
	{
		lfx::topic<int> last_owner = std::move(first);
	}
	{
		lfx::topic<int> second = subscribe();

		/* One that goes on does not run out of borrows. */
		for (int value = 1; value <= 6; value++)
			EXPECT_ERROR(EIO, fail_with(second, value));
		EXPECT(second.take() == 7);
	}
	EXPECT(subscribe().take() == 8);
}

TEST(full_topic_without_a_subscriber_is_an_error)
{
	lfx::topic<int> out("cxx_layer/unheard", publisher, holding(1, LFXBUF_LOSSLESS));

	EXPECT(out.write(1));
	EXPECT_WHAT("'cxx_layer/unheard': *no subscriber*", out.write(2));

	auto loan = out.loan_begin();

	EXPECT_ERROR(EPIPE, loan.publish(lfx::forever));
	EXPECT_ERROR(EPIPE, loan.try_publish());
	EXPECT(loan);
}

/* Drain @ring up to its hang-up, and tell whether that was a death. */
static bool ends_in_death(lfx::ring<int> &ring, const char *what)
{
	EXPECT(ring.pop() == 1);
	try {
		(void)ring.pop(lfx::forever);
	} catch (const lfx::channel_error &error) {
		EXPECT(error.code() == std::errc::broken_pipe);
		EXPECT_TEXT(what, error.what());
		EXPECT(error.peer_died() == ring.peer_died());
		return error.peer_died();
	}
	return false;
}

TEST(death_is_told_from_a_close)
{
	lfx::ring<int> ring("cxx_layer/mortal", LFXBUF_CREATE | LFXBUF_CONSUMER);
	auto produce = [](void *die) {
		lfx::ring<int> producer("cxx_layer/mortal", LFXBUF_PRODUCER);

		EXPECT(producer.push(1));
		if (*static_cast<bool *>(die))
			raise(SIGKILL);
	};

	for (bool die : { true, false }) {
		in_child(produce, &die);
		EXPECT(ends_in_death(ring, die ? "* died *" : "* has gone*") == die);
	}
}

TEST(a_producer_that_an_exception_unwinds_has_died)
{
	lfx::ring<int> ring("cxx_layer/unwound", LFXBUF_CREATE | LFXBUF_CONSUMER);

	try {
		lfx::ring<int> producer("cxx_layer/unwound", LFXBUF_PRODUCER);

		EXPECT(producer.push(1));
		throw std::runtime_error("halfway");
	} catch (const std::runtime_error &) {
		EXPECT(ends_in_death(ring, "* died *"));
	}
}

TEST(removal_ends_a_wait)
{
	lfx::topic<int> in("cxx_layer/removed", LFXBUF_CREATE | LFXBUF_READ | LFXBUF_BORROW);
	lfx::cursor at;
	int got[1];

	lfx::remove_channel("cxx_layer/removed");
	EXPECT_WHAT("*was removed*", in.receive(lfx::forever));
	EXPECT_ERROR(EIDRM, in.borrow(lfx::forever));
	EXPECT_ERROR(EIDRM, in.read_next(at, lfx::forever));
	EXPECT_ERROR(EIDRM, in.read_batch(at, got, lfx::forever));
}

TEST(producer_hears_soon_that_its_consumer_left)
{
	for (bool by_loan : { false, true }) {
		pipeline p(4096);
		auto send = [&] { by_loan ? p.in.loan_begin().publish() : (void)p.in.push(0); };

		send();
		{
			lfx::ring<int> last_owner = std::move(p.out);
		}
		EXPECT_ERROR(EPIPE, send(), send());
	}
}

#endif /* LFXBUF_CXX_TEST_LOSSES_HPP */
