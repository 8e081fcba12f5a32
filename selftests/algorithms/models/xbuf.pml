/* SPDX-License-Identifier: MIT */
/*
 * The exchange buffer of <lfxbuf/protocol/xbuf.h>, with writers that die at any step and
 * whose lanes pass to successors. A value has two halves, so that it can tear.
 *
 * With SOLE it is that of sole.h: a writer waits for the only lane, and nobody takes.
 *
 * A word is version * 8 + slot + 1, or version * 8 if it is empty.
 */
#define WRITERS 2
#ifdef SOLE
#define LANES 1
#else
#define LANES WRITERS
#endif
#define LANE_SLOTS 2
#define SLOTS (LANES * LANE_SLOTS)
#ifndef WRITES
#define WRITES 3
#endif

#define version(w) ((w) / 8)
#define index(w) ((w) % 8 - 1)
#define is_empty(w) ((w) % 8 == 0)
#define other(s) ((s) ^ 1)

byte word, stamp[SLOTS], left[SLOTS], right[SLOTS];
bool busy[LANES];

/* What the buffer should hold, now and at each version. */
byte started, value, value_at[WRITES + 2];
bool doomed;

#ifdef SOLE
#ifdef RESUME_BLINDLY
#define first_word(w) ((version(w) + 1) * 8 + 1)
#else
#define first_word(w) next_word(w)
#endif
#define next_word(w) ((version(w) + 1) * 8 + (w) % 8 % SLOTS + 1)

active [WRITERS] proctype sole_writer()
{
	byte next, mine;

end_idle:
	do
#ifdef SECOND_WRITER
	:: started < WRITES ->
#else
	:: atomic { started < WRITES && !busy[0] -> busy[0] = true }
#endif
		{
			next = first_word(word);
			do
			:: atomic { started < WRITES -> started++; mine = started }
#ifndef KEEP_STAMP
				stamp[index(next)] = next;
#endif
				left[index(next)] = mine;
				right[index(next)] = mine;
#ifdef KEEP_STAMP
				stamp[index(next)] = next;
#endif
				atomic {
					assert(version(next) == version(word) + 1);
					word = next;
					value = mine;
					value_at[version(word)] = mine;
					next = next_word(next);
					mine = 0
				}
			:: break /* it closes its handle */
			od
		} unless { atomic { doomed && _pid == 0 -> doomed = false } }
		atomic { busy[0] = false; next = 0; mine = 0 }
	od
}
#else
active [WRITERS] proctype writer()
{
	byte lane, next, seen, mine;

end_idle:
	do
	:: atomic { started < WRITES -> lane = 0 }
		do
		:: atomic {
			assert(lane < LANES); /* as many writers fit as ever */
			if
			:: busy[lane] -> lane++
			:: else -> busy[lane] = true; break
			fi
		}
		od;
		{
			atomic {
				seen = word;
				next = lane * LANE_SLOTS;
#ifndef RESUME_BLINDLY
				next = (index(seen) == next -> other(next) : next)
#endif
			}
			do
			:: atomic { started < WRITES -> started++; mine = started }
#ifndef KEEP_STAMP
				stamp[next] = 0;
#endif
				left[next] = mine;
				right[next] = mine;
				do
				:: stamp[next] = (version(seen) + 1) * 8 + next + 1;
					atomic {
						if
						:: word == seen ->
							word = stamp[next];
							seen = word;
							value = mine;
							value_at[version(word)] = mine;
							next = other(next);
							mine = 0;
							break
						:: else -> seen = word
						fi
					}
				od
			:: started == WRITES -> break
			od
		} unless { atomic { doomed && _pid == 0 -> doomed = false } }
		/* The kernel releases the file. */
		atomic {
#ifndef KEEP_LANE
			busy[lane] = false;
#endif
			lane = 0; next = 0; seen = 0; mine = 0
		}
	od
}
#endif

active proctype killer()
{
	doomed = true
}

/* It reads, and may go on to take. */
active proctype reader()
{
	byte seen, a, b;

end_empty:
	do
	:: atomic { !is_empty(word) -> seen = word }
		a = left[index(seen)];
		b = right[index(seen)];
		if
		:: atomic { stamp[index(seen)] == seen -> assert(a == b && a == value_at[version(seen)]) }
			break
		:: atomic { stamp[index(seen)] != seen -> assert(word != seen); a = 0; b = 0; seen = 0 }
		fi
	od;
#if !defined(SOLE) || defined(TAKER)
	atomic {
		if
#ifdef NO_VERSION
		:: index(word) == index(seen) ->
#else
		:: word == seen ->
#endif
			assert(a == value);
			value = 0;
			word = (version(word) + 1) * 8
		:: else
		fi
	}
#endif
}
