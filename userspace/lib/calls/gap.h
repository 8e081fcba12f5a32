/* SPDX-License-Identifier: MIT */
/* What a taker has missed: an overwriting queue's evictions, and a successor's lost messages. */
#ifndef LFXBUF_LIB_CALLS_GAP_H
#define LFXBUF_LIB_CALLS_GAP_H

#include "../handle/handle.h"

/* Can the handle's takes pass over messages? Then each must move its place. */
static inline bool lfx_takes_have_gaps(const struct lfx_handle *h)
{
	return h->info.params.flags & (LFXBUF_OVERWRITE | LFXBUF_LOSSLESS);
}

uint64_t lfx_gap_before(struct lfx_handle *h, uint64_t seq);
int lfx_take_with_gap(struct lfx_handle *h, struct lfx_buf *buf, uint64_t *missed,
		      uint64_t deadline);

/* Take a message. @missed is left alone where there can be no gap. */
static inline int lfx_take(struct lfx_handle *h, struct lfx_buf *buf, uint64_t *missed,
			   uint64_t deadline)
{
	if (lfx_takes_have_gaps(h))
		return lfx_take_with_gap(h, buf, missed, deadline);
	return h->calls.take(h, buf, deadline);
}

#endif /* LFXBUF_LIB_CALLS_GAP_H */
