// SPDX-License-Identifier: MIT
/* mpmc: queues and stacks, with one or four threads at each end. */
#include <sched.h>

#include "channel.hpp"
#include "mpmc_peers.hpp"

namespace {
constexpr size_t CAPACITY = 4096;
constexpr unsigned int MANY = 4;

template <class Kind>
struct lfxbuf_mpmc {
	native_channel &native = make_native(params_of(Kind::KIND, sizeof(u64), CAPACITY));

	/* A call that has lost too many races is made again, as a user would. */
	struct end {
		native_channel &native;

		explicit end(lfxbuf_mpmc &whole) : native(whole.native)
		{
		}

		BENCH_INLINE bool try_push(u64 item)
		{
			lfx_buf from = lfx_buf_of(&item, sizeof(item));
			int ret;

			do
				ret = Kind::put(native, &from);
			while (BENCH_UNLIKELY(ret == -ETIME));
			return moved("put", ret);
		}

		BENCH_INLINE bool try_pop(u64 &item)
		{
			lfx_buf to = lfx_buf_of(&item, sizeof(item));
			int ret;

			do
				ret = Kind::take(native, &to);
			while (BENCH_UNLIKELY(ret == -ETIME));
			return filled("take", ret, sizeof(item));
		}
	};

	using producer = end;
	using consumer = end;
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
struct backoff {
	unsigned int misses = 0;

	BENCH_INLINE void after(bool done)
	{
		if (done)
			misses = 0;
		else if (++misses < 64)
			relax();
		else
			sched_yield();
	}
};

template <class F>
BENCH_INLINE bool timed_if_due(histogram &calls, F call)
{
	const bool due = during(phase::timing_calls);
	const u64 before = BENCH_UNLIKELY(due) ? now_ns() : 0;
	const bool done = call();

	if (BENCH_UNLIKELY(due))
		calls.add(now_ns() - before);
	return done;
}

template <class Container>
ledger produce(Container &container, unsigned int id, sample &result)
{
	typename Container::producer out(container);
	ledger sent;
	backoff wait;

	do {
		const u64 item = (sent.count + 1) * MANY + id;
		const bool done = timed_if_due(
			result.calls, [&]() BENCH_INLINE_LAMBDA { return out.try_push(item); });

		if (done)
			sent.note(item);
		wait.after(done);
	} while (!during(phase::over));
	return sent;
}

template <order ORDER, class Container>
ledger consume(Container &container, const std::atomic<unsigned int> &producing, sample &result)
{
	typename Container::consumer in(container);
	u64 last[MANY] = {}, counted = 0, item = 0;
	ledger received;
	backoff wait;

	for (;;) {
		const bool draining = !producing.load(std::memory_order_acquire);
		const bool done = timed_if_due(
			result.calls, [&]() BENCH_INLINE_LAMBDA { return in.try_pop(item); });

		if (done) {
			if (ORDER == order::fifo && item <= last[item % MANY])
				fail("a producer's items are out of order");
			last[item % MANY] = item;
			received.note(item);
			counted += during(phase::counting);
		} else if (draining) {
			break;
		}
		wait.after(done);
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

	static bench_case make_case(const std::string &kind, const std::vector<implementation> &all)
	{
		return { "mpmc-" + kind + "-" + std::to_string(PRODUCERS) + ":" +
				 std::to_string(CONSUMERS),
			 MITEMS, 80, all };
	}

	static bench_case queues()
	{
		constexpr size_t N = CAPACITY;
		const std::vector<implementation> all = {
			{ "lfxbuf", queue<lfxbuf_mpmc<native_queue>> },
			{ "boost", queue<boost_queue<N>> },
			{ "moodycamel-mpmc", queue<moodycamel_queue<N>> },
			{ "atomic_queue", queue<atomic_queue_mpmc<N>, order::loose> },
			{ "ck_ring", queue<ck_queue<N>> },
			{ "rte_ring", queue<dpdk_queue<N>> },
			{ "mutex", queue<coarse_lock<N, order::fifo>> },
			{ "two-lock", queue<two_lock_queue<N>> },
		};

		return make_case("queue", all);
	}

	static bench_case stacks()
	{
		constexpr size_t N = CAPACITY;
		const std::vector<implementation> all = {
			{ "lfxbuf", stack<lfxbuf_mpmc<native_stack>> },
			{ "boost", stack<boost_stack<N>> },
			{ "mutex", stack<coarse_lock<N, order::lifo>> },
		};

		return make_case("stack", all);
	}
};

template <class... Shapes>
std::vector<bench_case> cases()
{
	return { Shapes::queues()..., Shapes::stacks()... };
}

const case_family family(cases<shape<1, 1>, shape<1, MANY>, shape<MANY, 1>, shape<MANY, MANY>>);
} // namespace
