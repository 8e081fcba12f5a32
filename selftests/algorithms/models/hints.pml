/* SPDX-License-Identifier: MIT */
/*
 * Finding the ends of a circle whose cells wrap. There are no slots, so that it can run for long.
 * CALLERS write, or with TAKERS take, and search for their side's end. Each may die between its
 * raise and its swap. Anywhere else a death is like a stall that has not ended.
 *
 * A handle may be idle for any time. Within a call, a stall ends before the cells have come
 * round to within a lap and a span of what they were. Takers beside evictions need a PERIOD of
 * twice that or more.
 */
#ifndef PERIOD
#define PERIOD 8
#endif
#ifndef WRITES
#define WRITES (PERIOD + 3)
#endif
#ifndef CALLERS
#define CALLERS 2
#endif
#ifndef EVICT
#define EVICT true
#endif

#include "cells.pml"

#ifdef TAKERS
#define STAGE REMOVED
#define OWN_HINT taken
#else
#define STAGE WRITTEN
#define OWN_HINT hint
#endif

/* The hint that each caller has started from, if it is in a call. */
#define IDLE 255
byte since[3] = IDLE;
bool ready;

#define may_write (written < WRITES && \
		   written + 1 - lower(since[0], lower(since[1], since[2])) <= PERIOD - COUNT - SPAN)

inline write()
{
	removed = (vacant(cells[n % COUNT]) -> removed : removed + 1);
	cells[n % COUNT] = make_cell(n, 0);
	written++
}

inline swap()
{
#ifdef TAKERS
	cells[n % COUNT] = cell | REMOVED;
	removed++;
#else
	write();
#endif
	assert(n == last(STAGE) && hints_are_near)
}

/* Leaves the side's hint in n. */
inline start()
{
	atomic { first = last(STAGE); n = OWN_HINT; since[me] = first - lower(first, SPAN - 1) }
#ifdef TAKERS
	n = takers_hint(n)
#else
	skip
#endif
}

active [CALLERS] proctype caller()
{
	byte me = _pid, n, cell, was, first;
	bool lost;

	ready;
end:	do
	:: if
	   :: start();
		search(STAGE);
		/* It was the very last at some moment of the call. */
		assert(first <= n && n <= last(STAGE))
	   :: start();
		atomic { recall(STAGE) }
		find_next(STAGE);
		/* To step forward is no lost race: another call has taken effect during this one. */
		atomic { assert(!lost || first < last(STAGE)); first = 0 }
		if
		:: !lost && (STAGE == WRITTEN || holds(cell, n)) ->
#ifndef RAISE_AFTERWARDS
			keep_near(OWN_HINT);
#endif
			if
			:: atomic {
				!lost && cells[n % COUNT] == cell && (STAGE == REMOVED || may_write) ->
				swap()
			   }
			:: skip
			fi;
#ifdef RAISE_AFTERWARDS
			keep_near(OWN_HINT)
#endif
		:: else
		fi
#ifndef TAKERS
	   /* A reader that has been idle for any time asks for the number after its last. */
	   :: atomic {
		select(n : 1 .. written + 1);
		lost = awaits(cells[n % COUNT], n);
		first = n > written;
		n = (lost -> n : 0)
	      }
#ifndef TRUST_LOW_BITS
		lost = lost && hint < n;
#endif
		assert(!lost || first)
#endif
	   fi;
	   atomic { n = 0; cell = 0; first = 0; lost = false; since[me] = IDLE }
	od
}

/* It formats the circle. Beside takers it then writes, in steps that others may come between. */
active proctype other_side()
{
	byte n;

	atomic {
		for (n : 1 .. COUNT) {
			cells[n % COUNT] = make_cell(n - COUNT, REMOVED)
		}
		n = 0;
		ready = true
	}
#ifdef TAKERS
end:	do
	:: atomic { written + 1 == hint + SPAN -> hint = written }
	:: atomic {
		written + 1 < hint + SPAN && may_write && (EVICT || written - removed < COUNT) ->
		n = written + 1;
		write();
		n = 0;
		assert(hints_are_near)
	   }
	od
#endif
}
