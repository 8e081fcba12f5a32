// SPDX-License-Identifier: MIT
/* Writing a block of messages. A ring that can hold the block takes it whole or not at all. */
#include "send_many.h"

#include "arguments.h"
#include "records.h"
#include "send.h"
#include "wait.h"

#define MESSAGES_PER_BATCH 128
#define CAPSULE_NAME "lfxbuf.block"

/* What the block would add to a ring's fill. */
static size_t room_needed(const struct channel *self, const struct block *block)
{
	size_t room = 0;

	if (!block->starts)
		return block->count * channel_fill_of(self, block->size);
	for (size_t i = 0; i < block->count; i++)
		room += channel_fill_of(self, block_length(block, i));
	return room;
}

static bool is_producer(const struct channel *self)
{
	return channel_is(self, LFXBUF_RING) && self->flags & LFXBUF_WRITE;
}

static bool goes_whole(const struct channel *self, size_t room)
{
	return is_producer(self) && room <= (size_t)lfxbuf_capacity(self->h);
}

/* Returns 0 if the block can be written now, or else as an attempt does. */
static int check_room(struct channel *self, const struct block *block)
{
	size_t room = room_needed(self, block);
	int64_t fill;
	int events;

	if (!goes_whole(self, room))
		return 0;
	fill = lfxbuf_fill(self->h);
	if (fill < 0 || (size_t)fill + room <= (size_t)lfxbuf_capacity(self->h))
		return (int)Py_MIN(fill, 0);
	events = lfxbuf_wait_ready(self->h, LFXBUF_WRITABLE, block_length(block, 0), LFXBUF_NOWAIT);
	if (events < 0)
		return events == -ECANCELED ? -EAGAIN : events;
	return events & LFXBUF_HANGUP ? -EPIPE : TOO_LITTLE_ROOM;
}

static ssize_t write_batch(struct lfxbuf *h, const struct block *block, uint64_t deadline)
{
	size_t count = Py_MIN(block->count - block->written, MESSAGES_PER_BATCH);
	struct lfxbuf_msg batch[MESSAGES_PER_BATCH];

	for (size_t i = 0, next = block->written; i < count; i++, next++)
		batch[i] = lfxbuf_msg_of(block_data(block, next), block_length(block, next));
	return lfxbuf_write_batch(h, batch, count, deadline);
}

/* Add records to a ring of variable ones while it has room, and publish them together. */
static ALWAYS_INLINE ssize_t push_records(struct lfxbuf *h, const char *from, size_t count,
					  uint64_t deadline, size_t size)
{
	void *room = NULL;
	size_t done;
	int err = 0;

	for (done = 0; done < count; done++) {
		err = lfxbuf_reserve(h, &room, size, done ? LFXBUF_NOWAIT : deadline);
		if (err)
			break;
		lfxbuf_stage(h, size);
		memcpy(room, from + done * size, size);
	}
	lfxbuf_flush(h);
	return done ? (ssize_t)done : err;
}

/* Returns how many it wrote, which is at least one, or else as an attempt does. */
static ssize_t write_some(struct channel *self, const struct block *block, uint64_t deadline)
{
	const char *next = block_data(block, block->written);
	size_t left = block->count - block->written;

	if (self->exclusive || block->count == 1)
		return send_copy(self, next, block_length(block, block->written), deadline) ?: 1;
	if (!is_producer(self) || block->starts)
		return write_batch(self->h, block, deadline);
	if (self->params.flags & LFXBUF_FIXED)
		return lfxbuf_push_many(self->h, next, left, deadline);
	return WITH_CONSTANT_SIZE(push_records, block->size, self->h, next, left, deadline);
}

static ssize_t attempt_block(struct channel *self, const struct wait *wait, uint64_t deadline)
{
	struct block *block = wait->arg;
	ssize_t ret = block->count > 1 && !self->exclusive ? check_room(self, block) : 0;

	if (block->draft.field)
		return send_draft(self, block, deadline);
	while (ret >= 0 && block->written < block->count) {
		ret = write_some(self, block, deadline);
		if (ret > 0)
			block->written += (size_t)ret;
	}
	return Py_MIN(ret, 0);
}

static size_t longest_length(const struct block *block)
{
	size_t longest = block->size;

	for (size_t i = block->written; block->starts && i < block->count; i++)
		longest = Py_MAX(longest, block_length(block, i));
	return longest;
}

ssize_t send_wait_and_write(struct channel *self, struct block *block, uint64_t timeout)
{
	const struct wait wait = { attempt_block, block, LFXBUF_WRITABLE, timeout,
				   .len = longest_length(block) };

	return wait_for(self, &wait);
}

/* Write what is left of @block. Returns as send_report() does. */
PyObject *send_block(struct channel *self, struct block *block, uint64_t timeout)
{
	ssize_t err = send_wait_and_write(self, block, timeout);

	return send_report(self, err, block->written);
}

/* Write all of @block or nothing, at once. Returns 0, a negative errno or RAISED. */
int send_try_block(struct channel *self, struct block *block)
{
	if (channel_check(self))
		return RAISED;
	if (goes_whole(self, room_needed(self, block)))
		return (int)send_wait_and_write(self, block, 0);
	PyErr_SetString(
		PyExc_ValueError,
		"try_write() takes a block only for a ring that can hold it; use write() with timeout=0");
	return RAISED;
}

PyObject *channel_write_many(struct channel *self, FAST_PARAMS)
{
	static const struct signature signature = { "write_many", 1, { "values", "timeout" } };
	uint64_t timeout = LFXBUF_FOREVER;
	PyObject *values[MAX_ARGUMENTS];
	struct block block;
	PyObject *result;

	if (parse_arguments(&signature, FAST_ARGS, values) || parse_timeout(values[1], &timeout) ||
	    block_of_values(self, values[0], &block))
		return NULL;
	result = send_block(self, &block, timeout);
	block_release(&block);
	return result;
}

static void free_block(PyObject *capsule)
{
	struct block *block = PyCapsule_GetPointer(capsule, CAPSULE_NAME);

	block_release(block);
	PyMem_Free(block);
}

/* For asyncio, which awaits between the attempts: a block that remembers how far it got. */
PyObject *channel_make_block(struct channel *self, PyObject *args)
{
	PyObject *value, *capsule;
	struct block *block;
	int many;

	if (!PyArg_ParseTuple(args, "Op", &value, &many))
		return NULL;
	block = PyMem_Malloc(sizeof(*block));
	if (!block)
		return PyErr_NoMemory();
	if ((many ? block_of_values : block_of_value)(self, value, block)) {
		PyMem_Free(block);
		return NULL;
	}
	capsule = PyCapsule_New(block, CAPSULE_NAME, free_block);
	if (!capsule) {
		block_release(block);
		PyMem_Free(block);
	}
	return capsule;
}

PyObject *channel_write_block(struct channel *self, PyObject *capsule)
{
	struct block *block = PyCapsule_GetPointer(capsule, CAPSULE_NAME);

	return block ? send_block(self, block, 0) : NULL;
}
