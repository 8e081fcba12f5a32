/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_ENCODE_H
#define LFXBUF_PYTHON_ENCODE_H

#include "draft.h"
#include "message.h"

/* Up to this size, building a flat message on the heap and copying it is quicker than a draft. */
#define LARGEST_BUILT_DIRECTLY 65536

/* Zeros may follow a message with spans, and so make it as long as a ring's fixed records. */
static inline bool encode_pads(const struct channel *channel)
{
	return channel->params.flags & LFXBUF_FIXED && channel->layout->type->has_spans;
}

bool encode_rest_is_short(const struct layout *layout, PyObject *fields);

/* @fields is a dict, or a tuple with a value for each. */
static inline bool encode_builds_directly(const struct channel *channel, PyObject *fields)
{
	const struct layout *layout = channel->layout;

	if (!layout->is_flat || (layout->unbounded && layout->unbounded->value))
		return false;
	if (channel->params.size <= LARGEST_BUILT_DIRECTLY)
		return true;
	return layout->type->size <= LARGEST_BUILT_DIRECTLY && encode_rest_is_short(layout, fields);
}

/* Is @value one message for encode_draft()? That also refuses a tuple of the wrong length. */
static inline bool encode_wants_draft(const struct channel *channel, PyObject *value)
{
	if (!channel->layout)
		return false;
	if (PyTuple_Check(value) &&
	    PyTuple_GET_SIZE(value) != (Py_ssize_t)channel->layout->type->field_count)
		return true;
	if (PyDict_Check(value) || PyTuple_Check(value))
		return !encode_builds_directly(channel, value);
	if (is_message(value))
		return !message_is_packed((struct message *)value) || encode_pads(channel);
	return false;
}

int encode(const struct channel *channel, PyObject *value, Py_buffer *bytes);
int encode_many(const struct channel *channel, PyObject *value, Py_buffer *bytes, size_t *count,
		size_t *size);
int encode_draft(const struct channel *channel, PyObject *value, struct draft *draft);
int encode_check_length(const struct channel *channel, size_t len);

#endif /* LFXBUF_PYTHON_ENCODE_H */
