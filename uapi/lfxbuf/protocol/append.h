/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * Writing to a circle, by the same steps in the kernel and in a process.
 *
 * A writer fills one of its lane's spare slots and swaps it into the next cell; the
 * slot that comes out becomes that spare. The one swap is the write and, if the cell
 * was not vacant, the eviction.
 *
 * A process may die between the swap and noting its new spare. So the writer first
 * says in its lane's journal what it is about to try. From that the kernel can tell
 * whether the swap took place, and finish the trade.
 */
#ifndef LFXBUF_APPEND_H
#define LFXBUF_APPEND_H

#include <lfxbuf/protocol/spares.h>

/* One try at finding where the next message goes. */
lfx_inline int lfx_writer_find_back(const struct lfx_circle *c, struct lfx_writer *w,
				    struct lfx_place *back)
{
	__u64 start = lfx_hint_or(lfx_hint_load(c->hint), w->written);

	if (lfx_unlikely(!lfx_circle_find_next(c, start, LFX_WRITTEN, back)))
		return LFX_LOST_RACE;
	if (lfx_unlikely(!lfx_cell_awaits(c, back->cell, back->seq)))
		return -EUCLEAN;
	w->written = back->seq - 1;
	return 0;
}

/*
 * Does a write evict the message in its cell? In a queue it takes LFXBUF_OVERWRITE and a
 * caller that may @displace. Elsewhere nothing but eviction ever frees a cell.
 */
lfx_inline bool lfx_circle_evicts(const struct lfx_circle *c, bool displace)
{
	return !c->has_takers || (c->overwrite && displace);
}

/* Renew @limit for a write of number @seq to a lossless topic. Returns as lfx_circle_admit(). */
lfx_out_of_line int lfx_limit_renew(const struct lfx_circle *c, __u64 seq, struct lfx_limit *limit)
{
	struct lfx_subscribers scan;

	if (!lfx_seats_scan(&c->seats, seq - 1, &scan))
		return LFX_LOST_RACE;
	limit->seq = scan.slowest + c->count;
	limit->roster = scan.roster;
	if (seq <= limit->seq)
		return 0;
	return scan.roster.seats ? -EAGAIN : -EPIPE;
}

/*
 * Returns 0 if a message may go to @back. Without @evict the cell must be vacant, or this
 * fails with EAGAIN. With it, no lossless subscriber may still need the cell's message: EAGAIN
 * means that one is there that does, and EPIPE that none is there and the next one will.
 */
lfx_inline int lfx_circle_admit(const struct lfx_circle *c, const struct lfx_place *back,
				bool evict, struct lfx_limit *limit)
{
	if (!evict)
		return lfx_place_vacant(back) ? 0 : -EAGAIN;
	if (!c->seats.lossless)
		return 0;
	/* A subscriber sets the limit back if it leaves with borrows, or comes to an old place. */
	if (back->seq <= limit->seq && lfx_roster_is_current(&c->seats, &limit->roster))
		return 0;
	return lfx_limit_renew(c, back->seq, limit);
}

/* To a writer whose @flags have LFXBUF_NO_HANGUP, a topic without its subscriber is merely full. */
lfx_inline int lfx_heed_no_hangup(__u32 flags, int ret)
{
	return ret == -EPIPE && flags & LFXBUF_NO_HANGUP ? -EAGAIN : ret;
}

/*
 * EAGAIN or EPIPE, if a write would have failed so at some moment of the call. 0 may be wrong
 * beside another call, which costs only a try.
 */
lfx_inline int lfx_writer_refusal(const struct lfx_circle *c, struct lfx_writer *w, bool evict)
{
	struct lfx_place back;
	int err;

	if (evict && !c->seats.lossless)
		return 0;
	if (lfx_writer_find_back(c, w, &back))
		return 0;
	err = lfx_circle_admit(c, &back, evict, &w->limit);
	return err == LFX_LOST_RACE ? 0 : err;
}

/*
 * Recovery reads a journal only once its writer is dead, when all its stores have
 * landed. So only the compiler has to keep this store in its place.
 */
lfx_inline void lfx_journal_set_trying(struct lfxbuf_lane_journal *journal, __u64 seq)
{
	lfx_barrier();
	lfx_store(&journal->trying, seq);
	lfx_barrier();
}

/*
 * After a swap: slot @index, which came out, is the spare at position @which.
 * Recovery may repeat these steps, so none of them counts up.
 */
lfx_inline void lfx_journal_finish(const struct lfx_circle *c, struct lfxbuf_lane_journal *journal,
				   __u32 which, __u32 index)
{
	lfx_store(&lfx_journal_spares(journal)[which], index);
	/* This tells the recovery of the lane that wrote the slot that its swap took place. */
	lfx_slot_retire(lfx_slot(&c->slots, index));
	if (c->overwrite)
		lfx_store(&journal->evictions, lfx_load(&journal->evictions_if_won));
	lfx_journal_set_trying(journal, 0);
}

/* The slot of the last lfx_writer_loan(). */
lfx_inline struct lfxbuf_slot *lfx_writer_slot(const struct lfx_circle *c,
					       const struct lfx_writer *w)
{
	return lfx_slot(&c->slots, w->index);
}

/* Get room for a message in @data. A loan that is never published needs no undoing. */
lfx_inline int lfx_writer_loan(const struct lfx_circle *c, struct lfx_writer *w, void **data)
{
	__u64 index;

	lfx_spares_choose(c, w);
	index = lfx_load(&lfx_journal_spares(w->journal)[w->which]);
	if (lfx_unlikely(index >= c->slots.count))
		return -EUCLEAN;
	w->index = (__u32)index;
	*data = lfx_slot_open(lfx_writer_slot(c, w));
	return 0;
}

/* One try at trading the loan for the slot at @back. */
lfx_inline bool lfx_writer_swap(const struct lfx_circle *c, struct lfx_writer *w,
				const struct lfx_place *back)
{
	struct lfxbuf_lane_journal *journal = w->journal;

	lfx_slot_set_time(&c->slots, lfx_writer_slot(c, w));
	lfx_store(&lfx_writer_slot(c, w)->stamp, back->seq);
	lfx_store(&journal->which, w->which);
	if (c->overwrite)
		lfx_store(&journal->evictions_if_won,
			  lfx_load(&journal->evictions) + !lfx_place_vacant(back));
	/* [victim-store] Pairs with [victim-load]: the last victim has lost its stamp. */
	lfx_store_release(&journal->victim, back->cell);
	lfx_journal_set_trying(journal, back->seq);
	/* [cell-publish] Pairs with [cell-load]. */
	if (!lfx_cas(back->at, back->cell, lfx_tag(back->seq, w->index, LFXBUF_CELL_BITS))) {
		lfx_journal_set_trying(journal, 0);
		return false;
	}
	lfx_journal_finish(c, journal, w->which, lfx_cell_index(back->cell));
	lfx_spares_pass(c, w);
	w->written = back->seq;
	return true;
}

/* The swap at @back has evicted a message, whose slot is now this writer's spare. */
lfx_inline int lfx_writer_evicted(const struct lfx_circle *c, const struct lfx_place *back,
				  struct lfx_buf *old)
{
	const struct lfxbuf_slot *slot = lfx_slot(&c->slots, lfx_cell_index(back->cell));

	if (!old)
		return 0;
	if (lfx_slot_fetch(&c->slots, slot, back->seq - c->count, old) < 0)
		return LFXBUF_REPLACED_LOST;
	return LFXBUF_REPLACED;
}

/* One try at lfx_writer_publish(). */
lfx_inline int lfx_writer_try_publish(const struct lfx_circle *c, struct lfx_writer *w,
				      struct lfx_buf *msg, bool evict, struct lfx_buf *old)
{
	struct lfx_place back;
	int err;

	lfx_store(&lfx_writer_slot(c, w)->len, msg->size);
	err = lfx_writer_find_back(c, w, &back);
	if (err)
		return err;
	err = lfx_circle_admit(c, &back, evict, &w->limit);
	if (err)
		return err;
	if (lfx_unlikely(!lfx_cell_slot(c, back.cell)))
		return -EUCLEAN;
	err = lfx_report(msg, (__u32)msg->size, back.seq);
	if (err)
		return err;
	if (!lfx_hint_keep_near(c->hint, back.seq) || !lfx_writer_swap(c, w, &back))
		return LFX_LOST_RACE;
	return lfx_place_vacant(&back) ? 0 : lfx_writer_evicted(c, &back, old);
}

/*
 * Publish the first @msg->size bytes of the loan; the caller has checked that length.
 * Where the circle is full this fails as lfx_circle_admit() does or, with @evict, evicts the
 * oldest message, and copies it to @old if that is given. After an error the loan stands.
 *
 * Returns 0 or an error; with @old also LFXBUF_REPLACED, or LFXBUF_REPLACED_LOST if
 * the evicted message could not be copied.
 */
lfx_inline int lfx_writer_publish(const struct lfx_circle *c, struct lfx_writer *w,
				  struct lfx_buf *msg, bool evict, struct lfx_buf *old)
{
	unsigned int tries = 0;

	do {
		int ret = lfx_writer_try_publish(c, w, msg, evict, old);

		if (ret != LFX_LOST_RACE)
			return ret;
	} while (lfx_retry(&tries, 0));
	return -ETIME;
}

/* Loan, copy and publish. */
static inline int lfx_writer_put(const struct lfx_circle *c, struct lfx_writer *w,
				 struct lfx_buf *msg, bool evict, struct lfx_buf *old)
{
	void *data;
	int err = lfx_writer_loan(c, w, &data);

	if (!err)
		err = lfx_copy_in(data, msg);
	return err ? err : lfx_writer_publish(c, w, msg, evict, old);
}

#endif /* LFXBUF_APPEND_H */
