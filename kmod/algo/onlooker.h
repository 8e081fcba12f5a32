/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reading a ring as an onlooker: a handle that is neither end, and stores nothing.
 *
 * The producer may fill a record's room again as soon as the consumer has passed it.
 * So an onlooker copies first, and keeps the copy if the consumer has not moved meanwhile.
 */
#ifndef LFXBUF_ALGO_ONLOOKER_H
#define LFXBUF_ALGO_ONLOOKER_H

#include <lfxbuf/protocol/ring.h>
#include <lfxbuf/protocol/slot.h>

static inline int lfx_onlooker_try(struct lfx_end *e, struct lfx_buf *buf)
{
	int ret;

	/* [onlooker-start] Pairs with [ring-publish]: the producer's cursor is no older than this. */
	e->cursor = lfx_load_acquire(&e->mine->position);
	ret = lfx_end_reload_peer(e, 1);
	if (ret == -EAGAIN)
		return ret;
	if (!ret)
		ret = lfx_ring_front(e);
	if (ret >= 0)
		ret = lfx_deliver(buf, lfx_end_record(e), (__u32)ret, 0, true);
	/* A lost race also explains a cursor or a length that looks corrupt. */
	return lfx_unchanged(&e->mine->position, e->cursor) ? ret : LFX_LOST_RACE;
}

/* Copy the oldest record. @e was set up as a consumer's end, and serves this call alone. */
static inline int lfx_onlooker_read(struct lfx_end *e, struct lfx_buf *buf)
{
	unsigned int tries = 0;

	do {
		int ret = lfx_onlooker_try(e, buf);

		if (ret != LFX_LOST_RACE)
			return ret;
	} while (lfx_retry(&tries, e->size));
	return -ETIME;
}

#endif /* LFXBUF_ALGO_ONLOOKER_H */
