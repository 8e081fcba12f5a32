// SPDX-License-Identifier: MIT
/* Reading a history through its mapping. Writers go through the kernel. */
#include <lfxbuf/history.h>

#include "batch.h"
#include "wait.h"

static int try_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq)
{
	return lfx_history_read(lfx_state(h, struct lfx_circle), buf, flags, seq);
}

static int history_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
			uint64_t deadline)
{
	return lfx_get_until(h, try_read, buf, flags, seq, deadline);
}

static int64_t history_fill(struct lfx_handle *h)
{
	const struct lfx_circle *circle = lfx_state(h, struct lfx_circle);
	uint64_t newest = lfx_circle_newest(circle);

	return (int64_t)(newest - lfx_circle_gone(circle, newest));
}

static void history_set_up(struct lfx_handle *h)
{
	lfx_circle_init(lfx_state(h, struct lfx_circle), &h->info.params, &h->info.layout,
			h->region[LFXBUF_REGION_DATA]);
	h->calls.read = history_read;
	h->calls.read_batch = lfx_batch_singly;
	h->calls.fill = history_fill;
}

static uint64_t history_missed(const struct lfx_handle *h, uint64_t seen, uint64_t seq)
{
	return lfx_history_missed(h->info.layout.origin, seen, seq);
}

const struct lfx_kind lfx_history_kind = {
	.regions = lfx_regions_of_reader,
	.set_up = history_set_up,
	.missed = history_missed,
};
