/* SPDX-License-Identifier: MIT */
/* The topic and the mapped queue. */
#ifndef LFXBUF_CXX_TEST_TOPIC_HPP
#define LFXBUF_CXX_TEST_TOPIC_HPP

#include <thread>
#include <vector>

#include "loans.hpp"

TEST(topic_copies_as_a_history_does)
{
	lfx::topic<int> out(nullptr, publisher, holding(2));
	lfx::topic<int> in(out.mint(LFXBUF_READ));
	const int more[] = { 3, 4, 5 };
	lfx::cursor at;
	int got[4] = {};

	EXPECT(!in.read() && out.write(1) && out.emplace(2) && in.read_next(at) == 1);
	EXPECT(out.write_batch(more) == 3 && in.read() == 5);
	EXPECT(in.read_batch(at, got) == 2 && got[0] == 4 && at.missed == 2);
	EXPECT(in.read_at(at.seq - 1) == 4);
	EXPECT_ERROR(EOPNOTSUPP, in.borrow());
}

TEST(borrowed_message_stays_whole)
{
	lfx::topic<int> out(nullptr, publisher, holding(2));
	lfx::topic<int> in(out.mint(subscriber));

	EXPECT(!in.borrow() && !in.borrow_newest(1ms));
	publish(out.loan_begin(), 1);

	lfx::borrowed<int> first = in.borrow();

	/* More than the topic has slots. */
	for (int i = 2; i <= 1000; i++)
		publish(out.loan_begin(), i);

	lfx::borrowed<int> oldest = in.borrow();

	EXPECT(*first == 1 && first.seq() == 1 && first.missed() == 0);
	EXPECT(*oldest == 999 && oldest.seq() == 999 && oldest.missed() == 997);
	EXPECT(out.write(1001));

	lfx::borrowed<int> newest = in.borrow_newest();

	EXPECT(*newest == 1001 && newest.missed() == 1 && !in.borrow());
}

TEST(borrows_move_and_are_given_back_once)
{
	lfxbuf_params params = holding(16);

	params.borrows = 2;
	params.subscribers = 1;

	lfx::topic<int> out("cxx_layer/borrows", publisher, params);
	lfx::topic<int> in(out.mint(subscriber));
	std::vector<lfx::borrowed<int>> kept;

	for (int i = 1; i <= 9; i++)
		EXPECT(out.write(i));
	kept.push_back(in.borrow());
	kept.push_back(in.borrow());
	EXPECT_WHAT("'cxx_layer/borrows': * (borrows is 2)", in.borrow());
	EXPECT_WHAT("'cxx_layer/borrows': * (subscribers is 1)", out.mint(subscriber));

	/* Each of the ways to end a borrow makes room for the next. */
	kept.erase(kept.begin());
	EXPECT(*kept[0] == 2 && *in.borrow() == 3);
	EXPECT_ERROR(EIO, (void)in.borrow(), throw_eio());
	kept[0] = in.borrow();
	kept.push_back(in.borrow());
	kept[0].give_back();
	EXPECT(!kept[0] && *kept[1] == 6);
	kept[0] = in.borrow();
	std::thread([moved = std::move(kept[0])] { EXPECT(*moved == 7); }).join();

	lfx::topic<int> new_owner = std::move(in);

	EXPECT(*new_owner.borrow() == 8);
	kept.clear();
}

TEST(borrow_of_another_length_is_given_back)
{
	lfxbuf_params params = holding(4, 0, 8);

	params.borrows = 1;

	lfx::topic<short[]> out(nullptr, publisher, params);
	lfx::topic<short[]> in(out.mint(subscriber));

	EXPECT(!lfxbuf_write(out.native(), "abc", 3) && out.write({}));
	if (auto message = out.loan_begin(4)) {
		EXPECT(message.size() == 4);
		message[0] = 7;
		message[1] = 8;
		message.shrink(2);
		message.publish();
	}
	EXPECT_ERROR(EBADMSG, in.borrow());

	auto message = in.borrow();

	EXPECT(message && message.size() == 0);
	message.give_back();
	message = in.borrow();
	EXPECT(message.size() == 2 && message[1] == 8);
}

/* @in takes from @out, which holds two messages. */
template <class Channel>
static void check_loans_that_wait(Channel &out, Channel &in)
{
	EXPECT(out.write(1) && out.emplace(2) && !out.write(3, 1ms) && !out.emplace(3));

	lfx::loaned<int> kept = out.loan_begin();

	*kept = 3;
	EXPECT_ERROR(EAGAIN, kept.publish());
	EXPECT_ERROR(ETIMEDOUT, kept.publish(1ms));
	EXPECT(!kept.try_publish(1ms) && kept && in.take() == 1 && kept.try_publish() && !kept);

	kept = out.loan_begin();
	*kept = 4;

	std::thread waiter([moved = std::move(kept)]() mutable { moved.publish(lfx::forever); });

	EXPECT(in.take() == 2 && in.take() == 3 && in.take(lfx::forever) == 4);
	waiter.join();

	const int three[] = { 5, 6, 7 };
	int got[3] = {};

	EXPECT(out.write_batch(three) == 2 && in.take_batch(got) == 2 && got[1] == 6);
	EXPECT(out.try_write(8) && in.consume_all([&](int value) { got[0] = value; }) == 1);
	EXPECT(got[0] == 8);
}

TEST(lossless_topic_makes_a_loan_wait)
{
	lfx::topic<int> out(nullptr, publisher, holding(2, LFXBUF_LOSSLESS));
	lfx::topic<int> in(out.mint(subscriber | LFXBUF_TAKE));

	check_loans_that_wait(out, in);
}

TEST(mapped_queue_makes_a_loan_wait)
{
	lfx::queue<int> out(nullptr, all, holding(2, LFXBUF_MAPPED));
	lfx::queue<int> in(out.mint(LFXBUF_ALL_RIGHTS));

	check_loans_that_wait(out, in);
	EXPECT_WHAT("*LFXBUF_MAPPED*", lfx::queue<int>(nullptr, all).loan_begin());
}

TEST(second_guard_of_a_handle_is_refused)
{
	pipeline p;

	EXPECT(p.in.push(1));

	lfx::guard<const int> record = p.out.peek();

	EXPECT_ERROR(EINVAL, record = p.out.peek());
	EXPECT(!record && p.out.pop() == 1);
}

TEST(topic_is_aligned_and_does_not_allocate)
{
	struct alignas(64) line {
		int value;
	};
	lfx::topic<line> out(nullptr, publisher);
	lfx::topic<line> in(out.mint(subscriber));
	unsigned long before = allocations;

	for (int i = 0; i < 4; i++) {
		publish(out.loan_begin(), line{ i });

		auto message = in.borrow();

		EXPECT(message->value == i);
		EXPECT(reinterpret_cast<std::uintptr_t>(&*message) % alignof(line) == 0);
	}
	EXPECT(allocations == before);
}

#endif /* LFXBUF_CXX_TEST_TOPIC_HPP */
