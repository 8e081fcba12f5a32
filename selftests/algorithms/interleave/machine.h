/* SPDX-License-Identifier: MIT */
/* What explore.c and memory.c share. */
#ifndef LFXBUF_INTERLEAVE_MACHINE_H
#define LFXBUF_INTERLEAVE_MACHINE_H

#include "sim.h"

struct machine {
	bool running;
	int self;
	struct sim_bounds left;
	struct sim_clock clock[SIM_THREADS + 1];
};

extern struct machine machine;

static inline void clock_join(struct sim_clock *into, const struct sim_clock *other)
{
	for (int t = 0; t <= SIM_THREADS; t++) {
		if (into->of[t] < other->of[t])
			into->of[t] = other->of[t];
	}
}

/* explore.c */
unsigned int choose(unsigned int options);
void step(void);

/* memory.c */
void memory_reset(void);
void memory_check(void);

#endif /* LFXBUF_INTERLEAVE_MACHINE_H */
