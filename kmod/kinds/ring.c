// SPDX-License-Identifier: GPL-2.0
/* The ring: who holds its ends, and the kernel as either. The algorithm is in <lfxbuf/protocol/ring.h>. */
#include "core/handle.h"
#include "lfxbuf.h"
#include "ring.h"

#include "algo/onlooker.h"
#include "algo/sleep.h"

/* The most variable records that a report counts, since it holds the registry's lock. */
#define MAX_COUNTED SZ_64K

/* How an end is being used. Once it is mapped it stays so. */
enum end_use {
	END_IDLE,
	END_IN_CALL,
	END_MAPPED,
};

/* The state in a channel. */
struct ring_state {
	/* Keeps LFXBUF_SIDE_HANGUP in step with the ends' coming, going and acknowledging. */
	spinlock_t hangup_lock;
	bool producer_watches; /* there is one, and watches_hangup_bit() holds for it */
};

/* The state in a handle. One that is no end leaves this zero. */
struct ring_handle {
	atomic_t use;	    /* an enum end_use */
	struct lfx_end end; /* belongs to the call that set @use */
};

static struct lfx_end *end_of(struct lfxbuf *h)
{
	return &lfxbuf_handle_state(h, struct ring_handle)->end;
}

static struct lfxbuf_cursor *cursor_of(const struct lfxbuf_channel *chan, bool producer)
{
	return chan->mem.region[producer ? LFXBUF_REGION_PRODUCER : LFXBUF_REGION_CONSUMER];
}

/* A handle with LFXBUF_READ alone is an onlooker, and one without rights only keeps the ring. */
static bool is_end(const struct lfxbuf *h)
{
	return h->rights & (LFXBUF_PRODUCER | LFXBUF_CONSUMER);
}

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
	struct lfx_end *e = end_of(h);
	u64 base = lfx_load(&e->peer->attached) & ~1ULL;

	WRITE_ONCE(e->peer_base, h->flags & LFXBUF_NO_HANGUP ? LFX_NEVER_HANG_UP : base);
}

/* A driver maps nothing, and may acknowledge where it cannot take a lock. */
static bool watches_hangup_bit(const struct lfxbuf *h)
{
	return is_producer(h) && !(h->flags & LFXBUF_NO_HANGUP) && !lfxbuf_is_driver(h);
}

static void show_hangup(struct lfxbuf_channel *chan, bool hung_up)
{
	lfx_show_hangup(chan->sleepers[LFXBUF_SIDE_READERS].side, hung_up);
}

/* Tell the other end that @h has come or gone. */
static void announce(struct lfxbuf *h, bool present)
{
	struct ring_state *s = lfxbuf_state(h->chan);

	spin_lock(&s->hangup_lock);
	if (is_producer(h))
		s->producer_watches = present && watches_hangup_bit(h);
	/* The bit comes first, so that whoever has seen the consumer go finds it set. */
	show_hangup(h->chan, !present && s->producer_watches);
	count_attachment(own_side(h));
	spin_unlock(&s->hangup_lock);
}

static int ring_admit(struct lfxbuf *h, u32 flags, struct lfxbuf_refusal *why)
{
	if (!is_end(h))
		return 0;
	if (h->rights == (LFXBUF_CONSUMER | LFXBUF_READ))
		h->rights = LFXBUF_CONSUMER;
	if (h->rights != LFXBUF_CONSUMER && h->rights != LFXBUF_PRODUCER)
		return lfx_refuse(why, -EINVAL, CONFLICT, flags, h->rights, 0);
	return own_side(h)->attached & 1 ? lfx_refuse(why, -EBUSY, TAKEN, flags, h->rights, 1) : 0;
}

static void ring_attach(struct lfxbuf *h, u32 flags)
{
	struct lfxbuf_channel *chan = h->chan;

	if (!is_end(h))
		return;
	lfx_end_init(end_of(h), &chan->params, &chan->layout, chan->mem.region, is_producer(h));
	forget_past_peers(h);
	announce(h, true);
	h->wakes_at_exit = true;
	/* A producer that had a hang-up is writable again. */
	if (!is_producer(h))
		lfxbuf_wake(&chan->sleepers[LFXBUF_SIDE_WRITERS]);
}

static void ring_detach(struct lfxbuf *h)
{
	if (!is_end(h))
		return;
	/* As at [wake-refence]. A successor starts with the fence. */
	lfx_store_release(&end_of(h)->mine->unfenced, 0);
	announce(h, false);
}

static void ack_and_clear_hangup_bit(struct lfxbuf *h)
{
	struct ring_state *s = lfxbuf_state(h->chan);

	spin_lock(&s->hangup_lock);
	forget_past_peers(h);
	show_hangup(h->chan, false);
	spin_unlock(&s->hangup_lock);
}

static int ring_ack_hangup(struct lfxbuf *h)
{
	if (!is_end(h))
		return -EOPNOTSUPP;
	if (watches_hangup_bit(h))
		ack_and_clear_hangup_bit(h);
	else
		forget_past_peers(h);
	if (is_producer(h))
		lfxbuf_wake_anywhere(&h->chan->sleepers[LFXBUF_SIDE_WRITERS]);
	return 0;
}

/* An end has one private cursor, so it serves one call at a time, or else its mapping. */
static int claim_end(struct lfxbuf *h, enum end_use use)
{
	/* [end-claim] Pairs with [end-unclaim]. */
	int was = atomic_cmpxchg_acquire(&lfxbuf_handle_state(h, struct ring_handle)->use, END_IDLE,
					 use);

	return was == END_IDLE || (was == END_MAPPED && use == END_MAPPED) ? 0 : -EBUSY;
}

static int ring_begin_call(struct lfxbuf *h)
{
	return is_end(h) ? claim_end(h, END_IN_CALL) : 0;
}

static void ring_finish_call(struct lfxbuf *h, bool changed)
{
	if (!is_end(h))
		return;
	if (changed)
		lfx_end_publish(end_of(h));
	/* [end-unclaim] Pairs with [end-claim]: the next call sees the private cursor. */
	atomic_set_release(&lfxbuf_handle_state(h, struct ring_handle)->use, END_IDLE);
}

/* From here the process keeps the private cursor, and system calls cannot. */
static int ring_map_writable(struct lfxbuf *h)
{
	return claim_end(h, END_MAPPED);
}

static bool ring_may_read_region(struct lfxbuf *h, enum lfxbuf_region_id id)
{
	return h->rights;
}

static void ring_describe(struct lfxbuf *h, struct lfxbuf_info *info)
{
	info->peer_base = READ_ONCE(end_of(h)->peer_base);
	if (h->is_writer || h->is_taker)
		info->seen = lfx_load(&end_of(h)->mine->position);
}

static void ring_format(struct lfxbuf_channel *chan)
{
	struct ring_state *s = lfxbuf_state(chan);

	spin_lock_init(&s->hangup_lock);
	for (int side = LFXBUF_SIDE_READERS; side <= LFXBUF_SIDE_WRITERS; side++) {
		/* Readers wait for the producer's cursor, and writers for the consumer's. */
		struct lfxbuf_cursor *cursor = cursor_of(chan, side == LFXBUF_SIDE_READERS);

		cursor->position = chan->layout.origin;
		chan->sleepers[side].unfenced = &cursor->unfenced;
		chan->sleepers[side].changes_by_store = true;
	}
	chan->mappable = true;
}

/* A mapped producer learns of a hang-up after a record. This one can afford to ask before. */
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

/* This only stages the record. ring_finish_call() publishes it. */
static int ring_put(struct lfxbuf *h, struct lfxbuf_op *op)
{
	return need_room(end_of(h), op->msg.size) ?: lfx_ring_put(end_of(h), &op->msg);
}

static noinline int read_as_onlooker(const struct lfxbuf_channel *chan, struct lfx_buf *buf)
{
	struct lfx_end e;

	lfx_end_init(&e, &chan->params, &chan->layout, chan->mem.region, false);
	/* The producer may be storing over the record's length too. The copy is then discarded. */
	return data_race(lfx_onlooker_read(&e, buf));
}

static int ring_get(struct lfxbuf *h, struct lfxbuf_op *op)
{
	if (unlikely(!is_end(h)))
		return read_as_onlooker(h->chan, &op->msg);
	return need_data(end_of(h)) ?:
				      lfx_ring_get(end_of(h), &op->msg, op->verb == LFXBUF_OP_TAKE);
}

static u64 position(const struct lfxbuf_channel *chan, bool producer)
{
	/* As at [ring-look]. */
	return lfx_load_acquire(&cursor_of(chan, producer)->position);
}

static s64 bytes_used(const struct lfxbuf_channel *chan)
{
	return lfx_ring_used(cursor_of(chan, true), cursor_of(chan, false), chan->layout.capacity);
}

static u32 ring_ready(struct lfxbuf *h, u64 seq, u32 len)
{
	const struct lfx_end *e = end_of(h);
	u32 hangup = is_end(h) && lfx_end_hung_up(e) ? LFXBUF_HANGUP : 0;
	s64 used = bytes_used(h->chan);

	if (used < 0)
		return LFXBUF_CORRUPT | LFXBUF_READABLE | LFXBUF_WRITABLE;
	if (!is_producer(h))
		return used ? LFXBUF_READABLE : hangup;
	if (lfx_end_is_fixed(e))
		len = e->size;
	if (hangup)
		return hangup;
	return used + lfx_end_span(e, len) <= e->capacity ? LFXBUF_WRITABLE : 0;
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
	if (lfx_end_reload_peer(&e, 1))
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
	stat->refused += lfx_load(&cursor_of(chan, true)->refused);
	if (chan->params.flags & LFXBUF_FIXED) {
		stat->fill = stat->fill_bytes / chan->params.size;
		stat->written /= chan->params.size;
	} else {
		stat->fill = count_records(chan);
	}
}

const struct lfxbuf_kind_ops lfxbuf_ring_ops = {
	.name = "ring",
	.number = LFXBUF_RING,
	.state_size = sizeof(struct ring_state),
	.open_flags = LFXBUF_NO_HANGUP,
	.has_ends = true,
	.creator_mints_any = true,
	.read_right = LFXBUF_READ | LFXBUF_CONSUMER,
	.verbs =
		LFXBUF_VERB(WRITE) | LFXBUF_VERB(TRY_WRITE) | LFXBUF_VERB(READ) | LFXBUF_VERB(TAKE),
	.batch_verbs = LFXBUF_VERB(WRITE) | LFXBUF_VERB(TAKE),
	.lay_out = lfx_ring_lay_out,
	.format = ring_format,
	.admit = ring_admit,
	.attach = ring_attach,
	.detach = ring_detach,
	.describe = ring_describe,
	.may_read_region = ring_may_read_region,
	.map_writable = ring_map_writable,
	.begin = ring_begin_call,
	.put = ring_put,
	.get = ring_get,
	.end = ring_finish_call,
	.ready = ring_ready,
	.progress = ring_progress,
	.ack_hangup = ring_ack_hangup,
	.stat = ring_stat,
};

/* The calls that work in place keep the end claimed from the first to the last. */
static int claim(struct lfxbuf *h, u32 end)
{
	if (h->chan->kind != &lfxbuf_ring_ops)
		return -EOPNOTSUPP;
	return h->rights == end ? ring_begin_call(h) : -EBADF;
}

int lfxbuf_reserve(struct lfxbuf *h, struct lfxbuf_record *record, size_t len)
{
	int err = claim(h, LFXBUF_PRODUCER);

	if (err)
		return err;
	err = need_room(end_of(h), len);
	if (err) {
		lfxbuf_abort(h);
		return lfxbuf_count_refusal(h, err);
	}
	*record = (struct lfxbuf_record){ lfx_end_record(end_of(h)), len };
	return 0;
}
EXPORT_SYMBOL_GPL(lfxbuf_reserve);

int lfxbuf_commit(struct lfxbuf *h, const struct lfxbuf_record *record, size_t len)
{
	if (len > record->len || !lfx_ring_accepts(end_of(h), len)) {
		lfxbuf_abort(h);
		return -EMSGSIZE;
	}
	lfx_ring_stage(end_of(h), len);
	ring_finish_call(h, true);
	lfxbuf_notify(h, LFXBUF_SIDE_READERS);
	return 0;
}
EXPORT_SYMBOL_GPL(lfxbuf_commit);

void lfxbuf_abort(struct lfxbuf *h)
{
	ring_finish_call(h, false);
}
EXPORT_SYMBOL_GPL(lfxbuf_abort);

int lfxbuf_peek(struct lfxbuf *h, struct lfxbuf_record *record)
{
	int len = claim(h, LFXBUF_CONSUMER);

	if (len)
		return len;
	len = need_data(end_of(h)) ?: lfx_ring_front(end_of(h));
	if (len < 0) {
		lfxbuf_leave(h);
		return len;
	}
	*record = (struct lfxbuf_record){ lfx_end_record(end_of(h)), len };
	return 0;
}
EXPORT_SYMBOL_GPL(lfxbuf_peek);

void lfxbuf_release(struct lfxbuf *h, const struct lfxbuf_record *record)
{
	end_of(h)->cursor += lfx_end_span(end_of(h), record->len);
	ring_finish_call(h, true);
	lfxbuf_notify(h, LFXBUF_SIDE_WRITERS);
}
EXPORT_SYMBOL_GPL(lfxbuf_release);

void lfxbuf_leave(struct lfxbuf *h)
{
	ring_finish_call(h, false);
}
EXPORT_SYMBOL_GPL(lfxbuf_leave);
