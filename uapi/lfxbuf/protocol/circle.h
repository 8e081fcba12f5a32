/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * A circle of cells, as its readers see it: the body of a queue, a history and a topic.
 *
 * Message number n is in the slot that cell n % count names, until message
 * n + count takes the cell. A writer swaps in a slot that is already filled, so a
 * reader never meets a half-written cell, and a stalled writer delays nobody.
 * A call is stalled if its thread is preempted, stopped or killed in the middle of it.
 *
 * The cells alone say how far the writers have got, and in a queue the takers. A caller
 * starts from the last number that it knows of, or from its side's hint if that is higher.
 * A hint is raised before the swap that would leave it LFX_HINT_SPAN behind, so no stalled
 * call can leave it further back. That bounds every search. It also keeps the start near
 * enough for the low bits in a cell to be compared with, however long the caller was idle.
 */
#ifndef LFXBUF_CIRCLE_H
#define LFXBUF_CIRCLE_H

#include <lfxbuf/protocol/seats.h>

/* A power of two. */
#ifndef LFX_HINT_SPAN
#define LFX_HINT_SPAN 32U
#endif

/* Kept in private memory, so that nothing in a mapping can move a bound. */
struct lfx_circle {
	lfxbuf_word *hint; /* every message up to this number is written */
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

/* Messages get to each stage in the order of their numbers. */
enum lfx_stage {
	LFX_WRITTEN = 0,
	LFX_REMOVED = LFXBUF_CELL_VACANT, /* taken or evicted */
};

/*
 * Has the message at @place got to @stage? If not, its cell is at most a lap and a span
 * short of that. Any other cell has gone on, if only while the caller was stalled.
 */
lfx_inline bool lfx_place_reached(const struct lfx_circle *c, const struct lfx_place *place,
				  enum lfx_stage stage)
{
	__u64 short_by = lfx_tag(place->seq, stage, LFXBUF_CELL_BITS) - 1 - place->cell;

	return lfx_tag_count(short_by, LFXBUF_CELL_BITS) >= c->count + LFX_HINT_SPAN;
}

lfx_inline __u64 lfx_hint_load(const lfxbuf_word *hint)
{
	/* [hint-load] Pairs with [hint-raise]: the cells up to the hint show its stage. */
	return lfx_load_acquire(hint);
}

/* Call this before a swap that brings @seq to the stage of @hint. False means a lost race. */
lfx_inline bool lfx_hint_keep_near(lfxbuf_word *hint, __u64 seq)
{
	__u64 was = lfx_load(hint);

	if (lfx_likely(seq < was + LFX_HINT_SPAN))
		return true;
	/* [hint-raise] Pairs with [hint-load]. If it fails, another caller has raised the hint. */
	lfx_cas(hint, was, seq - 1);
	return seq < lfx_load(hint) + LFX_HINT_SPAN;
}

/* Where to start: at the number that the caller remembers, unless @hint has passed it. */
lfx_inline __u64 lfx_hint_or(__u64 hint, __u64 remembered)
{
	return remembered - hint < LFX_HINT_SPAN ? remembered : hint;
}

/*
 * The last message that has got to @stage, among @from and the LFX_HINT_SPAN - 1 after it.
 *
 * Let @from be a hint. At its load, or at the look that found the next message short of the
 * stage, none after the result had got there. At another moment the result had. Messages get
 * there one by one, so at some moment of the call the result was the very last.
 */
lfx_out_of_line __u64 lfx_circle_search(const struct lfx_circle *c, __u64 from,
					enum lfx_stage stage)
{
	for (__u32 step = LFX_HINT_SPAN / 2; step; step /= 2) {
		struct lfx_place place;

		lfx_place_load(&place, c, from + step);
		if (lfx_place_reached(c, &place, stage))
			from = place.seq;
	}
	return from;
}

/* One try at finding the first message that has not got to @stage. Mostly it follows @start. */
lfx_inline bool lfx_circle_find_next(const struct lfx_circle *c, __u64 start, enum lfx_stage stage,
				     struct lfx_place *next)
{
	lfx_place_load(next, c, start + 1);
	if (lfx_likely(!lfx_place_reached(c, next, stage)))
		return true;
	lfx_place_load(next, c, lfx_circle_search(c, next->seq, stage) + 1);
	return !lfx_place_reached(c, next, stage);
}

/* A number that was the newest at some moment of the call; the origin if none was. */
lfx_inline __u64 lfx_circle_newest(const struct lfx_circle *c)
{
	return lfx_circle_search(c, lfx_hint_load(c->hint), LFX_WRITTEN);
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
lfx_inline int lfx_circle_fetch(const struct lfx_circle *c, __u64 cell, __u64 seq,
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
