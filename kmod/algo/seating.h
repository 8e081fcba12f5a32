/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Handing out the seats of a topic, and taking them back. The caller lets one of these
 * run at a time; writers go on meanwhile.
 */
#ifndef LFXBUF_ALGO_SEATING_H
#define LFXBUF_ALGO_SEATING_H

#include <lfxbuf/protocol/subscribe.h>

#include "places.h"

/* What is known of the holder of a seat, or of one that asks for a seat. */
struct lfx_holder {
	__u32 index;
	struct lfx_program program;
	bool borrows;
	bool lossless;
	bool skips_backlog; /* though lossless, it starts after the newest message */
	/* It goes on after this number. A lossless one may ask with LFXBUF_SEQ_NONE, and is told. */
	__u64 start;
};

/* A new lossless topic keeps all of its messages for the first subscriber. */
static inline void lfx_seating_format(const struct lfx_circle *c, struct lfxbuf_status *status,
				      struct lfx_places *places)
{
	struct lfx_kept_place first = { c->origin, { 0, 0 } };

	lfx_places_add(places, first);
	lfx_store(&status->kept_place, c->origin);
}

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
	/* [seat-vacate] Pairs with [borrowers-load] and [seats-load]. */
	lfx_store_release(set, lfx_load(set) & ~(1ULL << index));
}

/*
 * Seat a subscriber that must miss nothing after the newest message. Returns that number.
 *
 * A writer may go by a limit from before it could see this seat. That limit lets it
 * evict no message that was yet to be written then, and the final cursor is read
 * later than that.
 */
static inline __u64 lfx_seat_occupy_at_newest(const struct lfx_circle *c,
					      struct lfxbuf_status *status, __u32 index)
{
	struct lfxbuf_seat *seat = lfx_seat(&c->seats, index);
	__u64 first = lfx_circle_newest(c), start;

	lfx_seat_move(seat, first);
	lfx_seat_add(&status->lossless_seats, index);
	/* [seat-start] Pairs with [limit-scan]. */
	lfx_fence();
	start = lfx_circle_newest(c);
	lfx_seat_move(seat, start);
	return start;
}

/*
 * A successor's cursor may lie before the oldest message, if other subscribers went on. The
 * topic is then full until its first take, which tells it how many messages are gone.
 */
static inline void lfx_seat_occupy_lossless(const struct lfx_circle *c,
					    struct lfxbuf_status *status, struct lfx_places *places,
					    struct lfx_holder *holder)
{
	struct lfx_kept_place wanted = { holder->start, holder->program };
	__u64 kept = lfx_places_take(places, wanted, lfx_circle_gone(c, lfx_circle_newest(c)));

	if (holder->start == LFXBUF_SEQ_NONE && !holder->skips_backlog)
		holder->start = kept;
	if (holder->start == LFXBUF_SEQ_NONE) {
		holder->start = lfx_seat_occupy_at_newest(c, status, holder->index);
		return;
	}
	lfx_seat_move(lfx_seat(&c->seats, holder->index), holder->start);
	lfx_seat_add(&status->lossless_seats, holder->index);
}

static inline void lfx_seat_occupy(const struct lfx_circle *c, struct lfxbuf_status *status,
				   struct lfx_places *places, struct lfx_holder *holder)
{
	if (holder->borrows)
		lfx_seat_add(&status->borrowing_seats, holder->index);
	if (holder->lossless)
		lfx_seat_occupy_lossless(c, status, places, holder);
	else
		lfx_seat_move(lfx_seat(&c->seats, holder->index), holder->start);
}

/* Writers heed the kept place from the moment that the last lossless seat is given up. */
static inline void lfx_seat_vacate_lossless(const struct lfx_circle *c,
					    struct lfxbuf_status *status, struct lfx_places *places,
					    __u32 index, struct lfx_kept_place place)
{
	__u64 gone = lfx_circle_gone(c, lfx_circle_newest(c));

	/*
	 * Only the last may store this: a writer that found no seat earlier may yet load it.
	 * [place-keep] Pairs with [place-load]: the messages up to the place are copied.
	 */
	if (lfx_load(&status->lossless_seats) == 1ULL << index)
		lfx_store_release(&status->kept_place, lfx_places_oldest(places, place.seq, gone));
	lfx_places_add(places, place);
	lfx_seat_remove(&status->lossless_seats, index);
	/* [seat-depart] Pairs with [departures-load]. */
	lfx_store_release(&status->departures, lfx_load(&status->departures) + 1);
}

/* The holder is gone, with all its mappings. Returns the number that a successor goes on after. */
static inline __u64 lfx_seat_vacate(const struct lfx_circle *c, struct lfxbuf_status *status,
				    struct lfx_places *places, const struct lfx_holder *holder)
{
	struct lfxbuf_seat *seat = lfx_seat(&c->seats, holder->index);
	struct lfx_kept_place place = { lfx_seat_cursor(seat), holder->program };

	if (holder->lossless) {
		place.seq = lfx_seat_place(c, seat, holder->start);
		lfx_seat_vacate_lossless(c, status, places, holder->index, place);
	}
	lfx_seat_unpin_all(c, seat);
	lfx_seat_remove(&status->borrowing_seats, holder->index);
	return place.seq;
}

#endif /* LFXBUF_ALGO_SEATING_H */
