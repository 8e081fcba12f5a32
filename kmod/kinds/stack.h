/* SPDX-License-Identifier: GPL-2.0 */
/* A stack's parameters and layout. Tests compile this outside the kernel too. */
#ifndef LFXBUF_KINDS_STACK_H
#define LFXBUF_KINDS_STACK_H

#include "algo/layout.h"

extern const struct lfxbuf_kind_ops lfxbuf_stack_ops;

/* There are no cells. A take in flight holds a spare slot, as a write does. */
static inline int lfx_stack_lay_out(struct lfxbuf_layout *l, struct lfxbuf_params *p, __u64 page,
				    struct lfxbuf_refusal *why)
{
	if (lfx_params_complete(p, 0, why))
		return -EINVAL;
	return lfx_layout_slots(l, p, page, LFX_HEAD_ROOM, 2 * p->writers,
				sizeof(struct lfxbuf_slot), why);
}

#endif /* LFXBUF_KINDS_STACK_H */
