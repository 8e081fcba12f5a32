// SPDX-License-Identifier: MIT
/* From what a program gives write() or write_many() to a block of messages. */
#include "block.h"

#include "buffer.h"
#include "encode.h"
#include "message.h"
#include "records.h"

static int refuse_on_xbuf(const struct channel *channel)
{
	if (!channel_is(channel, LFXBUF_XBUF))
		return 0;
	PyErr_SetString(PyExc_ValueError, "an xbuf holds one value, so it takes no block of them");
	return -1;
}

static int block_of_draft(const struct channel *channel, PyObject *value, struct block *block)
{
	if (encode_draft(channel, value, &block->draft))
		return -1;
	block->bytes = (Py_buffer){ 0 };
	block->count = 1;
	block->size = block->draft.len;
	return 0;
}

/* Build the block's draft on the heap, unless it has its bytes. Returns 0 or -1. */
int block_get_bytes(struct block *block)
{
	if (block->bytes.obj)
		return 0;
	return buffer_keep((PyObject *)draft_to_hold(&block->draft, 0), &block->bytes);
}

/* @value is one message, or an array of them. */
int block_of_value(const struct channel *channel, PyObject *value, struct block *block)
{
	block->starts = NULL;
	block->written = 0;
	block->draft.field = NULL;
	if (encode_wants_draft(channel, value))
		return block_of_draft(channel, value, block);
	if (encode_many(channel, value, &block->bytes, &block->count, &block->size))
		return -1;
	if (block->count == 1 || !refuse_on_xbuf(channel))
		return 0;
	block_release(block);
	return -1;
}

/* Add a copy, since an iterator may use the memory of @value again. */
static int append(const struct channel *channel, struct block *block, PyObject *all,
		  PyObject *value)
{
	size_t *starts = PyMem_Realloc(block->starts, (block->count + 2) * sizeof(*starts));
	Py_ssize_t start = PyByteArray_GET_SIZE(all);
	Py_buffer bytes;
	int err;

	if (!starts) {
		PyErr_NoMemory();
		return -1;
	}
	block->starts = starts;
	if (encode(channel, value, &bytes))
		return -1;
	err = PyByteArray_Resize(all, start + bytes.len);
	if (!err) {
		memcpy(PyByteArray_AS_STRING(all) + start, bytes.buf, (size_t)bytes.len);
		starts[block->count++] = (size_t)start;
		starts[block->count] = (size_t)(start + bytes.len);
	}
	PyBuffer_Release(&bytes);
	return err;
}

static int collect(const struct channel *channel, PyObject *values, struct block *block)
{
	PyObject *iterator = PyObject_GetIter(values);
	PyObject *all = iterator ? PyByteArray_FromStringAndSize(NULL, 0) : NULL;
	int err = all ? 0 : -1;

	*block = (struct block){ 0 };
	while (!err) {
		PyObject *value = PyIter_Next(iterator);

		if (!value)
			break;
		err = append(channel, block, all, value);
		Py_DECREF(value);
	}
	err = PyErr_Occurred() ? -1 : PyObject_GetBuffer(all, &block->bytes, PyBUF_SIMPLE);
	if (err)
		PyMem_Free(block->starts);
	Py_XDECREF(all);
	Py_XDECREF(iterator);
	return err;
}

/* Each of these is one message, though Python could iterate over it. */
static bool is_one_message(PyObject *value)
{
	return PyBytes_Check(value) || PyByteArray_Check(value) || PyDict_Check(value) ||
	       is_message(value) ||
	       (PyMemoryView_Check(value) && PyMemoryView_GET_BUFFER(value)->ndim < 2);
}

/* @values is an array of messages, or anything that iterates over some. */
int block_of_values(const struct channel *channel, PyObject *values, struct block *block)
{
	if (refuse_on_xbuf(channel))
		return -1;
	if (is_one_message(values)) {
		PyErr_Format(PyExc_TypeError, "a block is an array or a list of messages, not %s",
			     Py_TYPE(values)->tp_name);
		return -1;
	}
	if (records_size(channel) && PyObject_CheckBuffer(values))
		return block_of_value(channel, values, block);
	return collect(channel, values, block);
}
