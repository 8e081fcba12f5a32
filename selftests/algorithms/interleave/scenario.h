/* SPDX-License-Identifier: MIT */
/*
 * A scenario is a channel and a script for each of its callers, a letter a call:
 *
 *	w  write		r  read			t  take
 *	y  try_write		n  read_next		s  take into a short buffer
 *	i  write_if		a  read_at		h  hang up
 *	x  exchange		v  view and validate
 *	u  find the newest number of a circle		o  find the last that a queue has removed
 *	f  ask for a queue's fill, which must not be above its count
 *	b  borrow		l  borrow the newest	e  end the first borrow held
 *	g  get a lane, or a stack's free node		p  put back the first one held
 *	c  a ring's consumer has left; of the caller's later writes only the first may succeed
 *
 * W, R, N, T and B wait. i and n go on from the last number that the caller saw, and a
 * asks for the channel's first. A plain script calls as the module does. One that
 * starts with a sign uses the library and a mapping:
 *
 *	@  it has its handle from the start
 *	^  it opens its handle when it first runs
 *	=  it is another thread on the handle of the script before it, which may be a plain one
 *	+  once the script before it has ended or died, it releases that one's handle as
 *	   the module would, and opens its own if it has calls to make
 *
 * On a ring whose size is WORD or RECORD, w and t are the inline push and pop of that constant.
 *
 * On a lossless topic, a script is a lossless subscriber if it takes. After its sign may come:
 *
 *	!  it is one though it does not take
 *	*  it opens with LFXBUF_NEWEST
 *	~  it opens with LFXBUF_NO_HANGUP
 *	%  after a +, it opens nothing, and calls as the module does
 *
 * In .then, the calls after a digit are made by that script's handle, and a - releases it.
 *
 * A service has scripts of its own; service_scenarios.c has the key.
 */
#ifndef LFXBUF_INTERLEAVE_SCENARIO_H
#define LFXBUF_INTERLEAVE_SCENARIO_H

#include "sim.h"

#define WORD 8U
#define RECORD 2048U

struct scenario {
	const char *name;
	unsigned int kind, count, flags;
	const char *before; /* a script that runs first, alone */
	const char *then;   /* likewise, but after the handles with @ are open */
	const char *scripts[SIM_THREADS];
	unsigned int size;	/* of a message, if not one that makes the channel wrap soon */
	unsigned int writers;	/* by default, as many as there are scripts that write */
	unsigned int tries;	/* if set, a call gives up after so many */
	unsigned int seats;	/* of a topic; 1 by default */
	unsigned int borrows;	/* of each seat; likewise */
	unsigned int in_flight; /* of a service's client; by default, its count */
	unsigned int spins;	/* how many times its parties look again before they sleep */
	unsigned int deaths;	/* if set, so many of the scripts that have an heir may die */
	unsigned int span;	/* LFX_HINT_SPAN; 2 by default, so that most calls raise a hint */
	bool timed;		/* messages have times, which costs steps, and those are checked */
	bool large;		/* messages are too long for the library's short way of writing */
	bool may_refuse;	/* a write may say "full" though the model has room */
	bool unnumbered;	/* judge by the messages alone, not by their versions */
	bool dear;		/* the quick run gives it one preemption fewer */
	int depth;		/* how many more preemptions it gets than the others, or fewer */
};

/* scenarios.c and service_scenarios.c; the last of each has no name. */
extern const struct scenario scenarios[], service_scenarios[];

/* What turns the scenarios of one table into programs, one at a time. */
struct player {
	const struct scenario *scenarios;
	bool (*sleeps)(const struct scenario *s);
	const struct sim_program *(*open)(const struct scenario *s);
	void (*close)(void);
	unsigned int (*tries_allowed)(void);
};

/* play.c and service_play.c */
extern const struct player message_player, service_player;

/* litmus.c */
extern const unsigned int litmus_count;
bool litmus_run(unsigned int index, const char **name);

#endif /* LFXBUF_INTERLEAVE_SCENARIO_H */
