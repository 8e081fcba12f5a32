/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The seats of a topic, as its writers see them. <lfxbuf/protocol/subscribe.h> has the
 * holder's side, and <lfxbuf/shared.h> a drawing.
 *
 * A holder may store anything in its seat. Writers only compare what they find
 * there, and never use it as an index.
 */
#ifndef LFXBUF_SEATS_H
#define LFXBUF_SEATS_H

#include <lfxbuf/protocol/slot.h>

/* Kept in private memory. In a queue or a history there are no seats and no borrows. */
struct lfx_seats {
	const struct lfxbuf_status *status;
	char *base;
	__u32 stride;
	__u32 borrows; /* the pins in each seat */
	bool lossless;
};

/* @region holds the address of each enum lfxbuf_region_id. */
static inline void lfx_seats_init(struct lfx_seats *seats, const struct lfxbuf_params *params,
				  const struct lfxbuf_layout *layout, void *const *region)
{
	seats->status = (const struct lfxbuf_status *)region[LFXBUF_REGION_STATUS];
	seats->base = (char *)region[LFXBUF_REGION_SEATS];
	seats->stride = layout->seat_stride;
	seats->borrows = params->borrows;
	seats->lossless = params->flags & LFXBUF_LOSSLESS;
}

lfx_inline struct lfxbuf_seat *lfx_seat(const struct lfx_seats *seats, __u32 index)
{
	return (struct lfxbuf_seat *)(void *)(seats->base + (size_t)index * seats->stride);
}

lfx_inline lfxbuf_word *lfx_seat_pins(struct lfxbuf_seat *seat)
{
	return (lfxbuf_word *)(void *)(seat + 1);
}

/* The first seat in @set, which has a bit for each and comes from the kernel. */
lfx_inline struct lfxbuf_seat *lfx_seats_first(const struct lfx_seats *seats, __u64 set)
{
	return lfx_seat(seats, (__u32)__builtin_ctzll(set));
}

lfx_inline __u64 lfx_seats_rest(__u64 set)
{
	return set & (set - 1);
}

/* A pin is a tagged word. The message's number tells one borrow of a slot from the next. */
lfx_inline __u64 lfx_pin(__u64 seq, __u32 index)
{
	return lfx_tag(seq, index + 1, LFXBUF_CELL_BITS);
}

lfx_inline __u32 lfx_pin_index(__u64 pin)
{
	return lfx_tag_index(pin, LFXBUF_CELL_BITS) - 1;
}

/*
 * Is the first seat in @set still a lossless subscriber's? It may have gone to a reader
 * that must not hold writers back, and the cursor just loaded is then that reader's.
 */
lfx_inline bool lfx_seat_is_lossless(const struct lfx_seats *seats, __u64 set)
{
	return lfx_load(&seats->status->lossless_seats) >> __builtin_ctzll(set) & 1;
}

/*
 * The last number that every lossless subscriber has got, given that @newest is
 * written. It is never above @newest, because a subscriber may take a seat the
 * next moment and start there.
 */
static inline __u64 lfx_seats_slowest(const struct lfx_seats *seats, __u64 newest)
{
	__u64 slowest = newest, set;

	/* [limit-scan] Pairs with [seat-start]: a seat that is missed starts at @newest or later. */
	lfx_fence();
	/* [seats-load] Pairs with [seat-occupy]: the cursor is the new holder's. */
	set = lfx_load_acquire(&seats->status->lossless_seats);
	for (; set; set = lfx_seats_rest(set)) {
		/* [cursor-load] Pairs with [cursor-advance]: the message is copied or pinned. */
		__u64 cursor = lfx_load_acquire(&lfx_seats_first(seats, set)->cursor);

		if (cursor < slowest && lfx_seat_is_lossless(seats, set))
			slowest = cursor;
	}
	return slowest;
}

#endif /* LFXBUF_SEATS_H */
