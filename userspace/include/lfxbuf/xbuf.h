/* SPDX-License-Identifier: MIT */
/* The read of an xbuf, which is compiled into the program. A part of <lfxbuf.h>; include that. */
#ifndef LFXBUF_INLINE_XBUF_H
#define LFXBUF_INLINE_XBUF_H

/* The library's side of lfxbuf_read(). */
ssize_t lfx_read(struct lfxbuf *h, void *buf, size_t size, uint64_t *seq);

/* The slot that @word names, or NULL. Most reads find the word of the last, which @h remembers. */
lfx_inline const struct lfxbuf_slot *lfx_recent_slot(struct lfxbuf *h, __u64 word)
{
	const struct lfxbuf_slot *slot = __atomic_load_n(&h->recent.slot, __ATOMIC_RELAXED);

	if (lfx_likely(word == __atomic_load_n(&h->recent.word, __ATOMIC_RELAXED))) {
		/* This spares the caller its test. */
		if (!slot)
			__builtin_unreachable();
		return slot;
	}
	slot = lfx_xbuf_slot(&h->reader, word);
	if (slot) {
		__atomic_store_n(&h->recent.slot, slot, __ATOMIC_RELAXED);
		__atomic_store_n(&h->recent.word, word, __ATOMIC_RELAXED);
	}
	return slot;
}

/*
 * Only one case is compiled into the program: one try at a value that fills @to exactly.
 * Returns whether it worked. Any other handle has slots of size 0.
 */
lfx_inline bool lfx_read_exact(struct lfxbuf *h, struct lfx_buf *to)
{
	const struct lfxbuf_slot *slot;
	__u64 word;

	/* The slot's own length is no bound, since a writer can store anything there. */
	if (lfx_unlikely(!to->size || to->size > h->reader.slots.size))
		return false;
	word = lfx_xbuf_load(&h->reader);
	slot = lfx_recent_slot(h, word);
	if (lfx_unlikely(!slot || lfx_load(&slot->len) != to->size))
		return false;
	lfx_copy_racy(to, slot + 1, to->size);
	to->seq = lfx_xbuf_version(word);
	return lfx_unchanged(&slot->stamp, word);
}

lfx_call ssize_t lfxbuf_read(struct lfxbuf *h, void *buf, size_t size, uint64_t *seq)
{
	/* GCC would warn that ThreadSanitizer does not model the fence in this. */
#ifndef __SANITIZE_THREAD__
	struct lfx_buf to = lfx_buf_of(buf, size);

	if (lfx_likely(lfx_read_exact(h, &to))) {
		if (seq)
			*seq = to.seq;
		return (ssize_t)size;
	}
#endif
	return lfx_read(h, buf, size, seq);
}

#endif /* LFXBUF_INLINE_XBUF_H */
