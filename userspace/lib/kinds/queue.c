// SPDX-License-Identifier: MIT
/* Using a queue that was created with LFXBUF_MAPPED. Any other works through system calls. */
#include <lfxbuf/protocol/region.h>

#include "../calls/batch.h"
#include "../handle/checker.h"
#include "ahead.h"
#include "circle.h"
#include "pace.h"
#include "../handle/syscall.h"
#include "../handle/wait.h"

static struct lfx_queue *queue_of(struct lfx_handle *h)
{
	return &lfx_state(h, struct lfx_circle_state)->queue;
}

static struct lfx_taker *taker_of(struct lfx_handle *h)
{
	return &lfx_state(h, struct lfx_circle_state)->taker;
}

static int try_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq)
{
	struct lfx_taker newcomer = { 0 };

	return lfx_queue_get(queue_of(h), &newcomer, buf, false);
}

static int queue_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
		      uint64_t deadline)
{
	return flags ? -EOPNOTSUPP : lfx_get_until(h, try_read, buf, 0, 0, deadline);
}

/* Go on after a first try that ended in @ret: no message, or a lost race. */
static __attribute__((noinline)) int take_until(struct lfx_handle *h, struct lfx_buf *buf,
						uint64_t deadline, int ret)
{
	struct lfx_waiter waiter = lfx_read_waiter(0, deadline);

	if (ret == LFX_LOST_RACE)
		lfx_pace_lost_race(h, LFXBUF_SIDE_READERS, queue_of(h)->taken, deadline);
	else
		lfx_pace_caught_up(h, LFXBUF_SIDE_READERS, lfx_taker_recall(taker_of(h)), deadline);
	if (ret == -EAGAIN && lfx_gives_up(h, LFXBUF_READABLE, deadline))
		return ret;
	do {
		ret = lfx_queue_get(queue_of(h), taker_of(h), buf, true);
		if (ret != -EAGAIN)
			return ret;
		ret = lfx_circle_await(h, &waiter, lfx_taker_recall(taker_of(h)));
		/* Look where the kernel did, or a corrupt queue could be ready there and empty here. */
		if (waiter.slept)
			lfx_taker_note(taker_of(h), 0);
	} while (!ret);
	return ret;
}

static int queue_take(struct lfx_handle *h, struct lfx_buf *buf, uint64_t deadline)
{
	const struct lfx_queue *q = queue_of(h);
	int ret = lfx_queue_try_get(q, taker_of(h), buf, true);

	if (lfx_unlikely(ret == LFX_LOST_RACE || ret == -EAGAIN))
		ret = take_until(h, buf, deadline, ret);
	if (lfx_unlikely(ret < 0))
		return ret;
	lfx_wake_after_cas(h, LFXBUF_SIDE_WRITERS);
	lfx_ahead_after_take(&q->circle, buf->seq);
	return ret;
}

static int64_t queue_fill(struct lfx_handle *h)
{
	return (int64_t)lfx_queue_depth(queue_of(h));
}

static uint64_t queue_evicted(struct lfx_handle *h)
{
	return lfx_queue_evicted_at_most(queue_of(h));
}

static unsigned int queue_regions(const struct lfx_handle *h)
{
	return h->info.params.flags & LFXBUF_MAPPED ? lfx_regions_of_reader(h) : 0;
}

static void queue_set_up(struct lfx_handle *h)
{
	lfx_queue_init(queue_of(h), &h->info.params, &h->info.layout, h->region);
	h->calls.fill = queue_fill;
	h->calls.evicted = queue_evicted;
	h->calls.read = queue_read;
	if (!lfx_may_write_region(&h->info.params, h->info.rights, LFXBUF_REGION_DATA))
		return;
	lfx_checker_allow_races(taker_of(h), sizeof(struct lfx_taker));
	h->calls.take = queue_take;
	h->calls.take_batch = lfx_batch_singly;
	lfx_circle_set_up_writer(h);
}

const struct lfx_kind lfx_queue_kind = {
	.regions = queue_regions,
	.claim = lfx_claim_lane,
	.set_up = queue_set_up,
};
