/* SPDX-License-Identifier: MIT */
/*
 * The cells and hints of <lfxbuf/protocol/circle.h>, for circle.pml and hints.pml. The includer
 * defines EVICT as true or false. A caller has the variables n, cell, was and lost.
 *
 * A cell is (number + COUNT) % PERIOD * 16 + vacant * 8 + slot.
 */
#ifndef COUNT
#define COUNT 2
#endif
/* 2 or 4. */
#ifndef SPAN
#define SPAN 2
#endif
/* A power of two, up to 16. */
#ifndef PERIOD
#define PERIOD 16
#endif

#define WRITTEN 0
#define REMOVED 8

#define make_cell(n, s) (((n) + COUNT) % PERIOD * 16 + (s))
#define holds(c, n) ((c) / 16 == ((n) + COUNT) % PERIOD)
#define awaits(c, n) holds(c, (n) - COUNT)
#define vacant(c) ((c) & 8)
#define slot(c) ((c) & 7)
#define gone(newest) ((newest) > COUNT -> (newest) - COUNT : 0)
#define lower(a, b) ((a) < (b) -> (a) : (b))
#define higher(a, b) ((a) > (b) -> (a) : (b))

#define short_by(c, n, stage) (((make_cell(n, stage) - 1 - (c)) & (PERIOD * 16 - 1)) / 16)
#ifdef COMPARE_SIGNED
#define reached(c, n, stage) (short_by(c, n, stage) >= PERIOD / 2)
#else
#define reached(c, n, stage) (short_by(c, n, stage) >= COUNT + SPAN)
#endif

byte hint, taken, cells[COUNT];

/* The sequential model: it holds the messages numbered removed + 1 to written. */
byte written, removed;

#define last(stage) (stage == WRITTEN -> written : removed)
#ifdef IGNORE_EVICTIONS
#define takers_hint(loaded) (loaded)
#else
#define takers_hint(loaded) (EVICT -> higher(loaded, gone(hint)) : loaded)
#endif

/* This holds after every swap, so also if its caller takes no further step. */
#define hints_are_near (hint <= written && written < hint + SPAN && \
			takers_hint(taken) <= removed && removed < takers_hint(taken) + SPAN)

/*
 * Turns the hint in n into the number to try first. The caller may remember any number that was
 * ever true: it may have been idle, share its handle, or be the successor of one that died.
 */
inline recall(stage)
{
	select(was : 0 .. last(stage));
#ifdef TRUST_MEMORY
	n = (awaits(cells[(was + 1) % COUNT], was + 1) -> was : n);
#endif
	n = (was >= n && was - n < SPAN -> was : n) + 1;
	was = 0
}

#define look(step, stage) \
	n = n + (reached(cells[(n + step) % COUNT], n + step, stage) -> step : 0)

inline search(stage)
{
#if SPAN == 4 && !defined(SHORT_SEARCH)
	look(2, stage);
#endif
#ifdef TRUST_HINT
	skip
#else
	look(1, stage)
#endif
}

inline load_next(stage)
{
	lost = reached(cells[n % COUNT], n, stage);
	cell = (lost -> 0 : cells[n % COUNT]);
	/* It is the very next at this instant, and its cell does not look corrupt. */
	assert(lost || n == last(stage) + 1);
	assert(lost || awaits(cell, n) || (stage == REMOVED && holds(cell, n)));
	/* "Full" and "empty" are true at this instant. */
	assert(lost || stage == REMOVED || vacant(cell) || written - removed == COUNT);
	assert(lost || stage == WRITTEN || holds(cell, n) || written == removed)
}

/* Leaves the first number that has not got to the stage in n, and its cell in cell, unless lost. */
inline find_next(stage)
{
	atomic { load_next(stage) }
	if
	:: lost -> search(stage); atomic { n++; load_next(stage) }
	:: else
	fi
}

/* Comes before the swap of number n, which must not follow if lost. */
inline keep_near(word)
{
	atomic { lost = n >= word + SPAN; was = (lost -> word : 0) }
	if
	:: lost ->
		atomic {
			lost = word != was;
			word = (lost -> word : n - 1);
			was = 0;
			assert(hint <= written && taken <= removed)
		}
#ifdef TRUST_RAISE
		lost = false
#else
		lost = lost && n >= word + SPAN
#endif
	:: else
	fi
}
