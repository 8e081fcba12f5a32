/* SPDX-License-Identifier: MIT */
/* The history of <lfxbuf/protocol/history.h>: two writers, and a reader that follows or asks for the newest. */
#define EVICT true

#include "circle.pml"

active proctype reader()
{
	byte seen, newest, first, want, cell, a, b;

	ready;
end:	do
	:: atomic { written > seen -> newest = hint; first = written }
		atomic {
#ifndef TRUST_HINT
			newest = (awaits(cells[(newest + 1) % COUNT], newest + 1) -> newest : newest + 1);
#endif
			/* It was the newest at some moment of the call. */
			assert(first <= newest && newest <= written);
			first = 0
		}
		if
		:: want = (seen < gone(newest) -> gone(newest) : seen) + 1
		:: want = newest
		fi;
		atomic { cell = cells[want % COUNT]; newest = 0 }
		if
		:: holds(cell, want) ->
			a = left[slot(cell)];
			b = right[slot(cell)];
			atomic {
				if
				:: stamp[slot(cell)] == want ->
					assert(a == message[want] && b == a);
					seen = want
				:: else -> assert(want <= removed)
				fi
			}
		/* It starts again only if its value was evicted. */
		:: else -> assert(want <= removed)
		fi;
		atomic { want = 0; cell = 0; a = 0; b = 0 }
	od
}
