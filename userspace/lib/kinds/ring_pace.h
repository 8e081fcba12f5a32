/* SPDX-License-Identifier: MIT */
/*
 * What keeps the two ends of a ring out of each other's way in a dense stream. Only speed
 * depends on it, and a periodic loop whose calls do not wait meets none of it.
 */
#ifndef LFXBUF_LIB_KINDS_RING_PACE_H
#define LFXBUF_LIB_KINDS_RING_PACE_H

#include "../handle/handle.h"

/* How much room the producer of a dense stream claims at a time, and any other opens. */
#define LFX_CLAIM_BYTES 2048U
#define LFX_SPARSE_BYTES 65536U

struct lfx_ring_pace {
	unsigned int pause_us;		 /* before the next look at the other end's cursor */
	uint64_t opened_at, cursor_then; /* a producer's last window, by lfx_ticks() */
};

void lfx_ring_adapt_pause(struct lfx_handle *h, struct lfx_ring_pace *pace, const struct lfx_end *e,
			  uint64_t span, size_t count);
uint64_t lfx_ring_claim(const struct lfx_handle *h, struct lfx_ring_pace *pace,
			const struct lfx_end *e, uint64_t bytes);

#endif /* LFXBUF_LIB_KINDS_RING_PACE_H */
