/* SPDX-License-Identifier: GPL-2.0 */
/* An xbuf's parameters and layout. Tests compile this outside the kernel too. */
#ifndef LFXBUF_KINDS_XBUF_H
#define LFXBUF_KINDS_XBUF_H

#include "algo/layout.h"

extern const struct lfxbuf_kind_ops lfxbuf_xbuf_ops;

/*
 * A reader is disturbed only when a writer laps its lane, so small values get as
 * many slots as fit this many bytes.
 */
#define LFX_LANE_BYTES 16384U
#define LFX_LANE_SLOTS_MAX 32U

/* A sole writer laps its lane sooner, and there are no other lanes to pay for. */
#define LFX_SOLE_LANE_BYTES (4 * LFX_LANE_BYTES)
#define LFX_SOLE_LANE_SLOTS_MAX 128U

static inline __u32 lfx_xbuf_lane_slots(__u32 stride)
{
	__u32 slots = lfx_at_most(LFX_LANE_BYTES / stride, LFX_LANE_SLOTS_MAX);

	return slots < 2 ? 2 : slots;
}

/* <lfxbuf/protocol/sole.h> needs a power of two. */
static inline __u32 lfx_sole_lane_slots(__u32 stride)
{
	__u32 slots = LFX_SOLE_LANE_SLOTS_MAX;

	while (slots > 2 && stride > LFX_SOLE_LANE_BYTES / slots)
		slots /= 2;
	return slots;
}

/* No two slots share a cache line. */
static inline int lfx_xbuf_lay_out(struct lfxbuf_layout *l, struct lfxbuf_params *p, __u64 page,
				   struct lfxbuf_refusal *why)
{
	const __u32 header = sizeof(struct lfxbuf_slot);

	if (p->count > 1)
		return lfx_refuse_above(why, -EINVAL, p, count, 1);
	p->count = 1;
	if (p->flags & LFXBUF_SOLE_WRITER) {
		if (p->writers > 1)
			return lfx_refuse_above(why, -EINVAL, p, writers, 1);
		p->writers = 1;
	}
	if (lfx_params_complete(p, LFXBUF_UNTIMED | LFXBUF_SOLE_WRITER, why))
		return -EINVAL;

	lfx_layout_clock(l, p);
	l->align = lfx_message_align(p->size);
	l->slots_offset = LFX_HEAD_ROOM + lfx_layout_lead(l) - header;
	l->slot_stride = (__u32)lfx_round_up(lfx_layout_lead(l) + p->size, LFX_CACHE_LINE);
	if (p->flags & LFXBUF_SOLE_WRITER)
		l->lane_slots = lfx_sole_lane_slots(l->slot_stride);
	else
		l->lane_slots = lfx_xbuf_lane_slots(l->slot_stride);
	l->slot_count = p->writers * l->lane_slots;
	l->origin &= ~0ULL >> LFXBUF_WORD_BITS;
	return lfx_layout_regions(l, l->slots_offset + (__u64)l->slot_count * l->slot_stride, page,
				  why);
}

#endif /* LFXBUF_KINDS_XBUF_H */
