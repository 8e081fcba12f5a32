/* SPDX-License-Identifier: MIT */
/*
 * Where lfxbuf_receive() goes on. The kernel sees neither reads through a mapping nor
 * this place, so poll() must be told. A handle whose descriptor nobody asked for spares that.
 */
#ifndef LFXBUF_LIB_HANDLE_PLACE_H
#define LFXBUF_LIB_HANDLE_PLACE_H

#include "fork.h"

/* Does lfxbuf_receive() leave the messages to other readers? Otherwise it takes them. */
static inline bool lfx_follows(const struct lfx_handle *h)
{
	return h->rights & LFXBUF_READ && lfx_can_follow(h) && !lfx_is_lossless(h);
}

static inline bool lfx_reads_unseen_by_kernel(const struct lfx_handle *h)
{
	return h->region[LFXBUF_REGION_DATA] && !lfx_seat_of(h);
}

/* The number of the last message received. A seat has it for borrows and copies alike. */
static inline uint64_t lfx_place_of(const struct lfx_handle *h)
{
	if (lfx_seat_of(h))
		return lfx_load(&lfx_seat_of(h)->cursor);
	return lfx_load(&h->place->seq);
}

static inline void lfx_place_set(struct lfx_handle *h, uint64_t seq, bool untold)
{
	lfx_store(&h->place->seq, seq);
	/* Pairs with the exchange in lfx_place_tell_poll(), which then finds @seq. */
	__atomic_store_n(&h->place->untold, untold, __ATOMIC_RELEASE);
}

static inline bool lfx_poll_lags(const struct lfx_handle *h)
{
	return __atomic_load_n(&h->place->polled, __ATOMIC_RELAXED) &&
	       __atomic_load_n(&h->place->untold, __ATOMIC_RELAXED);
}

void lfx_place_tell_poll(struct lfx_handle *h);

#endif /* LFXBUF_LIB_HANDLE_PLACE_H */
