/* SPDX-License-Identifier: MIT */
/*
 * Rings of @BYTES for records whose lengths are known only at run time. Their ends are those
 * of waiting.hpp, but with push(data, len), and pop(buffer, size), which returns the length.
 */
#ifndef BENCH_RING_VARYING_HPP
#define BENCH_RING_VARYING_HPP

#include <cstring>

#include <jack/ringbuffer.h>

#include "channel.hpp"
#include "waiting.hpp"

template <size_t LONGEST, size_t BYTES>
struct lfxbuf_varying_ring {
	/* The module rounds the room for these up to a power of two, which is BYTES. */
	static constexpr size_t COUNT = BYTES / 4 * 3 / LONGEST;

	const channel ring{ params_of(LFXBUF_RING, LONGEST, COUNT) };
	lfxbuf *const out = ring.open(LFXBUF_PRODUCER);
	lfxbuf *const in = ring.open(LFXBUF_CONSUMER);

	struct producer {
		lfxbuf *const h;

		explicit producer(lfxbuf_varying_ring &whole) : h(whole.out)
		{
		}

		BENCH_INLINE void push(const void *data, size_t len)
		{
			must_succeed("push", lfxbuf_push(h, data, len, LFXBUF_FOREVER));
		}
	};

	struct consumer {
		lfxbuf *const h;

		explicit consumer(lfxbuf_varying_ring &whole) : h(whole.in)
		{
		}

		BENCH_INLINE size_t pop(void *buffer, size_t size)
		{
			return must("pop", lfxbuf_pop(h, buffer, size, LFXBUF_FOREVER));
		}
	};
};

/* The textbook ring, with a length before each record. The last of a lap runs on past the end. */
template <size_t BYTES>
struct cached_cursor_varying_ring {
	static constexpr size_t HEADER = sizeof(u64), OVERRUN = 4096;

	alignas(APART) std::atomic<u64> written{ 0 };
	alignas(APART) std::atomic<u64> consumed{ 0 };
	alignas(APART) u64 words[(BYTES + OVERRUN) / HEADER];

	static BENCH_INLINE size_t room_for(size_t len)
	{
		return HEADER + (len + HEADER - 1) / HEADER * HEADER;
	}

	/* gcc copies by "rep movs" if it knows a bound, and that is slower than memcpy(). */
	static BENCH_INLINE size_t unbounded(size_t len)
	{
		asm("" : "+r"(len));
		return len;
	}

	BENCH_INLINE u64 *at(u64 cursor)
	{
		return &words[cursor % BYTES / HEADER];
	}

	struct producer {
		cached_cursor_varying_ring &ring;
		u64 cursor = 0;
		u64 limit = BYTES;

		explicit producer(cached_cursor_varying_ring &whole) : ring(whole)
		{
		}

		BENCH_INLINE void push(const void *data, size_t len)
		{
			u64 *const header = ring.at(cursor);

			cursor += room_for(len);
			while (BENCH_UNLIKELY(cursor > limit)) {
				limit = ring.consumed.load(std::memory_order_acquire) + BYTES;
				if (cursor > limit)
					relax();
			}
			*header = len;
			memcpy(header + 1, data, unbounded(len));
			ring.written.store(cursor, std::memory_order_release);
		}
	};

	struct consumer {
		cached_cursor_varying_ring &ring;
		u64 cursor = 0;
		u64 limit = 0;

		explicit consumer(cached_cursor_varying_ring &whole) : ring(whole)
		{
		}

		BENCH_INLINE size_t pop(void *buffer, size_t size)
		{
			const u64 *const header = ring.at(cursor);

			while (BENCH_UNLIKELY(cursor == limit)) {
				limit = ring.written.load(std::memory_order_acquire);
				if (cursor == limit)
					relax();
			}

			const size_t len = *header;

			if (BENCH_UNLIKELY(len > size))
				fail("a record is too long");
			memcpy(buffer, header + 1, unbounded(len));
			cursor += room_for(len);
			ring.consumed.store(cursor, std::memory_order_release);
			return len;
		}
	};
};

/* A ring of bytes, so a record is two writes: its length, and then its data. */
template <size_t BYTES>
struct jack_varying_ring : no_private_ends<jack_varying_ring<BYTES>> {
	jack_ringbuffer_t *const ring = jack_ringbuffer_create(BYTES);

	BENCH_INLINE void push(const void *data, size_t len)
	{
		while (jack_ringbuffer_write_space(ring) < sizeof(len) + len)
			relax();
		jack_ringbuffer_write(ring, reinterpret_cast<const char *>(&len), sizeof(len));
		jack_ringbuffer_write(ring, static_cast<const char *>(data), len);
	}

	BENCH_INLINE void read(void *to, size_t len)
	{
		while (jack_ringbuffer_read_space(ring) < len)
			relax();
		jack_ringbuffer_read(ring, static_cast<char *>(to), len);
	}

	BENCH_INLINE size_t pop(void *buffer, size_t size)
	{
		size_t len = 0;

		read(&len, sizeof(len));
		if (BENCH_UNLIKELY(len > size))
			fail("a record is too long");
		read(buffer, len);
		return len;
	}
};

#endif
