/* SPDX-License-Identifier: GPL-2.0 */
/* A queue's parameters and layout. Tests compile this outside the kernel too. */
#ifndef LFXBUF_KINDS_QUEUE_H
#define LFXBUF_KINDS_QUEUE_H

#include "algo/layout.h"

extern const struct lfxbuf_kind_ops lfxbuf_queue_ops;

static inline int lfx_queue_lay_out(struct lfxbuf_layout *l, struct lfxbuf_params *p, __u64 page)
{
	return lfx_params_complete(p, LFXBUF_OVERWRITE) ?:
		       lfx_layout_slots(l, p, page, p->count, p->writers);
}

#endif /* LFXBUF_KINDS_QUEUE_H */
