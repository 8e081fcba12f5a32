// SPDX-License-Identifier: MIT
#include <string.h>
#include <sys/param.h>

#include "backlog.h"

static size_t bytes_for(size_t len)
{
	return sizeof(struct waiting_message) + roundup(len, sizeof(uint64_t));
}

struct waiting_message *backlog_room(struct backlog *backlog, size_t size)
{
	size_t left = backlog_bytes(backlog);

	/* The room of those that have gone is used again once moving the rest costs little. */
	if (backlog->first > left) {
		memmove(backlog->bytes.data, backlog->bytes.data + backlog->first, left);
		backlog->bytes.len = left;
		backlog->first = 0;
	}
	return buffer_reserve(&backlog->bytes, bytes_for(size));
}

void backlog_add(struct backlog *backlog)
{
	const struct waiting_message *added =
		(const void *)(backlog->bytes.data + backlog->bytes.len);

	backlog->bytes.len += bytes_for(added->receipt.len);
}

void backlog_drop_oldest(struct backlog *backlog)
{
	backlog->first += bytes_for(backlog_oldest(backlog)->receipt.len);
}
