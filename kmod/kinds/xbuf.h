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

/* No two slots share a cache line. */
static inline int lfx_xbuf_lay_out(struct lfxbuf_layout *l, struct lfxbuf_params *p, __u64 page,
				   struct lfxbuf_refusal *why)
{
	const __u32 header = sizeof(struct lfxbuf_slot);

	if (p->count > 1)
		return lfx_refuse_above(why, -EINVAL, p, count, 1);
	p->count = 1;
	if (lfx_params_complete(p, 0, why))
		return -EINVAL;

	l->align = lfx_message_align(p->size);
	l->slots_offset = LFX_HEAD_ROOM + l->align - header;
	l->slot_stride = (__u32)lfx_round_up(l->align + p->size, LFX_CACHE_LINE);
	l->lane_slots = LFX_LANE_BYTES / l->slot_stride;
	if (l->lane_slots > LFX_LANE_SLOTS_MAX)
		l->lane_slots = LFX_LANE_SLOTS_MAX;
	if (l->lane_slots < 2)
		l->lane_slots = 2;
	l->slot_count = p->writers * l->lane_slots;
	l->origin &= ~0ULL >> LFXBUF_WORD_BITS;
	return lfx_layout_regions(l, l->slots_offset + (__u64)l->slot_count * l->slot_stride, page,
				  why);
}

#endif /* LFXBUF_KINDS_XBUF_H */
