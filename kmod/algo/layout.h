/* SPDX-License-Identifier: GPL-2.0 */
/* From the parameters that a creator states to the layout of the channel's memory. */
#ifndef LFXBUF_ALGO_LAYOUT_H
#define LFXBUF_ALGO_LAYOUT_H

#include <lfxbuf/ring.h>
#include <lfxbuf/slot.h>

#define LFX_DEFAULT_SIZE 4096U
#define LFX_DEFAULT_COUNT 256U
#define LFX_DEFAULT_TICK 1000000U
#define LFX_CACHE_LINE 64U
#define LFX_HEAD_ROOM 256U /* for struct lfxbuf_head */

/*
 * A reader is disturbed only when a writer laps its lane, so small values get as
 * many slots as fit this many bytes.
 */
#define LFX_LANE_BYTES 16384U
#define LFX_LANE_SLOTS_MAX 32U

static inline __u64 lfx_round_up(__u64 n, __u64 power_of_two)
{
	return (n + power_of_two - 1) & ~(power_of_two - 1);
}

/* Refuse what no channel can be, whether it is to be created or attached. */
static inline int lfx_params_check(const struct lfxbuf_params *p)
{
	const __u32 flags = LFXBUF_FIXED | LFXBUF_OVERWRITE | LFXBUF_PERSISTENT | LFXBUF_GROUP;

	if (p->subscribers || p->borrows || p->reserved[0] || p->reserved[1] || p->reserved[2])
		return -EINVAL;
	if (p->kind > LFXBUF_HISTORY || p->flags & ~flags || p->wake > LFXBUF_WAKE_TICK)
		return -EINVAL;
	if (p->mode & ~0777U || (p->group && !(p->flags & LFXBUF_GROUP)))
		return -EINVAL;
	if (p->protocol > LFXBUF_PROTOCOL)
		return -EPROTONOSUPPORT;
	if (p->size > LFXBUF_SIZE_MAX)
		return -EMSGSIZE;
	if (p->count > LFXBUF_DATA_MAX)
		return -EFBIG;
	if (p->writers > LFXBUF_WRITERS_MAX)
		return -ERANGE;
	if (p->tick_ns && (p->tick_ns < LFXBUF_TICK_MIN || p->tick_ns > LFXBUF_TICK_MAX))
		return -ERANGE;
	return 0;
}

static inline void lfx_params_default(struct lfxbuf_params *p)
{
	if (!p->kind)
		p->kind = LFXBUF_XBUF;
	if (!p->size)
		p->size = LFX_DEFAULT_SIZE;
	if (!p->count)
		p->count = p->kind == LFXBUF_XBUF ? 1 : LFX_DEFAULT_COUNT;
	if (!p->writers)
		p->writers = p->kind == LFXBUF_RING ? 1 : p->size > 65536 ? 4 : 16;
	if (!p->wake)
		p->wake = LFXBUF_WAKE_SIGNAL;
	if (!p->tick_ns && p->wake == LFXBUF_WAKE_TICK)
		p->tick_ns = LFX_DEFAULT_TICK;
	if (!p->mode)
		p->mode = 0600;
	if (!p->protocol)
		p->protocol = 1;
}

/* Does each parameter make sense for the kind? */
static inline bool lfx_params_agree(const struct lfxbuf_params *p)
{
	if (p->kind == LFXBUF_XBUF && p->count != 1)
		return false;
	if (p->kind == LFXBUF_RING ? p->writers != 1 : (p->flags & LFXBUF_FIXED) != 0)
		return false;
	if (p->kind != LFXBUF_QUEUE && p->flags & LFXBUF_OVERWRITE)
		return false;
	return p->wake == LFXBUF_WAKE_TICK || !p->tick_ns;
}

/* These three return the bytes of data. The limits above keep every product within 64 bits. */
static inline __u64 lfx_layout_ring(struct lfxbuf_layout *l, const struct lfxbuf_params *p,
				    __u64 page)
{
	bool fixed = p->flags & LFXBUF_FIXED;
	__u64 needed = p->count * (fixed ? p->size : lfx_variable_span(p->size));
	__u64 align = fixed ? p->size & -p->size : LFX_RECORD_HEADER;
	__u64 bytes = page;

	while (bytes < needed)
		bytes *= 2;
	l->capacity = fixed ? needed : bytes;
	l->align = (__u32)(align < page ? align : page);
	l->origin &= ~(__u64)(l->align - 1);
	return bytes;
}

/* No two slots share a cache line. A value that does not fit beside its header starts a line. */
static inline __u64 lfx_layout_xbuf(struct lfxbuf_layout *l, const struct lfxbuf_params *p)
{
	const __u32 header = sizeof(struct lfxbuf_slot);

	l->align = p->size <= LFX_CACHE_LINE - header ? header : LFX_CACHE_LINE;
	l->slots_offset = LFX_HEAD_ROOM + l->align - header;
	l->slot_stride = (__u32)lfx_round_up(l->align + p->size, LFX_CACHE_LINE);
	l->lane_slots = LFX_LANE_BYTES / l->slot_stride;
	if (l->lane_slots > LFX_LANE_SLOTS_MAX)
		l->lane_slots = LFX_LANE_SLOTS_MAX;
	if (l->lane_slots < 2)
		l->lane_slots = 2;
	l->slot_count = p->writers * l->lane_slots;
	l->origin &= ~0ULL >> LFXBUF_WORD_BITS;
	return l->slots_offset + (__u64)l->slot_count * l->slot_stride;
}

/* A queue, stack or history. In a stack a take in flight holds a spare slot too. */
static inline __u64 lfx_layout_slots(struct lfxbuf_layout *l, const struct lfxbuf_params *p)
{
	bool stack = p->kind == LFXBUF_STACK;
	__u64 cells = stack ? 0 : lfx_round_up(p->count * sizeof(lfxbuf_word), LFX_HEAD_ROOM);

	l->align = sizeof(struct lfxbuf_slot);
	l->cells_offset = LFX_HEAD_ROOM;
	l->slots_offset = LFX_HEAD_ROOM + cells;
	l->slot_stride = (__u32)lfx_round_up(sizeof(struct lfxbuf_slot) + p->size, l->align);
	l->slot_count = (__u32)p->count + p->writers * (stack ? 2 : 1);
	/* Sequence numbers never wrap: from here that would take centuries. */
	l->origin &= ~0ULL >> 1;
	return l->slots_offset + (__u64)l->slot_count * l->slot_stride;
}

/* The bytes of memory behind the data region, which a ring maps twice. */
static inline __u64 lfx_layout_data_bytes(const struct lfxbuf_layout *l)
{
	return l->region[LFXBUF_REGION_DATA].length / (l->capacity ? 2 : 1);
}

/*
 * Fill in the defaults of @p and lay the channel out in @l, which is zeroed, with
 * pages of @page bytes. Its counters will start near @origin.
 */
static inline int lfx_layout(struct lfxbuf_layout *l, struct lfxbuf_params *p, __u64 page,
			     __u64 origin)
{
	int err = lfx_params_check(p);
	__u64 bytes, offset = 0;
	bool ring;

	if (err)
		return err;
	lfx_params_default(p);
	if (!lfx_params_agree(p))
		return -EINVAL;

	ring = p->kind == LFXBUF_RING;
	l->origin = origin;
	if (ring)
		bytes = lfx_layout_ring(l, p, page);
	else if (p->kind == LFXBUF_XBUF)
		bytes = lfx_layout_xbuf(l, p);
	else
		bytes = lfx_layout_slots(l, p);
	if (bytes > LFXBUF_DATA_MAX || (!ring && p->count > LFXBUF_COUNT_MAX))
		return -EFBIG;

	l->region[LFXBUF_REGION_STATUS].length = page;
	l->region[LFXBUF_REGION_PRODUCER].length = ring ? page : 0;
	l->region[LFXBUF_REGION_CONSUMER].length = ring ? page : 0;
	l->region[LFXBUF_REGION_DATA].length = ring ? 2 * bytes : lfx_round_up(bytes, page);
	for (int id = 0; id <= LFXBUF_REGION_DATA; id++) {
		l->region[id].offset = offset;
		offset += l->region[id].length;
	}
	return 0;
}

#endif /* LFXBUF_ALGO_LAYOUT_H */
