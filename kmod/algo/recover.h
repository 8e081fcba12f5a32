/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Taking back the lane of a circle from a process, which may have died anywhere in
 * lfx_writer_swap(). Its mappings are gone, so it takes no further step.
 * Other writers, takers and recoveries go on meanwhile. All that is read is untrusted.
 */
#ifndef LFXBUF_ALGO_RECOVER_H
#define LFXBUF_ALGO_RECOVER_H

#include <lfxbuf/protocol/append.h>

/* Is @cell the word @published, whether or not a taker has marked it vacant since? */
static inline bool lfx_cell_is(__u64 cell, __u64 published)
{
	return (cell & ~(__u64)LFXBUF_CELL_VACANT) == published;
}

static inline bool lfx_is_a_victim(const struct lfx_circle *c, __u64 published)
{
	for (__u32 lane = 0; lane < c->lane_count; lane++) {
		/* [victim-load] Pairs with [victim-store]. */
		if (lfx_cell_is(lfx_load_acquire(&lfx_lane_journal(c, lane)->victim), published))
			return true;
	}
	return false;
}

/*
 * Did slot @index go into the circle as message @seq?
 *
 * If it did, the proof is first in the cell. An evictor copies the cell to its journal
 * before it replaces the cell, and clears the slot's stamp before it changes its
 * journal again. So the proof only moves in the order of these three checks, and they
 * cannot miss it. If it did not, nobody else has seen the slot, and all three say no.
 */
static inline bool lfx_was_published(const struct lfx_circle *c, __u64 seq, __u32 index)
{
	__u64 published = lfx_tag(seq, index, LFXBUF_CELL_BITS);

	if (lfx_cell_is(lfx_cell_load(lfx_circle_cell(c, seq)), published))
		return true;
	if (lfx_is_a_victim(c, published))
		return true;
	return lfx_load(&lfx_slot(&c->slots, index)->stamp) != seq;
}

/* Finish the trade of slots that @journal began, if its swap took place. Returns whether it did. */
static inline bool lfx_journal_recover(const struct lfx_circle *c,
				       struct lfxbuf_lane_journal *journal)
{
	__u64 seq = lfx_load(&journal->trying), which = lfx_load(&journal->which), index;
	__u32 victim = lfx_cell_index(lfx_load(&journal->victim));

	if (!seq || which >= c->spares || victim >= c->slots.count)
		return false;
	which = lfx_checked_index(which, c->spares);
	index = lfx_load(&lfx_journal_spares(journal)[which]);
	if (index >= c->slots.count)
		return false;
	/* If the writer has noted its new spare already, that slot's stamp is not @seq either. */
	if (!lfx_was_published(c, seq, (__u32)index))
		return false;
	lfx_journal_finish(c, journal, (__u32)which, victim);
	return true;
}

/* Make @lane fit for its next writer. Returns whether a write had to be finished. */
static inline bool lfx_circle_recover(const struct lfx_circle *c, __u32 lane)
{
	struct lfxbuf_lane_journal *journal = lfx_lane_journal(c, lane);
	bool finished = lfx_journal_recover(c, journal);

	lfx_journal_set_trying(journal, 0);
	return finished;
}

#endif /* LFXBUF_ALGO_RECOVER_H */
