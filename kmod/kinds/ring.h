/* SPDX-License-Identifier: GPL-2.0 */
/* A ring's parameters and layout. Tests compile this outside the kernel too. */
#ifndef LFXBUF_KINDS_RING_H
#define LFXBUF_KINDS_RING_H

#include <lfxbuf/protocol/ring.h>

#include "algo/layout.h"

extern const struct lfxbuf_kind_ops lfxbuf_ring_ops;

static inline int lfx_ring_lay_out(struct lfxbuf_layout *l, struct lfxbuf_params *p, __u64 page,
				   struct lfxbuf_refusal *why)
{
	bool fixed = p->flags & LFXBUF_FIXED;
	__u64 needed, align, bytes = page;

	if (p->writers > 1)
		return lfx_refuse_above(why, -EINVAL, p, writers, 1);
	p->writers = 1;
	if (lfx_params_complete(p, LFXBUF_FIXED, why))
		return -EINVAL;

	needed = p->count * (fixed ? p->size : lfx_variable_span(p->size));
	while (bytes < needed)
		bytes *= 2;
	l->capacity = fixed ? needed : bytes;
	/* Fixed records are aligned to the largest power of two that divides their size. */
	align = fixed ? p->size & -p->size : LFX_RECORD_HEADER;
	l->align = (__u32)(align < page ? align : page);
	l->origin &= ~(__u64)(l->align - 1);
	l->region[LFXBUF_REGION_PRODUCER].length = page;
	l->region[LFXBUF_REGION_CONSUMER].length = page;
	return lfx_layout_regions(l, 2 * bytes, page, why);
}

#endif /* LFXBUF_KINDS_RING_H */
