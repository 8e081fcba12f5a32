/* SPDX-License-Identifier: MIT */
/*
 * What a benchmark case is written with.
 *
 * A case is one piece of work and a list of implementations that do it. Each
 * run of an implementation gets a process of its own, checks every item that
 * it moves, and leaves its figures in a struct sample.
 */
#ifndef BENCH_BENCH_HPP
#define BENCH_BENCH_HPP

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <new>
#include <string>
#include <vector>

#include "histogram.hpp"
#include "placement.hpp"

using u64 = std::uint64_t;

#define BENCH_INLINE inline __attribute__((always_inline))
#define BENCH_INLINE_LAMBDA __attribute__((always_inline))
#define BENCH_UNLIKELY(x) __builtin_expect(!!(x), 0)

/* Two cache lines, because the prefetcher fetches them in pairs. */
constexpr size_t APART = 128;

struct sample {
	u64 items;	 /* how many were moved, read or exchanged */
	u64 ns;		 /* in how long */
	histogram calls; /* single calls, where the case times them */
	core_distance distance;

	/* For a case that only times single calls: its figure is their median. */
	void take_median_call()
	{
		items = calls.total;
		ns = items * calls.quantile(500);
	}
};

struct implementation {
	const char *name;
	std::function<void(sample &)> run;
};

struct unit {
	const char *name;
	double per_item; /* of a rate: what one item a nanosecond comes to */
	bool is_time;	 /* nanoseconds an item, rather than a rate */
};

constexpr unit MITEMS = { "Mitems/s", 1e3, false };
constexpr unit NANOSECONDS = { "ns", 0, true };

struct bench_case {
	std::string name;
	struct unit unit;
	unsigned int ms;   /* the length of one run */
	unsigned int runs; /* of each implementation */
	std::vector<implementation> implementations;
};

/* Each file of cases has one of these, to add them to the program. */
struct case_family {
	using builder = std::vector<bench_case> (*)();

	explicit case_family(builder cases) noexcept : build(cases), next(first)
	{
		first = this;
	}

	builder build;
	const case_family *next;
	static inline const case_family *first;
};

struct run_settings {
	int cpus[2];
	unsigned int ms;
	int checking; /* results count and speed does not */
};

extern run_settings settings;
/* As run_threads() found it. */
extern core_distance measured_distance;

/* Both end the run, and with it the program, with a message. */
[[noreturn]] void fail(const char *format, ...) __attribute__((cold, format(printf, 1, 2)));
[[noreturn]] void fail_errno(const char *what, int error) __attribute__((cold));

BENCH_INLINE void expect_equal(const char *what, u64 got, u64 wanted)
{
	if (BENCH_UNLIKELY(got != wanted))
		fail("%s is %llu, not %llu", what, (unsigned long long)got,
		     (unsigned long long)wanted);
}

/* Makes the compiler put @object in memory and forget what it holds. */
template <class T>
BENCH_INLINE void escape(T &object)
{
	asm volatile("" : "+m"(object));
}

BENCH_INLINE void relax()
{
#if defined(__x86_64__) || defined(__i386__)
	__builtin_ia32_pause();
#elif defined(__aarch64__)
	asm volatile("yield");
#endif
}

u64 now_ns();
void spin_until(u64 deadline);
void pin_to(int cpu);

/* Zeroed memfd memory with every page in place. It lasts as long as the run. */
void *shared_memory(size_t bytes);

template <class T, class... Args>
T &make_shared_object(Args... args)
{
	void *const memory = shared_memory(sizeof(T));

	if constexpr (sizeof...(args))
		return *new (memory) T(args...);
	else
		return *new (memory) T;
}

/*
 * A run is boxed in time, so a slow implementation does less and takes no
 * longer. It counts items first. If the case asks, it then times single calls;
 * reading the clock so often would have spoilt the count.
 */
enum class phase {
	counting,
	timing_calls,
	over
};

struct alignas(APART) run_clock {
	std::atomic<phase> current;
};

extern run_clock the_clock;

BENCH_INLINE bool during(phase p)
{
	return the_clock.current.load(std::memory_order_relaxed) == p;
}

enum class calls {
	untimed,
	timed
};

/*
 * Runs each of @threads, pinned to the two cores in turn, steps through the
 * phases, and waits for all to end. Returns the nanoseconds spent counting.
 * The first two threads also measure the cores' distance, before and after.
 */
u64 run_threads(const std::vector<std::function<void()>> &threads, calls timing = calls::untimed);

/* Repeats @call through the phases, looking at the clock after each @BURST. */
template <unsigned int BURST = 1, class F>
BENCH_INLINE void measure(sample &result, F call)
{
	const u64 start = now_ns();
	u64 items = 0;

	do {
		for (unsigned int i = 0; i < BURST; i++)
			call();
		items += BURST;
	} while (during(phase::counting));
	result.ns = now_ns() - start;
	result.items = items;

	while (during(phase::timing_calls)) {
		const u64 before = now_ns();

		call();
		result.calls.add(now_ns() - before);
	}
}

#endif
