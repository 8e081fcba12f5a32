// SPDX-License-Identifier: MIT
/* ring-item, ring-rtt, ring-batch and ring-large: one producer, one consumer. */
#include "ring_baselines.hpp"
#include "ring_lfxbuf.hpp"
#include "ring_peers.hpp"

namespace {
constexpr size_t CAPACITY = 131072;
constexpr size_t BYTES = CAPACITY * sizeof(u64);
constexpr size_t BATCH = 64;

/* Items count up from 1, and this one follows the last. */
constexpr u64 END = ~u64(0);

/* One 8-byte item a call. */
struct single_items {
	static constexpr u64 ITEMS = 1;

	template <class End>
	BENCH_INLINE void send(End &out, u64 number)
	{
		out.push(number);
	}

	template <class End>
	BENCH_INLINE u64 receive(End &in)
	{
		u64 number = 0;

		in.pop(number);
		return number;
	}
};

struct batches {
	static constexpr u64 ITEMS = BATCH;

	alignas(APART) u64 items[BATCH];

	template <class End>
	BENCH_INLINE void send(End &out, u64 number)
	{
		for (size_t i = 0; i < BATCH; i++)
			items[i] = number + i;
		escape(items);
		out.push_all(items, BATCH);
	}

	template <class End>
	BENCH_INLINE u64 receive(End &in)
	{
		u64 wrong = 0;

		in.pop_all(items, BATCH);
		escape(items);
		for (size_t i = 0; i < BATCH; i++)
			wrong |= items[i] ^ (items[0] + i);
		expect_equal("the difference within a batch", wrong, 0);
		return items[0];
	}
};

template <size_t SIZE>
struct record {
	u64 words[SIZE / sizeof(u64)];
};

/*
 * To mark every word would cost as much as the copy that is being measured, so
 * a timed run marks one in each kibibyte, and the last.
 */
template <size_t SIZE>
struct records {
	static constexpr u64 ITEMS = 1;
	static constexpr size_t LAST = SIZE / sizeof(u64) - 1;

	alignas(4096) record<SIZE> buffer = {};
	const size_t stride = settings.checking ? 1 : 1024 / sizeof(u64);

	template <class End>
	BENCH_INLINE void send(End &out, u64 number)
	{
		for (size_t i = 0; i < LAST; i += stride)
			buffer.words[i] = number + i;
		buffer.words[LAST] = number;
		escape(buffer);
		out.push(buffer);
	}

	template <class End>
	BENCH_INLINE u64 receive(End &in)
	{
		in.pop(buffer);
		escape(buffer);
		for (size_t i = 0; i < LAST; i += stride)
			expect_equal("a word of a record", buffer.words[i], buffer.words[LAST] + i);
		return buffer.words[LAST];
	}
};

template <class Load, class Ring>
void stream(sample &result)
{
	constexpr unsigned int BURST = 64;
	Ring &ring = make_shared_object<Ring>();
	u64 sent, start, end;

	const auto produce = [&] {
		typename Ring::producer out(ring);
		Load load;
		u64 next = 1;

		start = now_ns();
		do {
			for (const u64 stop = next + BURST; next != stop; next++)
				load.send(out, next);
		} while (during(phase::counting));
		load.send(out, END);
		sent = next - 1;
	};
	const auto consume = [&] {
		typename Ring::consumer in(ring);
		Load load;
		u64 next = 1, got;

		while ((got = load.receive(in)) == next)
			next++;
		end = now_ns();
		if (got != END)
			expect_equal("the next item", got, next);
		result.items = (next - 1) * Load::ITEMS;
	};

	run_threads({ produce, consume });
	expect_equal("the number received", result.items, sent * Load::ITEMS);
	result.ns = end - start;
}

template <class Ring>
void ping_pong(sample &result)
{
	Ring &there = make_shared_object<Ring>();
	Ring &back = make_shared_object<Ring>();

	const auto ping = [&] {
		typename Ring::producer out(there);
		typename Ring::consumer in(back);
		u64 number = 0;

		measure(result, [&]() BENCH_INLINE_LAMBDA {
			u64 echo = 0;

			out.push(++number);
			in.pop(echo);
			expect_equal("the echo", echo, number);
		});
		out.push(END);
	};
	const auto pong = [&] {
		typename Ring::consumer in(there);
		typename Ring::producer out(back);
		u64 item = 0;

		for (in.pop(item); item != END; in.pop(item))
			out.push(item);
	};

	run_threads({ ping, pong }, calls::timed);
}

template <class Load>
struct streaming {
	template <class Ring>
	static constexpr auto on = stream<Load, Ring>;
};

struct ping_ponging {
	template <class Ring>
	static constexpr auto on = ping_pong<Ring>;
};

using rings = std::vector<implementation>;

rings operator+(rings some, const rings &more)
{
	some.insert(some.end(), more.begin(), more.end());
	return some;
}

/* The rings that carry items of any type. */
template <class Work, class T, size_t N>
rings general_rings()
{
	return {
		{ "lfxbuf", Work::template on<lfxbuf_ring<T, N>> },
		{ "cached-cursor", Work::template on<spinning<cached_cursor<T, N>>> },
		{ "boost", Work::template on<spinning<boost_ring<T, N>>> },
		{ "moodycamel-spsc", Work::template on<spinning<moodycamel_ring<T, N>>> },
		{ "ck_ring", Work::template on<spinning<ck_spsc_ring<T, N>>> },
		{ "rte_ring", Work::template on<spinning<dpdk_ring<T, N>>> },
		{ "jack", Work::template on<spinning<jack_ring<T, N>>> },
	};
}

template <class Work, class T = u64, size_t N = CAPACITY>
rings word_rings()
{
	const rings more = {
		{ "lfxbuf-signal", Work::template on<lfxbuf_ring<T, N, LFXBUF_WAKE_SIGNAL>> },
		{ "lfxbuf-try", Work::template on<spinning<lfxbuf_ring<T, N>>> },
		{ "cached-cursor-pause",
		  Work::template on<spinning<cached_cursor<T, N, lfxbuf_pause>>> },
		{ "moodycamel-mpmc", Work::template on<spinning<moodycamel_token_ring<T, N>>> },
		{ "atomic_queue", Work::template on<atomic_queue_ring<N>> },
	};

	return general_rings<Work, T, N>() + more;
}

template <class T = u64, size_t N = CAPACITY>
rings batch_rings()
{
	return {
		{ "lfxbuf", stream<batches, lfxbuf_ring<T, N>> },
		{ "lfxbuf-signal", stream<batches, lfxbuf_ring<T, N, LFXBUF_WAKE_SIGNAL>> },
		{ "cached-cursor", stream<batches, spinning<cached_cursor<T, N>>> },
		{ "boost", stream<batches, spinning<boost_ring<T, N>>> },
		{ "moodycamel-mpmc", stream<batches, spinning<moodycamel_token_ring<T, N>>> },
		{ "rte_ring", stream<batches, spinning<dpdk_ring<T, N>>> },
		{ "jack", stream<batches, spinning<jack_ring<T, N>>> },
	};
}

template <size_t SIZE>
bench_case large_case(const char *name)
{
	using T = record<SIZE>;
	constexpr size_t N = BYTES / SIZE;
	constexpr unit GIGABYTES = { "GB/s", SIZE, false };
	const rings floor = { { "floor", stream<records<SIZE>, bare_copy<T, N>> } };

	return { name, GIGABYTES, 200, general_rings<streaming<records<SIZE>>, T, N>() + floor };
}

std::vector<bench_case> cases()
{
	const rings rtt_floor = { { "floor", ping_pong<bare_line> } };

	return {
		{ "ring-item", MITEMS, 250, word_rings<streaming<single_items>>() },
		{ "ring-rtt", NANOSECONDS, 150, word_rings<ping_ponging>() + rtt_floor },
		{ "ring-batch", MITEMS, 200, batch_rings() },
		large_case<4096>("ring-large-4k"),
		large_case<65536>("ring-large-64k"),
	};
}

const case_family family(cases);
} // namespace
