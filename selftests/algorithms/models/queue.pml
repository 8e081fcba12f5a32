/* SPDX-License-Identifier: MIT */
/* The queue of <lfxbuf/protocol/queue.h>: two writers and two takers, against a sequential queue. */
#ifndef EVICT
#define EVICT false
#endif
#ifndef TAKES
#define TAKES 2
#endif

#include "circle.pml"

byte taken, takes;

active [2] proctype taker()
{
	byte from, n, cell, a;

	ready;
	do
	:: takes == TAKES -> break
	:: atomic { takes < TAKES -> takes++ }
		do
		:: atomic { from = taken; n = 0; cell = 0; a = 0 }
			n = (EVICT && gone(hint) > from -> gone(hint) : from) + 1;
			atomic {
				cell = cells[n % COUNT];
				/* "Empty" is true at this instant. */
				assert(!awaits(cell, n) || written == removed)
			}
			if
			:: awaits(cell, n) -> break
			:: holds(cell, n) && !vacant(cell) ->
				a = left[slot(cell)];
				atomic {
					if
					:: same(cells[n % COUNT], cell) ->
						cells[n % COUNT] = cells[n % COUNT] | 8;
						removed++;
						assert(n == removed && a == message[n]);
						cell = 0
					:: else
					fi
				}
				if
				:: !cell -> cas(taken, from, n); break
				:: else
				fi
			:: else -> cas(taken, from, n)
			fi
		od;
		atomic { from = 0; n = 0; cell = 0; a = 0 }
	od
}
