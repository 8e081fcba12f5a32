/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Treiber's lock-free list of slots, and the free list made of one.
 *
 * A node is a slot, numbered from 1 so that 0 can end the list. The top is a
 * tagged word. A node has no use for a stamp, and keeps its link there: the node
 * below it, tagged with its own height in the list.
 */
#ifndef LFXBUF_ALGO_LIFO_H
#define LFXBUF_ALGO_LIFO_H

#include "pool.h"

#define LFX_NODE_BITS 25

/* The link of a free node that is on no list. */
#define LFX_STRAY lfx_tag(~0ULL, 0, LFX_NODE_BITS)

lfx_inline struct lfxbuf_slot *lfx_node(const struct lfx_slots *slots, __u32 node)
{
	return lfx_slot(slots, node - 1);
}

lfx_inline lfxbuf_word *lfx_node_link(const struct lfx_slots *slots, __u32 node)
{
	return &lfx_node(slots, node)->stamp;
}

lfx_inline __u32 lfx_lifo_node(__u64 word)
{
	return lfx_tag_index(word, LFX_NODE_BITS);
}

lfx_inline __u64 lfx_lifo_load(const lfxbuf_word *top)
{
	/* [lifo-load] Pairs with [lifo-push]: the node on top is filled and linked. */
	return lfx_load_acquire(top);
}

/* One try at putting @node on a list whose top was @seen. */
lfx_inline bool lfx_lifo_push(const struct lfx_slots *slots, lfxbuf_word *top, __u64 seen,
			      __u32 node, __u64 height)
{
	lfx_store(lfx_node_link(slots, node), lfx_tag(height, lfx_lifo_node(seen), LFX_NODE_BITS));
	/* [lifo-push] Pairs with [lifo-load]. */
	return lfx_cas(top, seen, lfx_tag_next(seen, node, LFX_NODE_BITS));
}

/* One try at removing the node that @seen names. Its link is stale only if the swap fails. */
lfx_inline bool lfx_lifo_pop(const struct lfx_slots *slots, lfxbuf_word *top, __u64 seen)
{
	__u64 link = lfx_load(lfx_node_link(slots, lfx_lifo_node(seen)));

	return lfx_cas(top, seen, lfx_tag_next(seen, lfx_lifo_node(link), LFX_NODE_BITS));
}

/*
 * All callers fight over one cache line, so the loser of a race stands aside and
 * lets the winner make a few calls. One that keeps losing stops being so polite.
 */
#define LFX_LIFO_PAUSES 2U
#define LFX_LIFO_PAUSE 40U

static inline bool lfx_lifo_retry(unsigned int *tries, __u32 size)
{
	for (unsigned int i = 0; *tries < LFX_LIFO_PAUSES && i < LFX_LIFO_PAUSE; i++)
		lfx_relax();
	return lfx_retry(tries, size);
}

struct lfx_free_list {
	lfxbuf_word top;
	lfxbuf_word strays;
};

static inline void lfx_free_format(struct lfx_free_list *list, const struct lfx_slots *slots,
				   __u64 origin)
{
	for (__u32 node = 1; node < slots->count; node++) {
		lfx_store(lfx_node_link(slots, node), node + 1);
		lfx_yield();
	}
	lfx_store(lfx_node_link(slots, slots->count), 0);
	lfx_store(&list->top, lfx_tag(origin, 1, LFX_NODE_BITS));
	lfx_store(&list->strays, 0);
}

/*
 * Freeing must neither fail nor go on for ever. A caller that loses every race
 * marks the node as a stray, to be searched for when the list runs dry.
 */
static inline void lfx_free_put(struct lfx_free_list *list, const struct lfx_slots *slots,
				__u32 node)
{
	unsigned int tries = 0;

	do {
		if (lfx_lifo_push(slots, &list->top, lfx_load(&list->top), node, 0))
			return;
	} while (lfx_lifo_retry(&tries, 0));
	lfx_add(&list->strays, 1);
	/* [stray-mark] Pairs with [stray-claim]: this caller is done with the node. */
	lfx_store_release(lfx_node_link(slots, node), LFX_STRAY);
}

static inline int lfx_free_get_stray(struct lfx_free_list *list, const struct lfx_slots *slots)
{
	for (__u32 node = 1; node <= slots->count && lfx_load(&list->strays); node++) {
		lfxbuf_word *link = lfx_node_link(slots, node);

		/* [stray-claim] Pairs with [stray-mark]. */
		if (lfx_load(link) == LFX_STRAY && lfx_cas(link, LFX_STRAY, 0)) {
			lfx_add(&list->strays, ~0ULL);
			return (int)node;
		}
	}
	return -EUSERS;
}

/* Returns a node, or EUSERS if calls in flight hold all the spare ones. */
static inline int lfx_free_get(struct lfx_free_list *list, const struct lfx_slots *slots)
{
	unsigned int tries = 0;

	do {
		__u64 seen = lfx_lifo_load(&list->top);

		if (!lfx_lifo_node(seen))
			return lfx_free_get_stray(list, slots);
		if (lfx_lifo_pop(slots, &list->top, seen))
			return (int)lfx_lifo_node(seen);
	} while (lfx_lifo_retry(&tries, 0));
	return -ETIME;
}

#endif /* LFXBUF_ALGO_LIFO_H */
