/* SPDX-License-Identifier: MIT */
/* Taking back a seat of a native topic, as the module does when it releases a file. */
#ifndef LFXBUF_ALGORITHMS_VACATE_H
#define LFXBUF_ALGORITHMS_VACATE_H

#include <algo/seating.h>

#include "../../userspace/lib/handle/handle.h"
#include "../../userspace/memfd/memfd.h"

/* Whoever used @h takes no further step. Returns the number that a successor goes on after. */
static inline uint64_t vacate_seat(struct native_channel *chan, const struct lfx_handle *h)
{
	const struct lfx_seats *seats = &chan->history.seats;
	const char *seat = h->region[LFXBUF_REGION_OWN_SEAT];
	struct lfx_holder holder = {
		.index = (seat - seats->base) / seats->stride,
		.lossless = lfx_is_lossless(h),
		.start = h->info.start,
	};

	return lfx_seat_vacate(&chan->history, chan->region[LFXBUF_REGION_STATUS], &chan->places,
			       &holder);
}

#endif /* LFXBUF_ALGORITHMS_VACATE_H */
