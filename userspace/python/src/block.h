/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_BLOCK_H
#define LFXBUF_PYTHON_BLOCK_H

#include "draft.h"

/* Messages that were checked and are to be written, one after the other in memory. */
struct block {
	Py_buffer bytes;
	struct draft draft; /* if it has a field, the only message; @bytes may then be empty */
	size_t count;
	size_t size;	/* of each, unless there are @starts */
	size_t *starts; /* the offset of each and that of the end, or NULL */
	size_t written;
};

/* These return 0, or -1 with an exception set and nothing to release. */
int block_of_value(const struct channel *channel, PyObject *value, struct block *block);
int block_of_values(const struct channel *channel, PyObject *values, struct block *block);

int block_get_bytes(struct block *block);

static inline void block_release(struct block *block)
{
	PyBuffer_Release(&block->bytes);
	if (block->draft.field)
		draft_release(&block->draft);
	if (block->starts)
		PyMem_Free(block->starts);
}

static inline const char *block_data(const struct block *block, size_t i)
{
	return (const char *)block->bytes.buf +
	       (block->starts ? block->starts[i] : i * block->size);
}

static inline size_t block_length(const struct block *block, size_t i)
{
	return block->starts ? block->starts[i + 1] - block->starts[i] : block->size;
}

#endif /* LFXBUF_PYTHON_BLOCK_H */
