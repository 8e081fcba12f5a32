/* SPDX-License-Identifier: GPL-2.0 */
/* A queue's parameters and layout. Tests compile this outside the kernel too. */
#ifndef LFXBUF_KINDS_QUEUE_H
#define LFXBUF_KINDS_QUEUE_H

#include "algo/layout.h"

extern const struct lfxbuf_kind_ops lfxbuf_queue_ops;

static inline int lfx_queue_lay_out(struct lfxbuf_layout *l, struct lfxbuf_params *p, __u64 page,
				    struct lfxbuf_refusal *why)
{
	int err = lfx_params_complete(p, LFXBUF_OVERWRITE | LFXBUF_MAPPED, why);

	if (err)
		return err;
	/* Only a loan needs its slot aligned, so other queues stay small. */
	if (p->flags & LFXBUF_MAPPED)
		return lfx_layout_circle(l, p, page, lfx_message_align(p->size), why);
	return lfx_layout_circle(l, p, page, sizeof(struct lfxbuf_slot), why);
}

#endif /* LFXBUF_KINDS_QUEUE_H */
