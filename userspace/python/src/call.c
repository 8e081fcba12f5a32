// SPDX-License-Identifier: MIT
/* What a client and a server both do with a call: put a message in, and get the other's out. */
#include "call.h"

#include "call_client.h"
#include "encode.h"
#include "errors.h"
#include "receive.h"

/* @role is LFXBUF_CLIENT or LFXBUF_SERVER. Returns an empty call, or NULL with an exception set. */
struct call *call_new(PyTypeObject *class, PyObject *channel, unsigned int role)
{
	struct call *self;

	if (!PyObject_TypeCheck(channel, &channel_type) ||
	    (((struct channel *)channel)->flags & role) != role)
		return (struct call *)PyErr_Format(PyExc_TypeError, "%R cannot take this call",
						   channel);
	self = (struct call *)PyType_GenericAlloc(class, 0);
	if (self)
		self->channel = (struct channel *)new_ref(channel);
	return self;
}

void call_free(struct call *self)
{
	Py_XDECREF(self->received);
	Py_DECREF(self->channel);
	PyObject_Free(self);
}

/* Returns 0 if this side's message can still go out, or else RAISED. */
int call_check_unsent(const struct call *self)
{
	if (channel_check(self->channel))
		return RAISED;
	if (self->room)
		return 0;
	raise_os_error(PyExc_OSError, EALREADY, self->channel->name,
		       self->channel->flags & LFXBUF_WRITE ? "The call has had its reply" :
							     "The call was sent or cancelled");
	return RAISED;
}

/* Returns RAISED. */
int call_raise_room_in_use(void)
{
	PyErr_SetString(
		PyExc_BufferError,
		"the call is in use by an open loan, or by an array or a memoryview made from a loan; end the loan, or del the array first");
	return RAISED;
}

static int check_room(const struct call *self)
{
	return call_check_unsent(self) ?: self->has_hold ? call_raise_room_in_use() : 0;
}

/* These put @value into the call's room, and return its length or RAISED. */
static ssize_t put_draft(struct call *self, PyObject *value)
{
	struct draft draft;
	ssize_t len;

	if (encode_draft(self->channel, value, &draft))
		return RAISED;
	len = check_room(self) ?: (ssize_t)draft.len;
	if (len >= 0)
		draft_fill(&draft, self->room);
	draft_release(&draft);
	return len;
}

static ssize_t put_bytes(struct call *self, PyObject *value)
{
	Py_buffer bytes;
	ssize_t len;

	if (encode(self->channel, value, &bytes))
		return RAISED;
	len = check_room(self) ?: bytes.len;
	if (len > 0)
		memcpy(self->room, bytes.buf, (size_t)len);
	PyBuffer_Release(&bytes);
	return len;
}

/* Returns as @submit of struct call. After a failure the call can take another value. */
int call_submit_value(struct call *self, PyObject *value)
{
	ssize_t len;

	if (check_room(self))
		return RAISED;
	len = encode_wants_draft(self->channel, value) ? put_draft(self, value) :
							 put_bytes(self, value);
	return len < 0 ? RAISED : self->submit(self, (size_t)len);
}

/* Returns the program's own copy of the other side's message, or NULL with an exception set. */
PyObject *call_copy(const struct call *self, const void *data, size_t len)
{
	struct copy copy = { 0 };

	if (copy_allocate(self->channel, &copy, len))
		return NULL;
	memcpy(copy.data, data, len);
	return copy_finish(self->channel, &copy, len);
}

/* Make an empty hold the owner of a part of the call, which it keeps until call_detach(). */
void call_attach(struct call *self, struct hold *hold, bool is_loan, const void *data, size_t len)
{
	hold_attach(hold, self->channel, is_loan, data, len);
	hold->call = (struct call *)new_ref(self);
	self->has_hold = true;
}

void call_detach(struct call *self)
{
	self->has_hold = false;
	if (self->ending)
		client_call_end(self);
	Py_DECREF(self);
}

/* Give the empty hold of @loan the call's room. Returns 0 or RAISED. */
int call_lend(struct call *self, PyObject *loan, struct hold *hold, size_t len)
{
	if (check_room(self))
		return RAISED;
	call_attach(self, hold, true, self->room, len);
	self->loan = loan;
	return 0;
}
