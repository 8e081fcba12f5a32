/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The holder of a seat of a topic: following the circle by the seat's cursor, and
 * borrowing messages where they lie. It stores to nothing but its own seat.
 */
#ifndef LFXBUF_SUBSCRIBE_H
#define LFXBUF_SUBSCRIBE_H

#include <lfxbuf/protocol/history.h>

lfx_inline __u64 lfx_seat_cursor(const struct lfxbuf_seat *seat)
{
	/* [cursor-own] Pairs with [cursor-advance] in another thread: that message is written. */
	return lfx_load_acquire(&seat->cursor);
}

/* Of several threads that share a seat, the one that moves the cursor gets the message. */
lfx_inline bool lfx_seat_advance(struct lfxbuf_seat *seat, __u64 from, __u64 to)
{
	/* [cursor-advance] Pairs with [cursor-load] and [cursor-own]. */
	return lfx_cas(&seat->cursor, from, to);
}

/* Go on after number @seq, wherever the cursor was. */
lfx_inline void lfx_seat_move(struct lfxbuf_seat *seat, __u64 seq)
{
	/* As at [cursor-advance]. */
	lfx_store_release(&seat->cursor, seq);
}

/* How many messages were written after the last that the holder got. */
static inline __u64 lfx_seat_lag(const struct lfx_circle *c, const struct lfxbuf_seat *seat)
{
	__u64 cursor = lfx_seat_cursor(seat), newest = lfx_circle_newest(c);

	return cursor < newest ? newest - cursor : 0;
}

/* Copy the oldest message after the cursor, and pass it. */
static inline int lfx_seat_take(const struct lfx_circle *c, struct lfxbuf_seat *seat,
				struct lfx_buf *buf)
{
	unsigned int tries = 0;

	do {
		__u64 cursor = lfx_seat_cursor(seat);
		struct lfx_place place;
		int ret = lfx_history_find(c, LFXBUF_IO_NEXT, cursor, &place);

		if (!ret)
			ret = lfx_circle_fetch(c, place.cell, place.seq, buf);
		if (ret == LFX_LOST_RACE)
			continue;
		if (ret < 0 || lfx_seat_advance(seat, cursor, place.seq))
			return ret;
	} while (lfx_retry(&tries, c->slots.size));
	return -ETIME;
}

/* The first of the seat's pins that is not in use, or NULL. */
lfx_inline lfxbuf_word *lfx_seat_free_pin(const struct lfx_circle *c, struct lfxbuf_seat *seat)
{
	lfxbuf_word *pins = lfx_seat_pins(seat);

	for (__u32 i = 0; i < c->seats.borrows; i++) {
		/* [pin-find] Pairs with [pin-take]: what its thread gave back before is free. */
		if (!lfx_load_acquire(&pins[i]))
			return &pins[i];
	}
	return NULL;
}

/* Returns whether @pin still was @tag. */
lfx_inline bool lfx_pin_clear(lfxbuf_word *pin, __u64 tag)
{
	/* [pin-clear] Pairs with [pin-load]. */
	return lfx_cas(pin, tag, 0);
}

/* The slot at @place is pinned. Describe its message, if that came in time. */
lfx_inline int lfx_pin_confirm(const struct lfx_circle *c, const struct lfx_place *place,
			       struct lfxbuf_borrow *m)
{
	const struct lfxbuf_slot *slot = lfx_slot(&c->slots, lfx_cell_index(place->cell));
	__u64 len;

	/* [pin-set] Pairs with [pin-scan]: its evictor sees the pin, or this sees the eviction. */
	lfx_fence_after_cas();
	if (lfx_load(place->at) != place->cell)
		return LFX_LOST_RACE;
	len = lfx_load(&slot->len);
	if (lfx_unlikely(len > c->slots.size))
		return -EUCLEAN;
	m->data = slot + 1;
	m->len = (size_t)len;
	m->seq = place->seq;
	m->time_ns = lfx_slot_time(&c->slots, slot);
	return 0;
}

/* Find the oldest message after @cursor, or with @newest the newest, if that is after it. */
lfx_inline int lfx_seat_find(const struct lfx_circle *c, __u64 cursor, bool newest,
			     struct lfx_place *place)
{
	int err = lfx_history_find(c, newest ? 0 : LFXBUF_IO_NEXT, cursor, place);

	if (err)
		return err;
	if (place->seq < cursor + 1)
		return -EAGAIN;
	if (!lfx_cell_holds(place->cell, place->seq))
		return LFX_LOST_RACE;
	return lfx_cell_slot(c, place->cell) ? 0 : -EUCLEAN;
}

/* One try at borrowing. A failure leaves @out and the seat as they were. */
lfx_inline int lfx_seat_try_borrow(const struct lfx_circle *c, struct lfxbuf_seat *seat,
				   bool newest, struct lfxbuf_borrow *out)
{
	struct lfxbuf_borrow m = { NULL, 0, 0, 0, 0, 0, NULL, NULL };
	__u64 cursor = lfx_seat_cursor(seat);
	struct lfx_place place;
	int err;

	m.pin = lfx_seat_free_pin(c, seat);
	if (lfx_unlikely(!m.pin))
		return -ETOOMANYREFS;
	err = lfx_seat_find(c, cursor, newest, &place);
	if (err)
		return err;

	m.tag = lfx_pin(place.seq, lfx_cell_index(place.cell));
	/* [pin-take] Pairs with [pin-find] in another thread. */
	if (!lfx_cas(m.pin, 0, m.tag))
		return LFX_LOST_RACE;
	err = lfx_pin_confirm(c, &place, &m);
	/* The pin keeps the message whole from here, so writers need not wait for its return. */
	if (!err && !lfx_seat_advance(seat, cursor, place.seq))
		err = LFX_LOST_RACE;
	if (err) {
		lfx_pin_clear(m.pin, m.tag);
		return err;
	}
	m.missed = lfx_history_missed(c->origin, cursor, place.seq);
	*out = m;
	return 0;
}

/* Hold the oldest message after the cursor, or with @newest the newest. A failure leaves @m alone. */
lfx_inline int lfx_seat_borrow(const struct lfx_circle *c, struct lfxbuf_seat *seat, bool newest,
			       struct lfxbuf_borrow *m)
{
	unsigned int tries = 0;

	do {
		int err = lfx_seat_try_borrow(c, seat, newest, m);

		if (err != LFX_LOST_RACE)
			return err;
	} while (lfx_retry(&tries, 0));
	return -ETIME;
}

/* Fails with EALREADY unless @m is a borrow that @seat holds. */
static inline int lfx_seat_give_back(const struct lfx_circle *c, struct lfxbuf_seat *seat,
				     const struct lfxbuf_borrow *m)
{
	lfxbuf_word *pins = lfx_seat_pins(seat);
	size_t which = ((size_t)m->pin - (size_t)pins) / sizeof(*pins);

	if (which >= c->seats.borrows || !m->tag)
		return -EALREADY;
	return lfx_pin_clear(&pins[which], m->tag) ? 0 : -EALREADY;
}

/*
 * Where a successor goes on from a lossless holder that has no mapping left: before the oldest
 * message that it was borrowing. Whatever the seat holds, that is from @start to the newest.
 */
static inline __u64 lfx_seat_place(const struct lfx_circle *c, struct lfxbuf_seat *seat,
				   __u64 start)
{
	__u64 newest = lfx_circle_newest(c);
	__u64 place = lfx_lower(lfx_seat_cursor(seat), newest);

	for (__u32 i = 0; i < c->seats.borrows; i++) {
		__u64 pin = lfx_load(&lfx_seat_pins(seat)[i]);
		/* A pin has only the low bits of its number. */
		__u64 age = lfx_tag_count(
			lfx_tag(newest - lfx_tag_count(pin, LFXBUF_CELL_BITS), 0, LFXBUF_CELL_BITS),
			LFXBUF_CELL_BITS);

		if (pin && age < newest - start)
			place = lfx_lower(place, newest - age - 1);
	}
	return place < start ? start : place;
}

/* End every borrow of a holder that has no mapping left. */
static inline void lfx_seat_unpin_all(const struct lfx_circle *c, struct lfxbuf_seat *seat)
{
	/* As at [pin-clear]. */
	for (__u32 i = 0; i < c->seats.borrows; i++)
		lfx_store_release(&lfx_seat_pins(seat)[i], 0);
}

#endif /* LFXBUF_SUBSCRIBE_H */
