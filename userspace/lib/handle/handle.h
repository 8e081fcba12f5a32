/* SPDX-License-Identifier: MIT */
/* The part of a handle that only the library sees, and what a kind of channel supplies. */
#ifndef LFXBUF_LIB_HANDLE_HANDLE_H
#define LFXBUF_LIB_HANDLE_HANDLE_H

#include <lfxbuf.h>

/* An entry of a table takes every argument, whether or not its kind needs them. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

#define LFX_CHANGING_RIGHTS (LFXBUF_TAKE | LFXBUF_WRITE)
/* The flags of opening and minting that stay with the descriptor. */
#define LFX_START_OPTIONS (LFXBUF_NEWEST | LFXBUF_ONLY_NEW)
#define LFX_HANDLE_OPTIONS (LFXBUF_BORROW | LFX_START_OPTIONS | LFXBUF_NO_HANGUP | LFXBUF_CALLS)
#define LFX_DEFAULT_SPIN_NS 20000

struct lfx_handle;
struct lfx_fork_note;

/* @cmd is LFXBUF_IOC_WRITE_BATCH, LFXBUF_IOC_READ_BATCH or LFXBUF_IOC_TAKE_BATCH. */
typedef ssize_t lfx_batch_fn(struct lfx_handle *h, unsigned long cmd, struct lfxbuf_msg *msgs,
			     size_t count, uint64_t seq, uint64_t deadline);

/* @when is LFX_ALWAYS, LFX_IF_EMPTY or from lfx_if_version(). @old makes it an exchange. */
typedef int lfx_put_fn(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when,
		       struct lfx_buf *old, uint64_t deadline);

/*
 * How a handle moves messages. It starts with lfx_system_calls, and its kind replaces
 * the entries that a mapping serves. The public calls check the rights first.
 */
struct lfx_calls {
	lfx_put_fn *put;
	/* Null, or a shorter way for a plain write. Only a handle with the right to write has it. */
	int (*write)(struct lfx_handle *h, const void *data, size_t len, uint64_t deadline);
	/* Null unless the handle has other room than that of a struct lfxbuf_loan. */
	lfx_put_fn *put_beside_loan;
	/* @flags and @seq are as in struct lfxbuf_io. */
	int (*read)(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
		    uint64_t deadline);
	int (*take)(struct lfx_handle *h, struct lfx_buf *buf, uint64_t deadline);
	lfx_batch_fn *write_batch, *read_batch, *take_batch;
	/* Null unless the handle can lend a slot. It returns NULL if the channel is corrupt. */
	void *(*loan)(struct lfx_handle *h);
	/* Null unless it can lend room that must be waited for. Dropping a slot takes no call. */
	int (*reserve)(struct lfx_handle *h, void **data, size_t len, uint64_t deadline);
	void (*unreserve)(struct lfx_handle *h);
	int (*publish)(struct lfx_handle *h, size_t len, uint64_t deadline);
	/* Null unless the handle can hold the next message where it lies. */
	int (*hold)(struct lfx_handle *h, struct lfxbuf_borrow *m, uint64_t deadline);
	int (*give_back)(struct lfx_handle *h, const struct lfxbuf_borrow *m);
	/* As lfxbuf_fill(). Any thread may call it. */
	int64_t (*fill)(struct lfx_handle *h);
	/* How many messages a queue has ever evicted, or is about to. */
	uint64_t (*evicted)(struct lfx_handle *h);
};

#define LFX_REGION(id) (1U << (id))
#define LFX_ALL_REGIONS (~0U) /* that the channel has */

/* A kind of channel. One that supplies nothing works through system calls. */
struct lfx_kind {
	/* Its handles are a producer and a consumer, and the consumer's right covers reading. */
	bool has_ends;
	/* Holding a right has a cost, so the creator may mint one that it lacks. */
	bool creator_mints_any;
	/* A write can depend on the version that was read. */
	bool conditional_writes;
	/* Unless they are of a fixed size, its capacity is in bytes rather than in messages. */
	bool packs_messages;
	/* Which regions @h maps, as a mask of LFX_REGION(). */
	unsigned int (*regions)(const struct lfx_handle *h);
	/* Before they are mapped: get what @h needs from the kernel, such as a lane. */
	int (*claim)(struct lfx_handle *h);
	/* After they are mapped: fill in the kind's state and its entries of h->calls. */
	void (*set_up)(struct lfx_handle *h);
	/* How many numbers lie between @seen and @seq. Needed where LFXBUF_IO_NEXT works. */
	uint64_t (*missed)(const struct lfx_handle *h, uint64_t seen, uint64_t seq);
};

/* When a reader last found only a few messages, by lfx_ticks(); see pause.h. */
struct lfx_looks {
	lfxbuf_word last;
	unsigned int close; /* how many in a row came soon after the one before */
};

/* What a circle's writer or taker remembers of its last pauses; see pace.h. */
struct lfx_pace {
	lfxbuf_word caught_up_at; /* the last number passed when it last found no message or room */
	unsigned int catch_up_pause_us;
	unsigned int race_pause_us;
};

/* Where lfxbuf_receive() goes on; see place.h. Each field is accessed atomically. */
struct lfx_receive_place {
	lfxbuf_word seq;
	lfxbuf_word evictions; /* those of a queue's that are reported, or came before the open */
	bool untold;	       /* poll() knows of an earlier number */
	bool polled;	       /* the program has asked for the descriptor */
};

/* A forked child may see all of this as zeros; fork.h says why. */
struct lfx_handle {
	struct lfxbuf pub;

	/* Fixed once the handle is open. */
	struct lfx_calls calls;
	const struct lfx_kind *kind;
	int fd;
	unsigned int rights; /* those asked for; the descriptor may have more */
	struct lfxbuf_info info;
	void *region[LFXBUF_REGIONS];
	struct lfx_fork_note *note;
	/* The way into the kernel, which tests replace. Returns a negative errno. */
	int (*ioctl)(struct lfx_handle *h, unsigned long cmd, void *arg);
	unsigned int relax_per_us;
	unsigned int ticks_per_us; /* 0 if the processor has no counter */
	unsigned int spins;
	unsigned int pause_when; /* from lfxbuf_set_pause() */
	/* Null unless a checker runs. Then no inline call may bypass the library; see checker.h. */
	void *checker_key;
	struct lfx_calls unchecked;

	/* Any thread or signal handler may change it, so it is accessed atomically. */
	bool interrupted;
	/* Likewise, by the threads that take. It is indexed by enum lfxbuf_side_id. */
	struct lfx_pace pace[2];
	struct lfx_looks looks;
	/* It is in the note, which a forked child keeps, or for want of one in @own_place. */
	struct lfx_receive_place *place, own_place;

	/* These belong to the one thread that writes. */
	bool loaned;	 /* by lfxbuf_loan() */
	void *held_loan; /* the room of the last struct lfxbuf_loan, until that ends */
	size_t loan_size;
	uint64_t loans_begun;

	/* The kind's own; it starts as zeros. */
	_Alignas(8) char state[512];
};

/* The state of @h, as the @type that its kind keeps there. A type too large does not compile. */
#define lfx_state(h, type)                                                                     \
	((type *)__builtin_choose_expr(sizeof(type) <= sizeof((h)->state), (void *)(h)->state, \
				       (void)0))

static inline struct lfx_handle *lfx_handle(const struct lfxbuf *h)
{
	return (struct lfx_handle *)h;
}

static inline bool lfx_lacks(const struct lfx_handle *h, unsigned int rights)
{
	return rights & ~h->rights;
}

/* Did @h come through fork() without its mappings? Then it has no rights and no calls. */
static inline bool lfx_inherited(const struct lfx_handle *h)
{
	return !h->ioctl;
}

/* The error for a call that @h cannot make: @err, unless a fork is the reason. */
static inline int lfx_refusal(const struct lfx_handle *h, int err)
{
	return lfx_inherited(h) ? -ECHILD : err;
}

static inline bool lfx_lends_slots(const struct lfx_handle *h)
{
	return h->calls.loan;
}

static inline int lfx_put(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when,
			  struct lfx_buf *old, uint64_t deadline)
{
	lfx_put_fn *put = lfx_unlikely(h->held_loan) ? h->calls.put_beside_loan : h->calls.put;

	return put ? put(h, msg, when, old, deadline) : -EBUSY;
}

/* Null unless @h holds a seat of a topic, and has mapped it. */
static inline struct lfxbuf_seat *lfx_seat_of(const struct lfx_handle *h)
{
	return h->region[LFXBUF_REGION_OWN_SEAT];
}

static inline bool lfx_is_lossless(const struct lfx_handle *h)
{
	return h->info.params.flags & LFXBUF_LOSSLESS && h->info.rights & LFXBUF_TAKE;
}

/* Can a reader follow the channel by versions or sequence numbers? */
static inline bool lfx_can_follow(const struct lfx_handle *h)
{
	return h->kind->missed;
}

/* The number to read on from, for a caller that has seen @seq. */
static inline uint64_t lfx_read_position(const struct lfx_handle *h, uint64_t seq)
{
	if (seq == LFXBUF_SEQ_NONE && h->info.flags & LFX_START_OPTIONS)
		return h->info.seen;
	return seq;
}

/* How many numbers a reader passed over, from @seen or else from the open, to @seq. */
static inline uint64_t lfx_missed(const struct lfx_handle *h, uint64_t seen, uint64_t seq)
{
	return h->kind->missed(h, seen == LFXBUF_SEQ_NONE ? h->info.start : seen, seq);
}

static inline bool lfx_fill_is_bytes(const struct lfx_handle *h)
{
	return h->kind->packs_messages && !(h->info.params.flags & LFXBUF_FIXED);
}

static inline struct lfx_buf lfx_buf_of_msg(const struct lfxbuf_msg *msg)
{
	return lfx_buf_of((void *)(uintptr_t)msg->data, msg->size);
}

static inline void lfx_msg_report(struct lfxbuf_msg *msg, const struct lfx_buf *buf)
{
	msg->len = buf->len;
	msg->seq = buf->seq;
}

/* For a kind's regions, where mapping takes the right to read. */
static inline unsigned int lfx_regions_of_reader(const struct lfx_handle *h)
{
	return h->info.rights & LFXBUF_READ ? LFX_ALL_REGIONS : 0;
}

int lfx_handle_alloc(struct lfx_handle **out, int fd);
void lfx_handle_free(struct lfx_handle *h);
void lfx_handle_init(struct lfx_handle *h, int fd);
int lfx_handle_wipe_on_fork(struct lfx_handle *h);
void lfx_handle_ready(struct lfx_handle *h);

#endif /* LFXBUF_LIB_HANDLE_HANDLE_H */
