/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The exchange buffer: at most one value, for any number of writers and readers.
 *
 * One tagged word holds the version and names the slot with the value. Each
 * writer has a lane of slots to itself and fills them in turn, so slots are
 * never allocated or freed, and a writer that dies leaks none. Readers only load.
 * sole.h has the writer of an xbuf that has only one.
 */
#ifndef LFXBUF_XBUF_H
#define LFXBUF_XBUF_H

#include <lfxbuf/protocol/slot.h>

struct lfx_xbuf {
	lfxbuf_word *word;
	struct lfx_slots slots;
};

/* One writer's private state. */
struct lfx_lane {
	__u64 word;  /* the word when this writer last saw it */
	__u32 first; /* its slots are first to end - 1 */
	__u32 end;
	__u32 next; /* the one to fill; the word never names it */
};

/* When to publish: always, if the buffer is empty, or at the version given to lfx_if_version(). */
#define LFX_ALWAYS (~0ULL)
#define LFX_IF_EMPTY (~1ULL)

lfx_inline __u64 lfx_if_version(__u64 version)
{
	return version < LFX_IF_EMPTY ? version : LFX_IF_EMPTY - 1;
}

lfx_inline __u64 lfx_xbuf_version(__u64 word)
{
	return lfx_tag_count(word, LFXBUF_WORD_BITS);
}

lfx_inline bool lfx_xbuf_empty(__u64 word)
{
	return !lfx_tag_index(word, LFXBUF_WORD_BITS);
}

/* The slot that @word names; out of range if it is empty or corrupt. */
lfx_inline __u32 lfx_xbuf_index(__u64 word)
{
	return lfx_tag_index(word, LFXBUF_WORD_BITS) - 1;
}

lfx_inline __u64 lfx_xbuf_load(const struct lfx_xbuf *x)
{
	/*
	 * [xbuf-load] Pairs with [xbuf-publish] and [sole-publish], so that
	 * the slot named is filled, and with [xbuf-take], so that a taker has
	 * finished with a slot that is no longer named.
	 */
	return lfx_load_acquire(x->word);
}

static inline void lfx_xbuf_init(struct lfx_xbuf *x, const struct lfxbuf_params *params,
				 const struct lfxbuf_layout *layout, void *data)
{
	x->word = &((struct lfxbuf_head *)data)->word;
	lfx_slots_init(&x->slots, params, layout, data);
}

/* Is there a value, and of another version than @seen? */
lfx_inline bool lfx_xbuf_has_news(__u64 word, __u64 seen)
{
	return !lfx_xbuf_empty(word) && lfx_xbuf_version(word) != seen;
}

/* The version before the first that a new reader can get: the value that is there, or the next. */
static inline __u64 lfx_xbuf_start(const struct lfx_xbuf *x)
{
	__u64 word = lfx_xbuf_load(x);
	__u64 version = lfx_xbuf_version(word) - !lfx_xbuf_empty(word);

	/* Versions wrap. */
	return lfx_xbuf_version(lfx_tag(version, 0, LFXBUF_WORD_BITS));
}

/* A slot can lose its stamp only after the word has moved on. Anything else is corruption. */
lfx_inline int lfx_xbuf_torn(const struct lfx_xbuf *x, __u64 word)
{
	return lfx_unchanged(x->word, word) ? -EUCLEAN : LFX_LOST_RACE;
}

/* The slot that @word names, or NULL if it is empty or corrupt. */
lfx_inline const struct lfxbuf_slot *lfx_xbuf_slot(const struct lfx_xbuf *x, __u64 word)
{
	if (lfx_unlikely(lfx_xbuf_index(word) >= x->slots.count))
		return NULL;
	return lfx_slot(&x->slots, lfx_xbuf_index(word));
}

/* One try at copying from @slot the value that @word published. */
lfx_inline int lfx_xbuf_copy(const struct lfx_xbuf *x, const struct lfxbuf_slot *slot, __u64 word,
			     struct lfx_buf *buf)
{
	int ret = lfx_slot_fetch(&x->slots, slot, lfx_xbuf_version(word), buf);

	return lfx_likely(lfx_unchanged(&slot->stamp, word)) ? ret : lfx_xbuf_torn(x, word);
}

/* The same, for a @word that is not empty. */
lfx_inline int lfx_xbuf_fetch(const struct lfx_xbuf *x, __u64 word, struct lfx_buf *buf)
{
	const struct lfxbuf_slot *slot = lfx_xbuf_slot(x, word);

	return slot ? lfx_xbuf_copy(x, slot, word, buf) : -EUCLEAN;
}

/*
 * Copy the value unless its version is @seen, and with @take remove it. Where
 * there is none, the version is still reported, for a write that depends on it.
 */
static inline int lfx_xbuf_get(const struct lfx_xbuf *x, struct lfx_buf *buf, __u64 seen, bool take)
{
	unsigned int tries = 0;

	do {
		__u64 word = lfx_xbuf_load(x);
		int ret;

		if (!lfx_xbuf_has_news(word, seen)) {
			ret = lfx_report(buf, 0, lfx_xbuf_version(word));
			return ret ? ret : -EAGAIN;
		}
		ret = lfx_xbuf_fetch(x, word, buf);
		if (ret == LFX_LOST_RACE)
			continue;
		if (ret < 0 || !take)
			return ret;
		/* [xbuf-take] Pairs with [xbuf-load] in the slot's next writer. */
		if (lfx_cas(x->word, word, lfx_tag_next(word, 0, LFXBUF_WORD_BITS)))
			return ret;
	} while (lfx_retry(&tries, x->slots.size));
	return -ETIME;
}

/* Find the value without copying it. lfx_xbuf_validate() tells whether it stayed whole. */
static inline int lfx_xbuf_view(const struct lfx_xbuf *x, struct lfxbuf_view *view)
{
	__u64 word = lfx_xbuf_load(x), len;

	view->version = lfx_xbuf_version(word);
	if (lfx_xbuf_empty(word))
		return -EAGAIN;
	view->slot = lfx_xbuf_slot(x, word);
	if (!view->slot)
		return -EUCLEAN;
	view->stamp = word;
	/* No writer ever stores a longer length, even in a slot that it is filling. */
	len = lfx_load(&view->slot->len);
	if (len > x->slots.size)
		return -EUCLEAN;
	view->data = view->slot + 1;
	view->len = (size_t)len;
	view->time_ns = lfx_slot_time(&x->slots, view->slot);
	return 0;
}

static inline int lfx_xbuf_validate(const struct lfx_xbuf *x, const struct lfxbuf_view *view)
{
	if (lfx_unchanged(&view->slot->stamp, view->stamp))
		return 0;
	return lfx_xbuf_torn(x, view->stamp) == LFX_LOST_RACE ? -ESTALE : -EUCLEAN;
}

lfx_inline void lfx_lane_advance(struct lfx_lane *lane)
{
	if (++lane->next == lane->end)
		lane->next = lane->first;
}

static inline void lfx_lane_init(struct lfx_lane *lane, const struct lfxbuf_layout *layout,
				 __u32 index)
{
	lane->word = 0;
	lane->first = index * layout->lane_slots;
	lane->end = lane->first + layout->lane_slots;
	lane->next = lane->first;
}

/* Take over a lane, whose last holder may have published any of its slots. */
lfx_inline void lfx_lane_resume(const struct lfx_xbuf *x, struct lfx_lane *lane)
{
	lane->word = lfx_xbuf_load(x);
	if (lfx_xbuf_index(lane->word) == lane->next)
		lfx_lane_advance(lane);
}

/* Returns room for a value. A loan that is never published needs no undoing. */
lfx_inline void *lfx_xbuf_loan(const struct lfx_xbuf *x, const struct lfx_lane *lane)
{
	return lfx_slot_open(lfx_slot(&x->slots, lane->next));
}

lfx_inline int lfx_xbuf_allows(__u64 word, __u64 when)
{
	if (when == LFX_ALWAYS)
		return 0;
	if (when == LFX_IF_EMPTY)
		return lfx_xbuf_empty(word) ? 0 : -EAGAIN;
	return lfx_xbuf_version(word) == when ? 0 : -ESTALE;
}

/* One try at replacing @word with the lane's filled slot. */
lfx_inline int lfx_xbuf_swap(const struct lfx_xbuf *x, struct lfx_lane *lane, __u64 word,
			     struct lfx_buf *msg, struct lfx_buf *old)
{
	__u64 next = lfx_tag_next(word, lane->next + 1, LFXBUF_WORD_BITS);
	bool replaces = old && !lfx_xbuf_empty(word);
	int ret = replaces ? lfx_xbuf_fetch(x, word, old) : 0;

	if (ret >= 0)
		ret = lfx_report(msg, (__u32)msg->size, lfx_xbuf_version(next));
	if (ret < 0)
		return ret;
	lfx_slot_set_time(&x->slots, lfx_slot(&x->slots, lane->next));
	/* The word names a slot, so this is not 0 even where the version wraps. */
	lfx_store(&lfx_slot(&x->slots, lane->next)->stamp, next);
	/* [xbuf-publish] Pairs with [xbuf-load]. */
	if (!lfx_cas(x->word, word, next))
		return LFX_LOST_RACE;
	lane->word = next;
	lfx_lane_advance(lane);
	return replaces ? LFXBUF_REPLACED : 0;
}

/*
 * Publish the first @msg->size bytes of the loan, provided @when holds. If @old
 * is given, the value replaced is copied there. Returns LFXBUF_REPLACED if one
 * was, or else 0 or an error.
 */
static inline int lfx_xbuf_publish(const struct lfx_xbuf *x, struct lfx_lane *lane,
				   struct lfx_buf *msg, __u64 when, struct lfx_buf *old)
{
	/*
	 * A plain write guesses that the word is as it left it. Loading it first
	 * would fetch its cache line twice: to share, and then to own. This helps
	 * a writer that keeps its lane; the module resumes one in each call.
	 */
	__u64 word = when == LFX_ALWAYS && !old ? lane->word : lfx_xbuf_load(x);
	unsigned int tries = 0;

	lfx_store(&lfx_slot(&x->slots, lane->next)->len, msg->size);
	for (;;) {
		int ret = lfx_xbuf_allows(word, when);

		if (!ret)
			ret = lfx_xbuf_swap(x, lane, word, msg, old);
		if (lfx_likely(ret != LFX_LOST_RACE))
			return ret;
		if (!lfx_retry(&tries, old ? x->slots.size : 0))
			return -ETIME;
		word = lfx_xbuf_load(x);
	}
}

/* Loan, copy and publish. The caller has checked the message's length. */
static inline int lfx_xbuf_put(const struct lfx_xbuf *x, struct lfx_lane *lane, struct lfx_buf *msg,
			       __u64 when, struct lfx_buf *old)
{
	/* Spare the copy, and the readers of an old slot, if it is bound to fail. */
	int err = when == LFX_ALWAYS ? 0 : lfx_xbuf_allows(lfx_load(x->word), when);

	if (!err)
		err = lfx_copy_in(lfx_xbuf_loan(x, lane), msg);
	return err ? err : lfx_xbuf_publish(x, lane, msg, when, old);
}

#endif /* LFXBUF_XBUF_H */
