/* SPDX-License-Identifier: MIT */
/* What the hints of a circle promise, checked against all of its cells and with no search. */
#ifndef SELFTESTS_HINTS_H
#define SELFTESTS_HINTS_H

#include <lfxbuf/protocol/circle.h>

/* The highest number that the cells show as each of these. */
struct circle_ends {
	__u64 written;
	__u64 taken;
	__u64 removed; /* taken or evicted */
};

/* A cell has only the low bits of its number. The others are those of @near. */
static inline __u64 cell_number(__u64 cell, __u64 near)
{
	return near + (__u64)((__s64)(cell - (near << LFXBUF_CELL_BITS)) >> LFXBUF_CELL_BITS);
}

static inline struct circle_ends circle_ends(const struct lfx_circle *c, __u64 near)
{
	struct circle_ends ends = { c->origin, c->origin, c->origin };

	for (__u32 i = 0; i < c->count; i++) {
		__u64 cell = lfx_load_acquire(&c->cells[i]), number = cell_number(cell, near);

		if ((__s64)(number - c->origin) <= 0)
			continue;
		ends.written = lfx_higher(ends.written, number);
		if (cell & LFXBUF_CELL_VACANT)
			ends.taken = lfx_higher(ends.taken, number);
	}
	if (ends.written - c->origin > c->count)
		ends.removed = ends.written - c->count;
	ends.removed = lfx_higher(ends.removed, ends.taken);
	return ends;
}

/*
 * Is no hint ahead of its side, and none LFX_HINT_SPAN behind? @takers is a queue's second hint,
 * or NULL. Others may be at work, so each hint is loaded before the cells and again after them.
 */
static inline bool hints_are_near(const struct lfx_circle *c, const lfxbuf_word *takers)
{
	__u64 written = lfx_load_acquire(c->hint);
	__u64 removed = takers ? lfx_load_acquire(takers) : c->origin;
	struct circle_ends ends = circle_ends(c, written);

	if (written > ends.written || removed > ends.removed)
		return false;
	if (takers && ends.taken >= lfx_load_acquire(takers) + LFX_HINT_SPAN)
		return false;
	return ends.written < lfx_load_acquire(c->hint) + LFX_HINT_SPAN;
}

#endif /* SELFTESTS_HINTS_H */
