/* SPDX-License-Identifier: MIT */
/* The queue of <lfxbuf/protocol/queue.h>: two writers and two takers, against a sequential queue. */
#ifndef EVICT
#define EVICT false
#endif
#ifndef TAKES
#define TAKES 2
#endif

#include "circle.pml"

byte takes;

active [2] proctype taker()
{
	byte n, cell, was, a;
	bool lost;

	ready;
	do
	:: takes == TAKES -> break
	:: atomic { takes < TAKES -> takes++ }
		do
		:: atomic { cell = 0; a = 0; lost = false; n = (EVICT -> taken : 0) }
			atomic { n = (EVICT -> takers_hint(n) : taken); recall(REMOVED) }
			find_next(REMOVED);
			if
			:: !lost && awaits(cell, n) -> break
			:: !lost && !awaits(cell, n) ->
				a = left[slot(cell)];
				keep_near(taken);
				atomic {
					if
					:: !lost && same(cells[n % COUNT], cell) ->
						cells[n % COUNT] = cells[n % COUNT] | REMOVED;
						removed++;
						assert(n == removed && a == message[n] && hints_are_near);
						break
					:: else
					fi
				}
			:: else
			fi
		od;
		atomic { n = 0; cell = 0; a = 0 }
	od
}
