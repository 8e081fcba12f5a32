/* SPDX-License-Identifier: MIT */
/* The peers that are written in C, made ready for C++. */
#ifndef BENCH_C_PEERS_HPP
#define BENCH_C_PEERS_HPP

#include <ck_pr.h>
#include <ck_string.h>
#include <rte_ring.h>

/* ck_ring.h returns false for a null pointer. */
#pragma push_macro("false")
#undef false
#define false 0
#include <ck_ring.h>
#pragma pop_macro("false")

#include "bench.hpp"

/* On memory of our own, which takes none of DPDK's runtime. */
inline rte_ring *make_rte_ring(unsigned int item_size, unsigned int count, unsigned int flags)
{
	const ssize_t bytes = rte_ring_get_memsize_elem(item_size, count);
	rte_ring *ring;

	if (bytes < 0)
		fail_errno("rte_ring_get_memsize_elem", int(-bytes));
	ring = static_cast<rte_ring *>(shared_memory(bytes));
	if (rte_ring_init(ring, "bench", count, flags))
		fail("rte_ring_init refused its arguments");
	return ring;
}

#endif
