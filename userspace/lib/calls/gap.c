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

/* How many of @passed messages were evicted. The others went to other takers, and are not missed. */
static uint64_t evicted_among(struct lfx_handle *h, uint64_t passed)
{
	lfxbuf_word *reported = &h->place->evictions;
	uint64_t evicted = h->calls.evicted(h);

	for (uint64_t last = lfx_load(reported); last < evicted; last = lfx_load(reported)) {
		uint64_t missed = evicted - last < passed ? evicted - last : passed;

		if (lfx_cas(reported, last, last + missed))
			return missed;
	}
	return 0;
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
