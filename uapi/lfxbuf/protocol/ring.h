/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The ring: one producer, one consumer, both wait-free.
 *
 * The two ends are mirror images. Each moves a private cursor up to a private
 * limit, and stores the cursor for the other to see. Only at the limit does it
 * look at the other's cursor, which gives it a new one. <lfxbuf/shared.h> has a
 * drawing.
 */
#ifndef LFXBUF_RING_H
#define LFXBUF_RING_H

#include <lfxbuf/abi.h>
#include <lfxbuf/protocol/buf.h>

#define LFX_RECORD_HEADER 8U

/* The peer_base of an end with LFXBUF_NO_HANGUP. Any other is even. */
#define LFX_NEVER_HANG_UP 1U

/* One end's private state. Nothing in a mapping can move a bound. */
struct lfx_end {
	__u64 cursor;
	struct lfxbuf_cursor *mine;
	__u32 fixed; /* the size of every record, or 0 if they vary */
	__u32 size;  /* the largest record */
	__u64 limit;
	__u64 mask;
	char *data;
	const struct lfxbuf_cursor *theirs;
	const struct lfxbuf_side *peer;
	lfxbuf_word peer_base; /* peer->attached while there is no hang-up */
	__u32 capacity;
	__u32 lead; /* how far past the other's cursor this one may go */
};

/* Go on from what was last published. Only here does an end load its own shared cursor. */
static inline void lfx_end_rewind(struct lfx_end *e)
{
	e->cursor = lfx_load(&e->mine->position);
	e->limit = e->cursor;
}

/* @region holds the address of each enum lfxbuf_region_id. */
static inline void lfx_end_init(struct lfx_end *e, const struct lfxbuf_params *params,
				const struct lfxbuf_layout *layout, void *const *region,
				bool producer)
{
	const struct lfxbuf_status *status =
		(const struct lfxbuf_status *)region[LFXBUF_REGION_STATUS];
	struct lfxbuf_cursor *head = (struct lfxbuf_cursor *)region[LFXBUF_REGION_PRODUCER];
	struct lfxbuf_cursor *tail = (struct lfxbuf_cursor *)region[LFXBUF_REGION_CONSUMER];
	bool fixed = params->flags & LFXBUF_FIXED;

	e->data = (char *)region[LFXBUF_REGION_DATA];
	e->mine = producer ? head : tail;
	e->theirs = producer ? tail : head;
	e->peer = &status->side[producer ? LFXBUF_SIDE_READERS : LFXBUF_SIDE_WRITERS];
	e->peer_base = 0;
	e->size = (__u32)params->size;
	e->fixed = fixed ? e->size : 0;
	/* A record header stays aligned whatever the cursor's last owner left there. */
	e->mask = layout->region[LFXBUF_REGION_DATA].length / 2 - (fixed ? 1 : LFX_RECORD_HEADER);
	e->capacity = (__u32)layout->capacity;
	e->lead = producer ? e->capacity : 0;
	lfx_end_rewind(e);
}

lfx_inline bool lfx_end_is_fixed(const struct lfx_end *e)
{
	return e->fixed;
}

/* The bytes that this end is known to have: free ones, or ones to read. */
lfx_inline __u64 lfx_end_known(const struct lfx_end *e)
{
	return e->limit - e->cursor;
}

lfx_inline char *lfx_end_at(const struct lfx_end *e)
{
	return e->data + (e->cursor & e->mask);
}

lfx_inline __u64 lfx_variable_span(__u64 len)
{
	return LFX_RECORD_HEADER + ((len + 7) & ~7ULL);
}

/* The bytes of the ring that a record of @len takes. */
lfx_inline __u64 lfx_end_span(const struct lfx_end *e, __u64 len)
{
	return lfx_end_is_fixed(e) ? len : lfx_variable_span(len);
}

/* Where the bytes of the record at the cursor are. */
lfx_inline char *lfx_end_record(const struct lfx_end *e)
{
	return lfx_end_at(e) + (lfx_end_is_fixed(e) ? 0 : LFX_RECORD_HEADER);
}

/* Look at the other end's cursor. Returns 0 if this end now has @span bytes. */
lfx_inline int lfx_end_reload_peer(struct lfx_end *e, __u64 span)
{
	/*
	 * [ring-look] Pairs with [ring-publish]: the records before the
	 * producer's cursor are written, and those before the consumer's are read.
	 */
	__u64 limit = lfx_load_acquire(&e->theirs->position) + e->lead;

	if (lfx_unlikely(limit - e->cursor > e->capacity))
		return -EUCLEAN;
	e->limit = limit;
	return lfx_end_known(e) >= span ? 0 : -EAGAIN;
}

/*
 * The bytes in a ring, or EUCLEAN. Both cursors may move meanwhile, so the
 * producer's is compared with the consumer's from before and from after.
 */
static inline __s64 lfx_ring_used(const struct lfxbuf_cursor *producer,
				  const struct lfxbuf_cursor *consumer, __u64 capacity)
{
	/* Each load is as at [ring-look], which also keeps the three in order. */
	__u64 before = lfx_load_acquire(&consumer->position);
	__u64 head = lfx_load_acquire(&producer->position);
	__s64 used = (__s64)(head - lfx_load_acquire(&consumer->position));

	if ((__s64)(head - before) < 0 || used > (__s64)capacity)
		return -EUCLEAN;
	return used > 0 ? used : 0;
}

/* Show the other end all that this one has committed or released. */
lfx_inline void lfx_end_publish(const struct lfx_end *e)
{
	/* [ring-publish] Pairs with [ring-look]. */
	lfx_store_release(&e->mine->position, e->cursor);
}

/* Has this end had a peer, and been left without one? */
lfx_inline bool lfx_end_hung_up(const struct lfx_end *e)
{
	/*
	 * [ring-hangup] Pairs with [ring-attach] in the module: the cursor of a
	 * peer that has left is final.
	 */
	__u64 attached = lfx_load_acquire(&e->peer->attached);
	__u64 base = lfx_load(&e->peer_base);
	bool peer_present = attached & 1;

	return !peer_present && attached != base && base != LFX_NEVER_HANG_UP;
}

/* The producer's look. It hears of a hang-up at once. */
lfx_inline int lfx_ring_find_room(struct lfx_end *e, __u64 span)
{
	int err = lfx_unlikely(lfx_end_hung_up(e)) ? -EPIPE : lfx_end_reload_peer(e, span);

	/*
	 * [ring-refill] Pairs with [slot-confirm]: an onlooker that sees anything
	 * stored in this room also sees that the consumer has given the room back.
	 */
	lfx_fence_release();
	return err;
}

/* The consumer's look. It hears of a hang-up once it has drained the ring. */
lfx_inline int lfx_ring_find_data(struct lfx_end *e)
{
	bool hung_up = lfx_end_hung_up(e);
	int err = lfx_end_reload_peer(e, 1);

	return err == -EAGAIN && hung_up ? -EPIPE : err;
}

lfx_inline bool lfx_ring_accepts(const struct lfx_end *e, __u64 len)
{
	return lfx_end_is_fixed(e) ? len == e->fixed : len <= e->size;
}

/* Pass over a record of @len that has been filled. It shows at the next lfx_end_publish(). */
lfx_inline void lfx_ring_stage(struct lfx_end *e, __u64 len)
{
	if (!lfx_end_is_fixed(e))
		lfx_store((lfxbuf_word *)(void *)lfx_end_at(e), len);
	e->cursor += lfx_end_span(e, len);
}

/* The length of the record at the cursor, given that some bytes are known. */
lfx_inline int lfx_ring_front(const struct lfx_end *e)
{
	__u64 len = e->fixed;

	if (!lfx_end_is_fixed(e)) {
		len = lfx_load((const lfxbuf_word *)(const void *)lfx_end_at(e));
		if (lfx_unlikely(len > e->size))
			return -EUCLEAN;
	}
	if (lfx_unlikely(lfx_end_span(e, len) > lfx_end_known(e)))
		return -EUCLEAN;
	return (int)len;
}

/* Copy a record into room that is known to be there, and stage it. */
lfx_inline int lfx_ring_put(struct lfx_end *e, struct lfx_buf *msg)
{
	int err = lfx_copy_in(lfx_end_record(e), msg);

	if (!err)
		err = lfx_report(msg, (__u32)msg->size, 0);
	if (!err)
		lfx_ring_stage(e, msg->size);
	return err;
}

/* Copy out the record at the cursor, given that some bytes are known, and with @take pass it. */
lfx_inline int lfx_ring_get(struct lfx_end *e, struct lfx_buf *buf, bool take)
{
	int len = lfx_ring_front(e);

	if (lfx_likely(len >= 0))
		len = lfx_deliver(buf, lfx_end_record(e), (__u32)len, 0, false);
	if (lfx_likely(len >= 0) && take)
		e->cursor += lfx_end_span(e, (__u64)len);
	return len;
}

#endif /* LFXBUF_RING_H */
