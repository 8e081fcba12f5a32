// SPDX-License-Identifier: MIT
/* A call as its client has it. lfxbuf.PendingCall wraps one. */
#include "call_client.h"

#include "arguments.h"
#include "borrow.h"
#include "errors.h"
#include "loan.h"
#include "turn.h"
#include "wait.h"

/* Give the call up. An array that refers to its memory keeps it in flight until that goes. */
void client_call_end(struct call *self)
{
	struct channel *channel = self->channel;

	self->room = NULL;
	if (self->outcome == -EAGAIN)
		self->outcome = -ECANCELED;
	loan_end(self->loan);
	self->ending = self->has_hold;
	if (!self->in_flight || self->has_hold)
		return;
	if (channel->h && !lfxbuf_call_end(channel->h, &self->c))
		self->may_have_run = false;
	self->in_flight = false;
	LIST_REMOVE(self, link);
	turn_count_call(channel, -1);
}

static void raise_remote_error(const struct call *self)
{
	const char *text = self->error.text;
	PyObject *decoded = PyUnicode_DecodeUTF8(text, (Py_ssize_t)strlen(text), "replace");

	if (!decoded)
		return;
	raise_os_error(remote_error, EREMOTEIO, self->channel->name,
		       "The server answered with error %d: %U", self->error.code, decoded);
	error_add_attribute("code", "i", self->error.code);
	error_add_attribute("text", "N", decoded);
}

static void raise_for(const struct call *self, ssize_t err)
{
	const char *ran = self->may_have_run ? "may have run" : "has not run";
	PyObject *name = self->channel->name;

	if (err == -ETIMEDOUT && self->in_flight)
		raise_os_error(call_timeout_error, ETIMEDOUT, name,
			       "The call has no answer yet, and is still in flight");
	else if (err == -ETIMEDOUT)
		raise_os_error(call_timeout_error, ETIMEDOUT, name,
			       "The call had no answer in time; its request %s", ran);
	else if (err == -ECONNREFUSED || err == -ECONNRESET)
		raise_os_error(server_gone_error, (int)-err, name, "%s; the request %s",
			       err == -ECONNRESET ? "The server died or left without a reply" :
						    "The service has no server",
			       ran);
	else if (err == -EIDRM)
		raise_os_error(
			server_gone_error, EIDRM, name,
			"The service was removed, and has no server; connect again for its successor");
	else if (err == -ECANCELED && !self->channel->interrupted)
		raise_os_error(PyExc_OSError, ECANCELED, name,
			       "The call was cancelled; its request %s", ran);
	else if (err == -EREMOTEIO)
		raise_remote_error(self);
	else
		channel_fail(self->channel, err);
}

/* Raise the exception for @err, a negative errno or RAISED, with may_have_run. Returns NULL. */
static PyObject *fail(const struct call *self, ssize_t err)
{
	raise_for(self, err);
	error_add_attribute("may_have_run", "O", self->may_have_run ? Py_True : Py_False);
	return NULL;
}

static int submit_request(struct call *self, size_t len)
{
	int err = call_check_unsent(self) ?: lfxbuf_call_send(self->channel->h, &self->c, len);

	if (err) {
		fail(self, err);
		return RAISED;
	}
	self->room = NULL;
	self->may_have_run = true;
	return 0;
}

static ssize_t attempt_begin(struct channel *channel, const struct wait *wait, uint64_t deadline)
{
	struct call *self = wait->arg;
	int err;

	if (!channel_has_turn(channel))
		return HELD;
	err = lfxbuf_call_begin(channel->h, &self->c, deadline);
	if (err)
		return err == -ETIME ? -EAGAIN : err;
	self->room = self->c.request;
	self->thread = PyThreadState_Get()->id;
	self->in_flight = true;
	LIST_INSERT_HEAD(&channel->calls, self, link);
	turn_count_call(channel, 1);
	return 0;
}

/* Returns a call that is yet to be sent, or NULL with an exception set. */
static struct call *begin(PyObject *channel, uint64_t timeout)
{
	struct call *self = call_new(&client_call_type, channel, LFXBUF_CLIENT);
	const struct wait wait = { attempt_begin, self, LFXBUF_WRITABLE, .timeout = timeout };
	ssize_t err;

	if (!self)
		return NULL;
	self->submit = submit_request;
	self->outcome = -EAGAIN;
	err = wait_for(self->channel, &wait);
	if (err) {
		fail(self, err);
		Py_CLEAR(self);
	}
	return self;
}

/* Ask after a call that was sent. Returns 0 once it has an outcome, or why it has none. */
static int look(struct call *self, uint64_t deadline)
{
	int err;

	if (self->outcome != -EAGAIN)
		return 0;
	err = lfxbuf_call_wait(self->channel->h, &self->c, &self->error, deadline);
	if (wait_was_cut_short(err))
		return err;
	self->outcome = err;
	if (err)
		client_call_end(self);
	return 0;
}

static ssize_t attempt_look(struct channel *Py_UNUSED(channel), const struct wait *wait,
			    uint64_t deadline)
{
	return look(wait->arg, deadline);
}

/* The library lets one thread at a time use a call. Returns 0 or RAISED. */
static int check_not_awaited(const struct call *self)
{
	if (!self->awaited || !self->channel->h)
		return 0;
	PyErr_SetString(PyExc_RuntimeError, "another thread is waiting for this call");
	return RAISED;
}

/* Returns 0 with the response in the call's memory, a negative errno or RAISED. */
static ssize_t await_response(struct call *self, uint64_t timeout)
{
	const struct wait wait = { attempt_look, self, LFXBUF_READABLE, timeout, .call = &self->c };
	ssize_t err;

	if (check_not_awaited(self))
		return RAISED;
	if (self->outcome && self->outcome != -EAGAIN)
		return self->outcome;
	if (self->room || self->ending || !self->in_flight) {
		PyErr_SetString(PyExc_ValueError,
				self->room ? "the call has not been sent" :
					     "the call has ended, and its response is gone");
		return RAISED;
	}
	self->awaited = true;
	err = wait_for(self->channel, &wait);
	self->awaited = false;
	/* A signal's handler has raised, or the client was closed. */
	if (err == RAISED)
		client_call_end(self);
	return err ?: self->outcome;
}

/* Copy the response and end the call. Returns as await_response(). */
static ssize_t fetch_response(struct call *self, uint64_t timeout)
{
	ssize_t err = self->received ? 0 : await_response(self, timeout);

	if (err || self->received)
		return err;
	self->received = call_copy(self, self->c.response, self->c.response_len);
	client_call_end(self);
	return self->received ? 0 : RAISED;
}

PyObject *begin_call(PyObject *Py_UNUSED(module), PyObject *args)
{
	PyObject *channel, *seconds;
	uint64_t timeout;

	if (!PyArg_ParseTuple(args, "OO", &channel, &seconds) || parse_timeout(seconds, &timeout))
		return NULL;
	return (PyObject *)begin(channel, timeout);
}

/* All of a call is in C, so that no exception can come between its steps and leave it in flight. */
PyObject *make_call(PyObject *Py_UNUSED(module), PyObject *args)
{
	PyObject *channel, *request, *seconds, *response;
	uint64_t timeout, deadline;
	struct call *self;
	ssize_t err;

	if (!PyArg_ParseTuple(args, "OOO", &channel, &request, &seconds) ||
	    parse_timeout(seconds, &timeout))
		return NULL;
	deadline = lfxbuf_after(timeout);
	self = begin(channel, timeout);
	if (!self)
		return NULL;
	err = call_submit_value(self, request);
	if (!err)
		err = fetch_response(self, timeout ? wait_time_left(deadline) : 0);
	client_call_end(self);
	response = err ? fail(self, err) : new_ref(self->received);
	Py_DECREF(self);
	return response;
}

static void look_if_free(struct call *self)
{
	if (self->channel->h && !self->room && !self->awaited)
		look(self, LFXBUF_NOWAIT);
}

/* Note the outcome of every call that has one, so that the descriptor is readable no more. */
PyObject *collect_calls(PyObject *Py_UNUSED(module), PyObject *args)
{
	struct channel *channel;
	struct call *call, *next;

	if (!PyArg_ParseTuple(args, "O!", &channel_type, &channel))
		return NULL;
	for (call = LIST_FIRST(&channel->calls); call; call = next) {
		next = LIST_NEXT(call, link);
		look_if_free(call);
	}
	Py_RETURN_NONE;
}

static PyObject *call_send(struct call *self, PyObject *request)
{
	return call_submit_value(self, request) ? fail(self, RAISED) : new_ref(Py_None);
}

static PyObject *call_done(struct call *self, PyObject *Py_UNUSED(none))
{
	look_if_free(self);
	return PyBool_FromLong(self->outcome != -EAGAIN || !self->channel->h);
}

static PyObject *call_result(struct call *self, PyObject *seconds)
{
	uint64_t timeout;
	ssize_t err = parse_timeout(seconds, &timeout) ? RAISED : fetch_response(self, timeout);

	return err ? fail(self, err) : new_ref(self->received);
}

static PyObject *call_borrow(struct call *self, PyObject *seconds)
{
	uint64_t timeout;
	ssize_t err = parse_timeout(seconds, &timeout) ? RAISED : await_response(self, timeout);
	struct hold *hold = err ? NULL : hold_new();

	if (!hold)
		return fail(self, err ?: RAISED);
	call_attach(self, hold, false, self->c.response, self->c.response_len);
	client_call_end(self);
	return borrow_new(self->channel, hold) ?: fail(self, RAISED);
}

static PyObject *call_cancel(struct call *self, PyObject *Py_UNUSED(none))
{
	if (check_not_awaited(self))
		return NULL;
	client_call_end(self);
	return PyBool_FromLong(!self->may_have_run);
}

static void call_dealloc(struct call *self)
{
	client_call_end(self);
	call_free(self);
}

static PyMethodDef call_methods[] = {
	METHOD("send", call_send, METH_O, NULL),
	FAST_METHOD("loan", call_loan, NULL),
	METHOD("done", call_done, METH_NOARGS, NULL),
	METHOD("result", call_result, METH_O, NULL),
	METHOD("borrow", call_borrow, METH_O, NULL),
	METHOD("cancel", call_cancel, METH_NOARGS, NULL),
	{ 0 },
};

PyTypeObject client_call_type = {
	.tp_name = "lfxbuf._core.ClientCall",
	.tp_doc = "The part of lfxbuf.PendingCall that is written in C.",
	.tp_basicsize = sizeof(struct call),
	.tp_flags = Py_TPFLAGS_DEFAULT,
	.tp_dealloc = (destructor)call_dealloc,
	.tp_methods = call_methods,
};
