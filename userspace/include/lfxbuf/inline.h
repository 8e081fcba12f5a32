/* SPDX-License-Identifier: MIT */
/*
 * The calls of <lfxbuf.h> that are compiled into the program. Include that.
 *
 * None of them asks what kind of handle it was given. The parts of a handle that
 * do not apply look empty or full, which leads into the library, and that asks.
 * In a forked child the whole handle may be zeros, which must do the same.
 */
#ifndef LFXBUF_INLINE_H
#define LFXBUF_INLINE_H

/*
 * Where an end of a ring of fixed records may push or pop without the library: while its
 * cursor is below @stop. A closed window has stops of 0. Only the library opens one.
 */
struct lfx_window {
	__u64 stop;
	__u64 word_stop; /* the same if the records are of 8 bytes, and otherwise 0 */
	uintptr_t base;	 /* added to the cursor, it gives the address of the record */
};

/* A mapped end of a ring. All that a push or a pop needs of it is in one cache line. */
struct lfx_port {
	struct lfx_window window;
	struct lfx_waker waker;
	struct lfx_end end;
	__u64 held_at; /* the cursor at the last reservation or peek */
	__u64 held;    /* its bytes plus one, or 0 */
	__u64 lent;    /* @held of a reservation that is a loan, or 0 */
	__u64 limit_before_loan;
	__u32 staged; /* the cursor may be ahead of the one published */
} __attribute__((__aligned__(64)));

/*
 * The word of an xbuf at the last read, and its slot. Threads that share a handle may leave
 * a pair that does not match. The slot's stamp then shows it, as it shows any lost race.
 */
struct lfx_recent {
	lfxbuf_word word;
	const struct lfxbuf_slot *slot; /* always one of the channel's */
};

/* The start of a handle. Programs have its layout compiled in. */
struct lfxbuf {
	struct lfx_port producer;
	struct lfx_port consumer;
	struct lfx_xbuf reader;
	struct lfx_recent recent;
};

/* The library's side of the calls below. */
int lfx_push(struct lfxbuf *h, const void *data, size_t len, uint64_t deadline, bool published);
ssize_t lfx_pop(struct lfxbuf *h, void *buf, size_t size, uint64_t deadline, bool published);
int lfx_await_room(struct lfxbuf *h, size_t len, uint64_t deadline);
int lfx_await_data(struct lfxbuf *h, uint64_t deadline);
ssize_t lfx_await_many(struct lfxbuf *h, struct lfx_port *port, size_t count, uint64_t deadline);
void lfx_notify(struct lfxbuf *h, struct lfx_port *port);

lfx_call struct lfxbuf_msg lfxbuf_msg_of(const void *data, size_t size)
{
	/* No message is as long as the most that the field holds, so saturating is exact. */
	struct lfxbuf_msg msg = { (uintptr_t)data, size < UINT32_MAX ? (__u32)size : UINT32_MAX, 0,
				  0 };

	return msg;
}

/* Move the cursor to @cursor, and publish it. Returns whether lfx_notify() must follow. */
lfx_inline bool lfx_port_publish(struct lfx_port *port, __u64 cursor)
{
	port->end.cursor = cursor;
	lfx_end_publish(&port->end);
	return lfx_waker_alert(&port->waker);
}

lfx_inline bool lfx_window_is_open(const struct lfx_port *port, size_t len)
{
	if (len == sizeof(__u64))
		return lfx_likely(port->end.cursor < port->window.word_stop);
	return lfx_likely(len == port->end.fixed) &&
	       lfx_likely(port->end.cursor < port->window.stop);
}

lfx_inline void lfx_window_close(struct lfx_port *port)
{
	port->window.stop = 0;
	port->window.word_stop = 0;
}

/* These two need a window that is open for @len. They return as lfx_port_publish(). */
lfx_inline bool lfx_window_push(struct lfx_port *port, const void *data, size_t len)
{
	struct lfx_buf msg = lfx_buf_of(data, len);
	__u64 cursor = port->end.cursor;

	lfx_copy_in((void *)(port->window.base + (uintptr_t)cursor), &msg);
	return lfx_port_publish(port, cursor + len);
}

lfx_inline bool lfx_window_pop(struct lfx_port *port, void *buf, size_t len)
{
	struct lfx_buf to = lfx_buf_of(buf, len);
	__u64 cursor = port->end.cursor;

	lfx_copy_out(&to, (const void *)(port->window.base + (uintptr_t)cursor), len);
	return lfx_port_publish(port, cursor + len);
}

/*
 * A push or a pop works on a copy of such a record. If the caller's own variable were in use
 * across a barrier or a call, the compiler would have to keep it in memory on the fast path.
 * As a function, this would leave dead copies without -O, and GCC would warn of their length.
 */
#define lfx_fits_register(len) (__builtin_constant_p(len) && (len) && (len) <= sizeof(__u64))

/*
 * Only one case of a push or a pop is compiled into the program: a constant length in an open
 * window. All else, even the wake-up after a record that is @published already, is one call into
 * the library. Any more code, and compilers stop inlining the user's own functions around it.
 */
lfx_call int lfxbuf_push(struct lfxbuf *h, const void *data, size_t len, uint64_t deadline)
{
	bool published = false;
	__u64 word;

	if (__builtin_constant_p(len) && lfx_window_is_open(&h->producer, len)) {
		if (lfx_likely(!lfx_window_push(&h->producer, data, len)))
			return 0;
		published = true;
	}
	if (lfx_fits_register(len))
		data = memcpy(&word, data, len);
	return lfx_push(h, data, len, deadline, published);
}

lfx_call int lfxbuf_try_push(struct lfxbuf *h, const void *data, size_t len)
{
	return lfxbuf_push(h, data, len, LFXBUF_NOWAIT);
}

lfx_call ssize_t lfxbuf_pop(struct lfxbuf *h, void *buf, size_t size, uint64_t deadline)
{
	bool published = false;

	if (__builtin_constant_p(size) && lfx_window_is_open(&h->consumer, size)) {
		__u64 word = 0;
		bool notify =
			lfx_window_pop(&h->consumer, lfx_fits_register(size) ? &word : buf, size);

		if (lfx_fits_register(size))
			memcpy(buf, &word, size);
		if (lfx_likely(!notify))
			return (ssize_t)size;
		published = true;
	}
	return lfx_pop(h, buf, size, deadline, published);
}

lfx_call ssize_t lfxbuf_try_pop(struct lfxbuf *h, void *buf, size_t size)
{
	return lfxbuf_pop(h, buf, size, LFXBUF_NOWAIT);
}

/* Hold @len bytes of records at the cursor. Whatever moves the cursor ends the hold. */
lfx_inline char *lfx_port_hold(struct lfx_port *port, __u64 len)
{
	port->held_at = port->end.cursor;
	port->held = len + 1;
	return lfx_end_record(&port->end);
}

lfx_inline bool lfx_port_holds(const struct lfx_port *port)
{
	return port->held && port->held_at == port->end.cursor;
}

/* The error for finishing what is not held. A forked child holds nothing, and is told why. */
lfx_inline int lfx_not_held(const struct lfxbuf *h)
{
	return lfxbuf_fd(h) == -ECHILD ? -ECHILD : -EINVAL;
}

lfx_inline bool lfx_port_has_room(const struct lfx_port *port, size_t len)
{
	const struct lfx_end *e = &port->end;

	return lfx_likely(lfx_ring_accepts(e, len) && lfx_end_known(e) >= lfx_end_span(e, len));
}

lfx_call int lfxbuf_reserve(struct lfxbuf *h, void **data, size_t len, uint64_t deadline)
{
	int err = lfx_port_has_room(&h->producer, len) ? 0 : lfx_await_room(h, len, deadline);

	if (!err)
		*data = lfx_port_hold(&h->producer, len);
	return err;
}

/*
 * Make the reservation a loan, which no other call can end. Meanwhile the end holds nothing
 * and knows of no room, so every write asks the library, and that answers EBUSY.
 */
lfx_inline void lfx_port_lend(struct lfx_port *port)
{
	port->lent = port->held;
	port->held = 0;
	port->limit_before_loan = port->end.limit;
	port->end.limit = port->end.cursor;
	lfx_window_close(port);
}

/* Make the loan a reservation again. */
lfx_inline void lfx_port_end_loan(struct lfx_port *port)
{
	port->held = port->lent;
	port->lent = 0;
	port->end.limit = port->limit_before_loan;
}

lfx_call int lfxbuf_stage(struct lfxbuf *h, size_t len)
{
	struct lfx_port *port = &h->producer;

	if (lfx_unlikely(!lfx_port_holds(port)))
		return lfx_not_held(h);
	if (lfx_unlikely(len >= port->held || !lfx_ring_accepts(&port->end, len)))
		return -EMSGSIZE;
	lfx_ring_stage(&port->end, len);
	port->staged = 1;
	return 0;
}

/* Publish the cursor unless @err, the result of moving it, is an error. */
lfx_inline int lfx_port_finish(struct lfxbuf *h, struct lfx_port *port, int err)
{
	if (lfx_likely(!err)) {
		port->staged = 0;
		if (lfx_unlikely(lfx_port_publish(port, port->end.cursor)))
			lfx_notify(h, port);
	}
	return err;
}

lfx_call int lfxbuf_commit(struct lfxbuf *h, size_t len)
{
	return lfx_port_finish(h, &h->producer, lfxbuf_stage(h, len));
}

lfx_call void lfxbuf_abort(struct lfxbuf *h)
{
	h->producer.held = 0;
}

lfx_call ssize_t lfxbuf_peek(struct lfxbuf *h, const void **data, uint64_t deadline)
{
	int len = lfx_likely(lfx_end_known(&h->consumer.end)) ? 0 : lfx_await_data(h, deadline);

	if (lfx_likely(!len))
		len = lfx_ring_front(&h->consumer.end);
	if (lfx_likely(len >= 0))
		*data = lfx_port_hold(&h->consumer, (__u64)len);
	return len;
}

lfx_call int lfxbuf_skip(struct lfxbuf *h)
{
	struct lfx_port *port = &h->consumer;

	if (lfx_unlikely(!lfx_port_holds(port)))
		return lfx_not_held(h);
	port->end.cursor += lfx_end_span(&port->end, port->held - 1);
	port->staged = 1;
	return 0;
}

lfx_call int lfxbuf_release(struct lfxbuf *h)
{
	return lfx_port_finish(h, &h->consumer, lfxbuf_skip(h));
}

lfx_call void lfxbuf_leave(struct lfxbuf *h)
{
	h->consumer.held = 0;
}

/* Do @count fixed records fit into @bytes? */
lfx_inline bool lfx_port_fits(const struct lfx_port *port, size_t count, __u64 bytes)
{
	return lfx_end_is_fixed(&port->end) && count <= LFXBUF_DATA_MAX &&
	       (__u64)count * port->end.fixed <= bytes;
}

/* How many fixed records, up to @count, are there to fill or to read? */
lfx_inline ssize_t lfx_need_many(struct lfxbuf *h, struct lfx_port *port, size_t count,
				 uint64_t deadline)
{
	/* A count of 0 would fit even beside a loan, which the library must refuse. */
	if (lfx_likely(count && lfx_port_fits(port, count, lfx_end_known(&port->end))))
		return (ssize_t)count;
	return lfx_await_many(h, port, count, deadline);
}

lfx_inline int lfx_port_pass_many(struct lfxbuf *h, struct lfx_port *port, size_t count)
{
	if (lfx_unlikely(!lfx_port_holds(port) || !lfx_port_fits(port, count, port->held - 1)))
		return lfx_not_held(h);
	port->held = 0;
	port->end.cursor += count * port->end.fixed;
	return lfx_port_finish(h, port, 0);
}

lfx_call ssize_t lfxbuf_reserve_many(struct lfxbuf *h, void **records, size_t count,
				     uint64_t deadline)
{
	ssize_t n = lfx_need_many(h, &h->producer, count, deadline);

	if (lfx_likely(n >= 0))
		*records = lfx_port_hold(&h->producer, (size_t)n * h->producer.end.fixed);
	return n;
}

lfx_call int lfxbuf_commit_many(struct lfxbuf *h, size_t count)
{
	return lfx_port_pass_many(h, &h->producer, count);
}

lfx_call ssize_t lfxbuf_peek_many(struct lfxbuf *h, const void **records, size_t count,
				  uint64_t deadline)
{
	ssize_t n = lfx_need_many(h, &h->consumer, count, deadline);

	if (lfx_likely(n >= 0))
		*records = lfx_port_hold(&h->consumer, (size_t)n * h->consumer.end.fixed);
	return n;
}

lfx_call int lfxbuf_release_many(struct lfxbuf *h, size_t count)
{
	return lfx_port_pass_many(h, &h->consumer, count);
}

lfx_call ssize_t lfxbuf_push_many(struct lfxbuf *h, const void *records, size_t count,
				  uint64_t deadline)
{
	void *room = NULL;
	ssize_t n = lfxbuf_reserve_many(h, &room, count, deadline);

	if (lfx_likely(n > 0)) {
		memcpy(room, records, (size_t)(h->producer.held - 1));
		lfxbuf_commit_many(h, (size_t)n);
	}
	return n;
}

lfx_call ssize_t lfxbuf_pop_many(struct lfxbuf *h, void *records, size_t count, uint64_t deadline)
{
	const void *front = NULL;
	ssize_t n = lfxbuf_peek_many(h, &front, count, deadline);

	if (lfx_likely(n > 0)) {
		memcpy(records, front, (size_t)(h->consumer.held - 1));
		lfxbuf_release_many(h, (size_t)n);
	}
	return n;
}

#endif /* LFXBUF_INLINE_H */
