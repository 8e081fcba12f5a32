/* SPDX-License-Identifier: MIT */
/*
 * The shape that every ring has in the cases:
 *
 *	typename Ring::producer out(ring);	out.push(item);
 *	typename Ring::consumer in(ring);	in.pop(item);
 *
 * The ends are local variables of their threads. Both calls wait, and try_push() and
 * try_pop() do not. Rings that move batches have push_all(items, n) and
 * pop_all(items, n) too.
 */
#ifndef BENCH_WAITING_HPP
#define BENCH_WAITING_HPP

#include "bench.hpp"

/* For a ring that keeps both ends' state in itself. */
template <class Ring>
struct no_private_ends { /* NOLINT(bugprone-crtp-constructor-accessibility): only names types */
	using producer = Ring &;
	using consumer = Ring &;
};

/* Makes the waiting calls out of a ring's try_ calls, by spinning. */
template <class Ring>
struct spinning {
	Ring ring;

	struct producer {
		typename Ring::producer end;

		explicit producer(spinning &whole) : end(whole.ring)
		{
		}

		template <class T>
		BENCH_INLINE bool try_push(const T &item)
		{
			return end.try_push(item);
		}

		template <class T>
		BENCH_INLINE void push(const T &item)
		{
			while (!end.try_push(item))
				relax();
		}

		BENCH_INLINE void push_all(const u64 *items, size_t n)
		{
			for (size_t done = 0;; relax()) {
				done += end.try_push_some(items + done, n - done);
				if (done == n)
					return;
			}
		}
	};

	struct consumer {
		typename Ring::consumer end;

		explicit consumer(spinning &whole) : end(whole.ring)
		{
		}

		template <class T>
		BENCH_INLINE bool try_pop(T &item)
		{
			return end.try_pop(item);
		}

		template <class T>
		BENCH_INLINE void pop(T &item)
		{
			while (!end.try_pop(item))
				relax();
		}

		BENCH_INLINE void pop_all(u64 *items, size_t n)
		{
			for (size_t done = 0;; relax()) {
				done += end.try_pop_some(items + done, n - done);
				if (done == n)
					return;
			}
		}
	};
};

#endif
