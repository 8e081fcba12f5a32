/* SPDX-License-Identifier: GPL-2.0 */
/* Writing to an xbuf through a lane that is borrowed for one call. */
#ifndef LFXBUF_ALGO_LANES_H
#define LFXBUF_ALGO_LANES_H

#include "pool.h"

/* Prepare a new xbuf, whose memory and pool are zeroed. */
static inline void lfx_lanes_format(const struct lfx_xbuf *x, const struct lfx_pool *pool,
				    const struct lfxbuf_layout *layout)
{
	lfx_store(x->word, lfx_tag(layout->origin, 0, LFXBUF_WORD_BITS));
	for (__u32 i = 0; i < pool->count; i++)
		lfx_lane_init(&pool->entries[i].lane, layout, i);
}

static inline struct lfx_pool_entry *lfx_lanes_borrow(const struct lfx_xbuf *x,
						      const struct lfx_pool *pool)
{
	struct lfx_pool_entry *entry = lfx_pool_get(pool);

	if (entry)
		lfx_lane_resume(x, &entry->lane);
	return entry;
}

/* As lfx_xbuf_put(), or EUSERS if every lane is in use. */
static inline int lfx_lanes_write(const struct lfx_xbuf *x, const struct lfx_pool *pool,
				  struct lfx_buf *msg, __u64 when, struct lfx_buf *old)
{
	struct lfx_pool_entry *entry = lfx_lanes_borrow(x, pool);
	int ret;

	if (!entry)
		return -EUSERS;
	ret = lfx_xbuf_put(x, &entry->lane, msg, when, old);
	lfx_pool_release(entry);
	return ret;
}

#endif /* LFXBUF_ALGO_LANES_H */
