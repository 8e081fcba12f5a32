/* SPDX-License-Identifier: MIT */
/* Loans, on each kind that has them. */
#ifndef LFXBUF_CXX_TEST_LOANS_HPP
#define LFXBUF_CXX_TEST_LOANS_HPP

#include <algorithm>
#include <string_view>

#include "test.hpp"

/* So many messages come round to every slot and every byte of the channels below. */
constexpr int laps = 1100;

/* Call @check(out, in) for each such kind. They have messages of 4 bytes. */
template <class T, class Check>
static void on_each_lender(Check check)
{
	lfxbuf_params params = holding(2, 0, 4);

	params.writers = 1;

	lfx::ring<T> producer(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER, params);
	lfx::ring<T> consumer(producer.mint(LFXBUF_CONSUMER));
	lfx::topic<T> topic(nullptr, publisher, params);
	lfx::xbuf<T> xbuf(nullptr, all, holding(1, 0, 4));

	params.flags = LFXBUF_MAPPED;

	lfx::queue<T> queue(nullptr, all, params);

	check(producer, consumer);
	check(topic, topic);
	check(xbuf, xbuf);
	check(queue, queue);
}

TEST(only_publish_publishes)
{
	on_each_lender<int>([](auto &out, auto &in) {
		*out.loan_begin() = 1;
		EXPECT_ERROR(EIO, *out.loan_begin() = 2, throw_eio());

		auto loan = out.loan_begin();

		*loan = 3;
		loan = {};
		loan = out.loan_for_overwrite();
		loan.drop();
		EXPECT(!loan && !in.receive());

		loan = out.loan_begin();
		*loan = 4;
		loan.publish();
		EXPECT(!loan && in.receive() == 4);
		EXPECT_WHAT("The loan is empty*", loan.publish());
		EXPECT_ERROR(EINVAL, loan.try_publish());
		EXPECT(!in.receive());
	});
}

TEST(loan_outlasts_other_calls)
{
	on_each_lender<int>([](auto &out, auto &in) {
		auto loan = out.loan_begin();

		*loan = 1;
		EXPECT_WHAT("*publish or drop its loan*", out.loan_begin());

		/* Only a topic has room for this. */
		int refusal = THROWN_BY(out.write(2)).first;

		EXPECT(refusal ? refusal == EBUSY : in.receive() == 2);

		auto new_owner = std::move(out);
		auto moved = std::move(loan);

		moved.publish();
		out = std::move(new_owner);
		EXPECT(in.receive() == 1 && !in.receive());
	});
}

/* The ring is large, so that a push would take its fastest path. */
TEST(no_call_of_a_ring_takes_a_loans_room)
{
	pipeline p(4096);
	const int two[] = { 2, 3 };

	EXPECT(p.in.push(0) && p.out.pop() == 0);

	auto loan = p.in.loan_many(2);

	loan[1] = 1;
	EXPECT_ERROR(EBUSY, p.in.push(2));
	EXPECT_ERROR(EBUSY, p.in.try_write(2));
	EXPECT_ERROR(EBUSY, p.in.emplace(2));
	EXPECT_ERROR(EBUSY, p.in.write_batch(two));
	EXPECT_ERROR(EBUSY, p.in.push_many(two));
	EXPECT_ERROR(EBUSY, p.in.loan_many(1));
	EXPECT_ERROR(EBUSY, p.in.loan_many(0));
	EXPECT_ERROR(EBUSY, p.in.rewind());
	EXPECT_ERROR(EMSGSIZE, loan.stage());
	EXPECT_ERROR(EBUSY, p.in.push(2));
	loan.publish();
	EXPECT(p.out.pop() == 0 && p.out.pop() == 1);
	p.in.loan_many(2)[0] = 4;
	EXPECT(!p.out.pop() && p.in.push(5) && p.out.pop() == 5);
}

TEST(loan_holds_no_earlier_message)
{
	on_each_lender<int>([](auto &out, auto &in) {
		for (int i = 0; i < laps; i++) {
			publish(out.loan_for_overwrite(), -1);
			EXPECT(in.receive() == -1);
		}
		out.loan_begin().publish();
		EXPECT(in.receive() == 0);
	});
	on_each_lender<char[]>([](auto &out, auto &in) {
		char got[4] = {};

		for (int i = 0; i < laps; i++) {
			auto secret = out.loan_for_overwrite(4);

			std::fill(secret.begin(), secret.end(), 's');
			secret.publish();
			EXPECT(in.receive(got) == 4U);
		}

		auto loan = out.loan_begin(3);

		loan[0] = 'h';
		loan.publish();
		EXPECT(in.receive(got) == 3U && got[0] == 'h' && !got[1] && !got[2]);
	});
}

TEST(emplace_holds_no_earlier_message)
{
	struct half_set {
		explicit half_set(short value) : first(value)
		{
		}
		short first, second;
	};
	lfx::ring<half_set> out(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER, holding(2));
	lfx::ring<half_set> in(out.mint(LFXBUF_CONSUMER));
	half_set whole(1);

	whole.second = 1;
	for (int i = 0; i < laps; i++)
		EXPECT(out.push(whole) && in.pop());
	EXPECT(out.emplace(short{ 2 }) && in.peek()->second == 0);
}

#endif /* LFXBUF_CXX_TEST_LOANS_HPP */
