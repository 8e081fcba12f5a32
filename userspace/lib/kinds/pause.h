/* SPDX-License-Identifier: MIT */
/*
 * Pausing to let a peer get ahead.
 *
 * When a channel stays nearly empty, or nearly full, two processors trade the same cache
 * lines for every message. So a call that finds only a few messages, or little room, pauses
 * before it looks again. The pause grows only for a stream so dense that it does more good
 * than harm.
 */
#ifndef LFXBUF_LIB_KINDS_PAUSE_H
#define LFXBUF_LIB_KINDS_PAUSE_H

#include "../handle/handle.h"

#define LFX_MAX_PAUSE_US 4U
#define LFX_LINE 64U /* the bytes of a cache line */

/* The pause after one of @pause_us that let @moved pass. A stream is dense from @dense_per_us. */
static inline unsigned int lfx_next_pause(unsigned int pause_us, uint64_t moved,
					  uint64_t dense_per_us)
{
	if (!pause_us || moved < pause_us * dense_per_us)
		return 1;
	return pause_us < LFX_MAX_PAUSE_US ? pause_us * 2 : pause_us;
}

/* May any call with @deadline pause? */
static inline bool lfx_may_pause(const struct lfx_handle *h, uint64_t deadline)
{
	if (h->pause_when == LFXBUF_PAUSE_WAITING)
		return deadline != LFXBUF_NOWAIT;
	return h->pause_when == LFXBUF_PAUSE_ALWAYS;
}

/* The reader's last look found no cause for a pause. */
static inline void lfx_forget_looks(struct lfx_handle *h)
{
	__atomic_store_n(&h->looks.close, 0, __ATOMIC_RELAXED);
}

void lfx_pause(struct lfx_handle *h, enum lfxbuf_side_id side, unsigned int us, uint64_t deadline);

#endif /* LFXBUF_LIB_KINDS_PAUSE_H */
