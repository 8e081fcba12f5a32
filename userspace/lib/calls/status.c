// SPDX-License-Identifier: MIT
/* How full a channel is, and how many write to it. */
#include "../handle/syscall.h"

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

static int ask_for_writers(struct lfx_handle *h)
{
	struct lfxbuf_info info;
	int err = lfx_ioctl(h, LFXBUF_IOC_INFO, &info);

	if (err)
		return err;
	if (!(info.flags & LFXBUF_HANDLE_BOUND))
		return -ENOTCONN;
	return info.rights ? (int)info.writers : -EBADF;
}

int lfxbuf_writers(const struct lfxbuf *h)
{
	const struct lfxbuf_status *status = lfx_handle(h)->region[LFXBUF_REGION_STATUS];

	/* Once a writer is seen to have left, so are its last messages. */
	return status ? (int)lfx_load_acquire(&status->writers) : ask_for_writers(lfx_handle(h));
}

int lfxbuf_peer_died(const struct lfxbuf *h)
{
	struct lfxbuf_info info;
	int err = lfx_ioctl(lfx_handle(h), LFXBUF_IOC_INFO, &info);

	return err ? err : !!(info.flags & LFXBUF_HANDLE_PEER_DIED);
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
