/* SPDX-License-Identifier: MIT */
/*
 * Other ways to share the latest value. Like the exchange buffer, each has a
 * writer with write(value) and readers with read(value), and starts as zeros.
 */
#ifndef BENCH_XBUF_BASELINES_HPP
#define BENCH_XBUF_BASELINES_HPP

#include <mutex>

#include "bench.hpp"

struct alignas(64) value {
	u64 words[8];
};

template <class Buffer>
struct no_private_sides { /* NOLINT(bugprone-crtp-constructor-accessibility): only names types */
	using writer = Buffer &;
	using reader = Buffer &;
};

struct mutex_buffer : no_private_sides<mutex_buffer> {
	alignas(APART) std::mutex lock;
	value current = {};

	BENCH_INLINE void write(const value &from)
	{
		const std::lock_guard<std::mutex> guard(lock);

		current = from;
	}

	BENCH_INLINE void read(value &to)
	{
		const std::lock_guard<std::mutex> guard(lock);

		to = current;
	}
};

/* For one writer, which therefore needs no lock and no atomic exchange. */
struct seqlock_buffer {
	alignas(APART) std::atomic<u64> sequence{ 0 };
	value current = {};

	struct writer {
		seqlock_buffer &buffer;
		u64 sequence = 0;

		explicit writer(seqlock_buffer &whole) : buffer(whole)
		{
		}

		BENCH_INLINE void write(const value &from)
		{
			buffer.sequence.store(++sequence, std::memory_order_relaxed);
			/* With the reader's fence: new data shows an odd count. */
			std::atomic_thread_fence(std::memory_order_release);
			buffer.current = from;
			buffer.sequence.store(++sequence, std::memory_order_release);
		}
	};

	using reader = seqlock_buffer &;

	BENCH_INLINE void read(value &to)
	{
		for (;; relax()) {
			const u64 seen = sequence.load(std::memory_order_acquire);

			if (BENCH_UNLIKELY(seen & 1))
				continue;
			to = current;
			std::atomic_thread_fence(std::memory_order_acquire);
			if (sequence.load(std::memory_order_relaxed) == seen)
				return;
		}
	}
};

/*
 * The textbook exchange buffer. A word names the current slot, with a count
 * against ABA. A writer fills a slot from the pool, swaps it in, and frees the
 * old one. A reader copies, then confirms the word by compare-and-swap.
 */
struct cas_read_buffer : no_private_sides<cas_read_buffer> {
	static constexpr unsigned int SLOTS = 4;

	struct alignas(APART) slot {
		value content = {};
	};

	alignas(APART) std::atomic<u64> word{ 0 };
	/* A bit for each free slot. Slot 0 holds the first value. */
	alignas(APART) std::atomic<u64> pool{ (1U << SLOTS) - 2 };
	slot slots[SLOTS];

	BENCH_INLINE void write(const value &from)
	{
		u64 free = pool.load(), old;

		while (!pool.compare_exchange_weak(free, free & (free - 1)))
			;
		const unsigned int mine = __builtin_ctzll(free);

		slots[mine].content = from;
		old = word.load();
		while (!word.compare_exchange_weak(old, (old / SLOTS + 1) * SLOTS + mine))
			;
		pool.fetch_or(u64(1) << old % SLOTS);
	}

	BENCH_INLINE void read(value &to)
	{
		u64 seen = word.load();

		do
			to = slots[seen % SLOTS].content;
		while (!word.compare_exchange_weak(seen, seen));
	}
};

#endif
