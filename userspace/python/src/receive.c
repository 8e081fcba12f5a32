// SPDX-License-Identifier: MIT
/* The methods of a Channel that return a copy of a message, and iteration. */
#include "receive.h"

#include "arguments.h"
#include "borrow.h"
#include "errors.h"
#include "message.h"
#include "wait.h"

/* Python's quick allocator serves up to 512 bytes, with the header of a bytes object. */
#define SMALL_ROOM 448U

struct request;

/* A library call that copies a message to request->copy. */
typedef ssize_t fetch_fn(struct channel *self, struct request *request, uint64_t deadline);

struct request {
	fetch_fn *fetch;
	struct copy copy;
	uint64_t seq; /* for read_at() */
};

/* Replace the room in @copy, which starts zeroed. Returns 0 or RAISED. */
int copy_allocate(const struct channel *self, struct copy *copy, size_t room)
{
	Py_CLEAR(copy->owner);
	if (self->incoming) {
		struct hold *hold = hold_on_heap(room + spare_room(self->incoming));

		copy->owner = (PyObject *)hold;
		if (!hold)
			return RAISED;
		copy->data = hold->data;
	} else {
		copy->owner = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)room);
		if (!copy->owner)
			return RAISED;
		copy->data = PyBytes_AS_STRING(copy->owner);
	}
	copy->room = room;
	return 0;
}

/* Turn @copy, which has a message of @len, into what the program gets. */
PyObject *copy_finish(const struct channel *self, struct copy *copy, size_t len)
{
	struct hold *hold = (struct hold *)copy->owner;
	PyObject *message;

	if (!self->incoming)
		return _PyBytes_Resize(&copy->owner, (Py_ssize_t)len) ? NULL : copy->owner;
	hold_shrink(hold, len, spare_room(self->incoming));
	message = view_new(self, hold);
	Py_DECREF(hold);
	return message;
}

/* The library's place also decides what poll() says, so read() and read_next() move it. */
static void move_place(struct channel *self, uint64_t seq)
{
	lfxbuf_set_seen(self->h, seq);
	self->place_differs = seq != self->cursor;
}

static void restore_place(struct channel *self)
{
	if (self->place_differs)
		move_place(self, self->cursor);
}

/* The reader has moved on to message @seq, which is 0 where messages have no numbers. */
void receive_note(struct channel *self, uint64_t seq, uint64_t missed, uint64_t time_ns)
{
	self->cursor = seq;
	self->missed += missed;
	self->time_ns = time_ns;
	if (seq)
		self->seq = seq;
}

/* One attempt to copy the next message. */
ssize_t receive_bytes(struct channel *self, void *data, size_t room, uint64_t deadline)
{
	struct lfxbuf_receipt receipt;
	ssize_t len;

	restore_place(self);
	len = lfxbuf_receive(self->h, data, room, &receipt, deadline);
	if (len >= 0)
		receive_note(self, receipt.seq, receipt.missed, receipt.time_ns);
	return len;
}

static ssize_t fetch_received(struct channel *self, struct request *request, uint64_t deadline)
{
	return receive_bytes(self, request->copy.data, request->copy.room, deadline);
}

static ssize_t fetch_read(struct channel *self, struct request *request,
			  uint64_t Py_UNUSED(deadline))
{
	uint64_t seq = 0;
	ssize_t len = lfxbuf_read_with_time(self->h, request->copy.data, request->copy.room, &seq,
					    &self->time_ns);
	bool xbuf = channel_is(self, LFXBUF_XBUF);

	/* An empty xbuf has a version too, which write_if() needs. */
	if (len >= 0 || (xbuf && len == -EAGAIN))
		self->seq = seq;
	if (len >= 0 && xbuf && self->polled)
		move_place(self, seq);
	return len;
}

static ssize_t fetch_next(struct channel *self, struct request *request, uint64_t deadline)
{
	uint64_t seq = self->cursor, missed = 0, time_ns = 0;
	ssize_t len = lfxbuf_read_next_with_time(self->h, request->copy.data, request->copy.room,
						 &seq, &missed, &time_ns, deadline);

	if (len < 0)
		return len;
	receive_note(self, seq, missed, time_ns);
	/* A seat has moved already. */
	self->place_differs = !(self->flags & LFXBUF_BORROW);
	if (self->polled)
		restore_place(self);
	return len;
}

static ssize_t fetch_at(struct channel *self, struct request *request, uint64_t Py_UNUSED(deadline))
{
	return lfxbuf_read_at_with_time(self->h, request->copy.data, request->copy.room,
					request->seq, &self->time_ns);
}

static ssize_t fetch_take(struct channel *self, struct request *request, uint64_t deadline)
{
	return lfxbuf_take_with_time(self->h, request->copy.data, request->copy.room,
				     &self->time_ns, deadline);
}

/* Try with room for the longest message so far, and only then with room for the largest. */
static ssize_t attempt_copy(struct channel *self, const struct wait *wait, uint64_t deadline)
{
	size_t largest = (size_t)self->params.size;
	size_t likely = Py_MIN(largest, Py_MAX(self->room, SMALL_ROOM));
	struct request *request = wait->arg;
	ssize_t len;

	if (receive_begin(self))
		return HELD;
	if (!request->copy.owner && copy_allocate(self, &request->copy, likely))
		return RAISED;
	len = request->fetch(self, request, deadline);
	if (len != -ENOBUFS)
		return len;
	if (copy_allocate(self, &request->copy, largest))
		return RAISED;
	len = request->fetch(self, request, deadline);
	if (len > 0)
		self->room = Py_MAX(self->room, (size_t)len);
	return len;
}

/* The number to wait with, or NULL to wait for what receive() would get. */
static const uint64_t *awaited_number(const struct channel *self, fetch_fn *fetch)
{
	static const uint64_t before_all, any_version = LFXBUF_SEQ_NONE;
	/* Another thread's read() may move the library's place on an xbuf; see move_place(). */
	bool follows_xbuf = channel_is(self, LFXBUF_XBUF) && self->flags & LFXBUF_READ;

	if (fetch == fetch_next || (fetch == fetch_received && follows_xbuf))
		return &self->cursor;
	if (fetch == fetch_received || channel_is(self, LFXBUF_RING))
		return NULL;
	return channel_is(self, LFXBUF_XBUF) ? &any_version : &before_all;
}

const uint64_t *receive_awaited_number(const struct channel *self)
{
	return awaited_number(self, fetch_received);
}

static PyObject *receive_copy(struct channel *self, struct request *request, uint64_t timeout)
{
	const struct wait wait = { attempt_copy, request, LFXBUF_READABLE, timeout,
				   .seq = awaited_number(self, request->fetch) };
	ssize_t len = wait_for(self, &wait);

	if (len >= 0)
		return copy_finish(self, &request->copy, (size_t)len);
	Py_XDECREF(request->copy.owner);
	return channel_fail(self, len);
}

static PyObject *receive_by(struct channel *self, fetch_fn *fetch, uint64_t timeout)
{
	return receive_copy(self, &(struct request){ .fetch = fetch }, timeout);
}

static int parse_only_timeout(const char *method, FAST_PARAMS, uint64_t *timeout)
{
	const struct signature signature = { method, 0, { "timeout" } };
	PyObject *values[MAX_ARGUMENTS];

	if (parse_arguments(&signature, FAST_ARGS, values))
		return -1;
	return parse_timeout(values[0], timeout);
}

PyObject *channel_read(struct channel *self, FAST_PARAMS)
{
	uint64_t timeout = 0;

	if (parse_only_timeout("read", FAST_ARGS, &timeout))
		return NULL;
	return receive_by(self, fetch_read, timeout);
}

PyObject *channel_read_next(struct channel *self, FAST_PARAMS)
{
	uint64_t timeout = LFXBUF_FOREVER;

	if (parse_only_timeout("read_next", FAST_ARGS, &timeout))
		return NULL;
	return receive_by(self, fetch_next, timeout);
}

PyObject *channel_read_at(struct channel *self, PyObject *seq)
{
	struct request request = { .fetch = fetch_at };

	if (parse_unsigned(seq, "seq", &request.seq))
		return NULL;
	return receive_copy(self, &request, 0);
}

PyObject *channel_take(struct channel *self, FAST_PARAMS)
{
	/* Here receiving is taking, and it also reports the number and what was missed. */
	bool numbered = self->params.flags & (LFXBUF_LOSSLESS | LFXBUF_OVERWRITE) &&
			self->flags & LFXBUF_TAKE;
	uint64_t timeout = LFXBUF_FOREVER;

	if (parse_only_timeout("take", FAST_ARGS, &timeout))
		return NULL;
	return receive_by(self, numbered ? fetch_received : fetch_take, timeout);
}

/* Give @copy the class of a borrowed message, and make it read-only like one. */
static PyObject *as_if_borrowed(PyObject *copy)
{
	PyObject *view;

	if (!copy)
		return NULL;
	if (!PyBytes_Check(copy)) {
		((struct message *)copy)->hold->writable = false;
		return copy;
	}
	view = PyMemoryView_FromObject(copy);
	Py_DECREF(copy);
	return view;
}

PyObject *receive_next(struct channel *self, uint64_t timeout)
{
	struct hold *hold;
	PyObject *view;
	ssize_t err;

	if (!(self->flags & LFXBUF_BORROW))
		return receive_by(self, fetch_received, timeout);
	err = borrow_hold(self, false, timeout, &hold);
	/* The program keeps earlier messages, as list(channel) does. */
	if (err == -ETOOMANYREFS)
		return as_if_borrowed(receive_by(self, fetch_received, timeout));
	if (err)
		return channel_fail(self, err);
	view = view_new(self, hold);
	Py_DECREF(hold);
	return view;
}

PyObject *channel_receive(struct channel *self, FAST_PARAMS)
{
	uint64_t timeout = LFXBUF_FOREVER;

	if (parse_only_timeout("receive", FAST_ARGS, &timeout))
		return NULL;
	return receive_next(self, timeout);
}

PyObject *channel_next(struct channel *self)
{
	PyObject *message;

	/* list(channel) runs no bytecode, and may never have to wait. */
	if (PyErr_CheckSignals())
		return NULL;
	message = receive_next(self, LFXBUF_FOREVER);
	if (message)
		return message;
	if (PyErr_ExceptionMatches(peer_died_error))
		return NULL;
	if (PyErr_ExceptionMatches(PyExc_BrokenPipeError) || PyErr_ExceptionMatches(closed_error))
		PyErr_Clear();
	return NULL;
}

/* For asyncio: the descriptor, which is readable while there is a message to receive. */
PyObject *channel_prepare_poll(struct channel *self, PyObject *Py_UNUSED(none))
{
	if (channel_check(self))
		return NULL;
	restore_place(self);
	return PyLong_FromLong(lfxbuf_fd(self->h));
}

/* A value that read() has returned does not make it readable either. */
PyObject *channel_fileno(struct channel *self, PyObject *Py_UNUSED(none))
{
	if (channel_check(self))
		return NULL;
	if (!self->polled && channel_is(self, LFXBUF_XBUF))
		move_place(self, self->seq == LFXBUF_SEQ_NONE ? self->cursor : self->seq);
	else if (!self->polled)
		restore_place(self);
	self->polled = true;
	return PyLong_FromLong(lfxbuf_fd(self->h));
}
