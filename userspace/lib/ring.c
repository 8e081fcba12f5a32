// SPDX-License-Identifier: MIT
/* What a mapped end of a ring does when it has used up what it knew of. */
#include "handle.h"

/*
 * When a ring stays nearly empty, or nearly full, the two processors trade the
 * same cache lines for every record. So a waiting call whose last look found only
 * a few records lets the other end get ahead before it looks again. A look that
 * found just what was asked for is a ping-pong, where a pause would be pure delay.
 * The pause grows only for a stream so dense that it does more good than harm.
 */
#define FEW_BYTES 65536U
#define DENSE_PER_US 16U
#define MAX_PAUSE_US 4U

static int refuse(const struct lfx_handle *h)
{
	return h->port ? -EBADF : -EOPNOTSUPP;
}

static bool is_producer(const struct lfx_handle *h)
{
	return h->port == &h->pub.producer;
}

static int look(struct lfx_handle *h, uint64_t span)
{
	struct lfx_end *e = &h->port->end;

	if (is_producer(h))
		return lfx_ring_find_room(e, span);
	/* Have the record come over together with the cursor, rather than after it. */
	__builtin_prefetch(lfx_end_at(e));
	return lfx_ring_find_data(e);
}

static int look_once(struct lfx_handle *h, uint64_t span)
{
	lfxbuf_word *refused = &h->port->end.mine->refused;
	int err = look(h, span);

	if (err == -EAGAIN && is_producer(h))
		lfx_store(refused, lfx_load(refused) + 1);
	return err;
}

/* Wait until this end has a record, of @len if it is the producer. */
static int await(struct lfx_handle *h, size_t len, uint64_t deadline)
{
	uint64_t span = lfx_end_span(&h->port->end, len);
	struct lfx_patience patience = { .wait.deadline = deadline };
	int err;

	if (deadline == LFXBUF_NOWAIT)
		return look_once(h, span);
	lfx_spin(h->pause_us * h->relax_per_us);
	patience.wait.events = is_producer(h) ? LFXBUF_WRITABLE : LFXBUF_READABLE;
	patience.wait.size = (__u32)len;
	patience.wait.flags = len ? 0 : LFXBUF_WAIT_EMPTY;
	while ((err = look(h, span)) == -EAGAIN) {
		/* The other end may be waiting for what this one has kept back. */
		if (h->port->staged)
			lfxbuf_flush(&h->pub);
		err = lfx_wait_more(h, &patience);
		if (err)
			break;
	}
	return err;
}

/* Judge the look that has just ended, by a caller that asked for @count records of @span. */
static void judge(struct lfx_handle *h, uint64_t span, size_t count)
{
	const struct lfx_end *e = &h->port->end;
	uint64_t found = lfx_end_known(e);

	if (found <= count * span || found >= FEW_BYTES || found >= e->capacity / 4)
		h->pause_us = 0;
	else if (!h->pause_us || found < h->pause_us * DENSE_PER_US * span)
		h->pause_us = 1;
	else if (h->pause_us < MAX_PAUSE_US)
		h->pause_us *= 2;
}

int lfx_await_room(struct lfxbuf *h, size_t len, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	int err;

	if (!is_producer(self))
		return refuse(self);
	if (!lfx_ring_accepts(&self->port->end, len))
		return -EMSGSIZE;
	err = await(self, len, deadline);
	judge(self, lfx_end_span(&self->port->end, len), 1);
	return err;
}

int lfx_await_data(struct lfxbuf *h, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	const struct lfx_end *e = &h->consumer.end;
	int len;

	if (self->port != &h->consumer)
		return refuse(self);
	len = await(self, 0, deadline);
	if (!len)
		len = lfx_ring_front(e);
	judge(self, len < 0 ? e->capacity : lfx_end_span(e, (__u32)len), 1);
	return len < 0 ? len : 0;
}

ssize_t lfx_await_many(struct lfxbuf *h, struct lfx_port *port, size_t count, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	const struct lfx_end *e = &port->end;
	uint64_t found;
	int err;

	if (self->port != port)
		return refuse(self);
	if (!lfx_end_is_fixed(e))
		return -EOPNOTSUPP;
	err = await(self, e->size, deadline);
	if (err)
		return err;
	found = lfx_end_known(e) / e->size;
	if (found < count)
		count = (size_t)found;
	judge(self, e->size, count);
	/* Only a corrupt cursor leaves part of a record. */
	return count ? (ssize_t)count : -EUCLEAN;
}

void lfx_notify(struct lfxbuf *h, struct lfx_port *port)
{
	if (lfx_waker_decide(&port->waker, port->end.mine, port->end.peer))
		lfx_ctl(lfx_handle(h), LFXBUF_IOC_WAKE, 0, 0);
}

int lfxbuf_flush(struct lfxbuf *h)
{
	struct lfx_port *port = lfx_handle(h)->port;

	return port ? lfx_port_finish(h, port, 0) : -EOPNOTSUPP;
}

int lfxbuf_rewind(struct lfxbuf *h)
{
	struct lfx_port *port = lfx_handle(h)->port;

	if (!port)
		return -EOPNOTSUPP;
	lfx_end_rewind(&port->end);
	port->held = 0;
	port->staged = 0;
	return 0;
}

/* After the first record of a batch: one more look if need be, and no refusal counted. */
static int more(struct lfx_handle *h, uint64_t span)
{
	return lfx_end_known(&h->port->end) >= span ? 0 : look(h, span);
}

static int push_one(struct lfx_handle *h, struct lfx_buf *msg, bool first, uint64_t deadline)
{
	struct lfx_end *e = &h->pub.producer.end;
	int err;

	if (first)
		err = lfx_need_room(&h->pub, msg->size, deadline);
	else
		err = lfx_ring_accepts(e, msg->size) ? more(h, lfx_end_span(e, msg->size)) :
						       -EMSGSIZE;
	return err ? err : lfx_ring_put(e, msg);
}

static int pop_one(struct lfx_handle *h, struct lfx_buf *buf, bool first, uint64_t deadline)
{
	int err = first ? lfx_need_data(&h->pub, deadline) : more(h, 1);

	return err ? err : lfx_ring_get(&h->pub.consumer.end, buf, true);
}

ssize_t lfx_mapped_batch(struct lfx_handle *h, struct lfxbuf_msg *msgs, size_t count,
			 uint64_t deadline)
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

int64_t lfxbuf_peer(const struct lfxbuf *h)
{
	const struct lfx_port *port = lfx_handle(h)->port;

	/* As at [ring-hangup]: if the peer has left, its last records can be seen. */
	return port ? (int64_t)lfx_load_acquire(&port->end.peer->attached) : -EOPNOTSUPP;
}

int lfxbuf_ack_hangup(struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfxbuf_info info;
	int err = lfx_ctl(self, LFXBUF_IOC_ACK, 0, 0);

	if (!err)
		err = lfxbuf_info(h, &info);
	if (!err && self->port)
		self->port->end.peer_base = info.peer_base;
	return err;
}
