/* SPDX-License-Identifier: MIT */
/* The samples of one implementation in one case, filed by the placement of the cores. */
#ifndef BENCH_TALLY_HPP
#define BENCH_TALLY_HPP

#include <map>

#include "bench.hpp"

class tally {
	struct series {
		std::vector<double> values;
		std::vector<double> round_trips;
		histogram calls;
	};

	std::map<placement, series> filed;

	void print_series(placement where, const series &s, bool json) const;

public:
	const bench_case &c;
	const implementation &impl;

	tally(const bench_case &of_case, const implementation &of_impl) : c(of_case), impl(of_impl)
	{
	}

	/* A sample during which the cores moved is dropped. */
	void add(const sample &result);
	bool has(placement where) const;
	/* A line for each placement. */
	void print(bool json) const;
};

#endif
