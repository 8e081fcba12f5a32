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

lfx_inline __u64 lfx_lower(__u64 a, __u64 b)
{
	return a < b ? a : b;
}

lfx_inline __u64 lfx_higher(__u64 a, __u64 b)
{
	return a > b ? a : b;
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

/* Who the lossless subscribers are. A successor in the same seat differs by @departures. */
struct lfx_roster {
	__u64 seats;
	__u64 departures;
};

lfx_inline bool lfx_roster_is_current(const struct lfx_seats *seats,
				      const struct lfx_roster *roster)
{
	return lfx_load(&seats->status->lossless_seats) == roster->seats &&
	       lfx_load(&seats->status->departures) == roster->departures;
}

/* What a writer has learnt of the lossless subscribers. */
struct lfx_subscribers {
	struct lfx_roster roster;
	__u64 slowest; /* the last number that all have got; with none, the place kept for the next */
};

/*
 * Fill in @scan, given that @newest is written. Its @slowest is never above @newest,
 * because a subscriber may take a seat the next moment and start there. Returns false
 * if a subscriber has left meanwhile, since a cursor may then be another reader's.
 */
static inline bool lfx_seats_scan(const struct lfx_seats *seats, __u64 newest,
				  struct lfx_subscribers *scan)
{
	const struct lfxbuf_status *status = seats->status;
	__u64 slowest = newest, set;

	/* [limit-scan] Pairs with [seat-start]: a seat that is missed starts at @newest or later. */
	lfx_fence();
	/* [departures-load] Pairs with [seat-depart]: those who are counted have left the set. */
	scan->roster.departures = lfx_load_acquire(&status->departures);
	/*
	 * [seats-load] Pairs with [seat-occupy], so that a cursor is the new holder's, and
	 * with [seat-vacate], so that the place is that of the last to leave.
	 */
	set = lfx_load_acquire(&status->lossless_seats);
	scan->roster.seats = set;
	/* [place-load] Pairs with [place-keep], if a subscriber has come and gone just now. */
	if (!set)
		slowest = lfx_lower(slowest, lfx_load_acquire(&status->kept_place));
	for (; set; set = lfx_seats_rest(set)) {
		/*
		 * [cursor-load] Pairs with [cursor-advance]: the message is copied or pinned,
		 * and if the seat has a new holder, the last one's departure is counted.
		 */
		slowest =
			lfx_lower(slowest, lfx_load_acquire(&lfx_seats_first(seats, set)->cursor));
	}
	scan->slowest = slowest;
	return lfx_load(&status->departures) == scan->roster.departures;
}

#endif /* LFXBUF_SEATS_H */
