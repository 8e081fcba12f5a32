/* SPDX-License-Identifier: MIT */
/*
 * What queue.pml and history.pml share: the circle of <lfxbuf/circle.h> and the
 * writer of kmod/algo/append.h. The includer defines EVICT as true or false.
 *
 * A cell is (number + COUNT) * 16 + vacant * 8 + slot. A message has two halves.
 */
#ifndef COUNT
#define COUNT 2
#endif
#ifndef WRITES
#define WRITES 4
#endif
#define WRITERS 2
#define SLOTS (COUNT + WRITERS)

#define make_cell(n, s) (((n) + COUNT) * 16 + (s))
#define holds(c, n) ((c) / 16 == (n) + COUNT)
#define awaits(c, n) holds(c, (n) - COUNT)
#define vacant(c) ((c) & 8)
#define slot(c) ((c) & 7)
#define gone(newest) ((newest) > COUNT -> (newest) - COUNT : 0)

#ifdef NO_GENERATION
#define same(a, b) ((a) % 16 == (b) % 16)
#else
#define same(a, b) ((a) == (b))
#endif

byte hint, cells[COUNT], stamp[SLOTS], left[SLOTS], right[SLOTS];
bool ready;

/* The sequential model: it holds the messages numbered removed + 1 to written. */
byte started, written, removed, message[WRITES + 1];

init
{
	byte i;

	atomic {
		for (i : 1 .. COUNT) {
			cells[i % COUNT] = make_cell(i - COUNT, i - 1 + 8)
		}
		ready = true
	}
}

inline cas(word, from, to)
{
	atomic { word = (word == (from) -> (to) : word) }
}

active [WRITERS] proctype writer()
{
	byte spare = COUNT + _pid % WRITERS, mine, n, cell;

	ready;
	do
	:: started == WRITES -> break
	:: atomic { started < WRITES -> started++; mine = started }
#ifndef KEEP_STAMP
		stamp[spare] = 0;
#endif
		left[spare] = mine;
		right[spare] = mine;
		do
		:: n = hint + 1;
			atomic {
				cell = cells[n % COUNT];
				/* "Full" is true at this instant. */
				assert(!awaits(cell, n) || vacant(cell) || written - removed == COUNT)
			}
			if
			:: !awaits(cell, n) -> cas(hint, n - 1, n)
			:: awaits(cell, n) && !vacant(cell) && !EVICT -> break
			:: else ->
				stamp[spare] = n;
				atomic {
					if
					:: same(cells[n % COUNT], cell) ->
						cells[n % COUNT] = make_cell(n, spare);
						spare = slot(cell);
						written++;
						message[written] = mine;
						removed = (vacant(cell) -> removed : removed + 1);
						assert(n == written && written - removed <= COUNT);
						/* What comes out is the oldest message, whole. */
						assert(vacant(cell) || (removed == n - COUNT &&
							left[spare] == message[removed] &&
							right[spare] == message[removed]));
						mine = 0
					:: else
					fi
				}
				if
				:: !mine -> cas(hint, n - 1, n); break
				:: else
				fi
			fi
		od;
		atomic { mine = 0; n = 0; cell = 0 }
	od
}
