// SPDX-License-Identifier: MIT
/* mpmc: queues and stacks, with one or four threads at each end. */
#include <sched.h>

#include "channel.hpp"
#include "mpmc_peers.hpp"

namespace {
constexpr size_t CAPACITY = 4096;
constexpr unsigned int MANY = 4;

/* As filled(), for a call that may also have lost too many races, or have waited in vain. */
BENCH_INLINE bool got_through(const char *call, ssize_t result, size_t size)
{
	if (BENCH_UNLIKELY(result == -ETIME || result == -ETIMEDOUT))
		return false;
	return filled(call, result, size);
}

/* A mapped queue, through the public calls: those that wait, or those that do not. */
template <bool WAITS>
struct lfxbuf_queue {
	/* A taker must find out in the end that the producers have stopped. */
	static constexpr u64 TIMEOUT_NS = 2000000;

	struct handles {
		lfxbuf *opened[MANY];
		std::atomic<unsigned int> used{ 0 };

		handles(const channel &queue, unsigned int rights)
		{
			for (lfxbuf *&h : opened)
				h = queue.open(rights);
		}
	};

	const channel queue{ params_of(LFXBUF_QUEUE, sizeof(u64), CAPACITY, LFXBUF_MAPPED) };
	handles writers{ queue, LFXBUF_WRITE }, takers{ queue, LFXBUF_TAKE };

	struct producer {
		lfxbuf *const h;

		explicit producer(lfxbuf_queue &whole)
			: h(whole.writers.opened[whole.writers.used++])
		{
		}

		BENCH_INLINE bool try_push(u64 item)
		{
			const int ret =
				WAITS ? lfxbuf_write_wait(h, &item, sizeof(item), LFXBUF_FOREVER) :
					lfxbuf_write(h, &item, sizeof(item));

			return got_through("write", ret, 0);
		}
	};

	struct consumer {
		lfxbuf *const h;
		u64 deadline = lfxbuf_after(TIMEOUT_NS);

		explicit consumer(lfxbuf_queue &whole) : h(whole.takers.opened[whole.takers.used++])
		{
		}

		BENCH_INLINE bool try_pop(u64 &item)
		{
			const ssize_t ret =
				WAITS ? lfxbuf_take_wait(h, &item, sizeof(item), deadline) :
					lfxbuf_take(h, &item, sizeof(item));

			if (BENCH_UNLIKELY(ret == -ETIMEDOUT))
				deadline = lfxbuf_after(TIMEOUT_NS);
			return got_through("take", ret, sizeof(item));
		}
	};
};

/* The module's stack, compiled into this program: a user's calls add a system call. */
struct lfxbuf_stack : no_private_ends<lfxbuf_stack> {
	native_channel &native = make_native(params_of(LFXBUF_STACK, sizeof(u64), CAPACITY));

	BENCH_INLINE bool try_push(u64 item)
	{
		lfx_buf from = lfx_buf_of(&item, sizeof(item));

		return got_through("put", lfx_stack_put(&native.stack, &from), 0);
	}

	BENCH_INLINE bool try_pop(u64 &item)
	{
		lfx_buf to = lfx_buf_of(&item, sizeof(item));

		return got_through("take", lfx_stack_get(&native.stack, &to, true), sizeof(item));
	}
};

/* What a thread moved. An item is its number * MANY + its producer. */
struct alignas(APART) ledger {
	u64 count = 0;
	u64 digest = 0;

	/* Not linear, so that a loss and a duplicate do not cancel out. */
	BENCH_INLINE void note(u64 item)
	{
		item *= 0x9e3779b97f4a7c15;
		digest += item ^ item >> 32;
		count++;
	}
};

/* The thread that could end the wait may need this very core. */
BENCH_INLINE void wait_after_miss(unsigned int misses)
{
	if (misses < 64)
		relax();
	else
		sched_yield();
}

/* Times @move, which tries until it has moved one item, so that it is like a waiting call. */
template <class F>
BENCH_INLINE bool timed_if_due(histogram &calls, F move)
{
	const bool due = during(phase::timing_calls);
	const u64 before = BENCH_UNLIKELY(due) ? now_ns() : 0;
	const bool done = move();

	if (BENCH_UNLIKELY(due) && done)
		calls.add(now_ns() - before);
	return done;
}

template <class Container>
ledger produce(Container &container, unsigned int id, sample &result)
{
	typename Container::producer out(container);
	ledger sent;
	const auto push = [&]() BENCH_INLINE_LAMBDA {
		const u64 item = (sent.count + 1) * MANY + id;

		for (unsigned int misses = 0; !out.try_push(item); misses++) {
			/* In moodycamel's queue one producer can keep all the room for good. */
			if (during(phase::over))
				return false;
			wait_after_miss(misses);
		}
		sent.note(item);
		return true;
	};

	do
		timed_if_due(result.calls, push);
	while (!during(phase::over));
	return sent;
}

template <order ORDER, class Container>
ledger consume(Container &container, const std::atomic<unsigned int> &producing, sample &result)
{
	typename Container::consumer in(container);
	u64 last[MANY] = {}, counted = 0, item = 0;
	ledger received;
	const auto pop = [&]() BENCH_INLINE_LAMBDA {
		for (unsigned int misses = 0;; misses++) {
			const bool draining = !producing.load(std::memory_order_acquire);

			if (in.try_pop(item))
				return true;
			if (draining)
				return false;
			wait_after_miss(misses);
		}
	};

	while (timed_if_due(result.calls, pop)) {
		if (ORDER == order::fifo && item <= last[item % MANY])
			fail("a producer's items are out of order");
		last[item % MANY] = item;
		received.note(item);
		counted += during(phase::counting);
	}
	result.items = counted;
	return received;
}

/* The shape is not a template argument, to keep the build short. */
template <order ORDER, class Container>
void exchange(unsigned int producers, unsigned int consumers, sample &result)
{
	struct alignas(APART) thread_state {
		ledger items;
		sample figures;
	};
	struct run_state {
		alignas(APART) std::atomic<unsigned int> producing;
		thread_state threads[2 * MANY];
	};
	Container &container = make_shared_object<Container>();
	run_state &state = make_shared_object<run_state>();
	std::vector<std::function<void()>> threads;
	ledger sent, received;

	state.producing = producers;
	threads.reserve(producers + consumers);
	for (unsigned int i = 0; i < producers + consumers; i++)
		threads.emplace_back([&, i] {
			thread_state &mine = state.threads[i];

			if (i < producers) {
				mine.items = produce(container, i, mine.figures);
				state.producing--;
			} else {
				mine.items =
					consume<ORDER>(container, state.producing, mine.figures);
			}
		});
	result.ns = run_threads(threads, calls::timed);

	for (unsigned int i = 0; i < producers + consumers; i++) {
		const thread_state &thread = state.threads[i];
		ledger &sum = i < producers ? sent : received;

		sum.count += thread.items.count;
		sum.digest += thread.items.digest;
		result.items += thread.figures.items;
		result.calls.merge(thread.figures.calls);
	}
	expect_equal("the number received", received.count, sent.count);
	expect_equal("the digest of the items", received.digest, sent.digest);
	if (settings.checking)
		result.items = received.count;
}

template <unsigned int PRODUCERS, unsigned int CONSUMERS>
struct shape {
	template <class Queue, order ORDER = order::fifo>
	static void queue(sample &result)
	{
		exchange<ORDER, Queue>(PRODUCERS, CONSUMERS, result);
	}

	template <class Stack>
	static void stack(sample &result)
	{
		exchange<order::lifo, Stack>(PRODUCERS, CONSUMERS, result);
	}

	static bench_case make_case(const std::string &kind, unsigned int runs,
				    const std::vector<implementation> &all)
	{
		return { "mpmc-" + kind + "-" + std::to_string(PRODUCERS) + ":" +
				 std::to_string(CONSUMERS),
			 MITEMS, 30, runs, all };
	}

	static bench_case queues()
	{
		constexpr size_t N = CAPACITY;
		const std::vector<implementation> all = {
			{ "lfxbuf", queue<lfxbuf_queue<true>> },
			{ "lfxbuf-try", queue<lfxbuf_queue<false>> },
			{ "boost", queue<boost_queue<N>> },
			{ "moodycamel-mpmc", queue<moodycamel_queue<N>> },
			{ "atomic_queue", queue<atomic_queue_mpmc<N>, order::loose> },
			{ "ck_ring", queue<ck_queue<N>> },
			{ "rte_ring", queue<dpdk_queue<N>> },
			{ "mutex", queue<coarse_lock<N, order::fifo>> },
			{ "two-lock", queue<two_lock_queue<N>> },
		};

		return make_case("queue", 15, all);
	}

	static bench_case stacks()
	{
		constexpr size_t N = CAPACITY;
		const std::vector<implementation> all = {
			{ "lfxbuf-algorithm", stack<lfxbuf_stack> },
			{ "boost", stack<boost_stack<N>> },
			{ "mutex", stack<coarse_lock<N, order::lifo>> },
		};

		return make_case("stack", 8, all);
	}
};

template <class... Shapes>
std::vector<bench_case> cases()
{
	return { Shapes::queues()..., Shapes::stacks()... };
}

const case_family family(cases<shape<1, 1>, shape<1, MANY>, shape<MANY, 1>, shape<MANY, MANY>>);
} // namespace
