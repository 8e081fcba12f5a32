// SPDX-License-Identifier: MIT
/* How full a channel is, and how many write to it. */
#include <sys/mman.h>

#include "../handle/map.h"

int64_t lfxbuf_fill(const struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);

	return lfx_inherited(self) ? -ECHILD : self->calls.fill(self);
}

int64_t lfxbuf_capacity(const struct lfxbuf *h)
{
	const struct lfx_handle *self = lfx_handle(h);

	if (lfx_inherited(self))
		return -ECHILD;
	if (lfx_fill_is_bytes(self))
		return (int64_t)self->info.layout.capacity;
	return (int64_t)self->info.params.count;
}

static int count_writers(const struct lfxbuf_status *status)
{
	/* Once a writer is seen to have left, so are its last messages. */
	return (int)lfx_load_acquire(&status->writers);
}

/* No ioctl gives the number, so a handle that maps nothing maps it for a moment. */
static int count_writers_unmapped(const struct lfx_handle *h)
{
	void *status = NULL;
	int ret;

	if (lfx_inherited(h))
		return -ECHILD;
	if (!(h->info.flags & LFXBUF_HANDLE_BOUND))
		return -ENOTCONN;
	if (!h->info.rights)
		return -EBADF;
	ret = lfx_map_region(h, LFXBUF_REGION_STATUS, &status);
	if (ret)
		return ret;
	/* A module of the first release has no status for a queue or a stack. */
	if (!status)
		return -EOPNOTSUPP;
	ret = count_writers(status);
	munmap(status, (size_t)h->info.layout.region[LFXBUF_REGION_STATUS].length);
	return ret;
}

int lfxbuf_writers(const struct lfxbuf *h)
{
	const struct lfxbuf_status *status = lfx_handle(h)->region[LFXBUF_REGION_STATUS];

	return status ? count_writers(status) : count_writers_unmapped(lfx_handle(h));
}

int lfxbuf_wait_writers(struct lfxbuf *h, int known, uint64_t deadline)
{
	struct lfxbuf_wait wait = {
		.seq = (uint64_t)known,
		.deadline = deadline,
		.events = LFXBUF_WRITERS_CHANGED,
	};
	struct lfx_handle *self = lfx_handle(h);

	/* The number may have changed back by the time that it is read. */
	for (;;) {
		int ret = lfxbuf_writers(h);

		if (ret < 0 || ret != known)
			return ret;
		ret = self->ioctl(self, LFXBUF_IOC_WAIT, &wait);
		if (ret < 0)
			return ret;
	}
}
