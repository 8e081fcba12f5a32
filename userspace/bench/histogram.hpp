/* SPDX-License-Identifier: MIT */
/* Counts of durations, in buckets at most 1/64 of their value wide. */
#ifndef BENCH_HISTOGRAM_HPP
#define BENCH_HISTOGRAM_HPP

#include <algorithm>
#include <cstdint>

struct histogram {
	static constexpr unsigned int BITS = 6;
	static constexpr unsigned int STEPS = 1U << BITS;
	static constexpr unsigned int BUCKETS = (64 - BITS + 1) * STEPS;

	std::uint64_t total;
	std::uint64_t max;
	std::uint64_t counts[BUCKETS];

	void add(std::uint64_t ns)
	{
		const unsigned int shift = 63 - BITS - __builtin_clzll(ns | STEPS);

		counts[std::uint64_t{ shift } * STEPS + (ns >> shift)]++;
		total++;
		max = std::max(max, ns);
	}

	void merge(const histogram &other)
	{
		for (unsigned int i = 0; i < BUCKETS; i++)
			counts[i] += other.counts[i];
		total += other.total;
		max = std::max(max, other.max);
	}

	/* The start of the bucket that @per_mille of the calls do not pass. */
	std::uint64_t quantile(unsigned int per_mille) const
	{
		std::uint64_t seen = 0;

		for (unsigned int i = 0; i < BUCKETS; i++) {
			const unsigned int shift = std::max(i / STEPS, 1U) - 1;

			seen += counts[i];
			if (seen * 1000 >= total * per_mille)
				return std::uint64_t{ i - shift * STEPS } << shift;
		}
		return max;
	}
};

#endif
