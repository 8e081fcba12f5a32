// SPDX-License-Identifier: MIT
/*
 * The library's side of a ring's inline calls. They come here when their window is closed, or
 * they have reached their limit. An end then looks at the other's cursor, and perhaps waits.
 *
 * The data is mapped twice in a row, so all up to the limit is contiguous, and a window may
 * pass the end of a lap. Whatever changes the limit closes the window, or opens it anew. The next
 * push or pop opens one that is closed.
 */
#include "pause.h"
#include "ring.h"
#include "../handle/checker.h"
#include "../handle/syscall.h"
#include "../handle/wait.h"

/* Open the window up to the limit. It stays closed where the cursor would wrap inside it. */
lfx_inline void open_window(struct lfx_port *port)
{
	const struct lfx_end *e = &port->end;
	bool opens = lfx_end_is_fixed(e) && lfx_end_known(e) >= e->fixed && e->limit > e->cursor;

	port->window.base = (uintptr_t)lfx_end_at(e) - (uintptr_t)e->cursor;
	port->window.stop = opens ? e->limit - e->fixed + 1 : 0;
	port->window.word_stop = e->fixed == sizeof(__u64) ? port->window.stop : 0;
}

/* The producer is about to write @bytes, which it has. Keep some of its room back for later. */
static void open_room(struct lfx_handle *h, uint64_t bytes)
{
	struct lfx_ring_state *s = lfx_ring_state(h);
	struct lfx_end *e = &h->pub.producer.end;

	s->room_in_reserve = lfx_end_known(e) - lfx_ring_claim(h, &s->pace, e, bytes);
	e->limit -= s->room_in_reserve;
	open_window(&h->pub.producer);
}

/* A look or open_room() must follow, since the window does not know of this. */
static void draw_on_reserve(struct lfx_handle *h, struct lfx_port *port)
{
	port->end.limit += lfx_ring_state(h)->room_in_reserve;
	lfx_ring_state(h)->room_in_reserve = 0;
}

/* Forget all but what is reserved, so that the next call has to look. */
void lfx_ring_forget_limit(struct lfx_handle *h, struct lfx_port *port)
{
	lfx_ring_state(h)->room_in_reserve = 0;
	lfx_window_close(port);
	port->end.limit = port->end.cursor;
	if (lfx_port_holds(port))
		port->end.limit += lfx_end_span(&port->end, port->held - 1);
}

/* Returns 0 if the producer now has @span bytes of room, or the consumer a record. */
lfx_inline int look(struct lfx_handle *h, struct lfx_port *port, uint64_t span)
{
	struct lfx_end *e = &port->end;
	uint64_t known = lfx_end_known(e);
	int err;

	lfx_window_close(port);
	if (port == &h->pub.producer) {
		err = lfx_ring_find_room(e, span);
	} else {
		/* Have the record come over together with the cursor, rather than after it. */
		lfx_prefetch_to_read(lfx_end_at(e));
		err = lfx_ring_find_data(e);
	}
	lfx_checker_acquire(h);
	/* No cursor goes back. A window or a hold would then carry this end past its limit. */
	if (lfx_unlikely(lfx_end_known(e) < known)) {
		e->limit = e->cursor + known;
		return -EUCLEAN;
	}
	if (lfx_unlikely(err == -EPIPE))
		lfx_ring_forget_limit(h, port);
	return err;
}

/* For the later records of a batch: get @span bytes without a pause or a wait. */
int lfx_ring_look_again(struct lfx_handle *h, struct lfx_port *port, uint64_t span)
{
	int err;

	draw_on_reserve(h, port);
	err = lfx_end_known(&port->end) >= span ? 0 : look(h, port, span);
	if (!err && lfx_is_producer(h))
		open_room(h, span);
	return err;
}

/* What this end waits for. */
static unsigned int event_of(const struct lfx_handle *h)
{
	return lfx_is_producer(h) ? LFXBUF_WRITABLE : LFXBUF_READABLE;
}

/* Go on with await(), by spinning and then by sleeping. */
lfx_inline int await_long(struct lfx_handle *h, struct lfx_port *port, size_t len,
			  uint64_t deadline)
{
	struct lfx_waiter waiter = { .wait.deadline = deadline };
	int err;

	/* To the kernel a record that is held is unread, so no sleep would last. */
	if (lfx_held_bytes(h))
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
		err = look(h, port, lfx_end_span(&port->end, len));
	} while (err == -EAGAIN);
	return err;
}

/* Wait until this end has a record, or if it is the producer, room for one of @len. */
lfx_inline int await(struct lfx_handle *h, struct lfx_port *port, size_t len, uint64_t deadline)
{
	struct lfx_ring_pace *pace = &lfx_ring_state(h)->pace;
	int err;

	if (pace->pause_us)
		lfx_pause(h,
			  lfx_lacks(h, LFXBUF_PRODUCER) ? LFXBUF_SIDE_READERS : LFXBUF_SIDE_WRITERS,
			  pace->pause_us, deadline);
	err = look(h, port, lfx_end_span(&port->end, len));
	if (err == -EAGAIN && !lfx_gives_up(h, event_of(h), deadline))
		return await_long(h, port, len, deadline);
	return err;
}

/* @err is what a producer gets for asking for room. */
static void count_refusal(struct lfx_handle *h, int err)
{
	lfxbuf_word *refused = &lfx_ring_state(h)->shared->refused;

	if (err == -EAGAIN || err == -ETIMEDOUT || err == -EPIPE || err == -EIDRM)
		lfx_store(refused, lfx_load(refused) + 1);
}

int lfx_await_room(struct lfxbuf *h, size_t len, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_port *port = &h->producer;
	uint64_t span = lfx_end_span(&port->end, len);
	int err = 0;

	if (!lfx_is_producer(self))
		return lfx_wrong_end(self);
	if (port->lent)
		return -EBUSY;
	if (!lfx_ring_accepts(&port->end, len))
		return -EMSGSIZE;
	draw_on_reserve(self, port);
	if (lfx_end_known(&port->end) < span) {
		err = await(self, port, len, deadline);
		count_refusal(self, err);
		lfx_ring_adapt_pause(self, &lfx_ring_state(self)->pace, &port->end, span, 1);
	}
	if (!err)
		open_room(self, span);
	return err;
}

lfx_inline int await_data(struct lfx_handle *h, uint64_t deadline)
{
	struct lfx_port *port = &h->pub.consumer;
	const struct lfx_end *e = &port->end;
	int len;

	if (lfx_unlikely(!e->data))
		return lfx_wrong_end(h);
	len = await(h, port, 0, deadline);
	if (!len)
		len = lfx_ring_front(e);
	lfx_ring_adapt_pause(h, &lfx_ring_state(h)->pace, e,
			     len < 0 ? e->capacity : lfx_end_span(e, (__u32)len), 1);
	return len < 0 ? len : 0;
}

int lfx_await_data(struct lfxbuf *h, uint64_t deadline)
{
	return await_data(lfx_handle(h), deadline);
}

/* How many of @count fixed records this end has, after a look and if need be a wait. */
static ssize_t await_some(struct lfx_handle *h, struct lfx_port *port, size_t count,
			  uint64_t deadline)
{
	const struct lfx_end *e = &port->end;
	int err = await(h, port, e->size, deadline);
	uint64_t found = lfx_end_known(e) / e->size;

	if (lfx_is_producer(h))
		count_refusal(h, err);
	if (err)
		return err;
	if (found < count)
		count = (size_t)found;
	lfx_ring_adapt_pause(h, &lfx_ring_state(h)->pace, e, e->size, count);
	/* Only a corrupt cursor leaves part of a record. */
	return count ? (ssize_t)count : -EUCLEAN;
}

ssize_t lfx_await_many(struct lfxbuf *h, struct lfx_port *port, size_t count, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	const struct lfx_end *e = &port->end;
	ssize_t n = (ssize_t)count;

	if (!e->data)
		return lfx_wrong_end(self);
	if (!lfx_end_is_fixed(e))
		return -EOPNOTSUPP;
	if (port->lent)
		return -EBUSY;
	draw_on_reserve(self, port);
	if (!lfx_port_fits(port, count, lfx_end_known(e)))
		n = await_some(self, port, count, deadline);
	if (n > 0 && lfx_is_producer(self))
		open_room(self, (uint64_t)n * e->size);
	return n;
}

/* The end of a push or a pop that returns @ret. */
lfx_inline ssize_t finish(struct lfxbuf *h, struct lfx_port *port, bool notify, ssize_t ret)
{
	if (lfx_unlikely(notify))
		lfx_notify(h, port);
	return ret;
}

/* These two work on a copy of the end, which the compiler knows that a record cannot overlap. */
lfx_inline int push_known(struct lfxbuf *h, const void *data, size_t len)
{
	struct lfx_buf msg = lfx_buf_of(data, len);
	struct lfx_end e = h->producer.end;

	lfx_ring_put(&e, &msg);
	return (int)finish(h, &h->producer, lfx_port_publish(&h->producer, e.cursor), 0);
}

lfx_inline ssize_t pop_known(struct lfxbuf *h, void *buf, size_t size)
{
	struct lfx_buf to = lfx_buf_of(buf, size);
	struct lfx_end e = h->consumer.end;
	int len = lfx_ring_get(&e, &to, true);

	if (lfx_unlikely(len < 0))
		return len;
	return finish(h, &h->consumer, lfx_port_publish(&h->consumer, e.cursor), len);
}

/* Here and in the pop, a record of one word, such as a pointer, is copied without a call. */
static __attribute__((noinline)) int await_and_push(struct lfxbuf *h, const void *data, size_t len,
						    uint64_t deadline)
{
	int err = lfx_await_room(h, len, deadline);

	if (lfx_unlikely(err))
		return err;
	if (len == sizeof(uint64_t))
		return push_known(h, data, sizeof(uint64_t));
	return push_known(h, data, len);
}

static __attribute__((noinline)) ssize_t await_and_pop(struct lfxbuf *h, void *buf, size_t size,
						       uint64_t deadline)
{
	int err = lfx_end_known(&h->consumer.end) ? 0 : await_data(lfx_handle(h), deadline);

	if (lfx_unlikely(err))
		return err;
	open_window(&h->consumer);
	if (size == sizeof(uint64_t))
		return pop_known(h, buf, sizeof(uint64_t));
	return pop_known(h, buf, size);
}

int lfx_push(struct lfxbuf *h, const void *data, size_t len, uint64_t deadline, bool published)
{
	struct lfx_port *port = &h->producer;

	if (lfx_unlikely(published))
		return (int)finish(h, port, true, 0);
	if (!lfx_end_is_fixed(&port->end) && lfx_port_has_room(port, len)) {
		if (len == sizeof(uint64_t))
			return push_known(h, data, sizeof(uint64_t));
		return push_known(h, data, len);
	}
	if (lfx_window_is_open(port, len))
		return (int)finish(h, port, lfx_window_push(port, data, len), 0);
	return await_and_push(h, data, len, deadline);
}

ssize_t lfx_pop(struct lfxbuf *h, void *buf, size_t size, uint64_t deadline, bool published)
{
	struct lfx_port *port = &h->consumer;
	size_t fixed = port->end.fixed;

	if (lfx_unlikely(published))
		return finish(h, port, true, (ssize_t)size);
	if (!fixed && lfx_likely(lfx_end_known(&port->end))) {
		if (size == sizeof(uint64_t))
			return pop_known(h, buf, sizeof(uint64_t));
		return pop_known(h, buf, size);
	}
	if (size >= fixed && lfx_window_is_open(port, fixed))
		return finish(h, port, lfx_window_pop(port, buf, fixed), (ssize_t)fixed);
	return await_and_pop(h, buf, size, deadline);
}

/* Pass on what an inline call has published to the stand-in. Must the peer be woken? */
static bool publish_checked(struct lfx_handle *h, const struct lfx_port *port)
{
	struct lfx_end end = port->end;

	lfx_checker_release(h);
	end.mine = lfx_ring_state(h)->shared;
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
		wake = lfx_waker_decide(&port->waker, &port->end.mine->unfenced, port->end.peer);
	if (wake)
		lfx_ctl(self, LFXBUF_IOC_WAKE, 0, 0);
	if (lfx_unlikely(lfx_load(&port->end.peer->waiting) & LFXBUF_SIDE_HANGUP))
		lfx_ring_forget_limit(self, port);
}
