/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_RECEIVE_H
#define LFXBUF_PYTHON_RECEIVE_H

#include "hold.h"

/* Room for a message. It is allocated first, so that nothing is taken that cannot be kept. */
struct copy {
	PyObject *owner; /* a Hold if the channel is typed, or else bytes */
	void *data;
	size_t room;
};

int copy_allocate(const struct channel *self, struct copy *copy, size_t room);
PyObject *copy_finish(const struct channel *self, struct copy *copy, size_t len);

/* Call this before each attempt to receive. Returns 0 or HELD. */
static inline int receive_begin(struct channel *self)
{
	/* A ring has one cursor, so its consumer cannot go on while a record is held. */
	if (self->exclusive && !self->exclusive->is_loan)
		return HELD;
	hold_finish_earlier(self);
	return 0;
}

ssize_t receive_bytes(struct channel *self, void *data, size_t room, uint64_t deadline);
const uint64_t *receive_awaited_number(const struct channel *self);
PyObject *receive_next(struct channel *self, uint64_t timeout);
void receive_note(struct channel *self, uint64_t seq, uint64_t missed, uint64_t time_ns);

PyObject *channel_read(struct channel *self, FAST_PARAMS);
PyObject *channel_read_next(struct channel *self, FAST_PARAMS);
PyObject *channel_read_at(struct channel *self, PyObject *seq);
PyObject *channel_take(struct channel *self, FAST_PARAMS);
PyObject *channel_receive(struct channel *self, FAST_PARAMS);
PyObject *channel_next(struct channel *self);
PyObject *channel_fileno(struct channel *self, PyObject *none);
PyObject *channel_prepare_poll(struct channel *self, PyObject *none);

#endif /* LFXBUF_PYTHON_RECEIVE_H */
