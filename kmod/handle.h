/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_HANDLE_H
#define LFXBUF_HANDLE_H

#include <linux/poll.h>

#include <lfxbuf/abi.h>

#include "channel.h"
#include "lfxbuf.h"

#include <lfxbuf/ring.h>

/* How the end of a ring is being used. Mapping it is for good. */
enum lfxbuf_use {
	LFXBUF_USE_IDLE,
	LFXBUF_USE_CALL,
	LFXBUF_USE_MAPPED,
};

/* One open file's, or one driver's, hold on a channel. */
struct lfxbuf {
	/* Fixed once it is attached. */
	struct lfxbuf_channel *chan;
	u32 rights;
	u32 ceiling;	 /* the rights that the open mode allows */
	u32 flags;	 /* LFXBUF_HANDLE_BOUND, _CREATOR and _DRIVER */
	struct pid *pid; /* these three are only reported */
	kuid_t uid;
	char comm[TASK_COMM_LEN];

	/* Lock-free. */
	u64 seen;
	atomic64_t missed;
	atomic_t mappings;
	struct lfx_pool_entry *lane; /* set once */
	atomic_t use;		     /* an enum lfxbuf_use */

	/* Belongs to the call that set @use. */
	struct lfx_end end;

	/* Under lfxbuf_registry_lock. */
	struct list_head node;
};

static inline bool lfxbuf_is(const struct lfxbuf *h, enum lfxbuf_kind kind)
{
	return h->chan->params.kind == kind;
}

static inline bool lfxbuf_is_end(const struct lfxbuf *h)
{
	return lfxbuf_is(h, LFXBUF_RING) && h->rights;
}

/* Only a handle with a lane or an end can publish without the kernel's knowing. */
static inline bool lfxbuf_has_place(const struct lfxbuf *h)
{
	return READ_ONCE(h->lane) || lfxbuf_is_end(h);
}

static inline bool lfxbuf_is_bound(const struct lfxbuf *h)
{
	return h->flags & LFXBUF_HANDLE_BOUND;
}

static inline bool lfxbuf_is_driver(const struct lfxbuf *h)
{
	return h->flags & LFXBUF_HANDLE_DRIVER;
}

/* handle.c */
struct lfxbuf *__must_check lfxbuf_handle_alloc(u32 ceiling, bool driver);
void lfxbuf_handle_free(struct lfxbuf *h);
int __must_check lfxbuf_attach(struct lfxbuf *h, struct lfxbuf_channel *chan, u32 rights);
void lfxbuf_detach(struct lfxbuf *h);
int __must_check lfxbuf_set_seen(struct lfxbuf *h, u64 seq);

/* wait.c */
__poll_t lfxbuf_poll(struct lfxbuf *h, struct file *file, poll_table *table);
int __must_check lfxbuf_sleep(struct lfxbuf *h, const struct lfxbuf_wait *wait, bool *slept);
int __must_check lfxbuf_wait_checked(struct lfxbuf *h, const struct lfxbuf_wait *wait);
int lfxbuf_wake_peers(struct lfxbuf *h);

/* xbuf.c */
int __must_check lfxbuf_lane_claim(struct lfxbuf *h);
int lfxbuf_lane_index(const struct lfxbuf *h);

/* ring.c */
int __must_check lfxbuf_end_attach(struct lfxbuf *h);
void lfxbuf_end_detach(struct lfxbuf *h);
int __must_check lfxbuf_end_claim(struct lfxbuf *h, enum lfxbuf_use use);
void lfxbuf_end_unclaim(struct lfxbuf *h, bool moved);

/* history.c */
u64 lfxbuf_history_start(const struct lfxbuf_channel *chan);

#endif /* LFXBUF_HANDLE_H */
