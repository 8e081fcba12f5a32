/* SPDX-License-Identifier: GPL-2.0 */
/* The index pool, which hands each writer a lane. It lives in private memory. */
#ifndef LFXBUF_ALGO_POOL_H
#define LFXBUF_ALGO_POOL_H

#include <lfxbuf/protocol/spares.h>
#include <lfxbuf/protocol/xbuf.h>

/* For words that different processors store to. */
#define lfx_apart __attribute__((__aligned__(128)))

/* Formatting a channel can take millions of steps. */
#ifdef __KERNEL__
#include <linux/sched.h>
#define lfx_yield() cond_resched()
#else
#define lfx_yield() ((void)0)
#endif

struct lfx_pool_entry {
	lfxbuf_word busy;
	/* The rest belongs to whoever set @busy. */
	struct lfx_lane lane;	  /* of an xbuf */
	struct lfx_writer writer; /* of a circle */
} lfx_apart;

struct lfx_pool {
	struct lfx_pool_entry *entries;
	__u32 count;
};

/*
 * Returns a free entry or NULL, in one pass. Every pass starts at 0, so a caller
 * is pushed past entry n only if n + 1 others were in the pool at once: as many
 * callers as there are entries always succeed.
 */
static inline struct lfx_pool_entry *lfx_pool_get(const struct lfx_pool *pool)
{
	for (__u32 i = 0; i < pool->count; i++) {
		struct lfx_pool_entry *entry = &pool->entries[i];

		/*
		 * [pool-get] The acquire pairs with [pool-put]: the last holder is
		 * done with the lane. The release pairs with [pool-pass].
		 */
		if (!lfx_load(&entry->busy) && lfx_cas(&entry->busy, 0, 1))
			return entry;
		/* [pool-pass] Pairs with [pool-get]: its holder has given up any later entry. */
		lfx_fence_acquire();
	}
	return NULL;
}

static inline void lfx_pool_release(struct lfx_pool_entry *entry)
{
	/* [pool-put] Pairs with [pool-get]. */
	lfx_store_release(&entry->busy, 0);
}

#endif /* LFXBUF_ALGO_POOL_H */
