/* SPDX-License-Identifier: MIT */
/* lfxbuf's ring, in the shape of waiting.hpp: by the C calls, and by lfxbuf.hpp. */
#ifndef BENCH_RING_LFXBUF_HPP
#define BENCH_RING_LFXBUF_HPP

#include <lfxbuf.hpp>

#include "channel.hpp"

template <class T, size_t N>
struct lfxbuf_ring {
	const channel ring{ params_of(LFXBUF_RING, sizeof(T), N, LFXBUF_FIXED) };
	lfxbuf *const out = ring.open(LFXBUF_PRODUCER);
	lfxbuf *const in = ring.open(LFXBUF_CONSUMER);

	struct producer {
		lfxbuf *const h;

		explicit producer(lfxbuf_ring &whole) : h(whole.out)
		{
		}

		BENCH_INLINE void push(const T &item)
		{
			must_succeed("push", lfxbuf_push(h, &item, sizeof(T), LFXBUF_FOREVER));
		}

		BENCH_INLINE bool try_push(const T &item)
		{
			return filled("try_push", lfxbuf_try_push(h, &item, sizeof(T)), 0);
		}

		BENCH_INLINE void push_all(const T *items, size_t n)
		{
			for (size_t done = 0; done < n;)
				done += must("push_many",
					     lfxbuf_push_many(h, items + done, n - done,
							      LFXBUF_FOREVER));
		}
	};

	struct consumer {
		lfxbuf *const h;

		explicit consumer(lfxbuf_ring &whole) : h(whole.in)
		{
		}

		BENCH_INLINE void pop(T &item)
		{
			must_fill("pop", lfxbuf_pop(h, &item, sizeof(T), LFXBUF_FOREVER),
				  sizeof(T));
		}

		BENCH_INLINE bool try_pop(T &item)
		{
			return filled("try_pop", lfxbuf_try_pop(h, &item, sizeof(T)), sizeof(T));
		}

		BENCH_INLINE void pop_all(T *items, size_t n)
		{
			for (size_t done = 0; done < n;)
				done += must("pop_many", lfxbuf_pop_many(h, items + done, n - done,
									 LFXBUF_FOREVER));
		}
	};
};

template <class T, size_t N>
struct lfxbuf_hpp_ring : lfxbuf_ring<T, N> {
	/* lfx::ring closes the handle, so the consumer sees a hang-up once it has all items. */
	struct producer {
		lfx::ring<T> ring;

		explicit producer(lfxbuf_hpp_ring &whole) : ring(whole.out)
		{
		}

		BENCH_INLINE void push(const T &item)
		{
			if (!ring.push(item, lfx::forever))
				fail("push timed out");
		}

		BENCH_INLINE bool try_push(const T &item)
		{
			return ring.push(item);
		}
	};

	struct consumer {
		lfx::ring<T> ring;

		explicit consumer(lfxbuf_hpp_ring &whole) : ring(whole.in)
		{
		}

		BENCH_INLINE void pop(T &item)
		{
			const std::optional<T> got = ring.pop(lfx::forever);

			if (!got)
				fail("pop timed out");
			item = *got;
		}

		BENCH_INLINE bool try_pop(T &item)
		{
			const std::optional<T> got = ring.pop();

			if (got)
				item = *got;
			return got.has_value();
		}
	};
};

#endif
