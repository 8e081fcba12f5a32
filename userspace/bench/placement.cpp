// SPDX-License-Identifier: MIT
#include <algorithm>

#include "bench.hpp"

/* The median of the groups counts, so an interrupt or a late start spoils nothing. */
constexpr unsigned int GROUPS = 9;
constexpr unsigned int TRIPS_PER_GROUP = 32;

u64 distance_probe::measure()
{
	unsigned int trip = 0;
	u64 took[GROUPS];

	for (u64 &group : took) {
		const u64 start = now_ns();

		for (unsigned int i = 0; i < TRIPS_PER_GROUP; i++) {
			ping.store(++trip, std::memory_order_release);
			while (pong != trip)
				relax();
		}
		group = now_ns() - start;
	}
	std::sort(took, took + GROUPS);
	return std::max<u64>(took[GROUPS / 2] / TRIPS_PER_GROUP, 1);
}

void distance_probe::echo()
{
	for (unsigned int trip = 1; trip <= GROUPS * TRIPS_PER_GROUP; trip++) {
		while (ping != trip)
			relax();
		pong.store(trip, std::memory_order_release);
	}
}
