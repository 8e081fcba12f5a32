// SPDX-License-Identifier: GPL-2.0
/* The history: a circle that only the kernel writes, and that is read by number. */
#include "circle.h"
#include "history.h"

#include <lfxbuf/protocol/circle.h>

static enum lfxbuf_verb history_read_verb(struct lfxbuf *h)
{
	return LFXBUF_OP_READ;
}

const struct lfxbuf_kind_ops lfxbuf_history_ops = {
	.name = "history",
	.number = LFXBUF_HISTORY,
	.state_size = sizeof(struct lfx_circle),
	.has_lanes = true,
	.tracks_seen = true,
	.read_right = LFXBUF_READ,
	.open_flags = LFXBUF_START_FLAGS,
	.verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(READ),
	.batch_verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(READ),
	.read_flags = LFXBUF_IO_NEXT | LFXBUF_IO_EXACT,
	.lay_out = lfx_history_lay_out,
	.format = lfxbuf_circle_format,
	.attach = lfxbuf_circle_start,
	.put = lfxbuf_circle_put,
	.get = lfxbuf_circle_read,
	.read_verb = history_read_verb,
	.ready = lfxbuf_circle_ready,
	.progress = lfxbuf_circle_progress,
	.stat = lfxbuf_circle_stat,
};
