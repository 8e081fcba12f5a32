/* SPDX-License-Identifier: MIT */
/* Numbered messages from one thread to another, flat out. */
#ifndef BENCH_STREAM_HPP
#define BENCH_STREAM_HPP

#include "bench.hpp"

constexpr size_t RING_ITEMS = 131072;

/* Messages count up from 1, and this one follows the last. */
constexpr u64 END = ~u64(0);

/*
 * Each thread makes its end of @link, a local variable. A Sender has send(number),
 * and a Receiver has receive(), which returns the number. As in most programs, each is
 * called from more than one place: a compiler inlines a function that is called
 * once, whatever its size.
 */
template <class Sender, class Receiver, class Link>
void stream(Link &link, sample &result)
{
	constexpr unsigned int BURST = 64;
	u64 sent, start, end;

	const auto produce = [&] {
		Sender out(link);
		u64 next = 1;

		start = now_ns();
		do {
			for (const u64 stop = next + BURST; next != stop; next++)
				out.send(next);
		} while (during(phase::counting));
		out.send(END);
		sent = next - 1;
	};
	const auto consume = [&] {
		Receiver in(link);
		u64 next = 2, got;

		expect_equal("the first message", in.receive(), 1);
		while ((got = in.receive()) == next)
			next++;
		end = now_ns();
		if (got != END)
			expect_equal("the next message", got, next);
		result.items = next - 1;
	};

	run_threads({ produce, consume });
	expect_equal("the number received", result.items, sent);
	result.ns = end - start;
}

#endif
