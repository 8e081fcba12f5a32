/* SPDX-License-Identifier: MIT */
/*
 * A scenario is a channel and a script for each of its callers, a letter a call:
 *
 *	w  write		r  read			t  take
 *	y  try_write		n  read_next		s  take into a short buffer
 *	i  write_if		a  read_at		h  hang up
 *	x  exchange		v  view and validate
 *	g  get a lane, or a stack's free node		p  put back the first one held
 *
 * W, N and T wait. i and n go on from the last number that the caller saw, and a
 * asks for the channel's first. A script that starts with @ uses the library and a
 * mapping; the others call as the module does. One that starts with + is mapped
 * too, and inherits the first caller's lane or end when that ends or dies.
 */
#ifndef LFXBUF_INTERLEAVE_SCENARIO_H
#define LFXBUF_INTERLEAVE_SCENARIO_H

#include "sim.h"

struct scenario {
	const char *name;
	unsigned int kind, count, flags;
	const char *before; /* a script that runs first, alone */
	const char *scripts[SIM_THREADS];
	unsigned int writers; /* by default, as many as there are scripts that write */
	unsigned int tries;   /* if set, a call gives up after so many */
	bool unnumbered;      /* judge by the messages alone, not by their versions */
	bool deep;	      /* it is small, and gets one more preemption than the others */
};

/* scenarios.c; the last has no name. */
extern const struct scenario scenarios[];

/* play.c */
bool scenario_sleeps(const struct scenario *s);
const struct sim_program *scenario_open(const struct scenario *s);
void scenario_close(void);

/* litmus.c */
extern const unsigned int litmus_count;
bool litmus_run(unsigned int index, const char **name);

#endif /* LFXBUF_INTERLEAVE_SCENARIO_H */
