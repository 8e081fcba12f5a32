/* SPDX-License-Identifier: MIT */
/* The classic ring, and the floors: the least that the hardware must do. */
#ifndef BENCH_RING_BASELINES_HPP
#define BENCH_RING_BASELINES_HPP

#include <cstring>

#include "waiting.hpp"

/*
 * Cursors on lines of their own, a mask, and in each end its own cursor and
 * its last sight of the other's.
 */
template <class T, size_t N>
struct cached_cursor {
	alignas(APART) std::atomic<u64> written{ 0 };
	alignas(APART) std::atomic<u64> consumed{ 0 };
	alignas(APART) T items[N];

	/* How many of @n items from @cursor on lie before the wrap. */
	static size_t before_wrap(u64 cursor, size_t n)
	{
		return std::min<size_t>(n, N - cursor % N);
	}

	struct producer {
		cached_cursor &ring;
		u64 cursor = 0;
		u64 limit = N;

		explicit producer(cached_cursor &whole) : ring(whole)
		{
		}

		BENCH_INLINE bool look()
		{
			limit = ring.consumed.load(std::memory_order_acquire) + N;
			return limit != cursor;
		}

		BENCH_INLINE bool try_push(const T &item)
		{
			if (BENCH_UNLIKELY(cursor == limit) && !look())
				return false;
			ring.items[cursor++ % N] = item;
			ring.written.store(cursor, std::memory_order_release);
			return true;
		}

		BENCH_INLINE size_t try_push_some(const T *from, size_t n)
		{
			if (limit - cursor < n && !look())
				return 0;
			n = before_wrap(cursor, std::min<u64>(n, limit - cursor));
			memcpy(&ring.items[cursor % N], from, n * sizeof(T));
			cursor += n;
			ring.written.store(cursor, std::memory_order_release);
			return n;
		}
	};

	struct consumer {
		cached_cursor &ring;
		u64 cursor = 0;
		u64 limit = 0;

		explicit consumer(cached_cursor &whole) : ring(whole)
		{
		}

		BENCH_INLINE bool look()
		{
			limit = ring.written.load(std::memory_order_acquire);
			return limit != cursor;
		}

		BENCH_INLINE bool try_pop(T &item)
		{
			if (BENCH_UNLIKELY(cursor == limit) && !look())
				return false;
			item = ring.items[cursor++ % N];
			ring.consumed.store(cursor, std::memory_order_release);
			return true;
		}

		BENCH_INLINE size_t try_pop_some(T *to, size_t n)
		{
			if (limit - cursor < n && !look())
				return 0;
			n = before_wrap(cursor, std::min<u64>(n, limit - cursor));
			memcpy(to, &ring.items[cursor % N], n * sizeof(T));
			cursor += n;
			ring.consumed.store(cursor, std::memory_order_release);
			return n;
		}
	};
};

/* One word on one line. It serves a ping-pong, where no two items are alike. */
struct bare_line {
	alignas(APART) std::atomic<u64> word{ 0 };

	using producer = bare_line &;

	BENCH_INLINE void push(u64 item)
	{
		word.store(item, std::memory_order_release);
	}

	struct consumer {
		const std::atomic<u64> &word;
		u64 last = 0;

		explicit consumer(bare_line &line) : word(line.word)
		{
		}

		BENCH_INLINE void pop(u64 &item)
		{
			while ((item = word.load(std::memory_order_acquire)) == last)
				relax();
			last = item;
		}
	};
};

/* A copy in on one core and a copy out on the other, with a flag between. */
template <class T, size_t N>
struct bare_copy {
	struct alignas(APART) flag {
		std::atomic<bool> full{ false };
	};

	alignas(4096) T items[N];
	flag flags[N];

	struct end {
		bare_copy &slots;
		size_t cursor = 0;

		explicit end(bare_copy &whole) : slots(whole)
		{
		}

		BENCH_INLINE void copy(T &to, const T &from, bool filling)
		{
			std::atomic<bool> &full = slots.flags[cursor].full;

			while (full.load(std::memory_order_acquire) == filling)
				relax();
			memcpy(&to, &from, sizeof(T));
			full.store(filling, std::memory_order_release);
			cursor = (cursor + 1) % N;
		}

		BENCH_INLINE void push(const T &item)
		{
			copy(slots.items[cursor], item, true);
		}

		BENCH_INLINE void pop(T &item)
		{
			copy(item, slots.items[cursor], false);
		}
	};

	using producer = end;
	using consumer = end;
};

#endif
