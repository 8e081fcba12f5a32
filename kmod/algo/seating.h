/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Handing out the seats of a topic, and taking them back. The caller lets one of these
 * run at a time; writers go on meanwhile.
 */
#ifndef LFXBUF_ALGO_SEATING_H
#define LFXBUF_ALGO_SEATING_H

#include <lfxbuf/protocol/subscribe.h>

/* The first of @count seats that nobody holds, or EXFULL. */
static inline int lfx_seat_find_vacant(const struct lfxbuf_status *status, __u32 count)
{
	__u64 held = lfx_load(&status->borrowing_seats) | lfx_load(&status->lossless_seats);

	for (__u32 index = 0; index < count; index++) {
		if (!(held >> index & 1))
			return (int)index;
	}
	return -EXFULL;
}

static inline void lfx_seat_add(lfxbuf_word *set, __u32 index)
{
	/* [seat-occupy] Pairs with [seats-load]. */
	lfx_store_release(set, lfx_load(set) | 1ULL << index);
}

static inline void lfx_seat_remove(lfxbuf_word *set, __u32 index)
{
	/* [seat-vacate] Pairs with [borrowers-load]. */
	lfx_store_release(set, lfx_load(set) & ~(1ULL << index));
}

/*
 * Seat a subscriber that must miss nothing. It starts after the newest message.
 *
 * A writer may hold a limit from before it could see this seat. That limit lets it
 * evict no message that was yet to be written then, and the final cursor is read
 * later than that.
 */
static inline void lfx_seat_occupy_lossless(const struct lfx_circle *c,
					    struct lfxbuf_status *status, __u32 index)
{
	struct lfxbuf_seat *seat = lfx_seat(&c->seats, index);

	lfx_store(&seat->cursor, lfx_circle_newest(c));
	lfx_seat_add(&status->lossless_seats, index);
	/* [seat-start] Pairs with [limit-scan]. */
	lfx_fence();
	lfx_seat_move(seat, lfx_circle_newest(c));
}

/* A subscriber that is not @lossless starts after number @seen. */
static inline void lfx_seat_occupy(const struct lfx_circle *c, struct lfxbuf_status *status,
				   __u32 index, bool borrows, bool lossless, __u64 seen)
{
	if (borrows)
		lfx_seat_add(&status->borrowing_seats, index);
	if (lossless)
		lfx_seat_occupy_lossless(c, status, index);
	else
		lfx_seat_move(lfx_seat(&c->seats, index), seen);
}

/* The holder is gone, with all its mappings. */
static inline void lfx_seat_vacate(const struct lfx_circle *c, struct lfxbuf_status *status,
				   __u32 index)
{
	lfx_seat_unpin_all(c, lfx_seat(&c->seats, index));
	lfx_seat_remove(&status->borrowing_seats, index);
	lfx_seat_remove(&status->lossless_seats, index);
}

#endif /* LFXBUF_ALGO_SEATING_H */
