/* SPDX-License-Identifier: MIT */
/*
 * One writer and one lossless, borrowing subscriber of a topic of one cell, on
 * processors with store buffers. Every store is buffered, even the swap, as where a
 * compare-and-swap is no full fence. Both sleep in signal mode.
 *
 * The writer may die between its swap and its wake, and the subscriber at any point of
 * a borrow. A lost wake-up shows as a deadlock.
 */
#ifndef WRITES
#define WRITES 3
#endif

/* The words. The cell is number * 4 + slot. */
#define CELL 0
#define PIN 1
#define CURSOR 2
#define SEATED 3
#define WAITING(side) (4 + (side))
#define NO_SLOT 3

#define WRITER 0
#define READER 1

byte memory[6];
chan stores[2] = [6] of { byte, byte };
bool woken[2];

/* For the assertions. */
byte borrowed = NO_SLOT;

#define store(side, word, value) stores[side] ! word, value
#define fence(side) empty(stores[side])

active [2] proctype processor()
{
	byte word, value;

end:	do
	:: atomic { stores[_pid] ? word, value -> memory[word] = value; word = 0; value = 0 }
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

inline sleep_unless(side, condition)
{
	woken[side] = false;
	store(side, WAITING(side), 1);
	fence(side);
	if
	:: condition
	:: else -> woken[side]
	fi
}

active proctype writer()
{
	byte n = 1, limit, next, current, evicted, spare[2];

	atomic { spare[0] = 1; spare[1] = 2 }
	do
	:: n > WRITES -> break
	:: else ->
		do
		:: n <= limit -> break
		:: else ->
#ifndef NO_LIMIT_FENCE
			fence(WRITER);
#endif
			if
			:: memory[SEATED] -> limit = memory[CURSOR] + 1
			:: else -> limit = n
			fi;
			if
			:: n > limit -> sleep_unless(WRITER, !memory[SEATED] || n <= memory[CURSOR] + 1)
			:: else
			fi
		od;
#ifndef NO_SCAN_FENCE
		fence(WRITER);
#endif
		next = (memory[PIN] == spare[0] + 1);
		assert(borrowed != spare[next]);
		atomic {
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
	od
}

active proctype subscriber()
{
	byte cursor, cell;

	cursor = memory[CELL] / 4;
#ifndef LOSSY
	store(READER, CURSOR, cursor);
	store(READER, SEATED, 1);
#ifndef NO_SEAT_FENCE
	fence(READER);
#endif
	cursor = memory[CELL] / 4;
	store(READER, CURSOR, cursor);
	fence(READER);
	wake(WRITER);
#endif
	do
	:: cursor < WRITES ->
		cell = memory[CELL];
		if
		:: cell / 4 == cursor ->
#ifndef TICK
			sleep_unless(READER, memory[CELL] / 4 != cursor)
#else
			memory[CELL] / 4 != cursor
#endif
		:: else ->
#ifndef LOSSY
			assert(cell / 4 == cursor + 1);
#endif
			store(READER, PIN, cell % 4 + 1);
#ifndef NO_PIN_FENCE
			fence(READER);
#endif
			atomic { borrowed = (memory[CELL] == cell -> cell % 4 : NO_SLOT) }
			if
			:: borrowed != NO_SLOT ->
				cursor = cell / 4;
				store(READER, CURSOR, cursor);
				if
				:: wake_if_waiting(READER, WRITER)
				:: break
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
	store(READER, PIN, 0);
	store(READER, SEATED, 0);
	fence(READER);
#ifndef NO_WAKE_ON_VACATE
	wake(WRITER)
#endif
}
