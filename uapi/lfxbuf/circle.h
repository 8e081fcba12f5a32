/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * A circle of cells, as its readers see it: the body of a history and of a queue.
 *
 * Message number n is in the slot that cell n % count names, until message
 * n + count takes the cell. A writer swaps in a slot that is already filled, so a
 * reader never meets a half-written cell, and a frozen writer delays nobody.
 */
#ifndef LFXBUF_CIRCLE_H
#define LFXBUF_CIRCLE_H

#include <lfxbuf/slot.h>

struct lfx_circle {
	lfxbuf_word *hint; /* the newest number, or the one before it */
	lfxbuf_word *cells;
	__u64 origin; /* the first message is number origin + 1 */
	__u32 count;
	struct lfx_slots slots;
};

static inline void lfx_circle_init(struct lfx_circle *c, const struct lfxbuf_params *params,
				   const struct lfxbuf_layout *layout, void *data)
{
	c->hint = &((struct lfxbuf_head *)data)->word;
	c->cells = (lfxbuf_word *)(void *)((char *)data + layout->cells_offset);
	c->origin = layout->origin;
	c->count = (__u32)params->count;
	lfx_slots_init(&c->slots, params, layout, data);
}

lfx_inline lfxbuf_word *lfx_circle_cell(const struct lfx_circle *c, __u64 seq)
{
	return &c->cells[seq % c->count];
}

lfx_inline __u64 lfx_cell_load(const lfxbuf_word *cell)
{
	/*
	 * [cell-load] Pairs with [cell-publish], so that the slot named is filled,
	 * and with [queue-take], so that a taker has finished with a vacant one.
	 */
	return lfx_load_acquire(cell);
}

lfx_inline bool lfx_cell_holds(__u64 cell, __u64 seq)
{
	return !lfx_tag_count(cell ^ lfx_tag(seq, 0, LFXBUF_CELL_BITS), LFXBUF_CELL_BITS);
}

/* Is @cell a lap behind, so that @seq has yet to be written? */
lfx_inline bool lfx_cell_awaits(const struct lfx_circle *c, __u64 cell, __u64 seq)
{
	return lfx_cell_holds(cell, seq - c->count);
}

lfx_inline __u32 lfx_cell_index(__u64 cell)
{
	return lfx_tag_index(cell, LFXBUF_CELL_BITS) & ~LFXBUF_CELL_VACANT;
}

lfx_inline __u64 lfx_circle_hint(const struct lfx_circle *c)
{
	/* [hint-load] Pairs with [hint-advance]: every cell up to the hint is written. */
	return lfx_load_acquire(c->hint);
}

/* A number that was the newest at some moment of the call; the origin if none was. */
lfx_inline __u64 lfx_circle_newest(const struct lfx_circle *c)
{
	__u64 next = lfx_circle_hint(c) + 1;

	return next - lfx_cell_awaits(c, lfx_cell_load(lfx_circle_cell(c, next)), next);
}

/* The last number that is gone, or never was, once @newest is written. */
lfx_inline __u64 lfx_circle_gone(const struct lfx_circle *c, __u64 newest)
{
	return newest - c->origin > c->count ? newest - c->count : c->origin;
}

/* One try at copying message @seq, which has been written, by way of @cell. */
static inline int lfx_circle_fetch(const struct lfx_circle *c, __u64 cell, __u64 seq,
				   struct lfx_buf *buf)
{
	const struct lfxbuf_slot *slot;
	int ret;

	if (!lfx_cell_holds(cell, seq))
		return LFX_LOST_RACE;
	if (lfx_cell_index(cell) >= c->slots.count)
		return -EUCLEAN;
	slot = lfx_slot(&c->slots, lfx_cell_index(cell));
	ret = lfx_slot_fetch(&c->slots, slot, seq, buf);
	return lfx_unchanged(&slot->stamp, seq) ? ret : LFX_LOST_RACE;
}

#endif /* LFXBUF_CIRCLE_H */
