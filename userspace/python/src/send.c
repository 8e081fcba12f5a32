// SPDX-License-Identifier: MIT
/* The methods of a Channel that write a copy. */
#include "send.h"

#include "arguments.h"
#include "encode.h"
#include "errors.h"
#include "receive.h"
#include "spare.h"
#include "wait.h"

int send_raise_slot_held(void)
{
	PyErr_SetString(
		PyExc_BufferError,
		"the writer's slot is in use by an open loan, or by an array or a memoryview made from a loan; end the loan, or del the array first");
	return RAISED;
}

static int open_bypass(struct channel *self)
{
	/* An exchange also takes. On a topic, that right would cost a seat. */
	unsigned int rights = LFXBUF_WRITE | (channel_is(self, LFXBUF_TOPIC) ? 0 : LFXBUF_TAKE);
	int fd = lfxbuf_mint(self->h, self->flags & rights);
	int err;

	if (fd < 0)
		return fd;
	err = lfxbuf_from_fd(&self->bypass, fd, LFXBUF_NO_MAP);
	if (err)
		close(fd);
	return err;
}

/*
 * Choose the handle for a write. One through the channel's own would end a loan whose slot
 * Python can still reach, so then it goes by a system call. Returns as an attempt does.
 */
static int choose_writer(struct channel *self, struct lfxbuf **h)
{
	int err;

	if (channel_check(self))
		return RAISED;
	if (!(self->flags & LFXBUF_WRITE))
		return -EBADF;
	*h = self->h;
	if (!self->exclusive)
		return 0;
	if (channel_is(self, LFXBUF_RING))
		return send_raise_slot_held();
	err = self->bypass ? 0 : open_bypass(self);
	*h = self->bypass;
	return err;
}

/* A write by system call needs a lane of its own. If there is none, the loan is to blame. */
static int blame_loan(const struct channel *self, int result)
{
	return result == -EUSERS && self->exclusive ? send_raise_slot_held() : result;
}

/* One attempt to write @len bytes to an open channel. */
ssize_t send_copy(struct channel *self, const void *data, size_t len, uint64_t deadline)
{
	struct lfxbuf *h;
	int err;

	if (self->exclusive && channel_is(self, LFXBUF_TOPIC)) {
		err = spare_write(self, data, len, deadline);
		if (err != -EUSERS)
			return err;
	}
	err = choose_writer(self, &h);
	return err ? err : blame_loan(self, lfxbuf_write_wait(h, data, len, deadline));
}

static ssize_t attempt_write(struct channel *self, void *arg, uint64_t deadline)
{
	const Py_buffer *bytes = arg;

	return send_copy(self, bytes->buf, (size_t)bytes->len, deadline);
}

PyObject *channel_write(struct channel *self, FAST_PARAMS)
{
	static const struct signature signature = { "write", 1, { "value", "timeout" } };
	struct wait wait = { .events = LFXBUF_WRITABLE, .timeout = LFXBUF_FOREVER };
	PyObject *values[MAX_ARGUMENTS];
	Py_buffer bytes;
	ssize_t err;

	if (parse_arguments(&signature, FAST_ARGS, values) ||
	    parse_timeout(values[1], &wait.timeout) || encode(self, values[0], &bytes))
		return NULL;
	wait.len = (size_t)bytes.len;
	err = wait_for(self, &wait, attempt_write, &bytes);
	PyBuffer_Release(&bytes);
	return err ? channel_fail(self, err) : new_ref(Py_None);
}

/* True if the write took place, and False if it ended with @refusal. */
static PyObject *report_conditional(struct channel *self, int err, int refusal)
{
	if (err && err != refusal)
		return channel_fail(self, blame_loan(self, err));
	return PyBool_FromLong(!err);
}

PyObject *channel_try_write(struct channel *self, PyObject *value)
{
	struct lfxbuf *h;
	Py_buffer bytes;
	int err;

	if (encode(self, value, &bytes))
		return NULL;
	err = choose_writer(self, &h);
	if (!err)
		err = lfxbuf_try_write(h, bytes.buf, (size_t)bytes.len);
	PyBuffer_Release(&bytes);
	return report_conditional(self, err, -EAGAIN);
}

PyObject *channel_write_if(struct channel *self, FAST_PARAMS)
{
	static const struct signature signature = { "write_if", 2, { "value", "version" } };
	PyObject *values[MAX_ARGUMENTS];
	struct lfxbuf *h;
	uint64_t version;
	Py_buffer bytes;
	int err;

	if (parse_arguments(&signature, FAST_ARGS, values) ||
	    parse_unsigned(values[1], "version", &version) || encode(self, values[0], &bytes))
		return NULL;
	err = choose_writer(self, &h);
	if (!err)
		err = lfxbuf_write_if(h, bytes.buf, (size_t)bytes.len, version);
	PyBuffer_Release(&bytes);
	return report_conditional(self, err, -ESTALE);
}

PyObject *channel_exchange(struct channel *self, PyObject *value)
{
	struct copy old = { 0 };
	struct lfxbuf *h;
	Py_buffer bytes;
	size_t len;
	int result;

	if (encode(self, value, &bytes))
		return NULL;
	/* A queue drops what it evicts if that does not fit, so there is room for the largest. */
	result = copy_allocate(self, &old, (size_t)self->params.size);
	len = old.room;
	if (!result)
		result = choose_writer(self, &h);
	if (!result)
		result = lfxbuf_exchange(h, bytes.buf, (size_t)bytes.len, old.data, &len);
	PyBuffer_Release(&bytes);
	if (result == LFXBUF_REPLACED)
		return copy_finish(self, &old, len);
	Py_XDECREF(old.owner);
	return result < 0 ? channel_fail(self, blame_loan(self, result)) : new_ref(Py_None);
}
