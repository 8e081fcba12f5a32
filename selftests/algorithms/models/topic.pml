/* SPDX-License-Identifier: MIT */
/*
 * The topic of <lfxbuf/protocol/subscribe.h>: two writers, and a subscriber that borrows.
 *
 * With LOSSLESS the seat is handed out as in kmod/algo/seating.h. The first subscriber comes
 * at any moment. Up to DEPARTURES times one leaves at any step, a reader that is not lossless
 * may use the seat, and a successor comes. With BESIDE there is another subscriber, so that
 * the first starts after the newest message and a place holds nobody back.
 */
#define EVICT true
#define PINS 1
#ifndef DEPARTURES
#define DEPARTURES 0
#endif

#include "circle.pml"

#ifdef LOSSLESS
inline set_bound(to)
{
	bound = to;
	least[0] = lower(least[0], bound);
	least[1] = lower(least[1], bound);
	most[0] = (most[0] > bound -> most[0] : bound);
	most[1] = (most[1] > bound -> most[1] : bound)
}
#else
#define set_bound(n) skip
#endif

/* One step of a subscriber, which may leave instead. */
#if DEPARTURES
#define turn(action) if :: atomic { action } :: departures < DEPARTURES -> goto leave fi
#else
#define turn(action) atomic { action }
#endif

inline find_newest()
{
	n = hint;
	search(WRITTEN)
}

inline start_at_newest()
{
	find_newest();
	atomic { cursor = n; n = 0 }
	/* A write may be refused on this cursor. */
	atomic { seated = true; set_bound(cursor) }
#ifndef KEEP_FIRST_CURSOR
	find_newest();
	atomic { cursor = n; set_bound(n); n = 0 }
#endif
}

inline vacate()
{
#ifdef FORGET_PINS
	place = cursor;
#else
	place = (pin == NO_SLOT -> cursor : lower(cursor, want - 1));
#endif
	assert(place == returned);
#ifdef COUNT_FIRST
	departures++;
#endif
#ifndef KEEP_PLACE_LAST
	kept = place;
#endif
#ifdef BESIDE
	atomic { seated = false; set_bound(WRITES); may_miss = WRITES }
#else
	atomic { seated = false; set_bound(place); may_miss = (may_miss > cursor -> may_miss : cursor) }
#endif
#ifdef KEEP_PLACE_LAST
	kept = place;
#endif
#ifndef COUNT_FIRST
	departures++;
#endif
	atomic { pin = NO_SLOT; want = 0; cell = 0 }
}

active proctype subscriber()
{
	/* It has dealt with all up to returned, and is told of what is gone up to may_miss. */
	byte n, want, cell, place, returned, may_miss;

	ready;
#ifndef LOSSLESS
	may_miss = WRITES;
#elif defined(BESIDE)
	start_at_newest();
	returned = cursor;
#else
	seated = true;
#endif
	/* A search takes effect at one instant, as history.pml shows. Here it is one step. */
end:	do
	:: atomic {
		written > cursor ->
		want = (cursor < gone(written) -> gone(written) : cursor) + 1;
		assert(want == cursor + 1 || want - 1 <= may_miss);
		cell = cells[want % COUNT]
	   }
		pin = slot(cell);
#ifndef TRUST_PIN
		turn(cell = (cells[want % COUNT] == cell -> cell : 0));
#endif
		if
		:: cell ->
			atomic {
				borrowed = slot(cell);
				cursor = want;
				returned = (DEPARTURES -> want - 1 : 0);
				set_bound(want)
			}
			turn(assert(left[borrowed] == message[want] && right[borrowed] == message[want]);
			     borrowed = NO_SLOT;
			     returned = (DEPARTURES -> want : 0))
		:: else
		fi;
		atomic { pin = NO_SLOT; want = 0; cell = 0 }
#if DEPARTURES
	:: departures < DEPARTURES ->
leave:		borrowed = NO_SLOT;
		vacate();
		/* The cursor of a reader that is not lossless. */
		cursor = 0;
		cursor = place;
		atomic { seated = true; set_bound(place); place = 0 }
#endif
	od
}
