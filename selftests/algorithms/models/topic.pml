/* SPDX-License-Identifier: MIT */
/*
 * The topic of <lfxbuf/protocol/subscribe.h>: two writers, and a subscriber that borrows. With
 * LOSSLESS it takes its seat at any moment, and must miss nothing from then on.
 */
#define EVICT true
#define PINS 1

#include "circle.pml"

active proctype subscriber()
{
	byte want, cell;

	ready;
#ifdef LOSSLESS
	cursor = written;
	seated = true;
#ifndef KEEP_FIRST_CURSOR
	want = written;
	cursor = want;
#endif
#endif
end:	do
	:: atomic {
		written > cursor ->
#ifdef LOSSLESS
		want = cursor + 1;
		assert(holds(cells[want % COUNT], want));
#else
		want = (cursor < gone(written) -> gone(written) : cursor) + 1;
#endif
		cell = cells[want % COUNT]
	   }
		pin = slot(cell);
#ifndef TRUST_PIN
		atomic { cell = (cells[want % COUNT] == cell -> cell : 0) }
#endif
		if
		:: cell ->
			atomic { borrowed = slot(cell); cursor = want }
			atomic {
				assert(left[borrowed] == message[want] && right[borrowed] == message[want]);
				borrowed = NO_SLOT
			}
		:: else
		fi;
		atomic { pin = NO_SLOT; want = 0; cell = 0 }
	od
}
