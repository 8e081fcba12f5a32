/* SPDX-License-Identifier: MIT */
/*
 * What queue.pml, history.pml and topic.pml share: the circle of cells.pml with its slots, the
 * writer of <lfxbuf/protocol/append.h>, and the recovery of kmod/algo/recover.h. The includer
 * defines EVICT as true or false, and PINS as 1 if it has a subscriber that borrows.
 *
 * Up to DEATHS times a writer dies before one of its steps. Its lane is then recovered
 * step by step while all others run on, and goes to a new writer.
 *
 * A message has two halves.
 */
#include "cells.pml"

#ifndef WRITES
#define WRITES 4
#endif
#ifndef DEATHS
#define DEATHS 0
#endif
#ifndef PINS
#define PINS 0
#endif
#define WRITERS 2
#define SPARES (PINS + 1)
#define SLOTS (COUNT + WRITERS * SPARES)
#define NO_SLOT 7
#define IN_CIRCLE WRITERS

#define spare(which) spares[me * SPARES + (which)]

#ifdef NO_GENERATION
#define same(a, b) ((a) % 16 == (b) % 16)
#else
#define same(a, b) ((a) == (b))
#endif

#ifdef HEED_VACANT
#define is(c, published) ((c) == (published))
#else
#define is(c, published) (((c) & ~8) == (published))
#endif

byte stamp[SLOTS], left[SLOTS], right[SLOTS];
byte spares[WRITERS * SPARES], trying[WRITERS], which[WRITERS], victim[WRITERS];
byte pin = NO_SLOT, cursor, kept, departures;
bool ready, seated;

/* What the sequential model holds. */
byte started, message[WRITES + 1];

/* For the assertions: the lane that each slot belongs to, and the slot that is borrowed. */
byte owner[SLOTS], borrowed = NO_SLOT, deaths;

/*
 * For those on a lossless topic: the last number that may be evicted now, and the most and
 * the least that this has been during each writer's try.
 */
#ifdef BESIDE
byte bound = WRITES;
#else
byte bound;
#endif
byte most[WRITERS], least[WRITERS];

init
{
	byte i;

	atomic {
		for (i : 1 .. COUNT) {
			cells[i % COUNT] = make_cell(i - COUNT, i - 1 + 8);
			owner[i - 1] = IN_CIRCLE
		}
		for (i : 0 .. WRITERS * SPARES - 1) {
			spares[i] = COUNT + i;
			owner[COUNT + i] = i / SPARES
		}
		i = 0;
		ready = true
	}
}

/* One step of a writer, which may die instead. Without deaths nobody reads the records. */
#if DEATHS
#define step(action) if :: atomic { action } :: atomic { deaths < DEATHS -> deaths++; goto dead } fi
#define record(action) step(action)
#else
#define step(action) atomic { action }
#define record(action)
#endif

inline swap()
{
	if
	:: same(cells[n % COUNT], cell) ->
		cells[n % COUNT] = make_cell(n, spare(next));
		owner[spare(next)] = IN_CIRCLE;
		owner[slot(cell)] = me;
		written++;
		message[written] = mine;
		removed = (vacant(cell) -> removed : removed + 1);
		assert(n == written && written - removed <= COUNT && hints_are_near);
#ifdef LOSSLESS
		assert(n <= most[me] + COUNT);
#endif
		/* What comes out is the oldest message, whole. */
		assert(vacant(cell) || (removed == n - COUNT &&
			left[slot(cell)] == message[removed] &&
			right[slot(cell)] == message[removed]));
		mine = 0
	:: else
	fi
}

#ifdef LIMIT_IGNORES_SEATS
#define same_seats true
#else
#define same_seats (seated == known_seated)
#endif
#ifdef LIMIT_IGNORES_DEPARTURES
#define same_departures true
#else
#define same_departures (departures == known_departures)
#endif

/* With BESIDE there is another subscriber, which always keeps up. */
#if defined(BESIDE) || defined(IGNORE_KEPT_PLACE)
#define without_seat (n - 1)
#else
#define without_seat kept
#endif

/* Goes on if number n has room in a lossless topic. */
inline admit()
{
	step(limit = (n <= limit && same_seats -> limit : 0));
	step(limit = (same_departures -> limit : 0));
	if
	:: !limit ->
		step(known_departures = departures);
		step(known_seated = seated);
		step(limit = lower(n - 1, (known_seated -> cursor : without_seat)) + COUNT);
#ifndef TRUST_SCAN
		step(limit = (departures == known_departures -> limit : 0));
#endif
		if
		:: !limit -> goto retry
		:: limit && n > limit -> atomic { assert(n > least[me] + COUNT); goto again }
		:: else
		fi
	:: else
	fi
}

inline recover()
{
	atomic {
		n = trying[me];
		next = which[me];
		cell = make_cell(n, spare(next))
	}
	if
	:: n ->
#ifdef STAMP_FIRST
		published = published || stamp[slot(cell)] != n;
#endif
#ifndef FORGET_CELL
		published = published || is(cells[n % COUNT], cell);
#endif
#ifndef FORGET_VICTIMS
		published = published || is(victim[1 - me], cell);
#endif
#ifndef STAMP_FIRST
		published = published || stamp[slot(cell)] != n;
#endif
		if
		:: published -> spare(next) = slot(victim[me]); stamp[slot(victim[me])] = 0
		:: else
		fi;
		trying[me] = 0
	:: else
	fi
}

active [WRITERS] proctype writer()
{
	byte me = _pid % WRITERS, mine, n, cell, was, limit, next = SPARES, pinned = NO_SLOT;
	byte known_departures;
	bool lost, published, known_seated;

	ready;
again:	atomic {
		/* No slot has two owners, and none is lost. */
		assert(owner[spare(0)] == me && owner[spare(PINS)] == me);
		assert(!PINS || spare(0) != spare(PINS));
		n = 0;
		cell = 0;
		most[me] = WRITES;
		least[me] = 0;
		if
		:: started == WRITES -> goto done
		:: else -> started++; mine = started
		fi
	}

	/* Each spare that was free at the last scan of the pins is used once. */
	atomic {
		next = (!PINS -> 0 : (next == pinned -> next + 1 : next));
		if
		:: next == SPARES ->
#ifndef IGNORE_PINS
			pinned = (pin == spare(0) -> 0 : (pin == spare(PINS) -> PINS : NO_SLOT));
#endif
			next = (pinned == 0)
		:: else
		fi
	}
#ifndef KEEP_STAMP
	step(stamp[spare(next)] = 0);
#endif
	step(assert(borrowed != spare(next)); left[spare(next)] = mine);
	step(right[spare(next)] = mine);

	/* To die among loads is to die before the next store. */
retry:	atomic {
		n = hint;
		cell = 0;
		lost = false;
		recall(WRITTEN);
#ifdef LOSSLESS
		most[me] = bound;
		least[me] = bound
#endif
	}
	find_next(WRITTEN);
	if
	:: lost -> goto retry
	:: !lost && !vacant(cell) && !EVICT -> goto again
	:: else
	fi;
#ifdef LOSSLESS
	admit();
#endif
	keep_near(hint);
	/* Writers that raise the hint from one number all raise it to the same. */
	step(assert(!lost); stamp[spare(next)] = n);
	record(which[me] = next; victim[me] = cell);
	record(trying[me] = n);
	step(swap());
	if
	:: mine ->
#ifndef KEEP_TRYING
		record(trying[me] = 0);
#endif
		goto retry
	:: else
	fi;
#ifdef TRUST_OLD_SCAN
	step(spare(next) = slot(cell));
#else
	step(spare(next) = slot(cell); next++);
#endif
#if !defined(KEEP_STAMP) && !defined(KEEP_VICTIM_STAMP)
	step(stamp[slot(cell)] = 0);
#endif
	record(trying[me] = 0);
	goto again;

#if DEATHS
dead:	atomic { mine = 0; limit = 0; pinned = NO_SLOT }
	recover();
	atomic { published = false; next = SPARES; goto again }
#endif
done:	skip
}
