/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * A writer of a circle, and its choice of the slot to fill.
 *
 * A lane's spare slots are in no cell, but a subscriber may still be borrowing one
 * that was evicted. Pins are hazard pointers: the writer leaves alone each spare
 * that a pin names. It has one spare more than there are pins, so one is always free.
 */
#ifndef LFXBUF_SPARES_H
#define LFXBUF_SPARES_H

#include <lfxbuf/protocol/circle.h>

#define LFX_SPARE_WORDS (LFXBUF_BORROWS_MAX / 64 + 1)

/*
 * Reading the pins takes cache lines from the subscribers. So a writer of messages up to this
 * size uses every free spare once before it reads them again. With larger ones it keeps to the
 * first few spares, so that less memory passes through the caches.
 */
#define LFX_SMALL_MESSAGE 4096U
#define LFX_LARGE_SPARES 4U

/* How far a writer of a lossless topic is known to have room. Zeros mean that nothing is known. */
struct lfx_limit {
	__u64 seq;		  /* the highest number that it may write */
	struct lfx_roster roster; /* the subscribers that this holds for */
};

/* One writer's private state. */
struct lfx_writer {
	struct lfxbuf_lane_journal *journal;
	__u64 written; /* the last number that it knows to be written */
	struct lfx_limit limit;
	__u32 which; /* the position of the spare to fill; later ones are unused since the scan */
	__u32 index; /* the slot on loan */
	__u64 pinned[LFX_SPARE_WORDS]; /* a bit for each position, from the last scan of the pins */
};

lfx_inline struct lfxbuf_lane_journal *lfx_lane_journal(const struct lfx_circle *c, __u32 lane)
{
	return (struct lfxbuf_lane_journal *)(void *)(c->lanes + (size_t)lane * c->lane_stride);
}

lfx_inline lfxbuf_word *lfx_journal_spares(struct lfxbuf_lane_journal *journal)
{
	return (lfxbuf_word *)(void *)(journal + 1);
}

/* Take over a lane. Nothing is known of the cells, the pins or the limit. */
static inline void lfx_writer_init(struct lfx_writer *w, const struct lfx_circle *c, __u32 lane)
{
	w->journal = lfx_lane_journal(c, lane);
	w->written = 0;
	w->limit.seq = 0;
	w->limit.roster.seats = 0;
	w->limit.roster.departures = 0;
	w->which = c->spares;
	w->index = 0;
}

lfx_inline bool lfx_spare_is_pinned(const struct lfx_writer *w, __u32 which)
{
	return w->pinned[which / 64] >> (which % 64) & 1;
}

lfx_inline void lfx_spare_set_pinned(struct lfx_writer *w, __u32 which)
{
	w->pinned[which / 64] |= 1ULL << (which % 64);
}

/* One pin marks one spare at most, whatever the pin and the journal hold. */
static inline void lfx_spares_mark(const struct lfx_circle *c, struct lfx_writer *w, __u64 pin)
{
	const lfxbuf_word *spares = lfx_journal_spares(w->journal);

	for (__u32 which = 0; which < c->spares; which++) {
		if (lfx_load(&spares[which]) == lfx_pin_index(pin)) {
			lfx_spare_set_pinned(w, which);
			return;
		}
	}
}

/* Find the spares that are borrowed. Each pin is loaded once, so one spare stays unmarked. */
lfx_out_of_line void lfx_spares_scan(const struct lfx_circle *c, struct lfx_writer *w)
{
	const struct lfx_seats *seats = &c->seats;
	__u64 set;

	for (__u32 word = 0; word < LFX_SPARE_WORDS; word++)
		w->pinned[word] = 0;
	/*
	 * [pin-scan] Pairs with [pin-set]. Every spare was evicted before this, so a
	 * borrower whose pin is missed below finds that the cell has moved on.
	 */
	lfx_fence();
	/* [borrowers-load] Pairs with [seat-vacate]: a holder that has left reads no more. */
	set = lfx_load_acquire(&seats->status->borrowing_seats);
	for (; set; set = lfx_seats_rest(set)) {
		const lfxbuf_word *pins = lfx_seat_pins(lfx_seats_first(seats, set));

		for (__u32 i = 0; i < seats->borrows; i++) {
			/* [pin-load] Pairs with [pin-clear]: the borrower has finished reading. */
			__u64 pin = lfx_load_acquire(&pins[i]);

			if (pin)
				lfx_spares_mark(c, w, pin);
		}
	}
}

lfx_inline void lfx_spares_skip_pinned(const struct lfx_circle *c, struct lfx_writer *w)
{
	while (w->which < c->spares && lfx_spare_is_pinned(w, w->which))
		w->which++;
}

/* Set @w->which to a spare that nobody borrows. */
lfx_inline void lfx_spares_choose(const struct lfx_circle *c, struct lfx_writer *w)
{
	if (!c->seats.borrows) {
		w->which = 0;
		return;
	}
	lfx_spares_skip_pinned(c, w);
	if (w->which < c->spares)
		return;
	lfx_spares_scan(c, w);
	w->which = 0;
	lfx_spares_skip_pinned(c, w);
}

/* As lfx_spares_choose(), but not the one that is chosen now. Returns false if there is no other. */
static inline bool lfx_spares_choose_other(const struct lfx_circle *c, struct lfx_writer *w)
{
	lfx_spares_scan(c, w);
	lfx_spare_set_pinned(w, w->which);
	w->which = 0;
	lfx_spares_skip_pinned(c, w);
	return w->which < c->spares;
}

/*
 * Go back to the spare at @which, whose slot is @index. Later spares may have been used
 * since the scan, so all count as pinned, and the next choice scans again.
 */
static inline void lfx_spares_return_to(struct lfx_writer *w, __u32 which, __u32 index)
{
	w->which = which;
	w->index = index;
	for (__u32 word = 0; word < LFX_SPARE_WORDS; word++)
		w->pinned[word] = ~0ULL;
}

/* A writer reads the pins again once it has passed this many positions. */
lfx_inline __u32 lfx_spares_in_a_round(const struct lfx_circle *c)
{
	if (c->slots.size <= LFX_SMALL_MESSAGE)
		return c->spares;
	return (__u32)lfx_lower(c->spares, LFX_LARGE_SPARES);
}

/* The chosen position now has a slot that was just evicted, and that may be borrowed. */
lfx_inline void lfx_spares_pass(const struct lfx_circle *c, struct lfx_writer *w)
{
	if (++w->which >= lfx_spares_in_a_round(c))
		w->which = c->spares;
}

#endif /* LFXBUF_SPARES_H */
