// SPDX-License-Identifier: MIT
/*
 * lfxbuf.Loan: a message that is built in the channel's memory.
 *
 * A slot is published only if nothing in Python can reach it any more. If an array still
 * can, the array keeps the slot and a copy is published. A ring has no other slot for that
 * copy, nor has a call, so there publishing is refused.
 *
 * Where the channel has no slot to lend, the message is built on the heap and written.
 */
#include "loan.h"

#include "arguments.h"
#include "call.h"
#include "encode.h"
#include "errors.h"
#include "message.h"
#include "room.h"
#include "send.h"
#include "turn.h"
#include "unset.h"
#include "value.h"
#include "wait.h"

struct loan {
	PyObject ob_base;
	struct channel *channel;
	struct hold *hold; /* NULL once it was published or dropped */
	PyObject *view;	   /* made on demand */
	uint64_t timeout;
};

static int raise_ended(void)
{
	PyErr_SetString(PyExc_ValueError, "the loan was published or dropped");
	return RAISED;
}

static void let_go_of_hold(struct loan *self)
{
	if (self->hold && self->hold->call)
		self->hold->call->loan = NULL;
	turn_end(&self->hold);
}

/* Drop @loan, which may be NULL. */
void loan_end(PyObject *loan)
{
	struct loan *self = (struct loan *)loan;

	if (!self)
		return;
	view_end(&self->view);
	let_go_of_hold(self);
}

/* The bytes of a message of @length, which counts elements of the unbounded field if any. */
static int parse_length(const struct channel *channel, PyObject *length, size_t *len)
{
	const struct layout *layout = channel->layout;
	uint64_t count;

	if (layout && !layout->unbounded) {
		PyErr_SetString(
			PyExc_TypeError,
			layout->type->has_spans ?
				"the message is as long as what you set; claim() gives an array its length" :
				"the type has no unbounded field to give a length");
		return -1;
	}
	if (parse_unsigned(length, "length", &count))
		return -1;
	if (count > LFXBUF_SIZE_MAX) {
		raise_os_error(length_error, EMSGSIZE, channel->name,
			       "No message has the length %R", length);
		return -1;
	}
	*len = (size_t)count;
	if (layout)
		*len = layout->type->size + *len * layout->unbounded->element_size;
	return encode_check_length(channel, *len);
}

static size_t longest_message(const struct channel *channel)
{
	const struct layout *layout = channel->layout;
	size_t size = (size_t)channel->params.size;

	if (!layout || layout->type->has_spans)
		return size;
	if (!layout->unbounded)
		return layout->type->size;
	return size - (size - layout->type->size) % layout->unbounded->element_size;
}

/* Give the empty hold its bytes: in the channel if that has room to lend, or else on the heap. */
static ssize_t attempt_lend(struct channel *channel, const struct wait *wait, uint64_t deadline)
{
	struct hold *hold = wait->arg;
	int err = lfxbuf_loan_begin(channel->h, &hold->loan, wait->len, deadline);

	if (err == -EBUSY && channel_is(channel, LFXBUF_RING))
		return HELD;
	if (err == -EBUSY || err == -EOPNOTSUPP)
		return hold_allocate(hold, wait->len);
	if (!err)
		hold_attach(hold, channel, true, hold->loan.data, wait->len);
	return err;
}

static ssize_t lend(struct loan *self, size_t len)
{
	const struct wait wait = { attempt_lend, self->hold, LFXBUF_WRITABLE, self->timeout,
				   .len = len };

	return wait_for(self->channel, &wait);
}

/* The length that a message has before the program sets anything. */
static size_t first_length(const struct layout *layout, size_t len, bool has_length)
{
	const struct lfxbuf_field *last = layout->unbounded;

	if (!last || last->element == LFXBUF_ELEMENT_STRING || (last->value && !has_length))
		return layout->type->size;
	return len;
}

/* An unbounded field whose length the program gave does not get its default. */
static int apply_defaults(const struct layout *layout, struct hold *hold, bool has_length)
{
	struct lfxbuf_builder builder = { hold->data, hold->capacity, hold->len };
	char why[LFXBUF_EXPLAIN_MAX];
	int err = 0;

	for (uint32_t i = 0; i < layout->type->field_count && !err; i++) {
		const struct lfxbuf_field *field = &layout->type->fields[i];

		if (layout_has_default(layout, field) &&
		    !(has_length && field == layout->unbounded))
			err = lfxbuf_field_build(field, &builder, 0, NULL, NULL, why, sizeof(why));
	}
	hold->len = builder.len;
	return raise_unless_zero(err, why) ? RAISED : 0;
}

/*
 * Other processes must not get to see an earlier message, or what this one's heap held.
 * A memoryview cannot tell which of its bytes were set, so all of an untyped loan is cleared.
 */
static int start_message(const struct layout *layout, struct hold *hold, bool has_length,
			 bool clear)
{
	if (layout)
		hold->len = first_length(layout, hold->len, has_length);
	if (layout && hold->is_loan)
		unset_start(layout, hold);
	else if (clear || !hold->is_loan)
		memset(hold->data, 0, hold->len);
	return layout && layout->has_defaults ? apply_defaults(layout, hold, has_length) : 0;
}

/* With @call, the room is that call's. @length and @clear_flag are arguments, or NULL. */
static PyObject *loan_new(struct channel *channel, struct call *call, PyObject *length,
			  uint64_t timeout, PyObject *clear_flag)
{
	bool has_length = length && length != Py_None, clear = true;
	size_t len = longest_message(channel);
	struct loan *self;
	ssize_t err;

	if (parse_flag(clear_flag, &clear) || (has_length && parse_length(channel, length, &len)))
		return NULL;
	self = (struct loan *)PyType_GenericAlloc(&loan_type, 0);
	if (!self)
		return NULL;
	self->channel = (struct channel *)new_ref(channel);
	self->timeout = timeout;
	self->hold = hold_new();
	if (!self->hold)
		err = RAISED;
	else
		err = call ? call_lend(call, (PyObject *)self, self->hold, len) : lend(self, len);
	if (!err)
		err = start_message(channel->layout, self->hold, has_length, clear);
	if (err) {
		Py_DECREF(self);
		return channel_fail(channel, err);
	}
	return (PyObject *)self;
}

PyObject *channel_loan(struct channel *channel, FAST_PARAMS)
{
	static const struct signature signature = { "loan", 0, { "length", "timeout", "clear" } };
	uint64_t timeout = LFXBUF_FOREVER;
	PyObject *values[MAX_ARGUMENTS];

	if (parse_arguments(&signature, FAST_ARGS, values) || parse_timeout(values[1], &timeout))
		return NULL;
	return loan_new(channel, NULL, values[0], timeout, values[2]);
}

PyObject *call_loan(struct call *call, FAST_PARAMS)
{
	static const struct signature signature = { "loan", 0, { "length", "clear" } };
	PyObject *values[MAX_ARGUMENTS];

	if (parse_arguments(&signature, FAST_ARGS, values))
		return NULL;
	return loan_new(call->channel, call, values[0], 0, values[1]);
}

/* Serves as __enter__() and as the attribute. */
static PyObject *loan_message(struct loan *self, void *Py_UNUSED(none))
{
	struct hold *hold = self->hold;
	PyObject *view;

	if (!hold) {
		raise_ended();
		return NULL;
	}
	turn_claim(hold);
	if (self->view)
		return new_ref(self->view);
	/* Making a memoryview can start the garbage collector, and so let another thread in. */
	Py_INCREF(hold);
	view = view_new(self->channel, hold);
	if (view && self->hold && !self->view)
		self->view = new_ref(view);
	Py_DECREF(hold);
	return view;
}

/* Can Python reach the slot, other than through the loan? */
static bool slot_is_reachable(const struct loan *self)
{
	return self->hold && self->hold->channel && Py_REFCNT(self->hold) > 1;
}

static ssize_t publish_slot(struct loan *self, size_t len, uint64_t deadline)
{
	int err = lfxbuf_loan_publish(self->channel->h, &self->hold->loan, len, deadline);

	if (!err)
		hold_forget(self->hold);
	return err;
}

static ssize_t submit_call(struct loan *self, size_t len)
{
	struct call *call = self->hold->call;

	if (slot_is_reachable(self))
		return call_raise_room_in_use();
	return call->submit(call, len) < 0 ? RAISED : 0;
}

static ssize_t attempt_publish(struct channel *channel, const struct wait *wait, uint64_t deadline)
{
	struct loan *self = wait->arg;
	ssize_t err;

	if (!self->hold)
		return raise_ended();
	turn_claim(self->hold);
	if (channel->layout) {
		unset_clear_all(channel->layout, self->hold);
		if (value_check(channel->layout, self->hold->data, wait->len))
			return RAISED;
	}
	if (self->hold->call)
		err = submit_call(self, wait->len);
	else if (!self->hold->is_loan || slot_is_reachable(self))
		err = send_copy(channel, self->hold->data, wait->len, deadline);
	else
		err = publish_slot(self, wait->len, deadline);
	if (!err)
		let_go_of_hold(self);
	return err;
}

static int warn_of_copy(const struct loan *self)
{
	if (!slot_is_reachable(self) || channel_is(self->channel, LFXBUF_RING) ||
	    self->hold->call || !self->channel->h)
		return 0;
	return PyErr_WarnEx(
		copy_warning,
		"an array or a memoryview outlives its loan, so a copy is published; del it before the loan ends",
		1);
}

/* A message with spans is as long as what it uses. Returns 0 with that in @len, or -1. */
static int finish_spans(const struct channel *channel, struct hold *hold, size_t *len)
{
	if (room_pack_loan(channel->layout, hold))
		return -1;
	*len = encode_pads(channel) ? hold->capacity : hold->len;
	memset(hold->data + hold->len, 0, *len - hold->len);
	return 0;
}

/* On failure the loan stays open. */
static PyObject *publish(struct loan *self, size_t len, uint64_t timeout)
{
	struct wait wait = { attempt_publish, self, LFXBUF_WRITABLE, timeout, .len = len };
	const struct layout *layout = self->channel->layout;
	ssize_t err;

	/* A call has its room, so it must not wait behind threads that want one. */
	if (self->hold->call)
		wait.timeout = 0;
	view_end(&self->view);
	if (layout && layout->type->has_spans && finish_spans(self->channel, self->hold, &wait.len))
		return NULL;
	if (encode_check_length(self->channel, wait.len) || warn_of_copy(self))
		return NULL;
	err = wait_for(self->channel, &wait);
	return err ? channel_fail(self->channel, err) : new_ref(Py_None);
}

static PyObject *loan_publish(struct loan *self, FAST_PARAMS)
{
	static const struct signature signature = { "publish", 0, { "length", "timeout" } };
	uint64_t timeout = self->timeout;
	PyObject *values[MAX_ARGUMENTS];
	bool has_length;
	size_t len = 0;

	if (parse_arguments(&signature, FAST_ARGS, values) || parse_timeout(values[1], &timeout))
		return NULL;
	has_length = values[0] && values[0] != Py_None;
	if (has_length && parse_length(self->channel, values[0], &len))
		return NULL;
	if (!self->hold) {
		raise_ended();
		return NULL;
	}
	if (len > self->hold->len) {
		raise_os_error(length_error, EMSGSIZE, self->channel->name,
			       "The loan has %zu bytes, so %zu cannot be published",
			       self->hold->len, len);
		return NULL;
	}
	return publish(self, has_length ? len : self->hold->len, timeout);
}

static PyObject *loan_drop(struct loan *self, PyObject *Py_UNUSED(none))
{
	loan_end((PyObject *)self);
	Py_RETURN_NONE;
}

static PyObject *loan_exit(struct loan *self, PyObject *const *args, Py_ssize_t nargs)
{
	bool raised = nargs && args[0] != Py_None;
	PyObject *result;

	if (raised || !self->hold)
		return loan_drop(self, NULL);
	result = publish(self, self->hold->len, self->timeout);
	let_go_of_hold(self);
	return result;
}

static void loan_dealloc(struct loan *self)
{
	Py_XDECREF(self->view);
	let_go_of_hold(self);
	Py_DECREF(self->channel);
	PyObject_Free(self);
}

static PyMethodDef loan_methods[] = {
	FAST_METHOD("publish", loan_publish,
		    "publish($self, /, length=None, timeout=...)\n--\n\n"
		    "Publish the message, or with length only its start.\n\n"
		    "It waits for room as long as timeout says, by default the loan's. After a\n"
		    "failure the loan is still open, and its message attribute gives a new view."),
	METHOD("drop", loan_drop, METH_NOARGS,
	       "drop($self, /)\n--\n\nEnd the loan, if it is open, and publish nothing."),
	METHOD("__enter__", loan_message, METH_NOARGS, NULL),
	METHOD("__exit__", loan_exit, METH_FASTCALL, NULL),
	{ 0 },
};

static PyGetSetDef loan_attributes[] = {
	{ .name = "message",
	  .get = (getter)loan_message,
	  .doc = "The Message to fill in, or a memoryview if the channel has no type." },
	{ 0 },
};

PyTypeObject loan_type = {
	.tp_name = "lfxbuf.Loan",
	.tp_doc = "A message to be built in the channel's memory, from Channel.loan().\n\n"
		  "A with block gives the message. It is published at the end of the block, or\n"
		  "dropped if the block raises an exception.",
	.tp_basicsize = sizeof(struct loan),
	.tp_flags = Py_TPFLAGS_DEFAULT,
	.tp_dealloc = (destructor)loan_dealloc,
	.tp_methods = loan_methods,
	.tp_getset = loan_attributes,
};
