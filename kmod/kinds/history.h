/* SPDX-License-Identifier: GPL-2.0 */
/* A history's parameters and layout. Tests compile this outside the kernel too. */
#ifndef LFXBUF_KINDS_HISTORY_H
#define LFXBUF_KINDS_HISTORY_H

#include "algo/layout.h"

extern const struct lfxbuf_kind_ops lfxbuf_history_ops;

static inline int lfx_history_lay_out(struct lfxbuf_layout *l, struct lfxbuf_params *p, __u64 page,
				      struct lfxbuf_refusal *why)
{
	if (lfx_params_complete(p, LFXBUF_UNTIMED, why))
		return -EINVAL;
	lfx_layout_clock(l, p);
	return lfx_layout_circle(l, p, page, sizeof(struct lfxbuf_slot), why);
}

#endif /* LFXBUF_KINDS_HISTORY_H */
