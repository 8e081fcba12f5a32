/* SPDX-License-Identifier: MIT */
/* Copies of one channel's messages, oldest first, that wait for their turn in the file. */
#ifndef LFXBUF_RECORDING_RECORD_BACKLOG_H
#define LFXBUF_RECORDING_RECORD_BACKLOG_H

#include <lfxbuf.h>

#include "../../base/memory.h"

struct waiting_message {
	struct lfxbuf_receipt receipt;
	uint64_t turn;	/* its time, or that of the message before it if that is later */
	uint8_t data[]; /* aligned as @turn is */
};

/* It starts zeroed, and @bytes.data is for free(). */
struct backlog {
	struct buffer bytes;
	size_t first; /* where the oldest message starts */
};

/* Room for a message of up to @size bytes. Fill it in, and then call backlog_add(). */
struct waiting_message *backlog_room(struct backlog *backlog, size_t size);
void backlog_add(struct backlog *backlog);

void backlog_drop_oldest(struct backlog *backlog);

static inline size_t backlog_bytes(const struct backlog *backlog)
{
	return backlog->bytes.len - backlog->first;
}

/* NULL if it is empty. */
static inline const struct waiting_message *backlog_oldest(const struct backlog *backlog)
{
	return backlog_bytes(backlog) ? (const void *)(backlog->bytes.data + backlog->first) : NULL;
}

#endif /* LFXBUF_RECORDING_RECORD_BACKLOG_H */
