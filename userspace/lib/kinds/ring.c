// SPDX-License-Identifier: MIT
/* A mapped end of a ring. The inline calls come here when they have used up what they knew of. */
#include "../handle/checker.h"
#include "pause.h"
#include "../handle/syscall.h"
#include "../handle/wait.h"

struct ring_state {
	unsigned int pause_us;	      /* before the next reload of the other end's cursor */
	struct lfxbuf_cursor *shared; /* this end's region */
	__u64 limit_before_loan;
	bool may_hold; /* records were received in place, and not all were given back */
	/*
	 * A checker must hear of a publication before the other end can see it. So under
	 * one, the inline calls publish to this, and always go on to lfx_notify().
	 */
	struct lfxbuf_cursor stand_in;
};

static bool is_producer(const struct lfx_handle *h)
{
	return h->pub.producer.end.data;
}

/* Null unless @h, which may be of any kind, is a mapped end of a ring. */
static struct lfx_port *port_of(struct lfx_handle *h)
{
	if (is_producer(h))
		return &h->pub.producer;
	return h->pub.consumer.end.data ? &h->pub.consumer : NULL;
}

/* The error for a call that needs an end which @h is not. */
static int wrong_handle(struct lfx_handle *h)
{
	return lfx_refusal(h, port_of(h) ? -EBADF : -EOPNOTSUPP);
}

/* Forget all room but what is reserved, so that the next call asks for more and gets EPIPE. */
static void forget_room(struct lfx_port *port)
{
	port->end.limit = port->end.cursor;
	if (lfx_port_holds(port))
		port->end.limit += lfx_end_span(&port->end, port->held - 1);
}

/* Returns 0 if the producer now has @span bytes of room, or the consumer a record. */
lfx_inline int reload_peer_cursor(struct lfx_handle *h, uint64_t span)
{
	int err;

	if (is_producer(h)) {
		err = lfx_ring_find_room(&h->pub.producer.end, span);
		if (lfx_unlikely(err == -EPIPE))
			forget_room(&h->pub.producer);
	} else {
		/* Have the record come over together with the cursor, rather than after it. */
		__builtin_prefetch(lfx_end_at(&h->pub.consumer.end));
		err = lfx_ring_find_data(&h->pub.consumer.end);
	}
	lfx_checker_acquire(h);
	return err;
}

/* @err is what a producer gets for asking for room. */
static void count_refusal(struct lfx_handle *h, int err)
{
	lfxbuf_word *refused = &lfx_state(h, struct ring_state)->shared->refused;

	if (err == -EAGAIN || err == -ETIMEDOUT || err == -EPIPE || err == -EIDRM)
		lfx_store(refused, lfx_load(refused) + 1);
}

/* Held records lie between the published cursor and the private one. A skip ends the holds. */
static uint64_t held_bytes(struct lfx_handle *h)
{
	const struct lfx_port *port = &h->pub.consumer;

	if (!lfx_state(h, struct ring_state)->may_hold || port->staged)
		return 0;
	return port->end.cursor - lfx_load(&port->end.mine->position);
}

/* What this end waits for. */
static unsigned int event_of(const struct lfx_handle *h)
{
	return is_producer(h) ? LFXBUF_WRITABLE : LFXBUF_READABLE;
}

/* Go on with await(), by spinning and then by sleeping. */
static int await_long(struct lfx_handle *h, struct lfx_port *port, size_t len, uint64_t deadline)
{
	struct lfx_waiter waiter = { .wait.deadline = deadline };
	int err;

	/* To the kernel a record that is held is unread, so no sleep would last. */
	if (held_bytes(h))
		return deadline == LFXBUF_NOWAIT ? -EAGAIN : -ETOOMANYREFS;
	/* The other end may be waiting for what this one has kept back. */
	if (lfx_unlikely(port->staged))
		lfxbuf_flush(&h->pub);
	waiter.wait.events = event_of(h);
	lfx_wait_set_length(&waiter.wait, (__u32)len);
	do {
		err = lfx_spin_or_sleep(h, &waiter);
		if (err)
			return err;
		err = reload_peer_cursor(h, lfx_end_span(&port->end, len));
	} while (err == -EAGAIN);
	return err;
}

/* Wait until this end has a record, or if it is the producer, room for one of @len. */
lfx_inline int await(struct lfx_handle *h, struct lfx_port *port, size_t len, uint64_t deadline)
{
	unsigned int pause_us = lfx_state(h, struct ring_state)->pause_us;
	int err;

	if (pause_us && lfx_may_pause(h, deadline))
		lfx_spin(pause_us * h->relax_per_us);
	err = reload_peer_cursor(h, lfx_end_span(&port->end, len));
	if (err == -EAGAIN && !lfx_gives_up(h, event_of(h), deadline))
		return await_long(h, port, len, deadline);
	return err;
}

/* After await(), by a caller that asked for @count records of @span. */
static void adapt_pause(struct lfx_handle *h, const struct lfx_end *e, uint64_t span, size_t count)
{
	struct ring_state *s = lfx_state(h, struct ring_state);

	s->pause_us = lfx_adapt_pause(s->pause_us, lfx_end_known(e), span, count, e->capacity);
}

int lfx_await_room(struct lfxbuf *h, size_t len, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	int err;

	if (!is_producer(self))
		return wrong_handle(self);
	if (self->held_loan)
		return -EBUSY;
	if (!lfx_ring_accepts(&h->producer.end, len))
		return -EMSGSIZE;
	err = await(self, &h->producer, len, deadline);
	count_refusal(self, err);
	adapt_pause(self, &h->producer.end, lfx_end_span(&h->producer.end, len), 1);
	return err;
}

lfx_inline int await_data(struct lfx_handle *h, uint64_t deadline)
{
	const struct lfx_end *e = &h->pub.consumer.end;
	int len;

	if (lfx_unlikely(!e->data))
		return wrong_handle(h);
	len = await(h, &h->pub.consumer, 0, deadline);
	if (!len)
		len = lfx_ring_front(e);
	adapt_pause(h, e, len < 0 ? e->capacity : lfx_end_span(e, (__u32)len), 1);
	return len < 0 ? len : 0;
}

int lfx_await_data(struct lfxbuf *h, uint64_t deadline)
{
	return await_data(lfx_handle(h), deadline);
}

/* These two work on a copy of the end, which the compiler knows that a record cannot overlap. */
lfx_inline int push_known(struct lfxbuf *h, const void *data, size_t len)
{
	struct lfx_buf msg = lfx_buf_of(data, len);
	struct lfx_end e = h->producer.end;

	lfx_prefetch_room(&e, len);
	lfx_ring_put(&e, &msg);
	if (lfx_unlikely(lfx_port_publish(&h->producer, &e)))
		lfx_notify(h, &h->producer);
	return 0;
}

lfx_inline ssize_t pop_known(struct lfxbuf *h, void *buf, size_t size)
{
	struct lfx_buf to = lfx_buf_of(buf, size);
	struct lfx_end e = h->consumer.end;
	int len = lfx_ring_get(&e, &to, true);

	if (lfx_likely(len >= 0) && lfx_unlikely(lfx_port_publish(&h->consumer, &e)))
		lfx_notify(h, &h->consumer);
	return len;
}

/* Here and in lfx_pop(), a record of one word, such as a pointer, is copied without a call. */
int lfx_push(struct lfxbuf *h, const void *data, size_t len, uint64_t deadline, bool published)
{
	int err;

	if (published) {
		lfx_notify(h, &h->producer);
		return 0;
	}
	err = lfx_need_room(h, len, deadline);
	if (lfx_unlikely(err))
		return err;
	if (len == sizeof(uint64_t))
		return push_known(h, data, sizeof(uint64_t));
	return push_known(h, data, len);
}

ssize_t lfx_pop(struct lfxbuf *h, void *buf, size_t size, uint64_t deadline, bool published)
{
	int err;

	if (published) {
		lfx_notify(h, &h->consumer);
		return (ssize_t)size;
	}
	err = lfx_end_known(&h->consumer.end) ? 0 : await_data(lfx_handle(h), deadline);
	if (lfx_unlikely(err))
		return err;
	if (size == sizeof(uint64_t))
		return pop_known(h, buf, sizeof(uint64_t));
	return pop_known(h, buf, size);
}

ssize_t lfx_await_many(struct lfxbuf *h, struct lfx_port *port, size_t count, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	const struct lfx_end *e = &port->end;
	uint64_t found;
	int err;

	if (!e->data)
		return wrong_handle(self);
	if (!lfx_end_is_fixed(e))
		return -EOPNOTSUPP;
	if (self->held_loan)
		return -EBUSY;
	err = await(self, port, e->size, deadline);
	if (is_producer(self))
		count_refusal(self, err);
	if (err)
		return err;
	found = lfx_end_known(e) / e->size;
	if (found < count)
		count = (size_t)found;
	adapt_pause(self, e, e->size, count);
	/* Only a corrupt cursor leaves part of a record. */
	return count ? (ssize_t)count : -EUCLEAN;
}

/* Pass on what an inline call has published to the stand-in. Must the peer be woken? */
static bool publish_checked(struct lfx_handle *h, const struct lfx_port *port)
{
	struct lfx_end end = port->end;

	lfx_checker_release(h);
	end.mine = lfx_state(h, struct ring_state)->shared;
	lfx_end_publish(&end);
	return lfx_wake_needed(end.peer);
}

void lfx_notify(struct lfxbuf *h, struct lfx_port *port)
{
	struct lfx_handle *self = lfx_handle(h);
	bool wake;

	if (lfx_unlikely(self->checker_key))
		wake = publish_checked(self, port);
	else
		wake = lfx_waker_decide(&port->waker, port->end.mine, port->end.peer);
	if (wake)
		lfx_ctl(self, LFXBUF_IOC_WAKE, 0, 0);
	if (lfx_unlikely(lfx_load(&port->end.peer->waiting) & LFXBUF_SIDE_HANGUP))
		forget_room(port);
}

int lfxbuf_flush(struct lfxbuf *h)
{
	struct lfx_port *port = port_of(lfx_handle(h));

	return port ? lfx_port_finish(h, port, 0) : wrong_handle(lfx_handle(h));
}

int lfxbuf_rewind(struct lfxbuf *h)
{
	struct lfx_port *port = port_of(lfx_handle(h));

	if (!port)
		return wrong_handle(lfx_handle(h));
	if (lfx_handle(h)->held_loan)
		return -EBUSY;
	lfx_end_rewind(&port->end);
	port->held = 0;
	port->staged = 0;
	return 0;
}

static int ring_put(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when, struct lfx_buf *old,
		    uint64_t deadline)
{
	if (when != LFX_ALWAYS && when != LFX_IF_EMPTY)
		return -EOPNOTSUPP;
	return lfxbuf_push(&h->pub, msg->data, msg->size, deadline);
}

static int ring_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
		     uint64_t deadline)
{
	int err = flags ? -EOPNOTSUPP : lfx_need_data(&h->pub, deadline);

	return err ? err : lfx_ring_get(&h->pub.consumer.end, buf, false);
}

/* While the loan is held the end knows of no room, so each inline call comes here for EBUSY. */
static int ring_reserve(struct lfx_handle *h, void **data, size_t len, uint64_t deadline)
{
	struct lfx_end *e = &h->pub.producer.end;
	int err = lfxbuf_reserve(&h->pub, data, len, deadline);

	if (err)
		return err;
	lfxbuf_abort(&h->pub);
	lfx_state(h, struct ring_state)->limit_before_loan = e->limit;
	e->limit = e->cursor;
	return 0;
}

static int ring_publish(struct lfx_handle *h, size_t len, uint64_t deadline)
{
	struct lfx_port *port = &h->pub.producer;

	if (!lfx_ring_accepts(&port->end, len))
		return -EMSGSIZE;
	port->end.limit = lfx_state(h, struct ring_state)->limit_before_loan;
	lfx_ring_stage(&port->end, len);
	return lfx_port_finish(&h->pub, port, 0);
}

static int ring_hold(struct lfx_handle *h, struct lfxbuf_borrow *m, uint64_t deadline)
{
	struct lfx_port *port = &h->pub.consumer;
	const void *data = NULL;
	ssize_t len;

	if (lfx_unlikely(port->staged))
		lfxbuf_flush(&h->pub);
	len = lfxbuf_peek(&h->pub, &data, deadline);
	if (len < 0)
		return (int)len;
	*m = (struct lfxbuf_borrow){ data, (size_t)len, .tag = port->end.cursor,
				     .pin = &port->end.mine->position };
	lfxbuf_leave(&h->pub);
	port->end.cursor += lfx_end_span(&port->end, m->len);
	lfx_state(h, struct ring_state)->may_hold = true;
	return 0;
}

static int ring_give_back(struct lfx_handle *h, const struct lfxbuf_borrow *m)
{
	struct lfx_port *port = &h->pub.consumer;
	uint64_t cursor = port->end.cursor, held = held_bytes(h);
	uint64_t span = lfx_end_span(&port->end, m->len), from_start = cursor - m->tag;

	if (m->pin != &port->end.mine->position || from_start > held || from_start < span)
		return -EALREADY;
	if (from_start < held)
		return -EBUSY;
	/* Publish a cursor that has passed this record alone. */
	port->end.cursor = m->tag + span;
	if (lfx_unlikely(lfx_port_publish(port, &port->end)))
		lfx_notify(&h->pub, port);
	port->end.cursor = cursor;
	lfx_state(h, struct ring_state)->may_hold = span < held;
	return 0;
}

static int ring_take(struct lfx_handle *h, struct lfx_buf *buf, uint64_t deadline)
{
	if (lfx_unlikely(held_bytes(h)))
		return -ETOOMANYREFS;
	return (int)lfxbuf_pop(&h->pub, buf->data, buf->size, deadline);
}

/* Only the first record of a batch is waited for, and only its refusal is counted. */
static int push_one(struct lfx_handle *h, struct lfx_buf *msg, bool first, uint64_t deadline)
{
	struct lfx_end *e = &h->pub.producer.end;
	int err = 0;

	if (first)
		err = lfx_need_room(&h->pub, msg->size, deadline);
	else if (!lfx_ring_accepts(e, msg->size))
		err = -EMSGSIZE;
	else if (lfx_end_known(e) < lfx_end_span(e, msg->size))
		err = reload_peer_cursor(h, lfx_end_span(e, msg->size));
	return err ? err : lfx_ring_put(e, msg);
}

static int pop_one(struct lfx_handle *h, struct lfx_buf *buf, bool first, uint64_t deadline)
{
	struct lfx_end *e = &h->pub.consumer.end;
	int err = 0;

	if (!lfx_end_known(e))
		err = first ? lfx_await_data(&h->pub, deadline) : reload_peer_cursor(h, 1);
	return err ? err : lfx_ring_get(e, buf, true);
}

/* The other end sees the whole batch at once. */
static ssize_t ring_batch(struct lfx_handle *h, unsigned long cmd, struct lfxbuf_msg *msgs,
			  size_t count, uint64_t seq, uint64_t deadline)
{
	size_t done;
	int ret = 0;

	for (done = 0; done < count; done++) {
		struct lfx_buf buf = lfx_buf_of_msg(&msgs[done]);

		ret = (is_producer(h) ? push_one : pop_one)(h, &buf, !done, deadline);
		lfx_msg_report(&msgs[done], &buf);
		if (ret < 0)
			break;
	}
	if (!done)
		return ret;
	lfxbuf_flush(&h->pub);
	return (ssize_t)done;
}

static int64_t ring_fill(struct lfx_handle *h)
{
	const struct lfx_end *e = &port_of(h)->end;
	int64_t used = lfx_ring_used(h->region[LFXBUF_REGION_PRODUCER],
				     h->region[LFXBUF_REGION_CONSUMER], e->capacity);

	return used > 0 && lfx_end_is_fixed(e) ? (uint32_t)used / e->fixed : used;
}

int64_t lfxbuf_peer(const struct lfxbuf *h)
{
	const struct lfx_port *port = port_of(lfx_handle(h));

	/* As at [ring-hangup]: if the peer has left, its last records can be seen. */
	return port ? (int64_t)lfx_load_acquire(&port->end.peer->attached) :
		      wrong_handle(lfx_handle(h));
}

int lfxbuf_ack_hangup(struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfxbuf_info info;
	int err = lfx_ctl(self, LFXBUF_IOC_ACK, 0, 0);

	if (!err)
		err = lfxbuf_info(h, &info);
	if (!err && port_of(self))
		port_of(self)->end.peer_base = info.peer_base;
	return err;
}

/* A handle that is neither end uses system calls. */
static unsigned int ring_regions(const struct lfx_handle *h)
{
	return h->info.rights & LFX_CHANGING_RIGHTS ? LFX_ALL_REGIONS : 0;
}

static void ring_set_up(struct lfx_handle *h)
{
	struct ring_state *s = lfx_state(h, struct ring_state);
	const struct lfxbuf_info *info = &h->info;
	bool producer = info->rights & LFXBUF_PRODUCER;
	struct lfx_port *port = producer ? &h->pub.producer : &h->pub.consumer;

	lfx_end_init(&port->end, &info->params, &info->layout, h->region, producer);
	port->end.peer_base = info->peer_base;
	lfx_waker_init(&port->waker, port->end.peer, info->params.wake == LFXBUF_WAKE_TICK);
	s->shared = port->end.mine;
	if (h->checker_key) {
		s->stand_in.position = port->end.cursor;
		port->end.mine = &s->stand_in;
		lfx_waker_fence(&port->waker);
	}
	h->calls.put = ring_put;
	h->calls.read = ring_read;
	h->calls.take = ring_take;
	h->calls.write_batch = ring_batch;
	h->calls.take_batch = ring_batch;
	h->calls.fill = ring_fill;
	if (producer) {
		h->calls.reserve = ring_reserve;
		h->calls.publish = ring_publish;
	} else {
		h->calls.hold = ring_hold;
		h->calls.give_back = ring_give_back;
	}
}

const struct lfx_kind lfx_ring_kind = {
	.has_ends = true,
	.creator_mints_any = true,
	.packs_messages = true,
	.regions = ring_regions,
	.set_up = ring_set_up,
};
