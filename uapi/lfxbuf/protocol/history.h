/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/* Reading a history or a topic: the last so many values, by number. Readers only load. */
#ifndef LFXBUF_HISTORY_H
#define LFXBUF_HISTORY_H

#include <lfxbuf/protocol/circle.h>

/* How many values it holds. */
static inline __u64 lfx_history_depth(const struct lfx_circle *c)
{
	__u64 newest = lfx_circle_newest(c);

	return newest - lfx_circle_gone(c, newest);
}

/* What a new reader that opens with @flags has seen. It goes on from the value after that. */
static inline __u64 lfx_history_start(const struct lfx_circle *c, __u32 flags)
{
	__u64 newest = lfx_circle_newest(c);

	if (flags & LFXBUF_ONLY_NEW)
		return newest;
	if (flags & LFXBUF_NEWEST && newest != c->origin)
		return newest - 1;
	return lfx_circle_gone(c, newest);
}

/* Is the message at @place kept? This may say no wrongly. */
lfx_inline bool lfx_history_keeps(const struct lfx_circle *c, const struct lfx_place *place)
{
	const struct lfxbuf_slot *slot;

	if (!lfx_cell_holds(place->cell, place->seq))
		return false;
	/* A cell has only the low bits of the number. The stamp has them all. */
	slot = lfx_cell_slot(c, place->cell);
	if (!slot)
		return false;
	/* The message may start on the line after its header. */
	lfx_prefetch_to_read(slot + 1);
	return lfx_load(&slot->stamp) == place->seq;
}

/* Is it yet to come? Likewise. The hint shows that the cell's low bits have not come round. */
lfx_inline bool lfx_history_awaits(const struct lfx_circle *c, const struct lfx_place *place)
{
	return lfx_cell_awaits(c, place->cell, place->seq) && lfx_hint_load(c->hint) < place->seq;
}

/* Is there a value after number @seen? In a corrupt circle, no if any reader would say so. */
static inline bool lfx_history_has_news(const struct lfx_circle *c, __u64 seen)
{
	__u64 newest = lfx_circle_newest(c);
	struct lfx_place next;

	if (newest <= c->origin || newest < seen + 1)
		return false;
	lfx_place_load(&next, c, seen + 1);
	return !lfx_history_awaits(c, &next);
}

/*
 * Find the newest value; with LFXBUF_IO_EXACT in @flags number @seq; with
 * LFXBUF_IO_NEXT the oldest after @seq. Fails with EAGAIN if that value is yet to
 * come, and with ESTALE if the exact one is gone. The cell may have moved on since.
 */
lfx_inline int lfx_history_find(const struct lfx_circle *c, __u32 flags, __u64 seq,
				struct lfx_place *place)
{
	__u64 want = flags & LFXBUF_IO_NEXT ? seq + 1 : seq;
	__u64 newest, gone;

	/* A reader that keeps up needs no search. */
	if (flags && want > c->origin) {
		lfx_place_load(place, c, want);
		if (lfx_history_keeps(c, place))
			return 0;
		if (lfx_history_awaits(c, place))
			return -EAGAIN;
	}

	newest = lfx_circle_newest(c);
	gone = lfx_circle_gone(c, newest);
	if (!flags)
		want = newest;
	if (want <= gone) {
		if (flags & LFXBUF_IO_EXACT)
			return -ESTALE;
		want = gone + 1;
	}
	if (want > newest)
		return -EAGAIN;
	lfx_place_load(place, c, want);
	return 0;
}

/* Copy the value that lfx_history_find() finds. */
static inline int lfx_history_read(const struct lfx_circle *c, struct lfx_buf *buf, __u32 flags,
				   __u64 seq)
{
	unsigned int tries = 0;

	do {
		struct lfx_place place;
		int ret = lfx_history_find(c, flags, seq, &place);

		if (!ret)
			ret = lfx_circle_fetch(c, place.cell, place.seq, buf);
		if (ret != LFX_LOST_RACE)
			return ret;
	} while (lfx_retry(&tries, c->slots.size));
	return -ETIME;
}

/* How many values a reader skipped, going from number @seen to number @seq. */
static inline __u64 lfx_history_missed(__u64 origin, __u64 seen, __u64 seq)
{
	/* This covers LFXBUF_SEQ_NONE. */
	if (seen >= seq)
		return 0;
	return seq - 1 - (seen > origin ? seen : origin);
}

#endif /* LFXBUF_HISTORY_H */
