// SPDX-License-Identifier: MIT
/* The processor's own counter of time. */
#include <limits.h>

#include <lfxbuf.h>

#include "ticks.h"

#define MEASURED_NS 10000U
#define MOST_READS 100000U /* a simulator may have stopped the clock */

uint64_t lfx_ticks(void)
{
#if defined(__x86_64__) || defined(__i386__)
	return __builtin_ia32_rdtsc();
#elif defined(__aarch64__)
	uint64_t ticks;

	__asm__ __volatile__("mrs %0, cntvct_el0" : "=r"(ticks));
	return ticks;
#else
	return 0;
#endif
}

/* Being preempted can only make a run's figure too high. */
static unsigned int measure(void)
{
	uint64_t least = UINT_MAX;

	for (int run = 0; run < 3; run++) {
		uint64_t first = lfx_ticks(), start = lfxbuf_after(0), took = 0, per_us;

		for (unsigned int reads = 0; took < MEASURED_NS && reads < MOST_READS; reads++)
			took = lfxbuf_after(0) - start;
		if (!took)
			return 0;
		per_us = (lfx_ticks() - first) * 1000 / took;
		if (per_us < least)
			least = per_us;
	}
	return (unsigned int)least;
}

/* The first call in a process reads the clock for 30 microseconds. */
unsigned int lfx_ticks_per_us(void)
{
	static unsigned int measured;
	unsigned int per_us = __atomic_load_n(&measured, __ATOMIC_RELAXED);

	if (!per_us) {
		per_us = measure();
		/* An exchange, since Helgrind takes an atomic store for an ordinary one. */
		__atomic_exchange_n(&measured, per_us, __ATOMIC_RELAXED);
	}
	return per_us;
}
