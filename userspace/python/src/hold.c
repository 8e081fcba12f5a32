// SPDX-License-Identifier: MIT
/*
 * A Hold owns the bytes of one message, and gives them up when it is deallocated.
 *
 * Counting buffer exports would not do. numpy releases the buffer at once, and keeps
 * only a reference to the object that exported it.
 */
#include "hold.h"

#include "call.h"
#include "detach.h"
#include "turn.h"

struct hold *hold_new(void)
{
	return (struct hold *)PyType_GenericAlloc(&hold_type, 0);
}

/* Give an empty hold @len writable bytes, not cleared. Returns 0 or RAISED. */
int hold_allocate(struct hold *self, size_t len)
{
	char *data = PyMem_Malloc(len);

	if (!data) {
		PyErr_NoMemory();
		return RAISED;
	}
	self->writable = true;
	self->data = data;
	self->len = len;
	self->capacity = len;
	return 0;
}

struct hold *hold_on_heap(size_t len)
{
	struct hold *self = hold_new();

	if (self && hold_allocate(self, len))
		Py_CLEAR(self);
	return self;
}

struct hold *hold_of_copy(const void *data, size_t len)
{
	struct hold *hold = hold_on_heap(len);

	if (hold)
		memcpy(hold->data, data, len);
	return hold;
}

/* Cut a private hold, which Python has yet to see, to @len bytes and @spare room after them. */
void hold_shrink(struct hold *self, size_t len, size_t spare)
{
	size_t capacity = len + spare;
	char *data = capacity < self->capacity / 2 ? PyMem_Realloc(self->data, capacity) : NULL;

	if (data)
		self->data = data;
	self->len = len;
	self->capacity = capacity;
	self->can_grow = spare;
}

/* Make an empty hold the owner of what a library call has just handed out. */
void hold_attach(struct hold *self, struct channel *channel, bool is_loan, const void *data,
		 size_t len)
{
	self->is_loan = is_loan;
	self->writable = is_loan;
	self->data = (char *)data;
	self->len = len;
	self->capacity = len;
	self->channel = (struct channel *)new_ref(channel);
	LIST_INSERT_HEAD(&channel->holds, self, link);
	if ((is_loan && !channel_is(channel, LFXBUF_SERVICE)) || channel_is(channel, LFXBUF_RING)) {
		channel->exclusive = self;
		turn_claim(self);
	}
}

/* The library has the bytes back: the hold is empty again. */
void hold_forget(struct hold *self)
{
	struct channel *channel = self->channel;
	struct call *call = self->call;

	LIST_REMOVE(self, link);
	self->call = NULL;
	self->is_loan = false;
	self->data = NULL;
	self->len = 0;
	self->capacity = 0;
	self->channel = NULL;
	if (channel->exclusive == self) {
		channel->exclusive = NULL;
		lfxbuf_close(channel->bypass);
		channel->bypass = NULL;
		turn_wake_next(channel);
	}
	if (LIST_EMPTY(&channel->holds))
		detach_free_copy(channel);
	if (call)
		call_detach(call);
	Py_DECREF(channel);
}

static bool is_lossless_subscriber(const struct channel *channel)
{
	return channel->params.flags & LFXBUF_LOSSLESS && channel->flags & LFXBUF_TAKE;
}

/*
 * An exception has ended a borrow. The message stays borrowed until the program asks for
 * another, so if it closes or dies instead, its successor gets the message.
 */
void hold_leave_unfinished(struct hold *self)
{
	const struct channel *channel = self->channel;

	self->unfinished = channel_is(channel, LFXBUF_RING) || is_lossless_subscriber(channel);
}

/* A successor starts at the oldest message that is borrowed, so only that one is kept. */
static void keep_unfinished(struct channel *channel, const struct lfxbuf_borrow *borrow)
{
	if (channel->unfinished.data && channel->unfinished.seq < borrow->seq) {
		lfxbuf_give_back(channel->h, borrow);
		return;
	}
	hold_finish_earlier(channel);
	channel->unfinished = *borrow;
}

static void give_up(struct hold *self, struct channel *channel)
{
	/* What a subscriber still has when the interpreter exits is left, as by close(). */
	bool left_at_exit = is_lossless_subscriber(channel) && !Py_IsInitialized();

	if (self->is_loan)
		lfxbuf_loan_drop(channel->h, &self->loan);
	else if (self->unfinished)
		keep_unfinished(channel, &self->borrow);
	else if (!left_at_exit)
		lfxbuf_give_back(channel->h, &self->borrow);
}

static void hold_dealloc(struct hold *self)
{
	if (self->channel) {
		if (self->channel->h && !channel_is(self->channel, LFXBUF_SERVICE))
			give_up(self, self->channel);
		hold_forget(self);
	}
	PyMem_Free(self->data);
	PyObject_Free(self);
}

static int hold_get_buffer(struct hold *self, Py_buffer *view, int flags)
{
	return PyBuffer_FillInfo(view, (PyObject *)self, self->data, (Py_ssize_t)self->len,
				 !self->writable, flags);
}

static PyBufferProcs hold_buffer = { .bf_getbuffer = (getbufferproc)hold_get_buffer };

PyTypeObject hold_type = {
	.tp_name = "lfxbuf._core.Hold",
	.tp_doc = "Keeps the bytes of a message for as long as an array refers to them.",
	.tp_basicsize = sizeof(struct hold),
	.tp_flags = Py_TPFLAGS_DEFAULT,
	.tp_dealloc = (destructor)hold_dealloc,
	.tp_as_buffer = &hold_buffer,
};
