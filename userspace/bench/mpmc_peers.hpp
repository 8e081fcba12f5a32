/* SPDX-License-Identifier: MIT */
/*
 * Many-to-many queues and stacks of @N 8-byte items: other people's, and
 * locked ones. Each thread holds a producer or a consumer, and only tries.
 */
#ifndef BENCH_MPMC_PEERS_HPP
#define BENCH_MPMC_PEERS_HPP

#include <atomic_queue/atomic_queue.h>
#include <boost/lockfree/queue.hpp>
#include <boost/lockfree/stack.hpp>
#include <concurrentqueue/concurrentqueue.h>
#include <mutex>

#include "c_peers.hpp"
#include "waiting.hpp"

template <class Container>
struct boost_mpmc : no_private_ends<boost_mpmc<Container>> {
	Container container;

	BENCH_INLINE bool try_push(u64 item)
	{
		return container.bounded_push(item);
	}

	BENCH_INLINE bool try_pop(u64 &item)
	{
		return container.pop(item);
	}
};

template <size_t N>
using boost_queue = boost_mpmc<boost::lockfree::queue<u64, boost::lockfree::capacity<N>>>;
template <size_t N>
using boost_stack = boost_mpmc<boost::lockfree::stack<u64, boost::lockfree::capacity<N>>>;

/* A queue for each producer underneath, so it has no order between them. */
template <size_t N>
struct moodycamel_queue {
	struct traits : moodycamel::ConcurrentQueueDefaultTraits {
		static const size_t EXPLICIT_INITIAL_INDEX_SIZE = N / BLOCK_SIZE;
	};

	using queue_type = moodycamel::ConcurrentQueue<u64, traits>;

	queue_type queue{ N };

	struct producer {
		queue_type &queue;
		moodycamel::ProducerToken token{ queue };

		explicit producer(moodycamel_queue &whole) : queue(whole.queue)
		{
		}

		BENCH_INLINE bool try_push(u64 item)
		{
			return queue.try_enqueue(token, item);
		}
	};

	struct consumer {
		queue_type &queue;
		moodycamel::ConsumerToken token{ queue };

		explicit consumer(moodycamel_queue &whole) : queue(whole.queue)
		{
		}

		BENCH_INLINE bool try_pop(u64 &item)
		{
			return queue.try_dequeue(token, item);
		}
	};
};

/* Items change places when a thread is preempted for a whole lap. */
template <size_t N>
struct atomic_queue_mpmc : no_private_ends<atomic_queue_mpmc<N>> {
	atomic_queue::AtomicQueue<u64, N> queue;

	BENCH_INLINE bool try_push(u64 item)
	{
		return queue.try_push(item);
	}

	BENCH_INLINE bool try_pop(u64 &item)
	{
		return queue.try_pop(item);
	}
};

template <size_t N>
struct ck_queue : no_private_ends<ck_queue<N>> {
	alignas(APART) ck_ring ring;
	alignas(APART) u64 items[N];

	ck_queue()
	{
		ck_ring_init(&ring, N);
	}

	BENCH_INLINE bool try_push(u64 item)
	{
		return _ck_ring_enqueue_mp(&ring, items, &item, sizeof(item), nullptr);
	}

	BENCH_INLINE bool try_pop(u64 &item)
	{
		return _ck_ring_dequeue_mc(&ring, items, &item, sizeof(item));
	}
};

/* In the mode that DPDK advises where threads can be preempted. */
template <size_t N>
struct dpdk_queue : no_private_ends<dpdk_queue<N>> {
	rte_ring *const ring = make_rte_ring(sizeof(u64), N, RING_F_MP_RTS_ENQ | RING_F_MC_RTS_DEQ);

	BENCH_INLINE bool try_push(u64 item)
	{
		return rte_ring_mp_rts_enqueue_bulk_elem(ring, &item, sizeof(item), 1, nullptr);
	}

	BENCH_INLINE bool try_pop(u64 &item)
	{
		return rte_ring_mc_rts_dequeue_bulk_elem(ring, &item, sizeof(item), 1, nullptr);
	}
};

enum class order {
	fifo,
	lifo,
	loose
};

/* An array under one mutex. */
template <size_t N, order ORDER>
struct coarse_lock : no_private_ends<coarse_lock<N, ORDER>> {
	alignas(APART) std::mutex lock;
	u64 head = 0;
	u64 tail = 0;
	alignas(APART) u64 items[N];

	BENCH_INLINE bool try_push(u64 item)
	{
		const std::lock_guard<std::mutex> guard(lock);

		if (tail - head == N)
			return false;
		items[tail++ % N] = item;
		return true;
	}

	BENCH_INLINE bool try_pop(u64 &item)
	{
		const std::lock_guard<std::mutex> guard(lock);

		if (tail == head)
			return false;
		item = items[(ORDER == order::fifo ? head++ : --tail) % N];
		return true;
	}
};

/* A mutex for each end, over an array so that it allocates nothing. */
template <size_t N>
struct two_lock_queue : no_private_ends<two_lock_queue<N>> {
	struct side {
		alignas(APART) std::mutex lock;
		u64 limit = 0; /* from the last sight of the other's cursor */
		alignas(APART) std::atomic<u64> cursor{ 0 };
	};

	side in, out;
	alignas(APART) u64 items[N];

	template <class F>
	BENCH_INLINE bool step(side &mine, const side &other, u64 lead, F move)
	{
		const std::lock_guard<std::mutex> guard(mine.lock);
		const u64 at = mine.cursor.load(std::memory_order_relaxed);

		if (at == mine.limit)
			mine.limit = other.cursor.load(std::memory_order_acquire) + lead;
		if (at == mine.limit)
			return false;
		move(items[at % N]);
		mine.cursor.store(at + 1, std::memory_order_release);
		return true;
	}

	BENCH_INLINE bool try_push(u64 item)
	{
		return step(in, out, N, [&](u64 &cell) { cell = item; });
	}

	BENCH_INLINE bool try_pop(u64 &item)
	{
		return step(out, in, 0, [&](u64 &cell) { item = cell; });
	}
};

#endif
