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

struct mutex_buffer {
	using writer = mutex_buffer &;
	using reader = mutex_buffer &;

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

#endif
