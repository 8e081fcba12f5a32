// SPDX-License-Identifier: MIT
/* Counting what a take has passed over. See gap.h. */
#include "gap.h"

#include "../handle/place.h"

/* Returns by how much it raised @word. Other threads may raise it meanwhile. */
static uint64_t raise_to(lfxbuf_word *word, uint64_t value)
{
	for (uint64_t last = lfx_load(word); last < value; last = lfx_load(word)) {
		if (lfx_cas(word, last, value))
			return value - last;
	}
	return 0;
}

/* Is @h the only taker, and has no other left since the last time that this was asked? */
static bool was_only_taker(struct lfx_handle *h)
{
	const struct lfxbuf_status *status = h->region[LFXBUF_REGION_STATUS];
	struct lfxbuf_info now = { 0 };
	uint32_t before;

	if (status) {
		/* [takers-load] Pairs with [takers-store] in the module. */
		now.takers = (uint32_t)lfx_load_acquire(&status->takers);
		now.departures = (uint32_t)lfx_load(&status->departures);
	} else if (h->ioctl(h, LFXBUF_IOC_INFO, &now)) {
		return false;
	}
	before = __atomic_exchange_n(&h->place->departures, now.departures, __ATOMIC_RELAXED);
	return now.takers == 1 && now.departures == before;
}

/*
 * What others took is not missed, so ask how many were evicted. That count can trail the
 * eviction by a moment, so a taker that is alone goes by the numbers.
 */
static uint64_t evicted_among(struct lfx_handle *h, uint64_t passed)
{
	if (!was_only_taker(h))
		return raise_to(&h->place->evictions, h->calls.evicted(h));
	lfx_add(&h->place->evictions, passed);
	return passed;
}

/* @h has taken number @seq. Returns how many it has missed since its last take. */
uint64_t lfx_gap_before(struct lfx_handle *h, uint64_t seq)
{
	uint64_t moved = raise_to(&h->place->seq, seq);

	if (moved <= 1)
		return 0;
	return h->info.params.flags & LFXBUF_OVERWRITE ? evicted_among(h, moved - 1) : moved - 1;
}

int lfx_take_with_gap(struct lfx_handle *h, struct lfx_buf *buf, uint64_t *missed,
		      uint64_t deadline)
{
	uint64_t last = lfx_place_of(h);
	int ret = h->calls.take(h, buf, deadline);

	/* A seat has the place, also after borrows. */
	if (ret >= 0)
		*missed = lfx_seat_of(h) ? lfx_missed(h, last, buf->seq) :
					   lfx_gap_before(h, buf->seq);
	return ret;
}
