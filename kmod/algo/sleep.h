/* SPDX-License-Identifier: GPL-2.0 */
/* The sleeper's half of the protocol in <lfxbuf/protocol/wake.h>. */
#ifndef LFXBUF_ALGO_SLEEP_H
#define LFXBUF_ALGO_SLEEP_H

#include <lfxbuf/protocol/wake.h>

/*
 * Ask for a wake-up; the caller is on the wait queue and looks at the channel
 * next. @peer is the other end of a ring, or NULL. Returns true if that end is
 * unfenced, so that a timer has to look again.
 */
static inline bool lfx_sleep_arm(struct lfxbuf_side *side, const struct lfxbuf_cursor *peer)
{
	lfx_store(&side->waiting, 1);
	/* [wake-arm] Pairs with [wake-publish] and [wake-publish-cas]. */
	lfx_fence();
	/* [wake-unfenced] Pairs with [wake-refence]. */
	return peer && lfx_load_acquire(&peer->unfenced);
}

#endif /* LFXBUF_ALGO_SLEEP_H */
