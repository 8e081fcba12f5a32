/* SPDX-License-Identifier: MIT */
/*
 * How far apart the two cores are. The host of a virtual machine may move them at
 * any time, and that changes most figures severalfold.
 */
#ifndef BENCH_PLACEMENT_HPP
#define BENCH_PLACEMENT_HPP

#include <atomic>
#include <cstdint>

enum class placement {
	any,  /* the run had one thread */
	near, /* the cores share a cache */
	far,
	moved
};

/* The round trip of a cache line, in nanoseconds, on both sides of a run; 0 if not measured. */
struct core_distance {
	static constexpr std::uint64_t FAR_NS = 250;

	std::uint64_t before;
	std::uint64_t after;

	placement classify() const
	{
		if (!before)
			return placement::any;
		if ((before >= FAR_NS) != (after >= FAR_NS))
			return placement::moved;
		return before >= FAR_NS ? placement::far : placement::near;
	}
};

/* For one measurement: a thread calls measure() while one on the other core calls echo(). */
class distance_probe {
	alignas(128) std::atomic<unsigned int> ping{ 0 };
	alignas(128) std::atomic<unsigned int> pong{ 0 };

public:
	std::uint64_t measure();
	void echo();
};

#endif
