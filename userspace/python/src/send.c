// SPDX-License-Identifier: MIT
/* The methods of a Channel that write a copy. */
#include "send.h"

#include "arguments.h"
#include "encode.h"
#include "errors.h"
#include "receive.h"
#include "send_many.h"
#include "turn.h"
#include "wait.h"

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

/* One of the library's writes, and its arguments. */
struct write {
	int (*call)(struct lfxbuf *h, struct write *write);
	const void *data;
	size_t len;
	uint64_t deadline, version;
	struct copy old; /* its room becomes the length of what was displaced */
};

static int call_write(struct lfxbuf *h, struct write *w)
{
	return lfxbuf_write_wait(h, w->data, w->len, w->deadline);
}

static int call_try_write(struct lfxbuf *h, struct write *w)
{
	return lfxbuf_try_write(h, w->data, w->len);
}

static int call_write_if(struct lfxbuf *h, struct write *w)
{
	return lfxbuf_write_if(h, w->data, w->len, w->version);
}

static int call_exchange(struct lfxbuf *h, struct write *w)
{
	return lfxbuf_exchange(h, w->data, w->len, w->old.data, &w->old.room);
}

/*
 * Where a loan has the handle's only room, write by a system call. That takes a lane
 * of its own, and if there is none the loan is to blame. Returns as an attempt does.
 */
static int write_past_loan(struct channel *self, struct write *write)
{
	int ret = channel_check(self) ?: write->call(self->h, write);

	if (ret != -EBUSY || !self->exclusive)
		return ret;
	if (channel_is(self, LFXBUF_RING) || self->params.flags & LFXBUF_SOLE_WRITER)
		return HELD;
	ret = self->bypass ? 0 : open_bypass(self);
	if (!ret)
		ret = write->call(self->bypass, write);
	return ret == -EUSERS ? HELD : ret;
}

/* One attempt to write @len bytes to an open channel. */
ssize_t send_copy(struct channel *self, const void *data, size_t len, uint64_t deadline)
{
	return write_past_loan(self,
			       &(struct write){ call_write, data, len, .deadline = deadline });
}

static int build_in_place(struct lfxbuf *h, struct draft *draft, uint64_t deadline)
{
	struct lfxbuf_loan loan;
	int err = lfxbuf_loan_begin(h, &loan, draft->len, deadline);

	if (err)
		return err;
	draft_fill(draft, loan.data);
	err = lfxbuf_loan_publish(h, &loan, draft->len, deadline);
	if (err)
		lfxbuf_loan_drop(h, &loan);
	return err;
}

/* Likewise for the block's draft. It goes by the heap only if the handle has no room to lend. */
ssize_t send_draft(struct channel *self, struct block *block, uint64_t deadline)
{
	int err = build_in_place(self->h, &block->draft, deadline);

	if (err != -EBUSY && err != -EOPNOTSUPP)
		return err;
	if (block_get_bytes(block))
		return RAISED;
	return send_copy(self, block->bytes.buf, block->size, deadline);
}

/* If another thread's loan has the only room, wait until @deadline for that to end. */
static int write_in_turn(struct channel *self, const Py_buffer *bytes, struct write *write,
			 uint64_t deadline)
{
	int ret;

	write->data = bytes->buf;
	write->len = (size_t)bytes->len;
	do {
		ret = write_past_loan(self, write);
		if (ret != HELD)
			return ret;
		ret = turn_wait(self, deadline);
	} while (!ret);
	return ret;
}

static int write_value(struct channel *self, PyObject *value, struct write *write)
{
	Py_buffer bytes;
	int ret;

	if (encode(self, value, &bytes))
		return RAISED;
	ret = write_in_turn(self, &bytes, write, LFXBUF_FOREVER);
	PyBuffer_Release(&bytes);
	return ret;
}

/* Returns None, or after an @err NULL with an exception that tells how many were @written. */
PyObject *send_report(const struct channel *self, ssize_t err, size_t written)
{
	if (!err)
		Py_RETURN_NONE;
	channel_fail(self, err);
	error_add_attribute("written", "n", (Py_ssize_t)written);
	return NULL;
}

static ssize_t attempt_write(struct channel *self, const struct wait *wait, uint64_t deadline)
{
	return send_copy(self, wait->arg, wait->len, deadline);
}

static PyObject *write_one(struct channel *self, void *data, size_t len, uint64_t timeout)
{
	const struct wait wait = { attempt_write, data, LFXBUF_WRITABLE, timeout, .len = len };

	return send_report(self, wait_for(self, &wait), 0);
}

PyObject *channel_write(struct channel *self, FAST_PARAMS)
{
	static const struct signature signature = { "write", 1, { "value", "timeout" } };
	uint64_t timeout = LFXBUF_FOREVER;
	PyObject *values[MAX_ARGUMENTS];
	struct block block;
	PyObject *result;

	if (parse_arguments(&signature, FAST_ARGS, values) || parse_timeout(values[1], &timeout))
		return NULL;
	/* Plain bytes need no encoding. */
	if (!self->layout && PyBytes_Check(values[0])) {
		size_t len = (size_t)PyBytes_GET_SIZE(values[0]);

		if (encode_check_length(self, len))
			return NULL;
		return write_one(self, PyBytes_AS_STRING(values[0]), len, timeout);
	}
	if (block_of_value(self, values[0], &block))
		return NULL;
	if (block.count == 1 && !block.draft.field)
		result = write_one(self, block.bytes.buf, block.size, timeout);
	else
		result = send_block(self, &block, timeout);
	block_release(&block);
	return result;
}

/* True if the write took place, and False if it ended with @refusal. */
static PyObject *report_conditional(struct channel *self, int err, int refusal)
{
	return err && err != refusal ? channel_fail(self, err) : PyBool_FromLong(!err);
}

/* Elsewhere, trying to write is a write that does not wait. */
static bool try_differs_from_write(const struct channel *self)
{
	return channel_is(self, LFXBUF_XBUF) || channel_is(self, LFXBUF_HISTORY) ||
	       self->params.flags & LFXBUF_OVERWRITE;
}

static int try_one(struct channel *self, struct block *block)
{
	struct write write = { .call = call_try_write };

	if (block->draft.field && !try_differs_from_write(self))
		return (int)send_wait_and_write(self, block, 0);
	if (block_get_bytes(block))
		return RAISED;
	return write_in_turn(self, &block->bytes, &write, LFXBUF_NOWAIT);
}

PyObject *channel_try_write(struct channel *self, PyObject *value)
{
	struct block block;
	int err;

	if (block_of_value(self, value, &block))
		return NULL;
	if (block.count == 1)
		err = try_one(self, &block);
	else
		err = send_try_block(self, &block);
	block_release(&block);
	return report_conditional(self, err, -EAGAIN);
}

PyObject *channel_write_if(struct channel *self, FAST_PARAMS)
{
	static const struct signature signature = { "write_if", 2, { "value", "version" } };
	struct write write = { .call = call_write_if };
	PyObject *values[MAX_ARGUMENTS];

	if (parse_arguments(&signature, FAST_ARGS, values) ||
	    parse_unsigned(values[1], "version", &write.version))
		return NULL;
	return report_conditional(self, write_value(self, values[0], &write), -ESTALE);
}

PyObject *channel_exchange(struct channel *self, PyObject *value)
{
	struct write write = { .call = call_exchange };
	/* A queue drops what it evicts if that does not fit, so there is room for the largest. */
	int ret = copy_allocate(self, &write.old, (size_t)self->params.size);

	if (!ret)
		ret = write_value(self, value, &write);
	if (ret == LFXBUF_REPLACED)
		return copy_finish(self, &write.old, write.old.room);
	Py_XDECREF(write.old.owner);
	return ret < 0 ? channel_fail(self, ret) : new_ref(Py_None);
}
