/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The writer of an xbuf with LFXBUF_SOLE_WRITER. Its readers are those of any xbuf.
 *
 * There is one lane, and nobody takes, so only the lane's holder changes the word. It
 * knows the next word beforehand, and publishes it with a plain store. That is no
 * fence, so a struct lfx_waker decides whether to wake the readers.
 */
#ifndef LFXBUF_SOLE_H
#define LFXBUF_SOLE_H

#include <lfxbuf/protocol/xbuf.h>

/* The writer's unfenced word, for <lfxbuf/protocol/wake.h>. */
lfx_inline lfxbuf_word *lfx_sole_unfenced(const struct lfx_xbuf *x)
{
	return &((struct lfxbuf_xbuf_head *)(void *)x->word)->unfenced;
}

/*
 * The slots are filled out of order. A reader's processor would otherwise see the pattern, and
 * fetch those that the writer is about to fill. Their number is a power of two, so an odd step
 * visits them all.
 */
#define LFX_SOLE_STEP 37U

/* The slot that is filled @writes after the one that @word names, whatever @word is. */
lfx_inline __u32 lfx_sole_index_after(const struct lfx_xbuf *x, __u64 word, __u32 writes)
{
	return (lfx_xbuf_index(word) + writes * LFX_SOLE_STEP) & (x->slots.count - 1);
}

/* The word that is to follow @word. */
lfx_inline __u64 lfx_sole_next(const struct lfx_xbuf *x, __u64 word)
{
	return lfx_tag_next(word, lfx_sole_index_after(x, word, 1) + 1, LFXBUF_WORD_BITS);
}

lfx_inline struct lfxbuf_slot *lfx_sole_slot(const struct lfx_xbuf *x, __u64 next)
{
	return lfx_slot(&x->slots, lfx_xbuf_index(next));
}

/*
 * As lfx_slot_open(), but @slot gets its new stamp at once. No reader can expect that stamp
 * before @next is published, so a slot that is never finished needs no undoing.
 */
lfx_inline void *lfx_sole_open(struct lfxbuf_slot *slot, __u64 next)
{
	/* [sole-restamp] Pairs with lfx_unchanged(), as [slot-retired] does. */
	lfx_store_release(&slot->stamp, next);
	/* [sole-refill] Pairs with lfx_unchanged(), as [slot-refill] does. */
	lfx_fence_release();
	return slot + 1;
}

/* Publish the first @len bytes of @slot, which was opened for @next and has its time. */
lfx_inline void lfx_sole_publish(const struct lfx_xbuf *x, struct lfxbuf_slot *slot, __u64 next,
				 size_t len)
{
	if (lfx_unlikely(lfx_load(&slot->len) != len))
		lfx_store(&slot->len, len);
	/* [sole-publish] Pairs with [xbuf-load]. */
	lfx_store_release(x->word, next);
}

#endif /* LFXBUF_SOLE_H */
