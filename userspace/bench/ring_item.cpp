// SPDX-License-Identifier: MIT
/*
 * ring-item-CALLS-STYLE-COMPILER: 8-byte items, one a call, in the ways that programs
 * make such calls. This file is built by gcc and by clang, into a program each.
 */
#include "ring_baselines.hpp"
#include "ring_lfxbuf.hpp"
#include "ring_peers.hpp"
#include "stream.hpp"

/*
 * What a user writes around a ring. These have no attributes and external linkage, so
 * the compiler inlines them only if what they call is small.
 */
template <class Ring>
class wrapped_producer {
	typename Ring::producer end;

public:
	explicit wrapped_producer(Ring &ring) : end(ring)
	{
	}

	void push(u64 item)
	{
		end.push(item);
	}

	bool try_push(u64 item)
	{
		return end.try_push(item);
	}
};

template <class Ring>
class wrapped_consumer {
	typename Ring::consumer end;

public:
	explicit wrapped_consumer(Ring &ring) : end(ring)
	{
	}

	void pop(u64 &item)
	{
		end.pop(item);
	}

	bool try_pop(u64 &item)
	{
		return end.try_pop(item);
	}
};

namespace {
#ifdef __clang__
constexpr char COMPILER[] = "clang";
#else
constexpr char COMPILER[] = "gcc";
#endif

constexpr size_t N = RING_ITEMS;
constexpr unsigned int MS = 15, RUNS = 30;

enum class waits {
	neither,
	consumer,
	both
};

enum class style {
	loop,
	wrapper,
	hpp
};

template <class End, bool WAITS>
struct sender {
	End end;

	template <class Ring>
	explicit sender(Ring &ring) : end(ring)
	{
	}

	BENCH_INLINE void send(u64 number)
	{
		if constexpr (WAITS)
			end.push(number);
		else
			while (!end.try_push(number))
				relax();
	}
};

template <class End, bool WAITS>
struct receiver {
	End end;

	template <class Ring>
	explicit receiver(Ring &ring) : end(ring)
	{
	}

	BENCH_INLINE u64 receive()
	{
		u64 number;

		if constexpr (WAITS)
			end.pop(number);
		else
			while (!end.try_pop(number))
				relax();
		return number;
	}
};

template <class Producer, class Consumer, waits WAITS, class Ring>
void stream_items(Ring &ring, sample &result)
{
	stream<sender<Producer, WAITS == waits::both>, receiver<Consumer, WAITS != waits::neither>>(
		ring, result);
}

template <waits WAITS, bool WRAPPED, class Ring>
void run(sample &result)
{
	Ring &ring = make_shared_object<Ring>();

	if constexpr (WRAPPED)
		stream_items<wrapped_producer<Ring>, wrapped_consumer<Ring>, WAITS>(ring, result);
	else
		stream_items<typename Ring::producer, typename Ring::consumer, WAITS>(ring, result);
}

/* The peers are C++ classes, so beside lfxbuf.hpp they are called as in the loop. */
template <waits WAITS, style STYLE>
bench_case cell(const std::string &name)
{
	constexpr bool WRAPPED = STYLE == style::wrapper;
	using ours = std::conditional_t<STYLE == style::hpp, lfxbuf_hpp_ring<u64, N>,
					lfxbuf_ring<u64, N>>;
	const std::vector<implementation> rings = {
		{ "lfxbuf", run<WAITS, WRAPPED, ours> },
		{ "boost", run<WAITS, WRAPPED, spinning<boost_ring<u64, N>>> },
		{ "atomic_queue", run<WAITS, WRAPPED, atomic_queue_ring<N>> },
		{ "cached-cursor", run<WAITS, WRAPPED, spinning<cached_cursor<u64, N>>> },
	};

	return { "ring-item-" + name + "-" + COMPILER, MITEMS, MS, RUNS, rings };
}

/* These trail the others, and have only try_ calls, so one case shows them. */
bench_case with_slower_peers(bench_case c)
{
#ifndef __clang__
	constexpr waits TRY = waits::neither;
	const implementation more[] = {
		{ "moodycamel-spsc", run<TRY, false, moodycamel_ring<u64, N>> },
		{ "moodycamel-mpmc", run<TRY, false, moodycamel_token_ring<u64, N>> },
		{ "ck_ring", run<TRY, false, ck_spsc_ring<u64, N>> },
		{ "rte_ring", run<TRY, false, dpdk_ring<u64, N>> },
		{ "jack", run<TRY, false, jack_ring<u64, N>> },
	};

	c.implementations.insert(c.implementations.end(), std::begin(more), std::end(more));
#endif
	return c;
}

std::vector<bench_case> cases()
{
	return {
		with_slower_peers(cell<waits::neither, style::loop>("try-loop")),
		cell<waits::neither, style::wrapper>("try-wrapper"),
		cell<waits::neither, style::hpp>("try-hpp"),
		cell<waits::consumer, style::loop>("mixed-loop"),
		cell<waits::consumer, style::wrapper>("mixed-wrapper"),
		cell<waits::consumer, style::hpp>("mixed-hpp"),
		cell<waits::both, style::loop>("waiting-loop"),
		cell<waits::both, style::wrapper>("waiting-wrapper"),
		cell<waits::both, style::hpp>("waiting-hpp"),
	};
}

const case_family family(cases);
} // namespace
