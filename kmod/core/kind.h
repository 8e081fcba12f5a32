/* SPDX-License-Identifier: GPL-2.0 */
/* What the core asks of a kind of channel. docs/architecture.md says how to add one. */
#ifndef LFXBUF_CORE_KIND_H
#define LFXBUF_CORE_KIND_H

#include <lfxbuf/shared.h>

#include "buf.h"

#include "algo/refusal.h"

struct lfxbuf;
struct lfxbuf_channel;
struct lfxbuf_loan;
struct lfxbuf_sleepers;

enum lfxbuf_verb {
	LFXBUF_OP_WRITE,
	LFXBUF_OP_TRY_WRITE,
	LFXBUF_OP_WRITE_IF,
	LFXBUF_OP_EXCHANGE,
	LFXBUF_OP_READ,
	LFXBUF_OP_TAKE,
};

#define LFXBUF_VERB(name) BIT(LFXBUF_OP_##name)

/* A data operation, whether from an ioctl, read(), write() or a driver. See struct lfxbuf_io. */
struct lfxbuf_op {
	enum lfxbuf_verb verb;
	u32 flags;
	u64 seq;
	u64 deadline;
	struct lfx_buf msg;
	struct lfx_buf *old; /* for an exchange, else NULL */
};

/* The flags of a bind or a mint that only some kinds have. They stay in the handle's flags. */
#define LFXBUF_START_FLAGS (LFXBUF_NEWEST | LFXBUF_ONLY_NEW)
#define LFXBUF_KIND_FLAGS (LFXBUF_BORROW | LFXBUF_START_FLAGS | LFXBUF_NO_HANGUP | LFXBUF_CALLS)

/* Members marked "optional" may be NULL; the comment says what happens then, if anything. */
struct lfxbuf_kind_ops {
	const char *name;
	enum lfxbuf_kind number;
	size_t state_size;	/* the bytes of lfxbuf_state() */
	u32 open_flags;		/* those of LFXBUF_KIND_FLAGS that it has */
	u8 verbs;		/* LFXBUF_VERB() of each verb that it has */
	u8 batch_verbs;		/* those that it has in batches */
	u8 read_flags;		/* the LFXBUF_IO_ flags that a read may have */
	bool has_lanes;		/* the channel gets a pool with a lane for each writer */
	bool tracks_seen;	/* a handle remembers the number of the last message that it read */
	bool has_ends;		/* a handle is one of two ends, and hears when the other hangs up */
	bool creator_mints_any; /* holding a right has a cost, so the creator may mint one it lacks */
	u8 read_right;		/* reading without taking needs one of these rights */

	/*
	 * Creating a channel. lay_out() gets the checked parameters and a layout that is
	 * zero but for its origin. It fills in the defaults, refuses what the kind cannot
	 * be, and completes the layout. format() gets zeroed memory, pool and state.
	 */
	int (*lay_out)(struct lfxbuf_layout *layout, struct lfxbuf_params *params, u64 page,
		       struct lfxbuf_refusal *why);
	void (*format)(struct lfxbuf_channel *chan);

	/*
	 * Handles and reports, under lfxbuf_registry_lock. All but stat() are optional.
	 * mapping_rights() returns what LFXBUF_WIDEN turns @rights into. admit() may
	 * refuse the flags of a bind or a mint, and looks only at the status page; attach()
	 * follows it, except in a dry run. It finds LFXBUF_SEQ_NONE as the handle's seen, or
	 * where an adopted handle's predecessor stopped. start() gives lfxbuf_info.start, if
	 * that is not the first seen. detach() runs when no call or mapping is left on
	 * the handle, and before its lane goes back to the pool.
	 */
	u32 (*mapping_rights)(const struct lfxbuf_channel *chan, u32 rights);
	int (*admit)(struct lfxbuf *h, u32 flags, struct lfxbuf_refusal *why);
	void (*attach)(struct lfxbuf *h, u32 flags);
	u64 (*start)(struct lfxbuf *h);
	void (*detach)(struct lfxbuf *h);
	void (*describe_holder)(struct lfxbuf *h, struct lfxbuf_holder *holder);
	void (*stat)(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat);

	/*
	 * Mapping, in a task; all optional. describe() adds to LFXBUF_IOC_INFO, whose
	 * regions are those that mmap() accepts, so it can give a handle a region of its
	 * own within another. Without may_read_region(), the data and what follows it
	 * need LFXBUF_READ. <lfxbuf/protocol/region.h> says what may be written, and
	 * map_writable() is the last step of such a mapping. unmap_writable() follows the
	 * end of a handle's last one. claim_lane() serves LFXBUF_IOC_LANE.
	 */
	void (*describe)(struct lfxbuf *h, struct lfxbuf_info *info);
	bool (*may_read_region)(struct lfxbuf *h, enum lfxbuf_region_id id);
	int (*map_writable)(struct lfxbuf *h);
	void (*unmap_writable)(struct lfxbuf *h);
	int (*claim_lane)(struct lfxbuf *h);

	/*
	 * Moving data, in any context. put() and get() are one try, which never waits.
	 * The optional begin() and end() enclose a call or a whole batch, with any sleep in
	 * it; with end(), the changes need not show before it. The optional read_verb() is
	 * what read() does, if not a take.
	 */
	int (*begin)(struct lfxbuf *h);
	int (*put)(struct lfxbuf *h, struct lfxbuf_op *op);
	int (*get)(struct lfxbuf *h, struct lfxbuf_op *op);
	void (*end)(struct lfxbuf *h, bool changed);
	enum lfxbuf_verb (*read_verb)(struct lfxbuf *h);

	/*
	 * Waiting, in any context. ready() returns the events that hold for a handle that
	 * has seen @seq and would write @len bytes; it never says no where a call would
	 * succeed. The optional seen() and set_seen() serve a handle whose place is
	 * kept elsewhere than in its own field.
	 * progress() changes with whatever @side may be waiting for.
	 * The optional sleepers() and wake_peers() serve a kind in which the rights do not say
	 * who waits for whom: the first returns those whom @h joins to wait for @event, or NULL
	 * if it cannot, and the second serves LFXBUF_IOC_WAKE.
	 */
	u32 (*ready)(struct lfxbuf *h, u64 seq, u32 len);
	u64 (*seen)(struct lfxbuf *h);
	void (*set_seen)(struct lfxbuf *h, u64 seq);
	u64 (*progress)(struct lfxbuf_channel *chan, enum lfxbuf_side_id side);
	struct lfxbuf_sleepers *(*sleepers)(struct lfxbuf *h, u32 event);
	int (*wake_peers)(struct lfxbuf *h, u64 which);
	int (*ack_hangup)(struct lfxbuf *h); /* optional */

	/*
	 * A driver's loans, in any context; optional. The caller checks the right and the
	 * length, counts refusals and wakes readers. It also gives back the lane that loan() took.
	 */
	int (*loan)(struct lfxbuf *h, struct lfxbuf_loan *loan);
	int (*publish)(struct lfxbuf *h, struct lfxbuf_loan *loan, size_t len);
};

#endif /* LFXBUF_CORE_KIND_H */
