/* SPDX-License-Identifier: MIT */
/*
 * One writer and one seat of a lossless topic of one cell, on processors with store
 * buffers. Every store is buffered, even the swap, as where a compare-and-swap is no
 * full fence. Both sides sleep in signal mode.
 *
 * The writer may die between its swap and its wake. A subscriber borrows, and may die before
 * its wake; HOLDERS of them have the seat in turn. The writer waits for each, and gives up
 * with EPIPE after the last. A lost wake-up shows as a deadlock.
 *
 * With BESIDE there is another subscriber, which always keeps up. The first holder then
 * starts after the newest message, and a place holds nobody back.
 */
#ifndef WRITES
#define WRITES 3
#endif
#ifndef HOLDERS
#define HOLDERS 1
#endif

/* The words. The cell is number * 4 + slot. The hint's span is 2. */
#define CELL 0
#define PIN 1
#define CURSOR 2
#define SEATED 3
#define KEPT 4
#define DEPARTURES 5
#define WAITING(side) (6 + (side))
#define HINT 8
#define NO_SLOT 3

#define WRITER 0
#define READER 1

byte memory[9];
chan stores[2] = [6] of { byte, byte };
bool woken[2];

/* For the assertions. */
byte borrowed = NO_SLOT, ever_borrowed;

#define store(side, word, value) stores[side] ! word, value
#define fence(side) empty(stores[side])

active [2] proctype processor()
{
	byte word, value;

end:	do
	:: atomic {
		stores[_pid] ? word, value ->
		memory[word] = value;
		assert(memory[CELL] / 4 - memory[HINT] == 0 || memory[CELL] / 4 - memory[HINT] == 1);
		word = 0;
		value = 0
	   }
	od
}

inline wake(side)
{
	atomic { memory[WAITING(side)] = 0; woken[side] = true }
}

inline wake_if_waiting(me, side)
{
#ifndef NO_WAKE_FENCE
	fence(me);
#endif
	if
	:: memory[WAITING(side)] -> fence(me); wake(side)
	:: else
	fi
}

inline find_newest(newest)
{
	newest = memory[HINT];
	newest = newest + (memory[CELL] / 4 > newest)
}

inline arm(side)
{
	woken[side] = false;
	store(side, WAITING(side), 1);
	fence(side)
}

#define sleep_unless(side, condition) if :: condition :: else -> woken[side] fi

#if defined(BESIDE) || defined(LOSSY)
#define without_seat (n - 1)
#else
#define without_seat memory[KEPT]
#endif
#define slowest(seated) ((seated) -> (memory[CURSOR]) : (without_seat))
#define all_have_left (memory[DEPARTURES] == HOLDERS)

active proctype writer()
{
	byte n = 1, limit, seated, departures, next, current, evicted, spare[2];

	atomic { spare[0] = 1; spare[1] = 2 }
	do
	:: n > WRITES -> break
	:: else ->
		do
		:: n <= limit && memory[SEATED] == seated && memory[DEPARTURES] == departures -> break
		:: else ->
#ifndef NO_LIMIT_FENCE
			fence(WRITER);
#endif
			departures = memory[DEPARTURES];
			seated = memory[SEATED];
			limit = slowest(seated) + 1;
			if
			:: memory[DEPARTURES] != departures -> limit = 0
			:: else ->
				if
				:: n <= limit -> break
				:: n > limit && departures == HOLDERS -> goto done
				:: else ->
					arm(WRITER);
					sleep_unless(WRITER, n <= slowest(memory[SEATED]) + 1 || all_have_left)
				fi
			fi
		od;
#ifndef NO_SCAN_FENCE
		fence(WRITER);
#endif
		next = (memory[PIN] == spare[0] + 1);
		assert(borrowed != spare[next]);
		atomic {
			if
			:: n > 1 -> store(WRITER, HINT, n - 1)
			:: else
			fi;
			store(WRITER, CELL, n * 4 + spare[next]);
			evicted = current;
			current = spare[next];
			spare[next] = evicted;
			evicted = 0;
			n++
		}
#ifndef TICK
		if
		:: wake_if_waiting(WRITER, READER)
		/* It dies. The release of its file wakes the readers, and another takes over. */
		:: fence(WRITER);
#ifndef NO_WAKE_ON_RELEASE
			wake(READER);
#endif
			limit = 0
		fi
#endif
	od;
done:	skip
}

active proctype subscriber()
{
	byte cursor, cell, left;

#if defined(LOSSY)
	find_newest(cursor);
#elif defined(BESIDE)
	find_newest(cursor);
	store(READER, CURSOR, cursor);
	store(READER, SEATED, 1);
#ifndef NO_SEAT_FENCE
	fence(READER);
#endif
	find_newest(cursor);
#endif
comes:	skip;
#ifndef LOSSY
	store(READER, CURSOR, cursor);
	store(READER, SEATED, 1);
	fence(READER);
	wake(WRITER);
#endif
	do
	:: cursor < WRITES ->
		cell = memory[CELL];
		if
		:: cell / 4 == cursor ->
#ifndef TICK
			arm(READER);
			find_newest(cell);
			sleep_unless(READER, cell > cursor)
#else
			memory[CELL] / 4 != cursor
#endif
		:: else ->
#ifndef LOSSY
			/* Only what an earlier holder had borrowed can be gone. */
			assert(cell / 4 == cursor + 1 || cell / 4 - 1 <= ever_borrowed);
#endif
			store(READER, PIN, cell % 4 + 1);
#ifndef NO_PIN_FENCE
			fence(READER);
#endif
			atomic { borrowed = (memory[CELL] == cell -> cell % 4 : NO_SLOT) }
			if
			:: borrowed != NO_SLOT ->
				atomic { cursor = cell / 4; ever_borrowed = cursor }
				store(READER, CURSOR, cursor);
				if
				:: wake_if_waiting(READER, WRITER)
				:: cursor--; break
				fi
			:: else
			fi;
			atomic { borrowed = NO_SLOT; cell = 0 }
			store(READER, PIN, 0)
		fi
	:: break
	od;

	/* It closes or dies, and the kernel vacates the seat. */
	borrowed = NO_SLOT;
	left++;
	store(READER, KEPT, cursor);
	store(READER, SEATED, 0);
	store(READER, DEPARTURES, left);
	store(READER, PIN, 0);
	fence(READER);
#ifndef NO_WAKE_ON_VACATE
	wake(WRITER);
#endif
	if
	:: left < HOLDERS -> goto comes
	:: else
	fi
}
