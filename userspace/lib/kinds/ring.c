// SPDX-License-Identifier: MIT
/* Setting up a mapped end of a ring, and those of its calls that are not inline. */
#include "ring.h"
#include "../handle/syscall.h"

int lfxbuf_flush(struct lfxbuf *h)
{
	struct lfx_port *port = lfx_port_of(lfx_handle(h));

	return port ? lfx_port_finish(h, port, 0) : lfx_wrong_end(lfx_handle(h));
}

int lfxbuf_rewind(struct lfxbuf *h)
{
	struct lfx_port *port = lfx_port_of(lfx_handle(h));

	if (!port)
		return lfx_wrong_end(lfx_handle(h));
	if (port->lent)
		return -EBUSY;
	lfx_end_rewind(&port->end);
	port->held = 0;
	port->staged = 0;
	lfx_ring_forget_limit(lfx_handle(h), port);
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
	struct lfx_end *e = &h->pub.consumer.end;
	int err;

	if (flags)
		return -EOPNOTSUPP;
	err = lfx_end_known(e) ? 0 : lfx_await_data(&h->pub, deadline);
	return err ? err : lfx_ring_get(e, buf, false);
}

static int ring_reserve(struct lfx_handle *h, void **data, size_t len, uint64_t deadline)
{
	int err = lfxbuf_reserve(&h->pub, data, len, deadline);

	if (!err)
		lfx_port_lend(&h->pub.producer);
	return err;
}

static int ring_publish(struct lfx_handle *h, size_t len, uint64_t deadline)
{
	if (!lfx_ring_accepts(&h->pub.producer.end, len))
		return -EMSGSIZE;
	lfx_port_end_loan(&h->pub.producer);
	return lfxbuf_commit(&h->pub, len);
}

static void ring_unreserve(struct lfx_handle *h)
{
	lfx_port_end_loan(&h->pub.producer);
	lfxbuf_abort(&h->pub);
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
	lfx_ring_state(h)->may_hold = true;
	return 0;
}

static int ring_give_back(struct lfx_handle *h, const struct lfxbuf_borrow *m)
{
	struct lfx_port *port = &h->pub.consumer;
	uint64_t cursor = port->end.cursor, held = lfx_held_bytes(h);
	uint64_t span = lfx_end_span(&port->end, m->len), from_start = cursor - m->tag;

	if (m->pin != &port->end.mine->position || from_start > held || from_start < span)
		return -EALREADY;
	if (from_start < held)
		return -EBUSY;
	/* Publish a cursor that has passed this record alone. */
	if (lfx_unlikely(lfx_port_publish(port, m->tag + span)))
		lfx_notify(&h->pub, port);
	port->end.cursor = cursor;
	lfx_ring_state(h)->may_hold = span < held;
	return 0;
}

static int ring_take(struct lfx_handle *h, struct lfx_buf *buf, uint64_t deadline)
{
	if (lfx_unlikely(lfx_held_bytes(h)))
		return -ETOOMANYREFS;
	return (int)lfxbuf_pop(&h->pub, buf->data, buf->size, deadline);
}

/* Only the first record of a batch is waited for, and only its refusal is counted. */
static int push_one(struct lfx_handle *h, struct lfx_buf *msg, bool first, uint64_t deadline)
{
	struct lfx_port *port = &h->pub.producer;
	struct lfx_end *e = &port->end;
	int err;

	if (lfx_port_has_room(port, msg->size))
		err = 0;
	else if (first)
		err = lfx_await_room(&h->pub, msg->size, deadline);
	else if (lfx_ring_accepts(e, msg->size))
		err = lfx_ring_look_again(h, port, lfx_end_span(e, msg->size));
	else
		err = -EMSGSIZE;
	return err ? err : lfx_ring_put(e, msg);
}

static int pop_one(struct lfx_handle *h, struct lfx_buf *buf, bool first, uint64_t deadline)
{
	struct lfx_end *e = &h->pub.consumer.end;
	int err = 0;

	if (!lfx_end_known(e))
		err = first ? lfx_await_data(&h->pub, deadline) :
			      lfx_ring_look_again(h, &h->pub.consumer, 1);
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

		ret = (lfx_is_producer(h) ? push_one : pop_one)(h, &buf, !done, deadline);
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
	const struct lfx_end *e = &lfx_port_of(h)->end;
	int64_t used = lfx_ring_used(h->region[LFXBUF_REGION_PRODUCER],
				     h->region[LFXBUF_REGION_CONSUMER], e->capacity);

	return used > 0 && lfx_end_is_fixed(e) ? (uint32_t)used / e->fixed : used;
}

int64_t lfxbuf_peer(const struct lfxbuf *h)
{
	const struct lfx_port *port = lfx_port_of(lfx_handle(h));

	/* As at [ring-hangup]: if the peer has left, its last records can be seen. */
	return port ? (int64_t)lfx_load_acquire(&port->end.peer->attached) :
		      lfx_wrong_end(lfx_handle(h));
}

int lfxbuf_ack_hangup(struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfxbuf_info info;
	int err = lfx_ctl(self, LFXBUF_IOC_ACK, 0, 0);

	if (!err)
		err = lfxbuf_info(h, &info);
	if (!err && lfx_port_of(self))
		lfx_port_of(self)->end.peer_base = info.peer_base;
	return err;
}

/* A handle that is neither end uses system calls. */
static unsigned int ring_regions(const struct lfx_handle *h)
{
	return h->info.rights & LFX_CHANGING_RIGHTS ? LFX_ALL_REGIONS : 0;
}

static void ring_set_up(struct lfx_handle *h)
{
	struct lfx_ring_state *s = lfx_ring_state(h);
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
		h->calls.unreserve = ring_unreserve;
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
