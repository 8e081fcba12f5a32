// SPDX-License-Identifier: MIT
/* The class Channel: its table of methods, and those that move no message. */
#include "channel.h"

#include <structmember.h>

#include "arguments.h"
#include "borrow.h"
#include "detach.h"
#include "dtype.h"
#include "errors.h"
#include "loan.h"
#include "open.h"
#include "receive.h"
#include "receive_many.h"
#include "send.h"
#include "send_many.h"
#include "turn.h"
#include "wait.h"

void channel_raise_closed(const struct channel *self)
{
	if (self->inherited)
		raise_os_error(
			PyExc_OSError, ECHILD, self->name,
			"The channel was opened before fork(); open it again in this process");
	else
		raise_os_error(closed_error, EBADF, self->name, "The channel is closed");
}

/* A ring's consumer opens with "t", but that right alone gets nothing from most topics. */
static bool only_takes_from_lossy_topic(const struct channel *self)
{
	return channel_is(self, LFXBUF_TOPIC) && !(self->params.flags & LFXBUF_LOSSLESS) &&
	       self->flags == LFXBUF_TAKE;
}

static void raise_lacking_right(const struct channel *self)
{
	const char *format =
		"The call needs a right that is not in '%s%s%s' (r read, t take, w write)";

	if (channel_is(self, LFXBUF_RING) && self->flags == LFXBUF_READ)
		format =
			"With '%s%s%s', only read() works on a ring; its consumer opens it with 't', and its producer with 'w'";
	raise_os_error(PyExc_OSError, EBADF, self->name, format,
		       self->flags & LFXBUF_READ ? "r" : "", self->flags & LFXBUF_TAKE ? "t" : "",
		       self->flags & LFXBUF_WRITE ? "w" : "");
}

static void raise_hangup(const struct channel *self)
{
	if (channel_is(self, LFXBUF_TOPIC))
		raise_os_error(
			PyExc_OSError, EPIPE, self->name,
			"The topic is full, and has no lossless subscriber to make room; open it with hangup=False to wait for one");
	else if (self->h && lfxbuf_peer_died(self->h) > 0)
		raise_os_error(
			peer_died_error, EPIPE, self->name,
			"The other end of the ring died or failed, so the stream may be cut short");
	else
		raise_os_error(PyExc_OSError, EPIPE, self->name, "%s", lfxbuf_strerror(EPIPE));
}

/* Raise the exception for @err, a negative errno or RAISED. Returns NULL. */
PyObject *channel_fail(const struct channel *self, ssize_t err)
{
	PyObject *class = err == -EAGAIN ? not_ready_error : PyExc_OSError;

	if ((err == -EBADF || err == -EOPNOTSUPP) && channel_is(self, LFXBUF_SERVICE))
		raise_os_error(
			class, (int)-err, self->name,
			"The channel is a service: call it through lfxbuf.connect(), or answer through lfxbuf.serve()");
	else if ((err == -EBADF || err == -EOPNOTSUPP) && only_takes_from_lossy_topic(self))
		raise_os_error(class, (int)-err, self->name,
			       "The topic is not lossless, so open it with 'r', not 't'");
	else if (err == -EBADF)
		raise_lacking_right(self);
	else if (err == -EPIPE)
		raise_hangup(self);
	else if (err == -EIDRM)
		raise_os_error(
			removed_error, EIDRM, self->name,
			"The channel was removed, and nobody is left at its other end; open the name again for its successor");
	else if (err != RAISED)
		raise_os_error(class, (int)-err, self->name, "%s", lfxbuf_strerror((int)err));
	return NULL;
}

static PyObject *none_or_fail(const struct channel *self, int err)
{
	return err ? channel_fail(self, err) : new_ref(Py_None);
}

static PyObject *number_or_fail(const struct channel *self, int64_t result)
{
	return result < 0 ? channel_fail(self, (ssize_t)result) : PyLong_FromLongLong(result);
}

static PyObject *channel_close(struct channel *self, PyObject *Py_UNUSED(none))
{
	turn_wake_next(self);
	return none_or_fail(self, self->h ? detach_and_close(self) : 0);
}

static PyObject *channel_set_failed(struct channel *self, PyObject *Py_UNUSED(none))
{
	return none_or_fail(self, self->h ? lfxbuf_set_failed(self->h) : 0);
}

static PyObject *channel_interrupt(struct channel *self, PyObject *Py_UNUSED(none))
{
	if (channel_check(self))
		return NULL;
	self->interrupted = true;
	turn_wake_next(self);
	return none_or_fail(self, lfxbuf_interrupt(self->h));
}

static PyObject *channel_resume(struct channel *self, PyObject *Py_UNUSED(none))
{
	if (channel_check(self))
		return NULL;
	self->interrupted = false;
	return none_or_fail(self, lfxbuf_resume(self->h));
}

static PyObject *channel_ack_hangup(struct channel *self, PyObject *Py_UNUSED(none))
{
	return channel_check(self) ? NULL : none_or_fail(self, lfxbuf_ack_hangup(self->h));
}

static PyObject *channel_mint(struct channel *self, PyObject *args)
{
	unsigned int flags;

	if (!PyArg_ParseTuple(args, "I", &flags) || channel_check(self))
		return NULL;
	return number_or_fail(self, lfxbuf_mint(self->h, flags));
}

static PyObject *channel_monitor_writers(struct channel *self, PyObject *Py_UNUSED(none))
{
	return channel_check(self) ? NULL : number_or_fail(self, lfxbuf_monitor_writers(self->h));
}

static ssize_t attempt_writers(struct channel *self, const struct wait *wait,
			       uint64_t Py_UNUSED(deadline))
{
	int writers = lfxbuf_writers(self->h);

	return (uint64_t)writers == *wait->seq ? -EAGAIN : writers;
}

static PyObject *channel_wait_writers(struct channel *self, FAST_PARAMS)
{
	static const struct signature signature = { "wait_writers", 1, { "known", "timeout" } };
	PyObject *values[MAX_ARGUMENTS];
	uint64_t known;
	struct wait wait = { attempt_writers, NULL, LFXBUF_WRITERS_CHANGED, LFXBUF_FOREVER,
			     .seq = &known };

	if (parse_arguments(&signature, FAST_ARGS, values) ||
	    parse_unsigned(values[0], "known", &known) || parse_timeout(values[1], &wait.timeout))
		return NULL;
	return number_or_fail(self, wait_for(self, &wait));
}

static PyObject *channel_stat(struct channel *self, PyObject *Py_UNUSED(none))
{
	struct lfxbuf_stat stat = { 0 };
	int err;

	if (channel_check(self))
		return NULL;
	err = lfxbuf_stat(self->h, &stat);
	if (err)
		return channel_fail(self, err);
	return Py_BuildValue("{sKsKsKsKsKsIsIsIsIsI}", "fill", stat.fill, "written", stat.written,
			     "dropped", stat.dropped, "refused", stat.refused, "memory",
			     stat.memory, "handles", stat.handles, "owner", stat.owner, "mode",
			     stat.params.mode, "servers", stat.servers, "clients", stat.clients);
}

static PyObject *channel_iter(struct channel *self)
{
	return channel_check(self) ? NULL : new_ref(self);
}

static PyObject *get_closed(struct channel *self, void *Py_UNUSED(closure))
{
	return PyBool_FromLong(!self->h);
}

static PyObject *get_seq(struct channel *self, void *Py_UNUSED(closure))
{
	if (self->seq == LFXBUF_SEQ_NONE)
		Py_RETURN_NONE;
	return PyLong_FromUnsignedLongLong(self->seq);
}

static PyObject *get_dtype(struct channel *self, void *Py_UNUSED(closure))
{
	if (!self->layout)
		Py_RETURN_NONE;
	return dtype_of_message(self->layout, self->layout->type->size);
}

static PyObject *get_definition(struct channel *self, void *Py_UNUSED(closure))
{
	return self->whole_type ? layout_definition(self->whole_type) : new_ref(Py_None);
}

static PyObject *get_constants(struct channel *self, void *Py_UNUSED(closure))
{
	return self->whole_type ? layout_constants(self->whole_type) : PyDict_New();
}

static PyObject *get_writers(struct channel *self, void *Py_UNUSED(closure))
{
	return channel_check(self) ? NULL : number_or_fail(self, lfxbuf_writers(self->h));
}

static PyObject *get_fill(struct channel *self, void *Py_UNUSED(closure))
{
	return channel_check(self) ? NULL : number_or_fail(self, lfxbuf_fill(self->h));
}

static PyObject *get_capacity(struct channel *self, void *Py_UNUSED(closure))
{
	return channel_check(self) ? NULL : number_or_fail(self, lfxbuf_capacity(self->h));
}

static PyObject *get_has_turn(struct channel *self, void *Py_UNUSED(closure))
{
	return PyBool_FromLong(!self->h || channel_has_turn(self));
}

/* Each Hold refers to its Channel, so none is left, and closing cannot fail. */
static void channel_dealloc(struct channel *self)
{
	if (self->h)
		detach_unused(self);
	Py_XDECREF(self->whole_type);
	Py_XDECREF(self->layout);
	Py_XDECREF(self->incoming);
	Py_XDECREF(self->type_name);
	Py_XDECREF(self->name);
	Py_XDECREF(self->type);
	Py_TYPE(self)->tp_free(self);
}

static PyMethodDef channel_methods[] = {
	FAST_METHOD(
		"write", channel_write,
		"write($self, /, value, timeout=None)\n--\n\n"
		"Publish a copy of value, waiting for room if the channel is full.\n\n"
		"A channel without a type takes bytes or any other buffer. A typed one takes a\n"
		"dict, whose missing fields get their defaults, a tuple of all fields, a Message,\n"
		"a numpy record, or bytes of the right length.\n\n"
		"Where all messages have one length, an array with a row for each of several\n"
		"messages is written as by write_many()."),
	FAST_METHOD(
		"write_many", channel_write_many,
		"write_many($self, /, values, timeout=None)\n--\n\n"
		"Publish each row of an array, or each item of a list, in order.\n\n"
		"All are checked first. A ring that can hold them takes all or none. Otherwise\n"
		"they go as room comes, and an exception's attribute written says how many did."),
	METHOD("try_write", channel_try_write, METH_O,
	       "try_write($self, value, /)\n--\n\n"
	       "Publish value and return True, unless that would wait or displace a message."),
	FAST_METHOD(
		"write_if", channel_write_if,
		"write_if($self, /, value, version)\n--\n\n"
		"Publish value and return True, unless the xbuf is at another version by now.\n\n"
		"After read(), the version is in the attribute seq."),
	METHOD("exchange", channel_exchange, METH_O,
	       "exchange($self, value, /)\n--\n\n"
	       "Publish value to an xbuf or a queue; return the message displaced, or None."),
	FAST_METHOD(
		"loan", channel_loan,
		"loan($self, /, length=None, timeout=None, clear=True)\n--\n\n"
		"Return a Loan, to build a message in the channel's memory.\n\n"
		"length counts bytes, or the elements of the type's unbounded field, and is by\n"
		"default the most that fit. A type with spans takes none: assign its fields, or\n"
		"see Message.claim(). timeout limits the wait for room.\n\n"
		"What you do not set has its default, or is zero. But an array above 64 KiB that\n"
		"you fetch or claim has what the slot held, as have untyped bytes with clear=False."),
	FAST_METHOD("read", channel_read,
		    "read($self, /, timeout=0)\n--\n\n"
		    "Return a copy of a message, and leave it in the channel.\n\n"
		    "That is the value of an xbuf, the newest of a history or a topic, and else\n"
		    "what take() would return. By default it does not wait if there is none."),
	FAST_METHOD("read_next", channel_read_next,
		    "read_next($self, /, timeout=None)\n--\n\n"
		    "Return a copy of the next message of an xbuf, a history or a topic."),
	METHOD("read_at", channel_read_at, METH_O,
	       "read_at($self, seq, /)\n--\n\n"
	       "Return a copy of the message of a history or a topic that has the number seq."),
	FAST_METHOD("take", channel_take,
		    "take($self, /, timeout=None)\n--\n\n"
		    "Remove a message and return it, waiting for one if the channel is empty."),
	FAST_METHOD("borrow", channel_borrow,
		    "borrow($self, /, timeout=None, newest=False)\n--\n\n"
		    "Return a Borrow of the next message of a topic or a ring, without a copy.\n\n"
		    "With newest, it skips to a topic's newest message that was not yet seen."),
	FAST_METHOD(
		"receive", channel_receive,
		"receive($self, /, timeout=None)\n--\n\n"
		"Return the next message of any kind of channel, as iteration does.\n\n"
		"That is take() on a ring, a queue, a stack or for a lossless subscriber, and\n"
		"else read_next(). With borrow=True the message is read-only, and lies in the\n"
		"channel's memory if a borrow is free. It stays valid while it is referred to."),
	FAST_METHOD(
		"receive_many", channel_receive_many,
		"receive_many($self, /, count, timeout=None)\n--\n\n"
		"Wait for a message, and return it with those that follow it now, count at most.\n\n"
		"Where all messages have one length, the result is a numpy array of records, or\n"
		"without a type one of bytes with a row for each. Otherwise it is a list."),
	FAST_METHOD(
		"receive_into", channel_receive_into,
		"receive_into($self, /, array, timeout=None)\n--\n\n"
		"As receive_many(), but fill the first rows of array, and return their number."),
	FAST_METHOD("wait_writers", channel_wait_writers,
		    "wait_writers($self, /, known, timeout=None)\n--\n\n"
		    "Wait until the number of writers is not known, and return it."),
	METHOD("fileno", channel_fileno, METH_NOARGS,
	       "fileno($self, /)\n--\n\n"
	       "Return the descriptor, for select, poll and selectors."),
	METHOD("stat", channel_stat, METH_NOARGS,
	       "stat($self, /)\n--\n\n"
	       "Return a dict of fill, written, dropped, refused, memory, handles, owner and mode.\n\n"
	       "It also has servers and clients, which are 0 except on a service."),
	METHOD("ack_hangup", channel_ack_hangup, METH_NOARGS,
	       "ack_hangup($self, /)\n--\n\n"
	       "Carry on after BrokenPipeError, and wait for the ring's next peer."),
	METHOD("resume", channel_resume, METH_NOARGS,
	       "resume($self, /)\n--\n\nLet calls wait again after interrupt()."),
	METHOD("_interrupt", channel_interrupt, METH_NOARGS, NULL),
	METHOD("_close", channel_close, METH_NOARGS, NULL),
	METHOD("_set_failed", channel_set_failed, METH_NOARGS, NULL),
	METHOD("_mint", channel_mint, METH_VARARGS, NULL),
	METHOD("_monitor_writers", channel_monitor_writers, METH_NOARGS, NULL),
	METHOD("_turn_fd", turn_descriptor, METH_NOARGS, NULL),
	METHOD("_prepare_poll", channel_prepare_poll, METH_NOARGS, NULL),
	METHOD("_make_block", channel_make_block, METH_VARARGS, NULL),
	METHOD("_write_block", channel_write_block, METH_O, NULL),
	METHOD("_open", channel_open, METH_VARARGS | METH_CLASS, NULL),
	METHOD("_await_name", channel_await_name, METH_VARARGS | METH_CLASS, NULL),
	METHOD("_from_fd", channel_from_fd, METH_VARARGS | METH_CLASS, NULL),
	{ 0 },
};

static PyGetSetDef channel_attributes[] = {
	{ .name = "closed", .get = (getter)get_closed, .doc = "Whether the channel is closed." },
	{ .name = "seq",
	  .get = (getter)get_seq,
	  .doc = "The version or number of the last message read or borrowed, or None." },
	{ .name = "dtype",
	  .get = (getter)get_dtype,
	  .doc = "The numpy dtype of a message, with any unbounded field empty, or None.\n\n"
		 "A type with spans has none, and raises TypeError." },
	{ .name = "definition",
	  .get = (getter)get_definition,
	  .doc = "The whole type as text, with its name, constants and defaults, or None." },
	{ .name = "constants",
	  .get = (getter)get_constants,
	  .doc = "A mapping of the type's constants." },
	{ .name = "writers",
	  .get = (getter)get_writers,
	  .doc = "How many handles that can write are open now." },
	{ .name = "fill",
	  .get = (getter)get_fill,
	  .doc = "The messages in the channel now, or in a ring of variable records the bytes." },
	{ .name = "capacity", .get = (getter)get_capacity, .doc = "The most that fill can be." },
	{ .name = "_has_turn", .get = (getter)get_has_turn },
	{ .name = "_threads_in_line", .get = (getter)turn_count_threads },
	{ .name = "_held_by_other_task", .get = (getter)turn_belongs_to_other_task },
	{ 0 },
};

#define MEMBER(name, type, member, doc) \
	{ name, type, offsetof(struct channel, member), READONLY, doc }

static PyMemberDef channel_members[] = {
	MEMBER("name", T_OBJECT, name, "The channel's name, or None."),
	MEMBER("type", T_OBJECT, type, "The canonical spelling of the channel's type, or None."),
	MEMBER("type_name", T_OBJECT, type_name,
	       "The name of the channel's type, such as 'sensor_msgs/msg/Image', or None."),
	MEMBER("size", T_ULONGLONG, params.size, "The bytes of the largest message."),
	MEMBER("count", T_ULONGLONG, params.count, "How many messages the channel holds."),
	MEMBER("missed", T_ULONGLONG, missed,
	       "The total of messages that this reader passed over."),
	MEMBER("time_ns", T_ULONGLONG, time_ns,
	       "When the last message that this reader got was published, as time.monotonic_ns().\n\n"
	       "It is 0 before the first, and on a channel without times."),
	MEMBER("interrupted", T_BOOL, interrupted, "True from interrupt() until resume()."),
	MEMBER("_in_flight", T_UINT, params.in_flight, NULL),
	MEMBER("_kind", T_UINT, params.kind, NULL),
	{ 0 },
};

PyTypeObject channel_type = {
	.tp_name = "lfxbuf._core.ChannelBase",
	.tp_doc = "The part of lfxbuf.Channel that is written in C.",
	.tp_basicsize = sizeof(struct channel),
	.tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE,
	.tp_dealloc = (destructor)channel_dealloc,
	.tp_iter = (getiterfunc)channel_iter,
	.tp_iternext = (iternextfunc)channel_next,
	.tp_methods = channel_methods,
	.tp_getset = channel_attributes,
	.tp_members = channel_members,
};
