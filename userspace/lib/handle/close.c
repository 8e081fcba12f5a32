// SPDX-License-Identifier: MIT
/* Closing a handle, in the process that opened it or in a child. */
#include <unistd.h>

#include "fork.h"
#include "map.h"

static bool still_owns_fd(const struct lfx_handle *h, const struct lfx_record *record)
{
	bool opened_here = !lfx_inherited(h) && record->pid == getpid();

	return opened_here || lfx_record_has_fd(record);
}

void lfxbuf_close(struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_record *record;

	if (!self)
		return;
	/* Without a record, the mappings and the descriptor are not the handle's own. */
	record = lfx_record_of(self);
	if (record) {
		int fd = still_owns_fd(self, record) ? record->fd : -1;

		/* An inherited handle knows of no regions, so nothing of the child's is unmapped. */
		lfx_unmap(self);
		lfx_record_remove(record);
		if (fd >= 0)
			close(fd);
	}
	lfx_handle_free(self);
}
