// SPDX-License-Identifier: MIT
/*
 * A Hold owns the bytes of one message, and gives them up when it is deallocated.
 *
 * Counting buffer exports would not do. numpy releases the buffer at once, and keeps
 * only a reference to the object that exported it.
 */
#include "hold.h"

#include "detach.h"

struct hold *hold_new(void)
{
	struct hold *self = PyObject_New(struct hold, &hold_type);

	if (!self)
		return NULL;
	self->kind = HOLD_EMPTY;
	self->writable = false;
	self->data = NULL;
	self->len = 0;
	self->capacity = 0;
	self->channel = NULL;
	return self;
}

/* Give an empty hold @len writable bytes, not cleared. Returns 0 or RAISED. */
int hold_allocate(struct hold *self, size_t len)
{
	char *data = PyMem_Malloc(len);

	if (!data) {
		PyErr_NoMemory();
		return RAISED;
	}
	self->kind = HOLD_PRIVATE;
	self->writable = true;
	self->data = data;
	self->len = len;
	self->capacity = len;
	return 0;
}

/* Cut a private hold, which Python has yet to see, to @len bytes. */
void hold_shrink(struct hold *self, size_t len)
{
	char *data = len < self->capacity / 2 ? PyMem_Realloc(self->data, len) : NULL;

	if (data)
		self->data = data;
	self->len = len;
	self->capacity = len;
}

struct hold *hold_of_copy(const void *data, size_t len)
{
	struct hold *self = hold_new();

	if (!self || hold_allocate(self, len)) {
		Py_XDECREF(self);
		return NULL;
	}
	memcpy(self->data, data, len);
	return self;
}

/* Make an empty hold the owner of what a library call has just handed out. */
void hold_attach(struct hold *self, struct channel *channel, enum hold_kind kind, const void *data,
		 size_t len)
{
	self->kind = kind;
	self->writable = kind == HOLD_LOAN;
	self->data = (char *)data;
	self->len = len;
	self->capacity = len;
	self->channel = (struct channel *)new_ref(channel);
	LIST_INSERT_HEAD(&channel->holds, self, link);
	if (kind == HOLD_LOAN || channel_is(channel, LFXBUF_RING))
		channel->exclusive = self;
}

/* The library has the bytes back: the hold is empty again. */
void hold_forget(struct hold *self)
{
	struct channel *channel = self->channel;

	LIST_REMOVE(self, link);
	self->kind = HOLD_EMPTY;
	self->data = NULL;
	self->len = 0;
	self->capacity = 0;
	self->channel = NULL;
	if (channel->exclusive == self) {
		channel->exclusive = NULL;
		lfxbuf_close(channel->bypass);
		channel->bypass = NULL;
	}
	if (LIST_EMPTY(&channel->holds))
		detach_free_copy(channel);
	Py_DECREF(channel);
}

static void give_up(struct hold *self, struct lfxbuf *h)
{
	if (self->kind == HOLD_LOAN)
		lfxbuf_loan_drop(h, &self->loan);
	else
		lfxbuf_give_back(h, &self->borrow);
}

static void hold_dealloc(struct hold *self)
{
	if (self->channel) {
		if (self->channel->h)
			give_up(self, self->channel->h);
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
