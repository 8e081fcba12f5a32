/* SPDX-License-Identifier: MIT */
/* Many messages at once, messages of varying length, emplace() and consume_all(). */
#ifndef LFXBUF_CXX_TEST_MANY_HPP
#define LFXBUF_CXX_TEST_MANY_HPP

#include <array>
#include <numeric>
#include <string_view>
#include <vector>

#include "test.hpp"

using namespace std::string_view_literals;

template <class Range>
static std::string_view text(const Range &chars)
{
	return { chars.data(), chars.size() };
}

/* More than the header describes to one C call. */
TEST(batches_move_what_fits)
{
	lfx::queue<int> q(nullptr, all, holding(150));
	std::vector<int> in(200), out(200);

	std::iota(in.begin(), in.end(), 1);
	EXPECT(q.write_batch(in) == 150 && q.write_batch(in, 1ms) == 0);
	EXPECT(q.take_batch({ out.data(), 128 }) == 128);
	EXPECT(q.take_batch({ out.data() + 128, 72 }, lfx::forever) == 22);
	in.resize(150);
	out.resize(150);
	EXPECT(out == in && q.take_batch(out) == 0 && q.write_batch({}) == 0);
}

TEST(batch_keeps_the_good_around_a_short_message)
{
	lfx::queue<int> q(nullptr, all);
	std::size_t done = 0;
	int out[4] = {};

	EXPECT(q.write(1) && !lfxbuf_write(q.native(), "a", 1) && q.write(2));
	try {
		(void)q.take_batch(out);
	} catch (const lfx::channel_error &error) {
		EXPECT(error.code() == std::errc::bad_message);
		done = error.done();
	}
	EXPECT(done == 2 && out[0] == 1 && out[1] == 2);
}

TEST(read_batch_counts_what_it_missed)
{
	lfx::history<int> h(nullptr, publisher, holding(2));
	const int in[] = { 2, 3, 4, 5 };
	lfx::cursor at;
	int out[4] = {};

	h.write(1);
	EXPECT(h.read_batch(at, out) == 1 && out[0] == 1 && at.missed == 0);
	EXPECT(h.write_batch(in) == 4);
	EXPECT(h.read_batch(at, out) == 2 && out[0] == 4 && out[1] == 5 && at.missed == 2);
	EXPECT(h.read_batch(at, out) == 0);
}

TEST(ring_moves_arrays)
{
	pipeline p(4);
	const int in[] = { 1, 2, 3, 4, 5 };
	std::array<int, 3> out = {};

	EXPECT(p.in.push_many(in) == 4 && p.in.push_many(in) == 0 && !p.in.loan_many(1));
	EXPECT(p.out.pop_many(out) == 3 && out[0] == 1 && out[2] == 3);
	if (auto room = p.in.loan_many(9)) {
		EXPECT(room.size() == 3);
		std::iota(room.begin(), room.end(), 6);
		room.shrink(2);
		room.publish();
	}
	EXPECT(p.out.pop() == 4);
	if (auto records = p.out.peek_many(9)) {
		EXPECT(records.size() == 2 && records[0] == 6 && records[1] == 7);
		records.shrink(1);
	}
	EXPECT(p.out.pop() == 7 && !p.out.peek_many(9));
}

TEST(ring_stages_and_skips)
{
	pipeline p;
	auto stage = [&](int value) {
		auto record = p.in.loan_begin();

		*record = value;
		record.stage();
	};

	stage(9);
	p.in.rewind();
	stage(1);
	stage(2);
	EXPECT(!p.out.read());
	p.in.flush();
	EXPECT(*p.out.skip() == 1);
	EXPECT(*p.out.skip() == 2);
	EXPECT(!p.in.push(3));
	p.out.rewind();
	EXPECT(*p.out.skip() == 1);
	p.out.flush();
	EXPECT(p.in.push(3) && p.out.pop() == 2);
}

TEST(emplace_builds_the_message)
{
	struct point {
		int x, y;
	};
	struct sum {
		sum(int a, int b) : value(a + b)
		{
			if (!value)
				throw_eio();
		}
		int value;
	};
	lfx::ring<sum> in(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER, holding(1));
	lfx::ring<sum> out(in.mint(LFXBUF_CONSUMER));
	lfx::stack<point> s(nullptr, all, holding(1));
	point p = {};

	EXPECT_ERROR(EIO, in.emplace(0, 0));
	EXPECT(in.emplace(1, 2) && !in.emplace(3, 4) && !in.emplace_with(1ms, {}, 3, 4));
	EXPECT(out.peek()->value == 3);
	EXPECT(s.emplace(1, 2) && !s.emplace(3, 4) && s.take(p) && p.x == 1 && p.y == 2);
}

TEST(ring_consumes_all)
{
	pipeline p(4);
	int sum = 0;
	auto add = [&](int value) {
		if (value == 4 && sum < 100)
			throw_eio();
		sum += value;
	};

	EXPECT(p.out.consume_all(add) == 0 && p.in.push(1) && p.in.push(2) && p.in.push(4));
	EXPECT_ERROR(EIO, p.out.consume_all(add));
	EXPECT(sum == 3 && p.in.fill() == 1);

	/* A producer that keeps up does not keep the consumer in the call. */
	EXPECT(p.out.consume_all([&](int) { (void)p.in.push(4); }) == 4);
	EXPECT(p.in.push(4) && p.in.push(8));
	{
		lfx::ring<int> last_owner = std::move(p.in);
	}
	sum = 100;
	EXPECT(p.out.consume_all(add) == 2 && sum == 112);
	EXPECT_ERROR(EPIPE, p.out.consume_all(add));
}

TEST(queue_consumes_all)
{
	lfx::queue<int> q(nullptr, all, holding(4));
	int digits = 0;

	EXPECT(q.write(1) && q.write(2));
	EXPECT(q.consume_all([&](int value) { digits = digits * 10 + value; }) == 2 &&
	       digits == 12);
	EXPECT(q.write(1) && q.consume_all([&](int) { (void)q.write(1); }) == 4);
}

TEST(varying_ring)
{
	lfx::ring<char[]> in(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER, holding(8, 0, 8));
	lfx::ring<char[]> out(in.mint(LFXBUF_CONSUMER));
	std::string seen;
	char line[8];

	EXPECT(in.push("abc"sv) && in.push(""sv) && out.pop(line) == 3U && out.pop(line) == 0U);
	EXPECT(!out.pop(line) && std::string_view(line, 3) == "abc");
	if (auto room = in.loan_begin(1)) {
		room[0] = 'd';
		room.publish();
	}
	if (auto room = in.loan_begin(8)) {
		EXPECT(room.size() == 8);
		room[0] = room[1] = 'e';
		room.shrink(2);
		room.publish();
	}
	EXPECT_ERROR(EMSGSIZE, in.loan_begin(1).shrink(2));
	EXPECT_WHAT("*(size is 8)", in.push("too long a line"sv));
	EXPECT(text(out.peek()) == "d");
	EXPECT_ERROR(ENOBUFS, out.pop({ line, 1 }));
	EXPECT(out.consume_all([&](auto record) { seen += text(record); }) == 1 && seen == "ee");
	EXPECT_ERROR(
		EMEDIUMTYPE,
		lfx::ring<std::uint64_t>(lfx::ring<char[]>(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER,
							   holding(8, 0, 8))
						 .mint(LFXBUF_CONSUMER)));
}

TEST(varying_counts_elements)
{
	lfx::ring<int[]> in(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER);
	lfx::ring<int[]> out(in.mint(LFXBUF_CONSUMER));
	const int two[] = { 1, 2 };
	int room[4];

	EXPECT(!lfxbuf_write(in.native(), "abcde", 5) && !lfxbuf_write(in.native(), "a", 1));
	EXPECT_ERROR(EBADMSG, out.pop(room));
	EXPECT_ERROR(EBADMSG, out.peek());
	EXPECT(in.push(two) && out.pop(room) == 2U && room[1] == 2);
	/* Its bytes would wrap round to 4. */
	EXPECT_ERROR(EMSGSIZE, in.loan_begin(SIZE_MAX / sizeof(int) + 2));
}

TEST(varying_xbuf_and_queue)
{
	lfx::xbuf<char[]> x(nullptr, all);
	lfx::queue<char[]> q(nullptr, all);
	char a[8], b[8];
	lfxbuf_msg rooms[] = { lfxbuf_msg_of(a, sizeof(a)), lfxbuf_msg_of(b, sizeof(b)) };
	auto append = [](lfx::slice<char> value, std::optional<std::size_t> count) {
		value[count.value_or(0)] = '!';
		return count.value_or(0) + 1;
	};

	x.write("hi"sv);
	EXPECT(x.update(a, append) == 3U);
	EXPECT(x.view([](auto value) { return text(value) == "hi!"; }) == true);
	EXPECT(x.exchange("yo"sv, a) == 3U && x.take(a) == 2U && a[0] == 'y');
	EXPECT(q.write("one"sv) && q.write("four"sv) && q.take_batch(rooms) == 2);
	EXPECT(rooms[0].len == 3 && rooms[1].len == 4 && b[0] == 'f');
}

#endif /* LFXBUF_CXX_TEST_MANY_HPP */
