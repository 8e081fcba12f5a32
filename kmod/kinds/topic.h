/* SPDX-License-Identifier: GPL-2.0 */
/* A topic's parameters and layout. Tests compile this outside the kernel too. */
#ifndef LFXBUF_KINDS_TOPIC_H
#define LFXBUF_KINDS_TOPIC_H

#include "algo/layout.h"

extern const struct lfxbuf_kind_ops lfxbuf_topic_ops;

/*
 * A topic has count + writers * (subscribers * borrows + 1) slots. These defaults keep
 * it near 100 MiB or below, for messages up to a 1080p frame.
 */
static inline void lfx_topic_defaults(struct lfxbuf_params *p)
{
	static const struct lfx_topic_default {
		__u32 up_to, count, writers, subscribers, borrows;
	} by_size[] = {
		{ 64U << 10, 256, 8, 8, 4 },
		{ 1U << 20, 32, 4, 8, 2 },
		{ 16U << 20, 4, 1, 6, 2 },
		{ LFXBUF_SIZE_MAX, 2, 1, 4, 2 },
	};
	const struct lfx_topic_default *d = by_size;

	while (p->size > d->up_to)
		d++;
	p->count = p->count ?: d->count;
	p->writers = p->writers ?: d->writers;
	/* A default gives way, so that it never takes the product past its limit. */
	if (!p->subscribers)
		p->subscribers =
			lfx_at_most(d->subscribers, LFXBUF_BORROWS_MAX / (p->borrows ?: 1));
	if (!p->borrows)
		p->borrows = lfx_at_most(d->borrows, LFXBUF_BORROWS_MAX / p->subscribers);
}

static inline int lfx_topic_lay_out(struct lfxbuf_layout *l, struct lfxbuf_params *p, __u64 page,
				    struct lfxbuf_refusal *why)
{
	int err;

	lfx_topic_defaults(p);
	err = lfx_params_complete(p, LFXBUF_LOSSLESS | LFXBUF_UNTIMED, why);
	if (err)
		return err;
	/* A page each, so that the hardware keeps a subscriber out of the others' seats. */
	l->seat_stride = (__u32)page;
	l->region[LFXBUF_REGION_SEATS].length = p->subscribers * page;
	lfx_layout_clock(l, p);
	return lfx_layout_circle(l, p, page, lfx_message_align(p->size), why);
}

#endif /* LFXBUF_KINDS_TOPIC_H */
