/* SPDX-License-Identifier: MIT */
/* Makes the library count its pause instructions and lose races on demand, so a test needs no clock. */
#ifndef LFXBUF_TUNING_COUNT_RELAX_H
#define LFXBUF_TUNING_COUNT_RELAX_H

#include <lfxbuf/protocol/atomic.h>

extern unsigned long pause_count, swaps_to_lose;

static inline bool loses_swap(void)
{
	if (!swaps_to_lose)
		return false;
	swaps_to_lose--;
	return true;
}

#undef lfx_relax
#define lfx_relax() ((void)pause_count++)
#define lfx_cas(p, from, to) (loses_swap() ? false : lfx_cas(p, from, to))

#endif /* LFXBUF_TUNING_COUNT_RELAX_H */
