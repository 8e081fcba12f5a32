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

/* A number goes @there, and comes @back. The figure is one way. */
template <class Link, class Send, class Receive>
void ping_pong(Link &there, Link &back, sample &result, Send send, Receive receive)
{
	const auto ping = [&] {
		u64 number = 0;

		measure(result, [&]() BENCH_INLINE_LAMBDA {
			send(there, ++number);
			expect_equal("the echo", receive(back), number);
		});
		send(there, END);
	};
	const auto pong = [&] {
		for (u64 number; (number = receive(there)) != END;)
			send(back, number);
	};

	run_threads({ ping, pong });
	result.items *= 2;
}

template <size_t SIZE>
struct record {
	u64 words[SIZE / sizeof(u64)];
};

/*
 * Streams through a ring of waiting.hpp. A @Load has send(end, number) and receive(end),
 * which move ITEMS items.
 */
template <class Load>
struct streaming {
	template <class End>
	struct side {
		Load load;
		End end;

		template <class Ring>
		explicit side(Ring &ring) : end(ring)
		{
		}

		BENCH_INLINE void send(u64 number)
		{
			load.send(end, number);
		}

		BENCH_INLINE u64 receive()
		{
			return load.receive(end);
		}
	};

	template <class Ring>
	static void on(sample &result)
	{
		stream<side<typename Ring::producer>, side<typename Ring::consumer>>(
			make_shared_object<Ring>(), result);
		result.items *= Load::ITEMS;
	}
};

#endif
