/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The publisher's half of sleeping and waking, in signal mode.
 *
 *	publisher			sleeper, in the kernel
 *	store the change		set the waiting flag
 *	fence				fence
 *	wake if the flag is set		sleep unless the change is there
 *
 * With both fences, at least one of the two sees the other's store.
 *
 * The fence costs several times what a plain store does. So a mapped end of a ring,
 * or the sole writer of an xbuf, drops it while nobody sleeps, and says so in its
 * unfenced word. System calls and drivers never drop it. Such a publisher still loads
 * the flag, and can miss only a sleeper that arrives while the change is on its way to
 * memory. A sleeper that finds it unfenced therefore has a timer look again, at ever
 * longer intervals. The first flag that the publisher sees brings the fence back.
 *
 * The flag's word also tells a ring's producer of a hang-up, so that a push needs
 * no second load. The module sets that bit only for a producer that has to hear it.
 */
#ifndef LFXBUF_WAKE_H
#define LFXBUF_WAKE_H

#include <lfxbuf/abi.h>
#include <lfxbuf/protocol/atomic.h>

/* How many publications in a row must find nobody waiting before the fence goes. */
#ifndef LFX_FENCED_STREAK
#define LFX_FENCED_STREAK 32U
#endif

/* Make @wait ask for room for a message of @len bytes. A size of 0 alone would mean the largest. */
static inline void lfx_wait_set_length(struct lfxbuf_wait *wait, __u32 len)
{
	wait->size = len;
	wait->flags = len ? 0 : LFXBUF_WAIT_EMPTY;
}

/* The side with this enum lfxbuf_side_id, in a channel whose regions are mapped at @region. */
static inline struct lfxbuf_side *lfx_side(void *const *region, __u32 id)
{
	if (id < LFXBUF_SIDE_CLIENT)
		return &((struct lfxbuf_status *)region[LFXBUF_REGION_STATUS])->side[id];
	return (struct lfxbuf_side *)region[LFXBUF_REGION_SEATS] + (id - LFXBUF_SIDE_CLIENT);
}

/* After a store that @side may wait for: must it be woken? */
lfx_inline bool lfx_wake_needed(const struct lfxbuf_side *side)
{
	/* [wake-publish] Pairs with [wake-arm]. */
	lfx_fence();
	return lfx_load(&side->waiting) & LFXBUF_SIDE_WAKE;
}

/* The same, where the store was a successful lfx_cas(). */
lfx_inline bool lfx_wake_needed_after_cas(const struct lfxbuf_side *side)
{
	/* [wake-publish-cas] Pairs with [wake-arm]. */
	lfx_fence_after_cas();
	return lfx_load(&side->waiting) & LFXBUF_SIDE_WAKE;
}

/* The private state of a publisher that may drop its fence. */
struct lfx_waker {
	/* The peer's waiting word, or while this one is fenced a word that is never 0. */
	const lfxbuf_word *watch;
	__u32 streak;
};

static inline void lfx_waker_fence(struct lfx_waker *w)
{
	static const lfxbuf_word always = 1;

	w->watch = &always;
	w->streak = 0;
}

/* In tick mode the flag is never set, so a publisher that starts unfenced stays so. */
static inline void lfx_waker_init(struct lfx_waker *w, const struct lfxbuf_side *peer, bool tick)
{
	lfx_waker_fence(w);
	if (tick)
		w->watch = &peer->waiting;
}

/* After each change: may there be a sleeper, or a hang-up? */
lfx_inline bool lfx_waker_alert(const struct lfx_waker *w)
{
	lfx_barrier();
	return lfx_load(w->watch);
}

/* Must the peer be woken? */
static inline bool lfx_waker_decide(struct lfx_waker *w, lfxbuf_word *unfenced,
				    const struct lfxbuf_side *peer)
{
	/* This comes before the fence, so a sleeper that misses it is seen below. */
	if (++w->streak == LFX_FENCED_STREAK) {
		lfx_store(unfenced, 1);
		w->watch = &peer->waiting;
	}
	if (!lfx_wake_needed(peer))
		return false;
	if (w->watch == &peer->waiting) {
		/* [wake-refence] Pairs with [wake-unfenced]: the unfenced stores have landed. */
		lfx_store_release(unfenced, 0);
	}
	lfx_waker_fence(w);
	return true;
}

#endif /* LFXBUF_WAKE_H */
