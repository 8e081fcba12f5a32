// SPDX-License-Identifier: MIT
/* lfxbuf.Borrow: a message of a topic or a ring, or a call's response, read where it lies. */
#include "borrow.h"

#include <structmember.h>

#include "arguments.h"
#include "errors.h"
#include "message.h"
#include "receive.h"
#include "turn.h"
#include "wait.h"

struct borrow {
	PyObject ob_base;
	struct hold *hold; /* NULL once it was given back */
	PyObject *view;	   /* likewise */
	unsigned long long seq;
	unsigned long long missed;
	unsigned long long time_ns;
};

static ssize_t attach_borrowed(struct channel *channel, struct hold *hold, int err)
{
	if (err)
		return err;
	hold_attach(hold, channel, false, hold->borrow.data, hold->borrow.len);
	receive_note(channel, hold->borrow.seq, hold->borrow.missed, hold->borrow.time_ns);
	return 0;
}

static ssize_t attempt_next(struct channel *channel, const struct wait *wait, uint64_t deadline)
{
	struct hold *hold = wait->arg;

	if (receive_begin(channel))
		return HELD;
	return attach_borrowed(
		channel, hold,
		lfxbuf_receive_in_place(channel->h, &hold->borrow, NULL, 0, deadline));
}

static ssize_t attempt_newest(struct channel *channel, const struct wait *wait, uint64_t deadline)
{
	struct hold *hold = wait->arg;

	hold_finish_earlier(channel);
	return attach_borrowed(channel, hold,
			       lfxbuf_borrow_newest(channel->h, &hold->borrow, deadline));
}

/* Returns 0 with a new reference in @hold, a negative errno or RAISED. */
ssize_t borrow_hold(struct channel *channel, bool newest, uint64_t timeout, struct hold **hold)
{
	const struct wait wait = { newest ? attempt_newest : attempt_next, hold_new(),
				   LFXBUF_READABLE, .timeout = timeout };
	ssize_t err = wait.arg ? wait_for(channel, &wait) : RAISED;

	*hold = wait.arg;
	if (err)
		Py_CLEAR(*hold);
	return err;
}

static PyObject *fail_borrow(const struct channel *channel, ssize_t err)
{
	bool has_seat = channel->flags & LFXBUF_BORROW;

	if (err == -ETOOMANYREFS)
		raise_os_error(
			PyExc_OSError, ETOOMANYREFS, channel->name,
			"The topic was created with borrows=%u, and that many messages are held. An array kept after its with block holds one too: del it, or keep a copy",
			channel->params.borrows);
	else if ((err == -EBADF || err == -EOPNOTSUPP) && !has_seat)
		raise_os_error(
			PyExc_OSError, (int)-err, channel->name,
			"Borrowing needs a topic opened with borrow=True, or a ring's consumer and its oldest record");
	else
		channel_fail(channel, err);
	return NULL;
}

/* Takes over the reference to @hold. */
static PyObject *fill_in(struct borrow *self, const struct channel *channel, struct hold *hold)
{
	self->seq = hold->borrow.seq;
	self->missed = hold->borrow.missed;
	self->time_ns = hold->borrow.time_ns;
	self->hold = hold;
	self->view = view_new(channel, hold);
	if (!self->view)
		Py_CLEAR(self);
	return (PyObject *)self;
}

/* Likewise. */
PyObject *borrow_new(const struct channel *channel, struct hold *hold)
{
	struct borrow *self = (struct borrow *)PyType_GenericAlloc(&borrow_type, 0);

	if (self)
		return fill_in(self, channel, hold);
	Py_DECREF(hold);
	return NULL;
}

PyObject *channel_borrow(struct channel *channel, FAST_PARAMS)
{
	static const struct signature signature = { "borrow", 0, { "timeout", "newest" } };
	uint64_t timeout = LFXBUF_FOREVER;
	PyObject *values[MAX_ARGUMENTS];
	struct borrow *self;
	struct hold *hold;
	bool newest = false;
	ssize_t err;

	if (parse_arguments(&signature, FAST_ARGS, values) || parse_timeout(values[0], &timeout) ||
	    parse_flag(values[1], &newest))
		return NULL;
	self = (struct borrow *)PyType_GenericAlloc(&borrow_type, 0);
	if (!self)
		return NULL;
	err = borrow_hold(channel, newest, timeout, &hold);
	if (err) {
		Py_DECREF(self);
		return fail_borrow(channel, err);
	}
	return fill_in(self, channel, hold);
}

/* Serves as __enter__() and as the attribute. */
static PyObject *borrow_message(struct borrow *self, void *Py_UNUSED(none))
{
	if (!self->view)
		return PyErr_Format(PyExc_ValueError, "the message was given back");
	turn_claim(self->hold);
	return new_ref(self->view);
}

static PyObject *borrow_give_back(struct borrow *self, PyObject *Py_UNUSED(none))
{
	view_end(&self->view);
	turn_end(&self->hold);
	Py_RETURN_NONE;
}

static PyObject *borrow_exit(struct borrow *self, PyObject *const *args, Py_ssize_t nargs)
{
	if (self->hold && nargs && args[0] != Py_None && args[0] != PyExc_GeneratorExit)
		hold_leave_unfinished(self->hold);
	return borrow_give_back(self, NULL);
}

/* The message itself stays for as long as the program refers to it. */
static void borrow_dealloc(struct borrow *self)
{
	Py_XDECREF(self->view);
	turn_end(&self->hold);
	PyObject_Free(self);
}

static PyMethodDef borrow_methods[] = {
	METHOD("give_back", borrow_give_back, METH_NOARGS,
	       "give_back($self, /)\n--\n\n"
	       "End the borrow, as the end of a with block does. Doing it again does nothing.\n\n"
	       "An array made from the message stays valid, and holds it until the array goes."),
	METHOD("__enter__", borrow_message, METH_NOARGS, NULL),
	METHOD("__exit__", borrow_exit, METH_FASTCALL, NULL),
	{ 0 },
};

static PyGetSetDef borrow_attributes[] = {
	{ .name = "message",
	  .get = (getter)borrow_message,
	  .doc = "The Message, or a memoryview if the channel has no type." },
	{ 0 },
};

static PyMemberDef borrow_members[] = {
	{ "seq", T_ULONGLONG, offsetof(struct borrow, seq), READONLY,
	  "The message's sequence number; 0 on a ring." },
	{ "missed", T_ULONGLONG, offsetof(struct borrow, missed), READONLY,
	  "How many messages were passed over just before this one." },
	{ "time_ns", T_ULONGLONG, offsetof(struct borrow, time_ns), READONLY,
	  "When it was published, as time.monotonic_ns(); 0 on a channel without times." },
	{ 0 },
};

PyTypeObject borrow_type = {
	.tp_name = "lfxbuf.Borrow",
	.tp_doc = "A read-only message in the channel's memory, from Channel.borrow().\n\n"
		  "A with block gives the message, and gives it back at the end.",
	.tp_basicsize = sizeof(struct borrow),
	.tp_flags = Py_TPFLAGS_DEFAULT,
	.tp_dealloc = (destructor)borrow_dealloc,
	.tp_methods = borrow_methods,
	.tp_getset = borrow_attributes,
	.tp_members = borrow_members,
};
