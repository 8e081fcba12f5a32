// SPDX-License-Identifier: MIT
/* topic-rate, zero-copy and cold-publish: messages that are written and read where they lie. */
#include "cold.hpp"
#include "link_iceoryx2.hpp"
#include "link_lfxbuf.hpp"
#include "link_zeromq.hpp"
#include "stream.hpp"

namespace {
constexpr size_t SMALL = 64, SMALL_WORDS = SMALL / sizeof(u64);
constexpr unsigned int DEPTH = 256;
constexpr unsigned int MS = 15, RUNS = 30;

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
	Link link(shape);

	stream<publisher<Link>, subscribers<Link, SUBSCRIBERS>>(link, result);
}

template <class Link>
void cold_publish(sample &result)
{
	const link_shape shape = { SMALL, DEPTH, 1, false, tuning::spin };
	Link link(shape);
	u64 received = 0;
	const auto publish = [&link, sent = u64(0)]() mutable { publisher(link).send(++sent); };
	const auto receive = [&] {
		expect_equal("the next message", subscribers<Link, 1>(link).receive(), ++received);
	};

	time_cold_calls(result, publish, receive);
	expect_equal("the number received", received, result.items);
}

/* A message's first word is numbered and read, and another comes back. */
template <class Link>
void hand_over(size_t size, sample &result)
{
	const link_shape shape = { size, 4, 1, false, tuning::spin };
	Link there(shape), back(shape);

	const auto send = [](Link &link, u64 number) BENCH_INLINE_LAMBDA {
		link.publish([number](u64 *words) { words[0] = number; });
	};
	const auto receive = [](Link &link) BENCH_INLINE_LAMBDA {
		u64 number = 0;

		link.receive(0, [&](const u64 *words) { number = words[0]; });
		return number;
	};

	ping_pong(there, back, result, send, receive);
}

template <class Link>
implementation handing_over(const char *name, size_t size)
{
	return { name, [size](sample &result) { hand_over<Link>(size, result); } };
}

bench_case zero_copy_case(const char *name, size_t size)
{
	const std::vector<implementation> links = {
		handing_over<topic_link<>>("lfxbuf", size),
		handing_over<topic_link<LFXBUF_UNTIMED>>("lfxbuf-untimed", size),
		handing_over<xbuf_link>("lfxbuf-xbuf", size),
		handing_over<ring_link>("lfxbuf-ring", size),
		handing_over<iceoryx2_link>("iceoryx2", size),
	};

	return { name, NANOSECONDS, MS, RUNS, links };
}

template <unsigned int SUBSCRIBERS>
bench_case rate_case(const char *name)
{
	const std::vector<implementation> links = {
		{ "lfxbuf", flat_out<topic_link<>, SUBSCRIBERS> },
		{ "lfxbuf-untimed", flat_out<topic_link<LFXBUF_UNTIMED>, SUBSCRIBERS> },
		{ "iceoryx2", flat_out<iceoryx2_link, SUBSCRIBERS> },
		{ "zeromq", flat_out<zeromq_link, SUBSCRIBERS> },
	};

	return { name, MITEMS, MS, RUNS, links };
}

std::vector<bench_case> cases()
{
	const std::vector<implementation> cold = {
		{ "lfxbuf", cold_publish<topic_link<>> },
		{ "iceoryx2", cold_publish<iceoryx2_link> },
	};

	return {
		rate_case<1>("topic-rate"),
		rate_case<3>("topic-rate-3"),
		zero_copy_case("zero-copy-64b", 64),
		zero_copy_case("zero-copy-4k", 4 << 10),
		zero_copy_case("zero-copy-256k", 256 << 10),
		zero_copy_case("zero-copy-4m", 4 << 20),
		{ "cold-publish", NANOSECONDS, COLD_MS, COLD_RUNS, cold },
	};
}

const case_family family(cases);
} // namespace
