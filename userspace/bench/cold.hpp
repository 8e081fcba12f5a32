/* SPDX-License-Identifier: MIT */
/* The cold cases: one call a millisecond, after other work has emptied the core's caches. */
#ifndef BENCH_COLD_HPP
#define BENCH_COLD_HPP

#include "bench.hpp"

constexpr u64 COLD_PERIOD_NS = 1000000;
constexpr unsigned int COLD_MS = 100;
constexpr unsigned int COLD_RUNS = 40;

/* Stands for the rest of a control loop: it reads 2 MiB, spread over more pages than a TLB holds. */
class other_work {
	static constexpr size_t PAGE = 4096, PAGES = 8192, LINE = 64, LINES_PER_PAGE = 4;

	const volatile char *const memory = static_cast<char *>(shared_memory(PAGES * PAGE));

public:
	void run() const
	{
		for (size_t line = 0; line < PAGES * LINES_PER_PAGE; line++)
			(void)memory[line / LINES_PER_PAGE * PAGE + line * LINE % PAGE];
	}
};

/* Times @call on one core. After each, the other core runs @answer, the other side's call. */
template <class Call, class Answer>
void time_cold_calls(sample &result, Call call, Answer answer)
{
	const other_work work;
	struct {
		alignas(APART) std::atomic<u64> calls{ 0 };
		std::atomic<bool> over{ false };
	} progress;

	const auto loop = [&] {
		do {
			const u64 next = now_ns() + COLD_PERIOD_NS;

			work.run();
			/* This leaves the clock's own code warm. */
			spin_until(next);

			const u64 before = now_ns();

			call();
			result.calls.add(now_ns() - before);
			progress.calls = result.calls.total;
		} while (during(phase::counting));
		progress.over = true;
	};
	const auto other_side = [&] {
		for (u64 answered = 0; !progress.over || answered < progress.calls; relax()) {
			if (answered < progress.calls) {
				answer();
				answered++;
			}
		}
	};

	run_threads({ loop, other_side });
	result.take_median_call();
}

#endif
