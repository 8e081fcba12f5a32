/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_CORE_HANDLE_H
#define LFXBUF_CORE_HANDLE_H

#include "channel.h"

/* What an heir knows of the handle that it stands in for. See heir.c. */
struct lfxbuf_estate {
	u32 rights;
	u32 asked;  /* the rights and the flags that it was made with */
	u64 cursor; /* of its end of a ring, at the fork */

	/* Under lfxbuf_registry_lock. */
	struct lfxbuf *holder; /* that handle, while it lives and has an end or a seat */
	u64 seen;	       /* where it had got to */
};

/* One open file's, or one driver's, hold on a channel. */
struct lfxbuf {
	/* Fixed once it is attached. */
	struct lfxbuf_channel *chan;
	u32 rights;
	u32 ceiling;	  /* the rights that the open mode allows */
	u32 flags;	  /* as in struct lfxbuf_info */
	bool is_writer;	  /* it asked for LFXBUF_WRITE, and was not merely widened to it */
	bool is_taker;	  /* likewise for LFXBUF_TAKE */
	u32 protocol;	  /* as its bind stated it, or that of the handle that minted it */
	bool awaited;	  /* its bind waited for the channel, so all that is in it is new */
	bool for_mapping; /* it was made with a flag that serves only a mapping */
	bool of_monitor;  /* it only keeps the channel for a monitor, and is no holder */
	u64 start;	  /* as in struct lfxbuf_info */
	struct lfxbuf_estate estate; /* only in an heir */
	struct pid *pid;	     /* these four describe the process, and grant nothing */
	kuid_t uid;
	char comm[TASK_COMM_LEN];
	u32 command_line; /* a hash of its start */

	/* Lock-free. */
	u64 seen;
	atomic64_t missed;
	atomic_t mappings;
	atomic_t writable_mappings; /* those of them that a process can store to */
	atomic_t interrupts; /* counts interrupts and resumptions, so it is odd while interrupted */
	struct lfx_pool_entry *lane; /* set once */
	/* Set once if it can change the channel through a mapping, and so die before it wakes. */
	bool wakes_at_exit;
	pid_t mapper; /* the last process that mapped it for writing, or 0 */
	bool failed;  /* set by LFXBUF_IOC_FAIL */
	bool died;    /* its process was killed, or failed, without closing it */

	/* Under lfxbuf_registry_lock. */
	struct list_head node;
	bool has_heirs;
	bool in_trust; /* it has no file; see heir.c */

	/* The kind's, and zero before its attach(). */
	u64 state[16];
};

/* The kind's state in @h, as a pointer to @type. */
#define lfxbuf_handle_state(h, type) \
	((type *)((h)->state + BUILD_BUG_ON_ZERO(sizeof(type) > sizeof((h)->state))))

/* Call an optional member of the kind of @h. Without one, the result is @otherwise. */
#define lfxbuf_kind_call(h, member, otherwise, ...) \
	((h)->chan->kind->member ? (h)->chan->kind->member(h, ##__VA_ARGS__) : (otherwise))

/* The number that read() goes on from. */
static inline u64 lfxbuf_seen(struct lfxbuf *h)
{
	return lfxbuf_kind_call(h, seen, READ_ONCE(h->seen));
}

static inline bool lfxbuf_is_bound(const struct lfxbuf *h)
{
	return h->flags & LFXBUF_HANDLE_BOUND;
}

static inline bool lfxbuf_is_driver(const struct lfxbuf *h)
{
	return h->flags & LFXBUF_HANDLE_DRIVER;
}

/* Has @h the rights to map more of its channel than the status? */
static inline bool lfxbuf_may_map_data(struct lfxbuf *h)
{
	return h->chan->mappable &&
	       lfxbuf_kind_call(h, may_read_region, h->rights & LFXBUF_READ, LFXBUF_REGION_DATA);
}

static inline u64 lfxbuf_count_writers(const struct lfxbuf_channel *chan)
{
	/* [writers-load] Pairs with [writers-store]. */
	return smp_load_acquire(&lfxbuf_status(chan)->writers);
}

/* The events that nobody can bring about any more, since the channel's name was removed. */
static inline u32 lfxbuf_hopeless_events(const struct lfxbuf_channel *chan)
{
	const struct lfxbuf_side *side = lfxbuf_status(chan)->side;

	/* [gone-load] Pairs with [gone-store]. */
	return (lfx_load_acquire(&side[LFXBUF_SIDE_WRITERS].gone) ? LFXBUF_READABLE : 0) |
	       (lfx_load_acquire(&side[LFXBUF_SIDE_READERS].gone) ? LFXBUF_WRITABLE : 0);
}

struct lfxbuf *__must_check lfxbuf_handle_alloc(u32 ceiling, u32 protocol, bool driver);
void lfxbuf_handle_free(struct lfxbuf *h);
int __must_check lfxbuf_attach(struct lfxbuf *h, struct lfxbuf_channel *chan, u32 rights, u32 flags,
			       struct lfxbuf_refusal *why);
void lfxbuf_detach(struct lfxbuf *h);
void lfxbuf_mark_removed(struct lfxbuf_channel *chan);
int __must_check lfxbuf_lane_claim(struct lfxbuf *h);
int lfxbuf_lane_index(const struct lfxbuf *h);
int __must_check lfxbuf_set_seen(struct lfxbuf *h, u64 seq);
void lfxbuf_notify(struct lfxbuf *h, enum lfxbuf_side_id side);
int lfxbuf_count_refusal(struct lfxbuf *h, int err);

#endif /* LFXBUF_CORE_HANDLE_H */
