/* SPDX-License-Identifier: MIT */
/* Other people's single-producer rings of @N items of type @T. */
#ifndef BENCH_RING_PEERS_HPP
#define BENCH_RING_PEERS_HPP

#include <atomic_queue/atomic_queue.h>
#include <boost/lockfree/spsc_queue.hpp>
#include <concurrentqueue/concurrentqueue.h>
#include <jack/ringbuffer.h>
#include <readerwriterqueue/readerwriterqueue.h>

#include "c_peers.hpp"
#include "waiting.hpp"

template <class T, size_t N>
struct boost_ring : no_private_ends<boost_ring<T, N>> {
	boost::lockfree::spsc_queue<T, boost::lockfree::capacity<N>> queue;

	BENCH_INLINE bool try_push(const T &item)
	{
		return queue.push(item);
	}

	BENCH_INLINE bool try_pop(T &item)
	{
		return queue.pop(item);
	}

	BENCH_INLINE size_t try_push_some(const T *items, size_t n)
	{
		return queue.push(items, n);
	}

	BENCH_INLINE size_t try_pop_some(T *items, size_t n)
	{
		return queue.pop(items, n);
	}
};

/* One block, so that it never has to walk to the next. */
template <class T, size_t N>
struct moodycamel_ring : no_private_ends<moodycamel_ring<T, N>> {
	moodycamel::ReaderWriterQueue<T, N> queue{ N - 1 };

	BENCH_INLINE bool try_push(const T &item)
	{
		return queue.try_enqueue(item);
	}

	BENCH_INLINE bool try_pop(T &item)
	{
		return queue.try_dequeue(item);
	}
};

/* The many-to-many queue, with the token that makes it a single producer's. */
template <class T, size_t N>
struct moodycamel_token_ring : no_private_ends<moodycamel_token_ring<T, N>> {
	struct traits : moodycamel::ConcurrentQueueDefaultTraits {
		static const size_t BLOCK_SIZE = 256;
		static const size_t EXPLICIT_INITIAL_INDEX_SIZE = N / BLOCK_SIZE;
	};

	moodycamel::ConcurrentQueue<T, traits> queue{ N };
	alignas(APART) moodycamel::ProducerToken token{ queue };

	BENCH_INLINE bool try_push(const T &item)
	{
		return queue.try_enqueue(token, item);
	}

	BENCH_INLINE bool try_pop(T &item)
	{
		return queue.try_dequeue_from_producer(token, item);
	}
};

/* It has waiting calls of its own, which never load the other side's cursor. */
template <size_t N>
struct atomic_queue_ring : no_private_ends<atomic_queue_ring<N>> {
	static constexpr bool SHUFFLE = false, PAUSE = true;
	static constexpr bool TOTAL_ORDER = false, SPSC = true;

	atomic_queue::AtomicQueue<u64, N, 0, SHUFFLE, PAUSE, TOTAL_ORDER, SPSC> queue;

	BENCH_INLINE void push(u64 item)
	{
		queue.push(item);
	}

	BENCH_INLINE void pop(u64 &item)
	{
		item = queue.pop();
	}

	BENCH_INLINE bool try_push(u64 item)
	{
		return queue.try_push(item);
	}

	BENCH_INLINE bool try_pop(u64 &item)
	{
		return queue.try_pop(item);
	}
};

/* Its form for items that are too large to be atomic. */
template <class T, size_t N>
struct atomic_queue_record_ring : no_private_ends<atomic_queue_record_ring<T, N>> {
	static constexpr bool SHUFFLE = false, PAUSE = true;
	static constexpr bool TOTAL_ORDER = false, SPSC = true;

	atomic_queue::AtomicQueue2<T, N, SHUFFLE, PAUSE, TOTAL_ORDER, SPSC> queue;

	BENCH_INLINE void push(const T &item)
	{
		queue.push(item);
	}

	BENCH_INLINE void pop(T &item)
	{
		item = queue.pop();
	}
};

/* The calls that CK_RING_PROTOTYPE() expands to; it cannot take a template. */
template <class T, size_t N>
struct ck_spsc_ring : no_private_ends<ck_spsc_ring<T, N>> {
	alignas(APART) ck_ring ring;
	alignas(APART) T items[N];

	ck_spsc_ring()
	{
		ck_ring_init(&ring, N);
	}

	BENCH_INLINE bool try_push(const T &item)
	{
		return _ck_ring_enqueue_sp(&ring, items, &item, sizeof(T), nullptr);
	}

	BENCH_INLINE bool try_pop(T &item)
	{
		return _ck_ring_dequeue_sc(&ring, items, &item, sizeof(T));
	}
};

template <class T, size_t N>
struct dpdk_ring : no_private_ends<dpdk_ring<T, N>> {
	rte_ring *const ring = make_rte_ring(sizeof(T), N, RING_F_SP_ENQ | RING_F_SC_DEQ);

	BENCH_INLINE bool try_push(const T &item)
	{
		return try_push_some(&item, 1);
	}

	BENCH_INLINE bool try_pop(T &item)
	{
		return try_pop_some(&item, 1);
	}

	BENCH_INLINE size_t try_push_some(const T *items, size_t n)
	{
		return rte_ring_sp_enqueue_burst_elem(ring, items, sizeof(T), n, nullptr);
	}

	BENCH_INLINE size_t try_pop_some(T *items, size_t n)
	{
		return rte_ring_sc_dequeue_burst_elem(ring, items, sizeof(T), n, nullptr);
	}
};

/* A ring of bytes, so it must be asked first whether whole items fit. */
template <class T, size_t N>
struct jack_ring : no_private_ends<jack_ring<T, N>> {
	jack_ringbuffer_t *const ring = jack_ringbuffer_create(N * sizeof(T));

	BENCH_INLINE bool try_push(const T &item)
	{
		return try_push_some(&item, 1);
	}

	BENCH_INLINE bool try_pop(T &item)
	{
		return try_pop_some(&item, 1);
	}

	BENCH_INLINE size_t try_push_some(const T *items, size_t n)
	{
		n = std::min(n, jack_ringbuffer_write_space(ring) / sizeof(T));
		if (n)
			jack_ringbuffer_write(ring, (const char *)items, n * sizeof(T));
		return n;
	}

	BENCH_INLINE size_t try_pop_some(T *items, size_t n)
	{
		n = std::min(n, jack_ringbuffer_read_space(ring) / sizeof(T));
		if (n)
			jack_ringbuffer_read(ring, (char *)items, n * sizeof(T));
		return n;
	}
};

#endif
