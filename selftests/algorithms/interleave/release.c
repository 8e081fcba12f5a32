// SPDX-License-Identifier: MIT
#include "release.h"

#include <algo/recover.h>
#include <algo/seating.h>

#include "waiting.h"

void release_lane(struct native_channel *chan, const struct lfx_handle *h)
{
	const struct lfx_circle *c =
		chan->params.kind == LFXBUF_QUEUE ? &chan->queue.circle : &chan->history;
	int lane = h->info.lane;

	if (lane < 0)
		return;
	if (chan->params.kind != LFXBUF_XBUF) {
		lfx_circle_recover(c, lane);
		lfx_writer_init(&chan->pool.entries[lane].writer, c, lane);
	}
	lfx_pool_release(&chan->pool.entries[lane]);
}

void release_handle(struct native_channel *chan, const struct lfx_handle *h)
{
	/* A scenario's topic has one seat. */
	struct lfx_holder holder = { .lossless = lfx_is_lossless(h), .start = h->info.start };

	release_lane(chan, h);
	if (h->info.flags & LFXBUF_HANDLE_SEATED)
		lfx_seat_vacate(&chan->history, chan->region[LFXBUF_REGION_STATUS], &chan->places,
				&holder);
	waiting_wake_all(chan, LFXBUF_SIDE_READERS);
	waiting_wake_all(chan, LFXBUF_SIDE_WRITERS);
}
