/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * Slots, and the tagged words that name them: what every kind but the ring is
 * made of.
 *
 * A writer fills a slot that no word names, and then swaps it in. A reader holds
 * nothing. It copies from the slot that it found named, and learns afterwards
 * whether a writer came round to that slot meanwhile.
 */
#ifndef LFXBUF_SLOT_H
#define LFXBUF_SLOT_H

#include <lfxbuf/abi.h>
#include <lfxbuf/protocol/buf.h>
#include <lfxbuf/protocol/clock.h>

/*
 * A tagged word has an index in its low @bits and a count above them. The count
 * changes with every swap, so a word that names the same slot again is not the
 * same word, and a stale compare-and-swap fails.
 */
lfx_inline __u64 lfx_tag(__u64 count, __u32 index, unsigned int bits)
{
	return count << bits | index;
}

lfx_inline __u64 lfx_tag_count(__u64 word, unsigned int bits)
{
	return word >> bits;
}

lfx_inline __u32 lfx_tag_index(__u64 word, unsigned int bits)
{
	return (__u32)word & ((1U << bits) - 1);
}

/* The word that follows @word and names @index. */
lfx_inline __u64 lfx_tag_next(__u64 word, __u32 index, unsigned int bits)
{
	return lfx_tag(lfx_tag_count(word, bits) + 1, index, bits);
}

/* Kept in private memory, so that nothing in a mapping can move a bound. */
struct lfx_slots {
	char *base;
	__u32 stride;
	__u32 count;
	__u32 size;  /* the largest message */
	__u32 clock; /* an enum lfxbuf_clock */
	__s64 clock_offset;
};

static inline void lfx_slots_init(struct lfx_slots *slots, const struct lfxbuf_params *params,
				  const struct lfxbuf_layout *layout, void *data)
{
	slots->base = (char *)data + layout->slots_offset;
	slots->stride = layout->slot_stride;
	slots->count = layout->slot_count;
	slots->size = (__u32)params->size;
	slots->clock = layout->clock;
	slots->clock_offset = layout->clock_offset;
}

lfx_inline struct lfxbuf_slot *lfx_slot(const struct lfx_slots *slots, __u32 index)
{
	size_t offset = (size_t)lfx_checked_index(index, slots->count) * slots->stride;

	return (struct lfxbuf_slot *)(void *)(slots->base + offset);
}

lfx_inline void lfx_slot_retire(struct lfxbuf_slot *slot)
{
	/*
	 * [slot-retired] Pairs with lfx_unchanged(): a reader that sees this
	 * also sees that the word which named the slot has moved on.
	 */
	lfx_store_release(&slot->stamp, 0);
}

/* Take a slot from any late readers. Returns where its bytes go. */
lfx_inline void *lfx_slot_open(struct lfxbuf_slot *slot)
{
	lfx_slot_retire(slot);
	/*
	 * [slot-refill] Pairs with lfx_unchanged(): a reader that sees any of
	 * the new contents also sees the old stamp and the old word gone.
	 */
	lfx_fence_release();
	return slot + 1;
}

/* Is @word still @value, after all that the caller has read so far? */
lfx_inline bool lfx_unchanged(const lfxbuf_word *word, __u64 value)
{
	/* [slot-confirm] Pairs with [slot-retired] and [slot-refill]. */
	lfx_fence_acquire();
	return lfx_load(word) == value;
}

/*
 * Give the present time to a slot that is open. A writer does so on each try, after it has seen
 * the message that it would follow, so that the times of one clock are in the messages' order.
 */
lfx_inline void lfx_slot_set_time(const struct lfx_slots *slots, struct lfxbuf_slot *slot)
{
	if (slots->clock)
		lfx_store((lfxbuf_word *)slot - 1,
			  lfx_clock_read(slots->clock) - (__u64)slots->clock_offset);
}

/* Like the bytes, the time means nothing until the slot is confirmed. It is 0 if there is none. */
lfx_inline __u64 lfx_slot_time(const struct lfx_slots *slots, const struct lfxbuf_slot *slot)
{
	if (!slots->clock)
		return 0;
	return lfx_time_shift(lfx_load((const lfxbuf_word *)slot - 1), slots->clock_offset);
}

/* The caller has checked the message's length. */
lfx_inline int lfx_slot_fill(struct lfxbuf_slot *slot, struct lfx_buf *msg)
{
	void *data = lfx_slot_open(slot);

	lfx_store(&slot->len, msg->size);
	return lfx_copy_in(data, msg);
}

/*
 * Copy out a slot that may be changing. Neither the bytes nor the result, a
 * length or an error, mean anything until the caller has confirmed the slot.
 */
lfx_inline int lfx_slot_fetch(const struct lfx_slots *slots, const struct lfxbuf_slot *slot,
			      __u64 seq, struct lfx_buf *buf)
{
	__u64 len = lfx_load(&slot->len);

	if (lfx_unlikely(len > slots->size))
		return -EUCLEAN;
	buf->time = lfx_slot_time(slots, slot);
	return lfx_deliver(buf, slot + 1, (__u32)len, seq, true);
}

#endif /* LFXBUF_SLOT_H */
