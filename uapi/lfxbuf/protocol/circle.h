/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * A circle of cells, as its readers see it: the body of a queue, a history and a topic.
 *
 * Message number n is in the slot that cell n % count names, until message
 * n + count takes the cell. A writer swaps in a slot that is already filled, so a
 * reader never meets a half-written cell, and a stalled writer delays nobody.
 * A call is stalled if its thread is preempted, stopped or killed in the middle of it.
 */
#ifndef LFXBUF_CIRCLE_H
#define LFXBUF_CIRCLE_H

#include <lfxbuf/protocol/seats.h>

/* Kept in private memory, so that nothing in a mapping can move a bound. */
struct lfx_circle {
	lfxbuf_word *hint; /* the newest number, or the one before it */
	lfxbuf_word *cells;
	__u64 origin; /* the first message is number origin + 1 */
	__u32 count;
	__u32 mask; /* count - 1 if that spares a division, else 0 */
	struct lfx_slots slots;

	/* What only writers use. */
	char *lanes;
	__u32 lane_stride;
	__u32 lane_count;
	__u32 spares;	 /* in each lane: one more than there are pins */
	bool has_takers; /* it is a queue */
	bool overwrite;	 /* a queue that evicts when it is full */
	struct lfx_seats seats;
};

/* @region holds the address of each enum lfxbuf_region_id. */
static inline void lfx_circle_init(struct lfx_circle *c, const struct lfxbuf_params *params,
				   const struct lfxbuf_layout *layout, void *const *region)
{
	char *data = (char *)region[LFXBUF_REGION_DATA];
	bool power_of_two = !(params->count & (params->count - 1));

	c->hint = &((struct lfxbuf_head *)(void *)data)->word;
	c->cells = (lfxbuf_word *)(void *)(data + layout->cells_offset);
	c->origin = layout->origin;
	c->count = (__u32)params->count;
	c->mask = power_of_two ? c->count - 1 : 0;
	lfx_slots_init(&c->slots, params, layout, data);

	c->lanes = data + layout->lanes_offset;
	c->lane_stride = layout->lane_stride;
	c->lane_count = params->writers;
	c->spares = layout->lane_slots;
	c->has_takers = false;
	c->overwrite = params->flags & LFXBUF_OVERWRITE;
	lfx_seats_init(&c->seats, params, layout, region);
}

lfx_inline lfxbuf_word *lfx_circle_cell(const struct lfx_circle *c, __u64 seq)
{
	return &c->cells[c->mask ? seq & c->mask : seq % c->count];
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

/* The slot that @cell names, or NULL if the cell is corrupt. */
lfx_inline struct lfxbuf_slot *lfx_cell_slot(const struct lfx_circle *c, __u64 cell)
{
	if (lfx_unlikely(lfx_cell_index(cell) >= c->slots.count))
		return NULL;
	return lfx_slot(&c->slots, lfx_cell_index(cell));
}

/* A message's number and its cell, as that was a moment ago. */
struct lfx_place {
	__u64 seq;
	lfxbuf_word *at;
	__u64 cell;
};

lfx_inline void lfx_place_load(struct lfx_place *place, const struct lfx_circle *c, __u64 seq)
{
	place->seq = seq;
	place->at = lfx_circle_cell(c, seq);
	place->cell = lfx_cell_load(place->at);
}

lfx_inline bool lfx_place_vacant(const struct lfx_place *place)
{
	return place->cell & LFXBUF_CELL_VACANT;
}

lfx_inline __u64 lfx_circle_hint(const struct lfx_circle *c)
{
	/* [hint-load] Pairs with [hint-advance]: every cell up to the hint is written. */
	return lfx_load_acquire(c->hint);
}

/* A number that was the newest at some moment of the call; the origin if none was. */
lfx_inline __u64 lfx_circle_newest(const struct lfx_circle *c)
{
	struct lfx_place next;

	lfx_place_load(&next, c, lfx_circle_hint(c) + 1);
	return lfx_cell_awaits(c, next.cell, next.seq) ? next.seq - 1 : next.seq;
}

/* The last number that is gone, or never was, once @newest is written. */
lfx_inline __u64 lfx_circle_gone(const struct lfx_circle *c, __u64 newest)
{
	return newest - c->origin > c->count ? newest - c->count : c->origin;
}

/* A slot can lose its stamp only after its cell has moved on. Anything else is corruption. */
lfx_inline int lfx_circle_torn(const struct lfx_circle *c, __u64 seq)
{
	/* As at [slot-confirm]. */
	lfx_fence_acquire();
	return lfx_cell_holds(lfx_load(lfx_circle_cell(c, seq)), seq) ? -EUCLEAN : LFX_LOST_RACE;
}

/* One try at copying message @seq, which has been written, by way of @cell. */
static inline int lfx_circle_fetch(const struct lfx_circle *c, __u64 cell, __u64 seq,
				   struct lfx_buf *buf)
{
	const struct lfxbuf_slot *slot = lfx_cell_slot(c, cell);
	int ret;

	if (!lfx_cell_holds(cell, seq))
		return LFX_LOST_RACE;
	if (!slot)
		return -EUCLEAN;
	ret = lfx_slot_fetch(&c->slots, slot, seq, buf);
	return lfx_unchanged(&slot->stamp, seq) ? ret : lfx_circle_torn(c, seq);
}

#endif /* LFXBUF_CIRCLE_H */
