/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From the parameters that a creator states to the layout of the channel's memory:
 * the steps that all kinds share. Each kind's header in kinds/ puts them together.
 * The limits that lfx_params_check() enforces keep every product within 64 bits.
 */
#ifndef LFXBUF_ALGO_LAYOUT_H
#define LFXBUF_ALGO_LAYOUT_H

#include <lfxbuf/protocol/slot.h>

#include "refusal.h"

#define LFX_DEFAULT_SIZE 4096U
#define LFX_DEFAULT_COUNT 256U
#define LFX_DEFAULT_TICK 1000000U
#define LFX_DEFAULT_MODE 0600U
#define LFX_CACHE_LINE 64U
#define LFX_HEAD_ROOM 256U	  /* for struct lfxbuf_head */
#define LFX_CIRCLE_HEAD_ROOM 384U /* for struct lfxbuf_queue_head */
#define LFX_LINE_PAIR 128U	  /* processors fetch cache lines in pairs */

static inline __u64 lfx_round_up(__u64 n, __u64 power_of_two)
{
	return (n + power_of_two - 1) & ~(power_of_two - 1);
}

static inline __u32 lfx_at_most(__u32 n, __u32 limit)
{
	return n < limit ? n : limit;
}

/* What any type of up to @size bytes needs. A small message still shares a line with its header. */
static inline __u32 lfx_message_align(__u64 size)
{
	if (size > LFX_CACHE_LINE / 2)
		return LFX_CACHE_LINE;
	return size == LFX_CACHE_LINE / 2 ? LFX_CACHE_LINE / 2 : sizeof(struct lfxbuf_slot);
}

/* Refuse what no channel can be, whether it is to be created or attached. */
static inline int lfx_params_check(const struct lfxbuf_params *p, struct lfxbuf_refusal *why)
{
	const __u32 switches = LFXBUF_FIXED | LFXBUF_OVERWRITE | LFXBUF_PERSISTENT | LFXBUF_MAPPED |
			       LFXBUF_LOSSLESS | LFXBUF_UNTIMED | LFXBUF_SOLE_WRITER;
	const __u32 flags = switches | LFXBUF_GROUP;
	__u64 most_count = p->kind == LFXBUF_RING ? LFXBUF_DATA_MAX : LFXBUF_COUNT_MAX;
	__u64 pins = (__u64)(p->subscribers ?: 1) * p->borrows;

	if (p->reserved[0] || p->reserved[1] || p->reserved[2])
		return lfx_refuse(why, -EINVAL, INVALID, params.reserved, 0, 0);
	if (p->flags & ~flags)
		return lfx_refuse_flag(why, -EINVAL, INVALID, params.flags, p->flags & ~flags);
	if (p->flags_off & ~switches)
		return lfx_refuse_flag(why, -EINVAL, INVALID, params.flags_off,
				       p->flags_off & ~switches);
	if (p->flags_off & p->flags)
		return lfx_refuse_flag(why, -EINVAL, CONFLICT, params.flags_off,
				       p->flags_off & p->flags);
	if (p->wake > LFXBUF_WAKE_TICK)
		return lfx_refuse(why, -EINVAL, INVALID, params.wake, p->wake, 0);
	if (p->mode & ~0777U)
		return lfx_refuse(why, -EINVAL, INVALID, params.mode, p->mode, 0);
	if (p->group && !(p->flags & LFXBUF_GROUP))
		return lfx_refuse(why, -EINVAL, CONFLICT, params.group, p->group, 0);
	if (p->size > LFXBUF_SIZE_MAX)
		return lfx_refuse_above(why, -EMSGSIZE, p, size, LFXBUF_SIZE_MAX);
	if (p->count > LFXBUF_DATA_MAX)
		return lfx_refuse_above(why, -EFBIG, p, count, most_count);
	if (p->writers > LFXBUF_WRITERS_MAX)
		return lfx_refuse_above(why, -ERANGE, p, writers, LFXBUF_WRITERS_MAX);
	if (p->subscribers > LFXBUF_SUBSCRIBERS_MAX)
		return lfx_refuse_above(why, -ERANGE, p, subscribers, LFXBUF_SUBSCRIBERS_MAX);
	if (pins > LFXBUF_BORROWS_MAX)
		return lfx_refuse(why, -ERANGE, ABOVE, params.borrows, pins, LFXBUF_BORROWS_MAX);
	if (p->clients > LFXBUF_CLIENTS_MAX)
		return lfx_refuse_above(why, -ERANGE, p, clients, LFXBUF_CLIENTS_MAX);
	if (p->in_flight > LFXBUF_CALLS_MAX)
		return lfx_refuse_above(why, -ERANGE, p, in_flight, LFXBUF_CALLS_MAX);
	if (p->tick_ns > LFXBUF_TICK_MAX)
		return lfx_refuse_above(why, -ERANGE, p, tick_ns, LFXBUF_TICK_MAX);
	if (p->tick_ns && p->tick_ns < LFXBUF_TICK_MIN)
		return lfx_refuse(why, -ERANGE, BELOW, params.tick_ns, p->tick_ns, LFXBUF_TICK_MIN);
	return 0;
}

/*
 * Give each parameter that is still 0 its usual default; a kind sets its own first.
 * @kind_flags are the flags that the kind has besides those of every channel. Only
 * a kind that can be lossless has seats, and one with LFXBUF_CALLS clients.
 */
static inline int lfx_params_complete(struct lfxbuf_params *p, __u32 kind_flags,
				      struct lfxbuf_refusal *why)
{
	__u32 unsuited = p->flags & ~(kind_flags | LFXBUF_PERSISTENT | LFXBUF_GROUP);

	p->size = p->size ?: LFX_DEFAULT_SIZE;
	p->count = p->count ?: LFX_DEFAULT_COUNT;
	p->writers = p->writers ?: (p->size > 65536 ? 4 : 16);
	p->wake = p->wake ?: LFXBUF_WAKE_SIGNAL;
	p->mode = p->mode ?: LFX_DEFAULT_MODE;
	p->protocol = LFXBUF_PROTOCOL;
	p->flags_off = 0;
	if (p->wake == LFXBUF_WAKE_TICK)
		p->tick_ns = p->tick_ns ?: LFX_DEFAULT_TICK;
	else if (p->tick_ns)
		return lfx_refuse(why, -EINVAL, CONFLICT, params.tick_ns, p->tick_ns, 0);
	if (p->subscribers && !(kind_flags & LFXBUF_LOSSLESS))
		return lfx_refuse(why, -EINVAL, KIND, params.subscribers, p->subscribers, 0);
	if (p->borrows && !(kind_flags & LFXBUF_LOSSLESS))
		return lfx_refuse(why, -EINVAL, KIND, params.borrows, p->borrows, 0);
	if (p->clients && !(kind_flags & LFXBUF_CALLS))
		return lfx_refuse(why, -EINVAL, KIND, params.clients, p->clients, 0);
	if (p->in_flight && !(kind_flags & LFXBUF_CALLS))
		return lfx_refuse(why, -EINVAL, KIND, params.in_flight, p->in_flight, 0);
	return unsuited ? lfx_refuse_flag(why, -EINVAL, KIND, params.flags, unsuited) : 0;
}

/* For a kind whose messages have times. It comes before the slots are laid out. */
static inline void lfx_layout_clock(struct lfxbuf_layout *l, const struct lfxbuf_params *p)
{
	l->clock = p->flags & LFXBUF_UNTIMED ? LFXBUF_CLOCK_NONE : LFXBUF_CLOCK_FINE;
}

/* The bytes of a slot that come before its message. They end with any time, and the header. */
static inline __u32 lfx_layout_lead(const struct lfxbuf_layout *l)
{
	__u32 time = l->clock ? sizeof(lfxbuf_word) : 0;

	return (__u32)lfx_round_up(time + sizeof(struct lfxbuf_slot), l->align);
}

/* The bytes of memory behind the data region. One that has a capacity is mapped twice in a row. */
static inline __u64 lfx_layout_data_bytes(const struct lfxbuf_layout *l)
{
	return l->region[LFXBUF_REGION_DATA].length / (l->capacity ? 2 : 1);
}

/* The last step. Add the status and the data to the regions in @l, and place them all in a row. */
static inline int lfx_layout_regions(struct lfxbuf_layout *l, __u64 data_length, __u64 page,
				     struct lfxbuf_refusal *why)
{
	__u64 offset = 0, bytes;

	l->region[LFXBUF_REGION_STATUS].length = page;
	l->region[LFXBUF_REGION_DATA].length = lfx_round_up(data_length, page);
	for (int id = 0; id < LFXBUF_REGIONS; id++) {
		if (l->region[id].length)
			l->region[id].offset = offset;
		offset += l->region[id].length;
	}
	bytes = lfx_layout_data_bytes(l);
	if (bytes > LFXBUF_DATA_MAX)
		return lfx_refuse(why, -EFBIG, ABOVE, params.size, bytes, LFXBUF_DATA_MAX);
	return 0;
}

/* Data that has, from offset @start, a slot for each message and for each of @spares. */
static inline int lfx_layout_slots(struct lfxbuf_layout *l, const struct lfxbuf_params *p,
				   __u64 page, __u64 start, __u32 spares, __u32 align,
				   struct lfxbuf_refusal *why)
{
	if (p->count > LFXBUF_COUNT_MAX)
		return lfx_refuse_above(why, -EFBIG, p, count, LFXBUF_COUNT_MAX);
	/* A time, a header and a word fill half a cache line. Any larger timed slot takes a whole one. */
	l->align = l->clock && p->size <= sizeof(lfxbuf_word) ? sizeof(lfxbuf_word) : align;
	l->slots_offset = start + lfx_layout_lead(l) - sizeof(struct lfxbuf_slot);
	l->slot_stride = (__u32)lfx_round_up(lfx_layout_lead(l) + p->size, l->align);
	if (l->clock && l->slot_stride < LFX_CACHE_LINE)
		l->slot_stride = (__u32)lfx_round_up(l->slot_stride, LFX_CACHE_LINE / 2);
	l->slot_count = (__u32)p->count + spares;
	/* Sequence numbers never wrap: from here that would take centuries. */
	l->origin &= ~0ULL >> 1;
	return lfx_layout_regions(l, l->slots_offset + (__u64)l->slot_count * l->slot_stride, page,
				  why);
}

/* Data that is a head, cells, a journal for each lane, and slots whose messages have @align. */
static inline int lfx_layout_circle(struct lfxbuf_layout *l, const struct lfxbuf_params *p,
				    __u64 page, __u32 align, struct lfxbuf_refusal *why)
{
	const __u64 word = sizeof(lfxbuf_word);

	l->cells_offset = LFX_CIRCLE_HEAD_ROOM;
	l->lanes_offset = l->cells_offset + lfx_round_up(p->count * word, LFX_LINE_PAIR);
	l->lane_slots = p->subscribers * p->borrows + 1;
	l->lane_stride = (__u32)lfx_round_up(
		sizeof(struct lfxbuf_lane_journal) + l->lane_slots * word, LFX_LINE_PAIR);
	return lfx_layout_slots(l, p, page, l->lanes_offset + (__u64)p->writers * l->lane_stride,
				p->writers * l->lane_slots, align, why);
}

#endif /* LFXBUF_ALGO_LAYOUT_H */
