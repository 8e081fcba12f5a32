// SPDX-License-Identifier: GPL-2.0
/* The ring: who holds its ends, and the kernel as either. The algorithm is in <lfxbuf/ring.h>. */
#include "op.h"
#include "registry.h"

/* The most variable records that a report counts, since it holds the registry's lock. */
#define MAX_COUNTED SZ_64K

static bool is_producer(const struct lfxbuf *h)
{
	return h->rights & LFXBUF_PRODUCER;
}

static struct lfxbuf_side *own_side(const struct lfxbuf *h)
{
	return h->chan->sleepers[is_producer(h) ? LFXBUF_SIDE_WRITERS : LFXBUF_SIDE_READERS].side;
}

static void count_attachment(struct lfxbuf_side *side)
{
	lockdep_assert_held(&lfxbuf_registry_lock);
	/* [ring-attach] Pairs with [ring-hangup]. */
	lfx_store_release(&side->attached, side->attached + 1);
}

/* A peer that is there now can hang up. Those that have left are forgotten. */
static void forget_past_peers(struct lfxbuf *h)
{
	WRITE_ONCE(h->end.peer_base, lfx_load(&h->end.peer->attached) & ~1ULL);
}

int lfxbuf_end_attach(struct lfxbuf *h)
{
	struct lfxbuf_channel *chan = h->chan;

	if (h->rights == (LFXBUF_CONSUMER | LFXBUF_READ))
		h->rights = LFXBUF_CONSUMER;
	if (h->rights != LFXBUF_CONSUMER && h->rights != LFXBUF_PRODUCER)
		return -EINVAL;
	if (own_side(h)->attached & 1)
		return -EBUSY;
	lfx_end_init(&h->end, &chan->params, &chan->layout, chan->mem.region, is_producer(h));
	forget_past_peers(h);
	count_attachment(own_side(h));
	/* A producer that had a hang-up is writable again. */
	if (!is_producer(h))
		lfxbuf_wake(&chan->sleepers[LFXBUF_SIDE_WRITERS]);
	return 0;
}

void lfxbuf_end_detach(struct lfxbuf *h)
{
	/* As at [wake-refence]. A successor starts with the fence. */
	lfx_store_release(&h->end.mine->unfenced, 0);
	count_attachment(own_side(h));
}

int lfxbuf_ack_hangup(struct lfxbuf *h)
{
	if (!lfxbuf_is_end(h))
		return -EOPNOTSUPP;
	forget_past_peers(h);
	if (is_producer(h))
		lfxbuf_wake_anywhere(&h->chan->sleepers[LFXBUF_SIDE_WRITERS]);
	return 0;
}
EXPORT_SYMBOL_GPL(lfxbuf_ack_hangup);

/* An end has one private cursor, so it serves one call at a time, or else its mapping. */
int lfxbuf_end_claim(struct lfxbuf *h, enum lfxbuf_use use)
{
	/* [end-claim] Pairs with [end-unclaim]. */
	int was = atomic_cmpxchg_acquire(&h->use, LFXBUF_USE_IDLE, use);

	return was == LFXBUF_USE_IDLE || (was == use && use == LFXBUF_USE_MAPPED) ? 0 : -EBUSY;
}

void lfxbuf_end_unclaim(struct lfxbuf *h, bool moved)
{
	if (moved)
		lfx_end_publish(&h->end);
	/* [end-unclaim] Pairs with [end-claim]: the next call sees the private cursor. */
	atomic_set_release(&h->use, LFXBUF_USE_IDLE);
}

static void ring_format(struct lfxbuf_channel *chan)
{
	lfxbuf_ring_cursor(chan, true)->position = chan->layout.origin;
	lfxbuf_ring_cursor(chan, false)->position = chan->layout.origin;
}

/* Unlike a mapped producer, this one can afford to ask about a hang-up every time. */
static int need_room(struct lfx_end *e, size_t len)
{
	if (!lfx_ring_accepts(e, len))
		return -EMSGSIZE;
	if (lfx_end_known(e) >= lfx_end_span(e, len))
		return lfx_end_hung_up(e) ? -EPIPE : 0;
	return lfx_ring_find_room(e, lfx_end_span(e, len));
}

static int need_data(struct lfx_end *e)
{
	return lfx_end_known(e) ? 0 : lfx_ring_find_data(e);
}

static int ring_put(struct lfxbuf *h, struct lfxbuf_op *op)
{
	return need_room(&h->end, op->msg.size) ?: lfx_ring_put(&h->end, &op->msg);
}

static int ring_get(struct lfxbuf *h, struct lfxbuf_op *op)
{
	return need_data(&h->end) ?: lfx_ring_get(&h->end, &op->msg, op->verb == LFXBUF_OP_TAKE);
}

static u64 position(const struct lfxbuf_channel *chan, bool producer)
{
	/* As at [ring-look]. */
	return lfx_load_acquire(&lfxbuf_ring_cursor(chan, producer)->position);
}

/*
 * The bytes in the ring, or EUCLEAN. An onlooker sees both cursors move, so the
 * producer's is compared with the consumer's from before and from after.
 */
static s64 bytes_used(const struct lfxbuf_channel *chan)
{
	u64 before = position(chan, false), head = position(chan, true);
	s64 used = head - position(chan, false);

	if ((s64)(head - before) < 0 || used > (s64)chan->layout.capacity)
		return -EUCLEAN;
	return max_t(s64, used, 0);
}

static u32 ring_ready(struct lfxbuf *h, u64 seq, u32 len)
{
	const struct lfx_end *e = &h->end;
	u32 hangup = lfx_end_hung_up(e) ? LFXBUF_HANGUP : 0;
	s64 used = bytes_used(h->chan);

	if (used < 0)
		return LFXBUF_CORRUPT | LFXBUF_READABLE | LFXBUF_WRITABLE;
	if (!is_producer(h))
		return used ? LFXBUF_READABLE : hangup;
	if (lfx_end_is_fixed(e))
		len = e->size;
	return hangup ?: used + lfx_end_span(e, len) <= e->capacity ? LFXBUF_WRITABLE : 0;
}

static u64 ring_progress(struct lfxbuf_channel *chan, enum lfxbuf_side_id side)
{
	return position(chan, side == LFXBUF_SIDE_READERS);
}

/* Walk the records as a consumer would. If one is at work meanwhile, this is an estimate. */
static u64 count_records(const struct lfxbuf_channel *chan)
{
	struct lfx_end e;
	u64 count = 0;
	int len;

	lfx_end_init(&e, &chan->params, &chan->layout, chan->mem.region, false);
	if (lfx_end_look(&e, 1))
		return 0;
	/* The producer may be filling a place that the consumer has since released. */
	while (count < MAX_COUNTED && (len = data_race(lfx_ring_front(&e))) >= 0) {
		e.cursor += lfx_end_span(&e, len);
		count++;
	}
	return count;
}

static void ring_stat(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat)
{
	stat->fill_bytes = max_t(s64, bytes_used(chan), 0);
	stat->capacity_bytes = chan->layout.capacity;
	stat->written = position(chan, true) - chan->layout.origin;
	stat->refused += lfx_load(&lfxbuf_ring_cursor(chan, true)->refused);
	if (chan->params.flags & LFXBUF_FIXED) {
		stat->fill = stat->fill_bytes / chan->params.size;
		stat->written /= chan->params.size;
	} else {
		stat->fill = count_records(chan);
	}
}

const struct lfxbuf_kind_ops lfxbuf_ring_ops = {
	.name = "ring",
	.verbs =
		LFXBUF_VERB(WRITE) | LFXBUF_VERB(TRY_WRITE) | LFXBUF_VERB(READ) | LFXBUF_VERB(TAKE),
	.batch_verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(TAKE),
	.mappable = true,
	.format = ring_format,
	.put = ring_put,
	.get = ring_get,
	.ready = ring_ready,
	.progress = ring_progress,
	.stat = ring_stat,
};

/* The calls that work in place keep the end claimed from the first to the last. */
static int claim(struct lfxbuf *h, u32 end)
{
	if (!lfxbuf_is(h, LFXBUF_RING))
		return -EOPNOTSUPP;
	return h->rights == end ? lfxbuf_end_claim(h, LFXBUF_USE_CALL) : -EBADF;
}

int lfxbuf_reserve(struct lfxbuf *h, struct lfxbuf_record *record, size_t len)
{
	int err = claim(h, LFXBUF_PRODUCER);

	if (err)
		return err;
	err = need_room(&h->end, len);
	if (err) {
		lfxbuf_abort(h);
		return lfxbuf_count_refusal(h, err);
	}
	*record = (struct lfxbuf_record){ lfx_end_record(&h->end), len };
	return 0;
}
EXPORT_SYMBOL_GPL(lfxbuf_reserve);

int lfxbuf_commit(struct lfxbuf *h, const struct lfxbuf_record *record, size_t len)
{
	if (len > record->len || !lfx_ring_accepts(&h->end, len)) {
		lfxbuf_abort(h);
		return -EMSGSIZE;
	}
	lfx_ring_stage(&h->end, len);
	lfxbuf_end_unclaim(h, true);
	lfxbuf_notify(h, LFXBUF_SIDE_READERS);
	return 0;
}
EXPORT_SYMBOL_GPL(lfxbuf_commit);

void lfxbuf_abort(struct lfxbuf *h)
{
	lfxbuf_end_unclaim(h, false);
}
EXPORT_SYMBOL_GPL(lfxbuf_abort);

int lfxbuf_peek(struct lfxbuf *h, struct lfxbuf_record *record)
{
	int len = claim(h, LFXBUF_CONSUMER);

	if (len)
		return len;
	len = need_data(&h->end) ?: lfx_ring_front(&h->end);
	if (len < 0) {
		lfxbuf_leave(h);
		return len;
	}
	*record = (struct lfxbuf_record){ lfx_end_record(&h->end), len };
	return 0;
}
EXPORT_SYMBOL_GPL(lfxbuf_peek);

void lfxbuf_release(struct lfxbuf *h, const struct lfxbuf_record *record)
{
	h->end.cursor += lfx_end_span(&h->end, record->len);
	lfxbuf_end_unclaim(h, true);
	lfxbuf_notify(h, LFXBUF_SIDE_WRITERS);
}
EXPORT_SYMBOL_GPL(lfxbuf_release);

void lfxbuf_leave(struct lfxbuf *h)
{
	lfxbuf_end_unclaim(h, false);
}
EXPORT_SYMBOL_GPL(lfxbuf_leave);
