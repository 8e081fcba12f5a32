/* SPDX-License-Identifier: MIT */
/* Single messages of one size on each kind, guards, and deadlines. */
#ifndef LFXBUF_CXX_TEST_BASICS_HPP
#define LFXBUF_CXX_TEST_BASICS_HPP

#include <fcntl.h>

#include "test.hpp"

static int identity(int value)
{
	return value;
}

TEST(xbuf_calls)
{
	lfx::xbuf<int> x(nullptr, all);
	lfx::cursor at;

	EXPECT(!x.read() && !x.take() && !x.read_next(at) && !x.view(identity));
	EXPECT(!x.exchange(1) && x.exchange(2) == 1 && !x.try_write(3));
	EXPECT(x.read() == 2 && x.view(identity) == 2 && x.read_next(at) == 2 && !x.read_next(at));
	x.write(4);
	x.write(5);
	EXPECT(x.read_next(at) == 5 && at.missed == 1);
	EXPECT(x.take() == 5 && !x.read() && x.try_write(6) && x.read() == 6);
}

TEST(update_and_view_run_again)
{
	lfx::xbuf<int> x(nullptr, all), rival(x.mint(LFXBUF_ALL_RIGHTS));
	int runs = 0;

	EXPECT(x.update([&](std::optional<int> old) {
		if (!runs++)
			rival.write(10);
		return old.value_or(0) + 1;
	}) == 11);
	EXPECT(!x.update([](std::optional<int>) { return std::nullopt; }) && x.read() == 11);
	EXPECT(x.update([](const auto &old) -> const int & { return *old; }) == 11);
	EXPECT_ERROR(ETIME, x.update([&](std::optional<int>) {
		rival.write(12);
		return 0;
	}));

	auto overtaken = [&](const int &value) {
		/* Enough to come round to the slot that is being viewed. */
		for (int i = 0; !runs && i <= 100; i++)
			rival.write(i);
		runs++;
		return value;
	};

	runs = 0;
	EXPECT(x.view(overtaken) == 100);
	EXPECT(runs == 2);
}

TEST(queue_and_stack_calls)
{
	lfx::queue<int> q(nullptr, all, holding(2));
	lfx::stack<int> s(nullptr, all, holding(2));

	EXPECT(q.write(1) && q.write(2) && !q.write(3) && !q.write(3, 1ms));
	EXPECT(q.read() == 1 && q.take() == 1 && q.take(lfx::forever) == 2 && !q.take(1ms));
	EXPECT(s.write(1) && s.write(2) && !s.write(3));
	EXPECT(s.read() == 2 && s.take() == 2 && s.take() == 1 && !s.take());
}

TEST(history_calls)
{
	lfx::history<int> h(nullptr, LFXBUF_CREATE | LFXBUF_READ | LFXBUF_WRITE, holding(2));
	lfx::cursor at;

	h.write(1);
	EXPECT(h.read_next(at) == 1 && !h.read_next(at, 1ms));
	for (int i = 2; i <= 5; i++)
		h.write(i);
	EXPECT(h.read() == 5 && h.read_next(at) == 4 && at.missed == 2);
	EXPECT(h.read_at(at.seq + 1) == 5 && !h.read_at(at.seq + 2));
	EXPECT_ERROR(ESTALE, h.read_at(at.seq - 1));
}

TEST(ring_calls)
{
	pipeline p;

	EXPECT(!p.out.pop() && !p.out.pop(1ms) && !p.out.peek());
	EXPECT(p.in.push(1) && p.in.push(2) && !p.in.push(3) && !p.in.loan_begin(1ms));
	EXPECT_ERROR(EBADF, p.in.pop());
	p.out.set_pause(LFXBUF_PAUSE_NEVER);
	EXPECT_ERROR(EINVAL, p.out.set_pause(3));
	{
		lfx::ring<int> last_owner = std::move(p.in);
	}
	EXPECT(p.out.pop() == 1 && p.out.pop() == 2);
	EXPECT_ERROR(EPIPE, p.out.pop());
	EXPECT_ERROR(EPIPE, p.out.peek(lfx::forever));
}

TEST(peek_releases_or_leaves)
{
	pipeline p;

	EXPECT(p.in.push(1) && p.in.push(2));
	p.out.peek().cancel();
	EXPECT_ERROR(EIO, (void)p.out.peek(), throw_eio());
	EXPECT(*p.out.peek() == 1);
	EXPECT(p.out.pop() == 2);
}

/* Only an exception that ends the guard's own scope cancels it. */
TEST(guard_releases_in_a_destructor)
{
	struct farewell {
		lfx::ring<int> &ring;

		~farewell() noexcept(false)
		{
			EXPECT(*ring.peek() == 7);
		}
	};
	pipeline p;

	EXPECT(p.in.push(7));
	EXPECT_ERROR(EIO, (void)farewell{ p.out }, throw_eio());
	EXPECT(!p.out.pop());
}

TEST(guard_reports_failure)
{
	pipeline p;

	EXPECT(p.in.push(1));
	EXPECT_ERROR(EINVAL, (void)p.out.peek(), p.out.pop());
}

TEST(short_message_is_no_value)
{
	lfx::xbuf<int> x(nullptr, all);
	lfx::queue<int> q(nullptr, all);
	lfx::cursor at;

	EXPECT(!lfxbuf_write(x.native(), "a", 1) && !lfxbuf_write(q.native(), "", 0) && q.write(1));
	EXPECT_ERROR(EBADMSG, x.read());
	EXPECT_ERROR(EBADMSG, x.read_next(at));
	EXPECT_ERROR(EBADMSG, x.view(identity));
	EXPECT_ERROR(EBADMSG, x.update([](std::optional<int>) { return 0; }));
	EXPECT_ERROR(EBADMSG, x.exchange(1));
	EXPECT_ERROR(EBADMSG, q.take());
	EXPECT(x.read() == 1 && q.take() == 1);
}

TEST(opening_checks_the_type)
{
	lfx::xbuf<int> x("cxx_layer", all);
	lfxbuf_params params{};
	int fd = x.mint(LFXBUF_READ);

	EXPECT_ERROR(EMEDIUMTYPE, lfx::queue<int>{ fd });
	EXPECT(fcntl(fd, F_GETFD) < 0);
	EXPECT_ERROR(EMEDIUMTYPE, lfx::xbuf<char>{ x.mint(LFXBUF_READ) });
	EXPECT_ERROR(EMEDIUMTYPE, lfx::xbuf<double>{ "cxx_layer", LFXBUF_READ });
	EXPECT_ERROR(ENOENT, lfx::xbuf<int>{ "cxx_layer/none", LFXBUF_READ });
	EXPECT_ERROR(EBADF, lfx::xbuf<int>{ "cxx_layer", LFXBUF_READ }.take());
	params.size = 1;
	EXPECT_ERROR(EINVAL, lfx::xbuf<int>{ nullptr, all, params });
}

TEST(alignment_is_checked_in_place)
{
	struct alignas(128) wide {
		explicit wide(int v) : value(v)
		{
		}
		int value;
	};
	lfx::xbuf<wide> x(nullptr, all);
	lfx::ring<wide> r(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER);

	x.write(wide(1));
	EXPECT(x.read().value_or(wide(0)).value == 1);
	EXPECT_ERROR(EOPNOTSUPP, x.loan_begin());
	EXPECT_ERROR(EOPNOTSUPP, x.view([](const wide &w) { return w.value; }));
	EXPECT(reinterpret_cast<uintptr_t>(&*r.loan_begin()) % alignof(wide) == 0);
}

TEST(deadlines)
{
	using clock = std::chrono::steady_clock;
	lfx::queue<int> q(nullptr, all);
	clock::time_point start = clock::now();

	EXPECT(!q.take(20ms) && clock::now() >= start + 20ms);
	start = clock::now();
	EXPECT(!q.take(start + 20ms) && clock::now() >= start + 20ms);
	EXPECT(lfx::deadline(-1s).native() == LFXBUF_NOWAIT);
	EXPECT(lfx::deadline(std::chrono::hours::max()).native() == LFXBUF_FOREVER);
	EXPECT(lfx::deadline(clock::time_point::max()).native() == LFXBUF_FOREVER);
}

TEST(data_calls_do_not_allocate)
{
	lfx::xbuf<int> x(nullptr, all);
	lfx::queue<int> q(nullptr, all);
	pipeline p;
	unsigned long before = allocations;

	publish(x.loan_begin(), 1);
	publish(p.in.loan_begin(), 2);
	EXPECT(x.update([](std::optional<int> old) { return old; }) == 1 && x.view(identity) == 1);
	EXPECT(*p.out.peek() == 2);
	EXPECT(p.in.push(3) && p.out.pop() == 3 && !p.out.pop(1ms));
	EXPECT(q.write(4) && q.take() == 4 && !q.take());
	EXPECT(allocations == before);
	/* The count does work. */
	EXPECT_ERROR(EBADF, p.in.pop());
	EXPECT(allocations > before);
}

#endif /* LFXBUF_CXX_TEST_BASICS_HPP */
