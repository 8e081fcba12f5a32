/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The stack: one list of messages, and one of free nodes.
 *
 * The depth is the height in the top node's link, so it changes in the same
 * instant as the top, and a call in flight never makes the stack look full.
 */
#ifndef LFXBUF_ALGO_STACK_H
#define LFXBUF_ALGO_STACK_H

#include "lifo.h"

struct lfx_stack {
	struct lfx_slots slots;
	__u32 count;

	/* Every call swaps both tops, so they share a cache line. */
	lfxbuf_word top lfx_apart;
	struct lfx_free_list free;
};

static inline void lfx_stack_format(struct lfx_stack *s, const struct lfxbuf_params *params,
				    const struct lfxbuf_layout *layout, void *data)
{
	lfx_slots_init(&s->slots, params, layout, data);
	s->count = (__u32)params->count;
	lfx_store(&s->top, lfx_tag(layout->origin, 0, LFX_NODE_BITS));
	lfx_free_format(&s->free, &s->slots, layout->origin);
}

/* The depth when the top was @seen. It means nothing if the top has changed since. */
lfx_inline __u64 lfx_stack_depth(const struct lfx_stack *s, __u64 seen)
{
	__u32 node = lfx_lifo_node(seen);

	return node ? lfx_tag_count(lfx_load(lfx_node_link(&s->slots, node)), LFX_NODE_BITS) : 0;
}

static inline bool lfx_stack_empty(const struct lfx_stack *s)
{
	return !lfx_lifo_node(lfx_load(&s->top));
}

/* This may say no where a call running beside it makes it yes. */
static inline bool lfx_stack_full(const struct lfx_stack *s)
{
	__u64 seen = lfx_lifo_load(&s->top);

	return lfx_stack_depth(s, seen) == s->count && lfx_unchanged(&s->top, seen);
}

lfx_inline int lfx_stack_link(struct lfx_stack *s, __u32 node)
{
	unsigned int tries = 0;

	do {
		__u64 seen = lfx_lifo_load(&s->top), depth = lfx_stack_depth(s, seen);

		if (depth < s->count && lfx_lifo_push(&s->slots, &s->top, seen, node, depth + 1))
			return 0;
		if (depth == s->count && lfx_unchanged(&s->top, seen))
			return -EAGAIN;
	} while (lfx_lifo_retry(&tries, 0));
	return -ETIME;
}

/* Push a message whose length the caller has checked. */
static inline int lfx_stack_put(struct lfx_stack *s, struct lfx_buf *msg)
{
	int node, err;

	/* Spare the node and the copy if it is bound to fail. */
	if (lfx_stack_full(s))
		return -EAGAIN;
	node = lfx_free_get(&s->free, &s->slots);
	if (node < 0)
		return node;
	err = lfx_slot_fill(lfx_node(&s->slots, (__u32)node), msg);
	if (!err)
		err = lfx_report(msg, (__u32)msg->size, 0);
	if (!err)
		err = lfx_stack_link(s, (__u32)node);
	if (err)
		lfx_free_put(&s->free, &s->slots, (__u32)node);
	return err;
}

/* Copy the newest message, and with @take remove it. */
static inline int lfx_stack_get(struct lfx_stack *s, struct lfx_buf *buf, bool take)
{
	unsigned int tries = 0;

	do {
		__u64 seen = lfx_lifo_load(&s->top);
		__u32 node = lfx_lifo_node(seen);
		int ret;

		if (!node)
			return -EAGAIN;
		ret = lfx_slot_fetch(&s->slots, lfx_node(&s->slots, node), 0, buf);
		if (ret < 0 || !take) {
			if (lfx_unchanged(&s->top, seen))
				return ret;
		} else if (lfx_lifo_pop(&s->slots, &s->top, seen)) {
			lfx_free_put(&s->free, &s->slots, node);
			return ret;
		}
	} while (lfx_lifo_retry(&tries, s->slots.size));
	return -ETIME;
}

#endif /* LFXBUF_ALGO_STACK_H */
