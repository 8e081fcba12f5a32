// SPDX-License-Identifier: MIT
/* The ioctls, for whatever a handle does not do through a mapping. */
#include <limits.h>
#include <sys/ioctl.h>

#include "handle.h"

int lfx_sys_ioctl(struct lfx_handle *h, unsigned long cmd, void *arg)
{
	int ret = ioctl(h->fd, cmd, arg);

	return ret < 0 ? -errno : ret;
}

int lfx_ctl(struct lfx_handle *h, unsigned long cmd, uint64_t value, unsigned int flags)
{
	struct lfxbuf_ctl ctl = { .value = value, .flags = flags };

	return h->ioctl(h, cmd, &ctl);
}

/* Move @msg, with the other fields of @io as the caller set them. */
int lfx_io(struct lfx_handle *h, unsigned long cmd, struct lfxbuf_io *io, struct lfx_buf *msg)
{
	int ret;

	io->msg = lfxbuf_msg_of(msg->data, msg->size);
	ret = h->ioctl(h, cmd, io);
	lfx_report(msg, io->msg.len, io->msg.seq);
	return ret;
}

ssize_t lfx_io_batch(struct lfx_handle *h, unsigned long cmd, struct lfxbuf_msg *msgs, size_t count,
		     uint64_t seq, uint64_t deadline)
{
	struct lfxbuf_batch batch = {
		.msgs = (uintptr_t)msgs,
		.count = count < INT_MAX ? (__u32)count : INT_MAX,
		.seq = seq,
		.deadline = deadline,
	};

	return h->ioctl(h, cmd, &batch);
}

int lfxbuf_info(struct lfxbuf *h, struct lfxbuf_info *info)
{
	return lfx_handle(h)->ioctl(lfx_handle(h), LFXBUF_IOC_INFO, info);
}

int lfxbuf_stat(struct lfxbuf *h, struct lfxbuf_stat *stat)
{
	return lfx_handle(h)->ioctl(lfx_handle(h), LFXBUF_IOC_STAT, stat);
}

int lfxbuf_mint(struct lfxbuf *h, unsigned int flags)
{
	struct lfx_handle *self = lfx_handle(h);

	if (self->info.params.kind != LFXBUF_RING && lfx_lacks(self, flags & LFXBUF_ALL_RIGHTS))
		return -EACCES;
	return lfx_ctl(self, LFXBUF_IOC_MINT, 0, flags);
}
