/* SPDX-License-Identifier: MIT */
/*
 * The ring of <lfxbuf/protocol/ring.h>. Either end may die at any step, and a successor
 * carries on. Cursors wrap at WRAP, and a record has two halves.
 */
#define CELLS 4
#define CAPACITY 3
#define WRAP 8
#define ORIGIN 6
#ifndef RECORDS
#define RECORDS 6
#endif

#define distance(from, to) (((to) + WRAP - (from)) % WRAP)

byte head = ORIGIN, tail = ORIGIN, left[CELLS], right[CELLS];
byte attached; /* the producer's counter */

byte committed, released;
bool doomed[2];

active proctype producer()
{
	byte cursor, limit;

	do
	:: committed < RECORDS ->
		attached++;
		{
			atomic { cursor = head; limit = cursor }
			do
			:: committed == RECORDS -> break
			:: committed < RECORDS ->
				if
				:: cursor == limit ->
					atomic {
						(tail + CAPACITY) % WRAP != cursor ->
						limit = (tail + CAPACITY) % WRAP;
						assert(distance(cursor, limit) <= CAPACITY)
					}
				:: else
				fi;
				left[cursor % CELLS] = committed + 1;
#ifdef PUBLISH_EARLY
				head = (cursor + 1) % WRAP;
#endif
				right[cursor % CELLS] = committed + 1;
				atomic {
					cursor = (cursor + 1) % WRAP;
					head = cursor;
					committed++;
					assert(committed - released <= CAPACITY)
				}
			od
		} unless { atomic { doomed[0] -> doomed[0] = false } }
		attached++
	:: else -> break
	od
}

active proctype consumer()
{
	byte cursor, limit, a, b, before;
	bool hung_up;

	do
	:: released < RECORDS ->
		{
			atomic { cursor = tail; limit = cursor }
			do
			:: released == RECORDS -> break
			:: released < RECORDS && cursor == limit ->
#ifdef ASK_AFTERWARDS
				limit = head;
#endif
				atomic { hung_up = attached > 0 && attached % 2 == 0; before = committed }
#ifndef ASK_AFTERWARDS
				limit = head;
#endif
				/* A hang-up comes only when all that the producer left is drained. */
				atomic {
					assert(distance(cursor, limit) <= CAPACITY);
					assert(!(hung_up && cursor == limit) || released >= before);
					hung_up = false; before = 0
				}
			:: released < RECORDS && cursor != limit ->
				a = left[cursor % CELLS];
				b = right[cursor % CELLS];
				atomic {
					assert(a == released + 1 && b == a);
					cursor = (cursor + 1) % WRAP;
					tail = cursor;
					released++;
					a = 0; b = 0
				}
			od
		} unless { atomic { doomed[1] -> doomed[1] = false } }
	:: else -> break
	od
}

active [2] proctype killer()
{
	doomed[_pid % 2] = true
}
