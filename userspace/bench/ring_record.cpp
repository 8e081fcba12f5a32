// SPDX-License-Identifier: MIT
/* ring-record: records of the sizes that programs send, one a call, through about 1 MiB. */
#include "ring_baselines.hpp"
#include "ring_lfxbuf.hpp"
#include "ring_peers.hpp"
#include "ring_varying.hpp"
#include "stream.hpp"

namespace {
constexpr unsigned int MS = 15, RUNS = 30;

/* The sender fills in a structure, and the receiver reads all of it. */
template <size_t SIZE>
struct fixed_records {
	static constexpr u64 ITEMS = 1;

	template <class End>
	BENCH_INLINE void send(End &out, u64 number)
	{
		record<SIZE> sent;

#pragma GCC unroll 32
		for (u64 &word : sent.words)
			word = number;
		out.push(sent);
	}

	template <class End>
	BENCH_INLINE u64 receive(End &in)
	{
		record<SIZE> got;
		u64 torn = 0;

		in.pop(got);
#pragma GCC unroll 32
		for (const u64 word : got.words)
			torn |= word ^ got.words[0];
		if (BENCH_UNLIKELY(torn))
			fail("a record is torn");
		return got.words[0];
	}
};

/* A record starts with its number. A timed run marks its last byte, and a check every one. */
struct varying_records {
	static constexpr u64 ITEMS = 1;
	static constexpr size_t SHORTEST = 9, LONGEST = 200;

	alignas(APART) unsigned char buffer[LONGEST] = {};
	const size_t marks = settings.checking ? LONGEST : 1;

	static BENCH_INLINE size_t length_of(u64 number)
	{
		const u64 scattered = number * 0x9e3779b97f4a7c15 >> 32;

		return SHORTEST + (scattered * (LONGEST - SHORTEST + 1) >> 32);
	}

	BENCH_INLINE size_t first_mark(size_t len) const
	{
		return len - std::min(marks, len - sizeof(u64));
	}

	template <class End>
	BENCH_INLINE void send(End &out, u64 number)
	{
		const size_t len = length_of(number);

		memcpy(buffer, &number, sizeof(number));
		for (size_t i = first_mark(len); i < len; i++)
			buffer[i] = uint8_t(number + i);
		out.push(buffer, len);
	}

	template <class End>
	BENCH_INLINE u64 receive(End &in)
	{
		const size_t len = in.pop(buffer, sizeof(buffer));
		u64 number;

		memcpy(&number, buffer, sizeof(number));
		expect_equal("the length", len, length_of(number));
		for (size_t i = first_mark(len); i < len; i++)
			expect_equal("a byte of a record", buffer[i], uint8_t(number + i));
		return number;
	}
};

template <size_t SIZE, size_t N>
bench_case fixed_case()
{
	using T = record<SIZE>;
	using work = streaming<fixed_records<SIZE>>;
	const std::vector<implementation> rings = {
		{ "lfxbuf", work::template on<lfxbuf_ring<T, N>> },
		{ "cached-cursor", work::template on<spinning<cached_cursor<T, N>>> },
		{ "boost", work::template on<spinning<boost_ring<T, N>>> },
		{ "atomic_queue", work::template on<atomic_queue_record_ring<T, N>> },
	};

	return { "ring-record-" + std::to_string(SIZE), MITEMS, MS, RUNS, rings };
}

bench_case varying_case()
{
	constexpr size_t BYTES = 1 << 20;
	using work = streaming<varying_records>;
	const std::vector<implementation> rings = {
		{ "lfxbuf", work::on<lfxbuf_varying_ring<varying_records::LONGEST, BYTES>> },
		{ "cached-cursor", work::on<cached_cursor_varying_ring<BYTES>> },
		{ "jack", work::on<jack_varying_ring<BYTES>> },
	};

	return { "ring-record-varying", MITEMS, MS, RUNS, rings };
}

std::vector<bench_case> cases()
{
	return {
		fixed_case<16, 65536>(),
		fixed_case<64, 16384>(),
		fixed_case<200, 4096>(),
		varying_case(),
	};
}

const case_family family(cases);
} // namespace
