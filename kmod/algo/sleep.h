/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's half of the protocol in <lfxbuf/protocol/wake.h>: all that changes a waiting word. */
#ifndef LFXBUF_ALGO_SLEEP_H
#define LFXBUF_ALGO_SLEEP_H

#include <lfxbuf/protocol/wake.h>

/*
 * Ask for a wake-up; the caller is on the wait queue and looks at the channel
 * next. @unfenced is the publisher's word of that name, or NULL if it has none.
 * Returns true if it is set, so that a timer has to look again.
 */
static inline bool lfx_sleep_arm(struct lfxbuf_side *side, const lfxbuf_word *unfenced)
{
	lfx_set_bits(&side->waiting, LFXBUF_SIDE_WAKE);
	/* [wake-arm] Pairs with [wake-publish] and [wake-publish-cas]. */
	lfx_fence();
	/* [wake-unfenced] Pairs with [wake-refence]. */
	return unfenced && lfx_load_acquire(unfenced);
}

/* The caller goes on to wake all who are on the wait queue. */
static inline void lfx_sleep_disarm(struct lfxbuf_side *side)
{
	lfx_clear_bits(&side->waiting, LFXBUF_SIDE_WAKE);
}

/*
 * Tell a mapped producer whether it has a hang-up. The bit only makes each push
 * look at @readers' counter, which decides.
 */
static inline void lfx_show_hangup(struct lfxbuf_side *readers, bool hung_up)
{
	if (hung_up)
		lfx_set_bits(&readers->waiting, LFXBUF_SIDE_HANGUP);
	else
		lfx_clear_bits(&readers->waiting, LFXBUF_SIDE_HANGUP);
}

#endif /* LFXBUF_ALGO_SLEEP_H */
