// SPDX-License-Identifier: MIT
#include "release.h"

#include <algo/recover.h>

#include "../vacate.h"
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
	waiting_writer_leaves(chan);
	lfx_pool_release(&chan->pool.entries[lane]);
}

uint64_t release_handle(struct native_channel *chan, const struct lfx_handle *h)
{
	uint64_t place = LFXBUF_SEQ_NONE;

	release_lane(chan, h);
	if (h->info.flags & LFXBUF_HANDLE_SEATED)
		place = vacate_seat(chan, h);
	waiting_wake_all(chan, LFXBUF_SIDE_READERS);
	waiting_wake_all(chan, LFXBUF_SIDE_WRITERS);
	return lfx_is_lossless(h) ? place : LFXBUF_SEQ_NONE;
}
