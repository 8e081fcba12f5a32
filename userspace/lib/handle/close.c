// SPDX-License-Identifier: MIT
/* Closing a handle, in the process that opened it or in a child. */
#include <unistd.h>

#include "fork.h"
#include "map.h"
#include "syscall.h"

static bool still_owns_fd(const struct lfx_handle *h, const struct lfx_fork_note *note)
{
	bool opened_here = !lfx_inherited(h) && note->pid == getpid();

	return opened_here || lfx_fork_note_has_fd(note);
}

int lfxbuf_set_failed(struct lfxbuf *h)
{
	return lfx_ctl(lfx_handle(h), LFXBUF_IOC_FAIL, 0, 0);
}

void lfxbuf_close(struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_fork_note *note;

	if (!self)
		return;
	if (h->producer.staged)
		lfxbuf_flush(h);
	/* Without a note, the mappings and the descriptor are not the handle's own. */
	note = lfx_fork_note_of(self);
	if (note) {
		int fd = still_owns_fd(self, note) ? note->fd : -1;

		/* An inherited handle knows of no regions, so nothing of the child's is unmapped. */
		lfx_unmap(self);
		lfx_fork_note_remove(note);
		if (fd >= 0)
			close(fd);
	}
	lfx_handle_free(self);
}

void lfxbuf_close_keep_mapping(struct lfxbuf *h)
{
	if (h)
		lfx_handle(h)->region[LFXBUF_REGION_DATA] = NULL;
	lfxbuf_close(h);
}
