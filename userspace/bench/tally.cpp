// SPDX-License-Identifier: MIT
#include <algorithm>
#include <cstdio>
#include <cstring>
#if defined(__x86_64__) || defined(__i386__)
#include <cpuid.h>
#endif

#include "tally.hpp"

static bool is_emulated()
{
#if defined(__x86_64__) || defined(__i386__)
	unsigned int leaves, hypervisor[3];

	__cpuid(0x40000000, leaves, hypervisor[0], hypervisor[1], hypervisor[2]);
	return !memcmp(hypervisor, "TCGTCGTCGTCG", sizeof(hypervisor));
#else
	return false;
#endif
}

static double median(std::vector<double> values)
{
	std::sort(values.begin(), values.end());
	return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

void tally::add(const sample &result)
{
	/* An emulator has no caches to share. */
	const placement where = is_emulated() ? placement::any : result.distance.classify();
	const double rate = double(result.items) / double(result.ns);

	if (where == placement::moved)
		return;

	series &s = filed[where];

	s.values.push_back(c.unit.is_time ? 1 / rate : rate * c.unit.per_item);
	s.round_trips.push_back(double(result.distance.before));
	s.calls.merge(result.calls);
}

bool tally::has(placement where) const
{
	return filed.count(where);
}

void tally::print_series(placement where, const series &s, bool json) const
{
	const auto [low, high] = std::minmax_element(s.values.begin(), s.values.end());

	printf(json ? "{\"case\": \"%s\", \"impl\": \"%s\", \"unit\": \"%s\", "
		      "\"median\": %.6g, \"min\": %.6g, \"max\": %.6g, \"runs\": %zu" :
		      "%-30s %-18s %-9s %9.2f (%.2f to %.2f, %zu runs)",
	       c.name.c_str(), impl.name, c.unit.name, median(s.values), *low, *high,
	       s.values.size());
	if (where != placement::any)
		printf(json ? ", \"placement\": \"%s\", \"round_trip_ns\": %.0f" : "  %s (%.0f ns)",
		       where == placement::near ? "near" : "far", median(s.round_trips));
	if (s.calls.total)
		printf(json ? ", \"p50_ns\": %.0f, \"p99_ns\": %.0f, "
			      "\"p999_ns\": %.0f, \"worst_ns\": %.0f, \"calls\": %.0f" :
			      "  p50 %.0f p99 %.0f p99.9 %.0f worst %.0f ns of %.0f calls",
		       double(s.calls.quantile(500)), double(s.calls.quantile(990)),
		       double(s.calls.quantile(999)), double(s.calls.max), double(s.calls.total));
	if (json)
		printf(", \"emulated\": %s}\n", is_emulated() ? "true" : "false");
	else
		puts(is_emulated() ? "  emulated" : "");
}

void tally::print(bool json) const
{
	for (const auto &[where, s] : filed)
		print_series(where, s, json);
}
