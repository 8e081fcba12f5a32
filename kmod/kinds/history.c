// SPDX-License-Identifier: GPL-2.0
/* The history: a circle that only the kernel writes, and that is read by number. */
#include "circle.h"
#include "history.h"

#include "algo/circle_lanes.h"

static void history_format(struct lfxbuf_channel *chan)
{
	lfx_circle_init(lfxbuf_state(chan), &chan->params, &chan->layout, chan->mem.region);
	lfx_circle_format(lfxbuf_state(chan), &chan->pool);
	chan->mappable = true;
}

/* No process writes here, so none is told of the lanes. */
static void history_describe(struct lfxbuf *h, struct lfxbuf_info *info)
{
	info->layout.lanes_offset = 0;
	info->layout.lane_stride = 0;
	info->layout.lane_slots = 0;
}

static enum lfxbuf_verb history_read_verb(struct lfxbuf *h)
{
	return LFXBUF_OP_READ;
}

static u64 history_progress(struct lfxbuf_channel *chan, enum lfxbuf_side_id side)
{
	return side == LFXBUF_SIDE_READERS ? lfx_circle_newest(lfxbuf_state(chan)) : 0;
}

const struct lfxbuf_kind_ops lfxbuf_history_ops = {
	.name = "history",
	.number = LFXBUF_HISTORY,
	.state_size = sizeof(struct lfx_circle),
	.has_lanes = true,
	.tracks_seen = true,
	.read_right = LFXBUF_READ,
	.open_flags = LFXBUF_NEWEST,
	.verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(READ),
	.batch_verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(READ),
	.read_flags = LFXBUF_IO_NEXT | LFXBUF_IO_EXACT,
	.lay_out = lfx_history_lay_out,
	.format = history_format,
	.attach = lfxbuf_circle_start,
	.describe = history_describe,
	.put = lfxbuf_circle_put,
	.get = lfxbuf_circle_read,
	.read_verb = history_read_verb,
	.ready = lfxbuf_circle_ready,
	.progress = history_progress,
	.stat = lfxbuf_circle_stat,
};
