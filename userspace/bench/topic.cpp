// SPDX-License-Identifier: MIT
/* topic-rate, zero-copy and cold-publish: messages that are written and read where they lie. */
#include "cold.hpp"
#include "stream.hpp"
#include "topic_links.hpp"

namespace {
constexpr size_t SMALL = 64, SMALL_WORDS = SMALL / sizeof(u64);
constexpr unsigned int DEPTH = 256; /* the most that iceoryx allows */
constexpr unsigned int MS = 30, RUNS = 15;

/* Every word of a message is its number. */
template <class Link>
struct publisher {
	Link &link;

	explicit publisher(Link &to) : link(to)
	{
	}

	BENCH_INLINE void send(u64 number)
	{
		link.publish([number](u64 *words) { std::fill_n(words, SMALL_WORDS, number); });
	}
};

/* One thread serves all in turn, so that the figure is not the scheduler's. */
template <class Link, unsigned int COUNT>
struct subscribers {
	Link &link;

	explicit subscribers(Link &to) : link(to)
	{
	}

	BENCH_INLINE u64 receive()
	{
		u64 number = 0, wrong = 0;

		for (unsigned int i = 0; i < COUNT; i++)
			link.receive(i, [&](const u64 *words) {
				if (!i)
					number = words[0];
				for (size_t word = 0; word < SMALL_WORDS; word++)
					wrong |= words[word] ^ number;
			});
		if (BENCH_UNLIKELY(wrong))
			fail("a message is torn, or the subscribers differ");
		return number;
	}
};

template <class Link, unsigned int SUBSCRIBERS>
void flat_out(sample &result)
{
	const link_shape shape = { SMALL, DEPTH, SUBSCRIBERS, true, tuning::none };
	const typename Link::setup setup(shape);
	Link link("rate", shape);

	stream<publisher<Link>, subscribers<Link, SUBSCRIBERS>>(link, result);
}

template <class Link>
void cold_publish(sample &result)
{
	const link_shape shape = { SMALL, DEPTH, 1, false, tuning::spin };
	const typename Link::setup setup(shape);
	Link link("cold", shape);
	u64 received = 0;
	const auto publish = [&link, sent = u64(0)]() mutable { publisher(link).send(++sent); };
	const auto receive = [&] {
		expect_equal("the next message", subscribers<Link, 1>(link).receive(), ++received);
	};

	time_cold_calls(result, publish, receive);
	expect_equal("the number received", received, result.items);
}

/* A message's first word is numbered and read, and another comes back. The figure is one way. */
template <class Link>
void hand_over(size_t size, sample &result)
{
	const link_shape shape = { size, 4, 1, false, tuning::spin };
	const typename Link::setup setup(shape);
	Link there("there", shape), back("back", shape);

	const auto send = [](Link &link, u64 number) BENCH_INLINE_LAMBDA {
		link.publish([number](u64 *words) { words[0] = number; });
	};
	const auto receive = [](Link &link) BENCH_INLINE_LAMBDA {
		u64 number = 0;

		link.receive(0, [&](const u64 *words) { number = words[0]; });
		return number;
	};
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

bench_case zero_copy_case(const char *name, size_t size)
{
	const std::vector<implementation> links = {
		{ "lfxbuf", [size](sample &result) { hand_over<topic_link>(size, result); } },
		{ "lfxbuf-xbuf", [size](sample &result) { hand_over<xbuf_link>(size, result); } },
		{ "lfxbuf-ring", [size](sample &result) { hand_over<ring_link>(size, result); } },
		{ "iceoryx", [size](sample &result) { hand_over<iceoryx_link>(size, result); } },
	};

	return { name, NANOSECONDS, MS / 2, RUNS, links };
}

template <unsigned int SUBSCRIBERS>
bench_case rate_case(const char *name)
{
	const std::vector<implementation> links = {
		{ "lfxbuf", flat_out<topic_link, SUBSCRIBERS> },
		{ "iceoryx", flat_out<iceoryx_link, SUBSCRIBERS> },
		{ "zeromq", flat_out<zeromq_link, SUBSCRIBERS> },
	};

	return { name, MITEMS, MS, RUNS, links };
}

std::vector<bench_case> cases()
{
	const std::vector<implementation> cold = {
		{ "lfxbuf", cold_publish<topic_link> },
		{ "iceoryx", cold_publish<iceoryx_link> },
	};

	return {
		rate_case<1>("topic-rate"),
		rate_case<3>("topic-rate-3"),
		zero_copy_case("zero-copy-64b", 64),
		zero_copy_case("zero-copy-4k", 4 << 10),
		zero_copy_case("zero-copy-256k", 256 << 10),
		zero_copy_case("zero-copy-4m", 4 << 20),
		/* Fewer and longer runs, since iceoryx's daemon is slow to start. */
		{ "cold-publish", NANOSECONDS, 3 * COLD_MS, COLD_RUNS / 3, cold },
	};
}

const case_family family(cases);
} // namespace
