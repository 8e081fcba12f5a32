/* SPDX-License-Identifier: MIT */
/*
 * Getting the cache lines of a circle's next messages ahead of time.
 *
 * A compare-and-swap waits for each load and store before it, so a caller would wait for one
 * line after another. Instead it asks for those of a run of messages together. Older AMD
 * processors do not prefetch a line that they already share, so there a writer stores to them.
 * Elsewhere that would halve the rate, as the next swap waits for those stores too. A topic's
 * slot has two lines to get, and a run of those is more than a processor fetches at once. So
 * each of its calls prefetches one slot, some messages ahead.
 * Only speed depends on any of this.
 */
#ifndef LFXBUF_LIB_KINDS_AHEAD_H
#define LFXBUF_LIB_KINDS_AHEAD_H

#include <lfxbuf/protocol/spares.h>

#define LFX_QUEUE_RUN 16U
#define LFX_TOPIC_RUN 8U
#define LFX_SPARE_RUN 32U
#define LFX_SLOT_LEAD 8U

bool lfx_ahead_needs_stores(void);
void lfx_ahead_claim_room(const struct lfx_circle *c, const struct lfx_writer *w, bool by_stores);
void lfx_ahead_claim_spares(const struct lfx_circle *c, struct lfx_writer *w);
void lfx_ahead_prefetch_spares(const struct lfx_circle *c, struct lfx_writer *w);
void lfx_ahead_prefetch_messages(const struct lfx_circle *c, __u64 seq);

/* How many cells are asked for together: a power of two. */
lfx_inline __u32 lfx_cell_run(const struct lfx_circle *c)
{
	return c->has_takers ? LFX_QUEUE_RUN : LFX_TOPIC_RUN;
}

/* @w has published a message, and has no other slot on loan. */
lfx_inline void lfx_ahead_after_write(const struct lfx_circle *c, struct lfx_writer *w,
				      bool by_stores)
{
	if (lfx_unlikely((w->written & (lfx_cell_run(c) - 1)) == 0))
		lfx_ahead_claim_room(c, w, by_stores);
	if (!c->seats.borrows)
		return;
	if (!by_stores)
		lfx_ahead_prefetch_spares(c, w);
	else if (lfx_unlikely(w->which == c->spares || w->which % LFX_SPARE_RUN == 0))
		lfx_ahead_claim_spares(c, w);
}

/* The caller is about to get the message in @cell. */
lfx_inline void lfx_ahead_prefetch_message(const struct lfx_circle *c, __u64 cell)
{
	const struct lfxbuf_slot *slot = lfx_cell_slot(c, cell);

	if (!slot)
		return;
	lfx_prefetch_to_read(slot);
	lfx_prefetch_to_read(slot + 1);
}

/* A topic's subscriber has taken or borrowed number @seq. */
lfx_inline void lfx_ahead_after_receive(const struct lfx_circle *c, __u64 seq)
{
	struct lfx_place ahead;

	if (c->count <= LFX_SLOT_LEAD)
		return;
	lfx_place_load(&ahead, c, seq + LFX_SLOT_LEAD);
	if (lfx_cell_holds(ahead.cell, ahead.seq))
		lfx_ahead_prefetch_message(c, ahead.cell);
}

/* The caller has taken number @seq from a queue. */
lfx_inline void lfx_ahead_after_take(const struct lfx_circle *c, __u64 seq)
{
	if (lfx_unlikely(seq % LFX_QUEUE_RUN == 0))
		lfx_ahead_prefetch_messages(c, seq);
}

#endif /* LFXBUF_LIB_KINDS_AHEAD_H */
