// SPDX-License-Identifier: MIT
/* ring-rtt, ring-batch, ring-large and cold-push: one producer, one consumer. */
#include "cold.hpp"
#include "ring_baselines.hpp"
#include "ring_lfxbuf.hpp"
#include "ring_peers.hpp"
#include "stream.hpp"

namespace {
constexpr size_t BYTES = RING_ITEMS * sizeof(u64);
constexpr size_t BATCH = 64;
constexpr unsigned int MS = 15, RUNS = 30;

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

template <class Ring>
void cold_push(sample &result)
{
	Ring &ring = make_shared_object<Ring>();
	struct {
		alignas(APART) typename Ring::producer out;
		alignas(APART) typename Ring::consumer in;
		u64 received;
	} ends = { typename Ring::producer(ring), typename Ring::consumer(ring), 0 };
	const auto push = [&, sent = u64(0)]() mutable {
		if (!ends.out.try_push(++sent))
			fail("the ring is full");
	};
	const auto drain = [&] {
		for (u64 item = 0; ends.in.try_pop(item);)
			expect_equal("the next item", item, ++ends.received);
	};

	time_cold_calls(result, push, drain);
	expect_equal("the number received", ends.received, result.items);
}

template <class T = u64, size_t N = RING_ITEMS>
bench_case round_trip_case()
{
	const std::vector<implementation> rings = {
		{ "lfxbuf", ping_pong<lfxbuf_ring<T, N>> },
		{ "lfxbuf-try", ping_pong<spinning<lfxbuf_ring<T, N>>> },
		{ "floor", ping_pong<bare_line> },
		{ "atomic_queue", ping_pong<atomic_queue_ring<N>> },
		{ "cached-cursor", ping_pong<spinning<cached_cursor<T, N>>> },
		{ "boost", ping_pong<spinning<boost_ring<T, N>>> },
		{ "ck_ring", ping_pong<spinning<ck_spsc_ring<T, N>>> },
	};

	return { "ring-rtt", NANOSECONDS, MS, 2 * RUNS, rings };
}

template <class T = u64, size_t N = RING_ITEMS>
bench_case batch_case()
{
	using work = streaming<batches>;
	const std::vector<implementation> rings = {
		{ "lfxbuf", work::on<lfxbuf_ring<T, N>> },
		{ "cached-cursor", work::on<spinning<cached_cursor<T, N>>> },
		{ "boost", work::on<spinning<boost_ring<T, N>>> },
		{ "rte_ring", work::on<spinning<dpdk_ring<T, N>>> },
		{ "jack", work::on<spinning<jack_ring<T, N>>> },
	};

	return { "ring-batch", MITEMS, MS, RUNS, rings };
}

template <size_t SIZE>
bench_case large_case(const char *name)
{
	using T = record<SIZE>;
	using work = streaming<records<SIZE>>;
	constexpr size_t N = BYTES / SIZE;
	const std::vector<implementation> rings = {
		{ "lfxbuf", work::template on<lfxbuf_ring<T, N>> },
		{ "floor", work::template on<bare_copy<T, N>> },
		{ "cached-cursor", work::template on<spinning<cached_cursor<T, N>>> },
		{ "boost", work::template on<spinning<boost_ring<T, N>>> },
		{ "ck_ring", work::template on<spinning<ck_spsc_ring<T, N>>> },
	};

	return { name, { "GB/s", SIZE, false }, MS, RUNS, rings };
}

template <class T = u64, size_t N = RING_ITEMS>
bench_case cold_case()
{
	const std::vector<implementation> rings = {
		{ "lfxbuf", cold_push<lfxbuf_ring<T, N>> },
		{ "atomic_queue", cold_push<atomic_queue_ring<N>> },
		{ "cached-cursor", cold_push<cached_cursor<T, N>> },
		{ "boost", cold_push<boost_ring<T, N>> },
	};

	return { "cold-push", NANOSECONDS, COLD_MS, COLD_RUNS, rings };
}

std::vector<bench_case> cases()
{
	return {
		round_trip_case(),
		batch_case(),
		large_case<4096>("ring-large-4k"),
		large_case<65536>("ring-large-64k"),
		cold_case(),
	};
}

const case_family family(cases);
} // namespace
