/* SPDX-License-Identifier: MIT */
/* The history of <lfxbuf/protocol/history.h>: two writers, and a reader that follows or asks for the newest. */
#define EVICT true

#include "circle.pml"

active proctype reader()
{
	byte seen, n, first, want, cell, a, b;

	ready;
end:	do
	:: written > seen ->
		if
		/* A reader that keeps up needs no search. */
		:: atomic { want = seen + 1; cell = cells[want % COUNT]; assert(!awaits(cell, want)) }
			want = (holds(cell, want) && stamp[slot(cell)] == want -> want : 0)
		:: skip
		fi;
		if
		:: !want ->
			atomic { n = hint; first = written; cell = 0 }
			search(WRITTEN);
			atomic {
				/* It was the newest at some moment of the call. */
				assert(first <= n && n <= written);
				if
				:: want = higher(seen, gone(n)) + 1
				:: want = n
				fi;
				first = 0;
				n = 0
			}
			cell = cells[want % COUNT]
		:: else
		fi;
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
