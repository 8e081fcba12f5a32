// SPDX-License-Identifier: MIT
/*
 * lfxbuf.Call: a request that a server has accepted.
 *
 * An answer gives the call's memory to its client, and then to other calls. So a reply is refused
 * while an array can reach that memory. An error is never refused, or the client would hang.
 */
#include "call_server.h"

#include "arguments.h"
#include "call.h"
#include "errors.h"
#include "loan.h"
#include "message.h"
#include "wait.h"

#define NO_REPLY "the server dropped the call without a reply"

/* Returns 0 if nothing in Python can reach a request that was read in place, or else RAISED. */
static int end_view_of_request(struct call *self)
{
	if (!self->request)
		return 0;
	view_end(&self->received);
	if (!self->request || Py_REFCNT(self->request) == 1)
		return 0;
	PyErr_SetString(
		PyExc_BufferError,
		"an array or a memoryview still refers to the request in the call's memory; del it before the reply, or keep a copy");
	return RAISED;
}

static int submit_response(struct call *self, size_t len)
{
	int gave_up;

	if (end_view_of_request(self) || call_check_unsent(self))
		return RAISED;
	gave_up = lfxbuf_reply(self->channel->h, &self->c, self->room, len);
	if (gave_up < 0) {
		channel_fail(self->channel, gave_up);
		return RAISED;
	}
	self->room = NULL;
	Py_CLEAR(self->request);
	return gave_up;
}

/* Answer with an error, unless it is too late for that. Returns as lfxbuf_reply_error(). */
static int fail(struct call *self, int code, const char *text)
{
	bool answered = !self->room;

	self->room = NULL;
	loan_end(self->loan);
	if (self->request)
		view_end(&self->received);
	Py_CLEAR(self->request);
	if (answered || !self->channel->h)
		return -EALREADY;
	return lfxbuf_reply_error(self->channel->h, &self->c, code, text);
}

static PyObject *to_utf8(PyObject *text)
{
	return PyUnicode_AsEncodedString(text, "utf-8", "backslashreplace");
}

/* Likewise, with the class and the text of an exception. It leaves no exception set. */
static void fail_by(struct call *self, int code, PyObject *error)
{
	const char *class = Py_TYPE(error)->tp_name;
	PyObject *text = PyUnicode_FromFormat("%s: %S", class, error);
	PyObject *bytes = text ? to_utf8(text) : NULL;

	PyErr_Clear();
	fail(self, code, bytes ? PyBytes_AS_STRING(bytes) : class);
	Py_XDECREF(bytes);
	Py_XDECREF(text);
}

/* Answer with the exception that is set, and clear it. */
static void refuse_request(struct call *self)
{
	PyObject *class, *error, *traceback;

	PyErr_Fetch(&class, &error, &traceback);
	PyErr_NormalizeException(&class, &error, &traceback);
	fail_by(self, EBADMSG, error);
	Py_XDECREF(traceback);
	Py_DECREF(error);
	Py_DECREF(class);
}

static PyObject *get_request(struct call *self, void *Py_UNUSED(closure))
{
	struct hold *hold = self->request;
	PyObject *view;

	if (self->received)
		return new_ref(self->received);
	if (!hold)
		return PyErr_Format(
			PyExc_ValueError,
			"with borrow=True the request ends with the reply; copy it before then to keep it");
	/* Making a memoryview can start the garbage collector, and so let another thread in. */
	Py_INCREF(hold);
	view = view_new(self->channel, hold);
	if (view && self->request && !self->received)
		self->received = new_ref(view);
	Py_DECREF(hold);
	return view;
}

static PyObject *borrow_request(struct call *self)
{
	self->request = hold_new();
	if (!self->request)
		return NULL;
	hold_attach(self->request, self->channel, false, self->c.request, self->c.request_len);
	return view_new(self->channel, self->request);
}

struct acceptance {
	struct call *call;
	int in_place;
};

/* A request that is no value of the type is answered here, and the wait goes on. */
static ssize_t attempt_accept(struct channel *channel, const struct wait *wait, uint64_t deadline)
{
	const struct acceptance *acceptance = wait->arg;
	struct call *self = acceptance->call;
	int err = lfxbuf_accept(channel->h, &self->c, deadline);

	if (err)
		return err == -ETIME ? -EAGAIN : err;
	self->room = self->c.response;
	self->received = acceptance->in_place ?
				 borrow_request(self) :
				 call_copy(self, self->c.request, self->c.request_len);
	if (self->received)
		return 0;
	if (!PyErr_ExceptionMatches(length_error))
		return RAISED;
	refuse_request(self);
	return -EAGAIN;
}

PyObject *accept_call(PyObject *Py_UNUSED(module), PyObject *args)
{
	struct acceptance acceptance;
	struct wait wait = { attempt_accept, &acceptance, LFXBUF_READABLE, .timeout = 0 };
	PyObject *channel, *timeout;
	ssize_t err;

	if (!PyArg_ParseTuple(args, "OOp", &channel, &timeout, &acceptance.in_place) ||
	    parse_timeout(timeout, &wait.timeout))
		return NULL;
	acceptance.call = call_new(&server_call_type, channel, LFXBUF_SERVER);
	if (!acceptance.call)
		return NULL;
	acceptance.call->submit = submit_response;
	err = wait_for(acceptance.call->channel, &wait);
	if (!err)
		return (PyObject *)acceptance.call;
	Py_DECREF(acceptance.call);
	return channel_fail((struct channel *)channel, err);
}

static PyObject *report_answer(const struct call *self, int gave_up)
{
	return gave_up < 0 ? channel_fail(self->channel, gave_up) : PyBool_FromLong(!gave_up);
}

static PyObject *call_reply(struct call *self, PyObject *value)
{
	return report_answer(self, call_submit_value(self, value));
}

static PyObject *call_reply_error(struct call *self, PyObject *args, PyObject *keywords)
{
	static const char *const names[] = { "text", "code", NULL };
	PyObject *text, *bytes;
	int code = 0, gave_up;

	if (!PyArg_ParseTupleAndKeywords(args, keywords, "U|i:reply_error", (char **)names, &text,
					 &code))
		return NULL;
	bytes = to_utf8(text);
	if (!bytes)
		return NULL;
	gave_up = call_check_unsent(self) ?: fail(self, code, PyBytes_AS_STRING(bytes));
	Py_DECREF(bytes);
	return report_answer(self, gave_up);
}

static PyObject *get_abandoned(struct call *self, void *Py_UNUSED(closure))
{
	int gave_up = call_check_unsent(self) ?: lfxbuf_call_abandoned(self->channel->h, &self->c);

	return gave_up < 0 ? channel_fail(self->channel, gave_up) : PyBool_FromLong(gave_up);
}

static PyObject *call_enter(struct call *self, PyObject *Py_UNUSED(none))
{
	return new_ref(self);
}

static PyObject *call_exit(struct call *self, PyObject *const *args, Py_ssize_t nargs)
{
	if (self->room && nargs > 1 && args[1] != Py_None)
		fail_by(self, EIO, args[1]);
	else
		fail(self, ECANCELED, NO_REPLY);
	Py_RETURN_NONE;
}

/* A view that the program still has must end, and that must not disturb an exception on its way. */
static void call_dealloc(struct call *self)
{
	PyObject *class, *error, *traceback;

	PyErr_Fetch(&class, &error, &traceback);
	fail(self, ECANCELED, NO_REPLY);
	PyErr_Restore(class, error, traceback);
	call_free(self);
}

static PyMethodDef call_methods[] = {
	METHOD("reply", call_reply, METH_O,
	       "reply($self, value, /)\n--\n\n"
	       "Answer with a copy of value, which is as for Channel.write().\n\n"
	       "Return False if the client has given up. After an exception the call is as it was."),
	METHOD("reply_error", call_reply_error, METH_VARARGS | METH_KEYWORDS,
	       "reply_error($self, /, text, code=0)\n--\n\n"
	       "Make the client raise RemoteError, with code and the first 251 bytes of text.\n\n"
	       "Return False if the client has given up."),
	FAST_METHOD("loan", call_loan,
		    "loan($self, /, length=None, clear=True)\n--\n\n"
		    "Return a Loan, to build the response in place. Publishing it is the reply.\n\n"
		    "The arguments are as for Channel.loan()."),
	METHOD("__enter__", call_enter, METH_NOARGS, NULL),
	METHOD("__exit__", call_exit, METH_FASTCALL, NULL),
	{ 0 },
};

static PyGetSetDef call_attributes[] = {
	{ .name = "request",
	  .get = (getter)get_request,
	  .doc = "The request: a Message, or bytes if the service has no type.\n\n"
		 "It is a copy. With borrow=True it lies in the call, and ends with the reply." },
	{ .name = "abandoned",
	  .get = (getter)get_abandoned,
	  .doc = "Whether the client has given up or died. Ask before the reply." },
	{ 0 },
};

PyTypeObject server_call_type = {
	.tp_name = "lfxbuf.Call",
	.tp_doc = "A request that waits for its reply, from Server.accept().\n\n"
		  "If it has had none when its with block ends, or when nothing refers to it\n"
		  "any more, its client gets a RemoteError.",
	.tp_basicsize = sizeof(struct call),
	.tp_flags = Py_TPFLAGS_DEFAULT,
	.tp_dealloc = (destructor)call_dealloc,
	.tp_methods = call_methods,
	.tp_getset = call_attributes,
};
