// SPDX-License-Identifier: MIT
/* Which calls may pause. See pause.h. */
#include "pause.h"
#include "../handle/ticks.h"
#include "../handle/wait.h"

/* A reader polls flat out after so many looks, each within so long of the one before. */
#define CLOSE_LOOKS 3U
#define CLOSE_US 5U
#define MAX_UNASKED_PAUSE_US 2U

static bool polls_flat_out(struct lfx_handle *h)
{
	uint64_t now = lfx_ticks(), gap = now - __atomic_load_n(&h->looks.last, __ATOMIC_RELAXED);
	unsigned int close = __atomic_load_n(&h->looks.close, __ATOMIC_RELAXED);

	if (gap >= (uint64_t)CLOSE_US * h->ticks_per_us)
		close = 0;
	if (close < CLOSE_LOOKS)
		close++;
	__atomic_store_n(&h->looks.last, now, __ATOMIC_RELAXED);
	__atomic_store_n(&h->looks.close, close, __ATOMIC_RELAXED);
	return close == CLOSE_LOOKS;
}

/* Pause for up to @us, if a call of @side with @deadline may. */
void lfx_pause(struct lfx_handle *h, enum lfxbuf_side_id side, unsigned int us, uint64_t deadline)
{
	if (lfx_may_pause(h, deadline)) {
		lfx_spin(us * h->relax_per_us);
		return;
	}
	if (h->pause_when == LFXBUF_PAUSE_NEVER || side == LFXBUF_SIDE_WRITERS)
		return;
	/* Each look of such a reader stalls the writer. */
	if (polls_flat_out(h)) {
		lfx_spin((us < MAX_UNASKED_PAUSE_US ? us : MAX_UNASKED_PAUSE_US) * h->relax_per_us);
		__atomic_store_n(&h->looks.last, lfx_ticks(), __ATOMIC_RELAXED);
	}
}
