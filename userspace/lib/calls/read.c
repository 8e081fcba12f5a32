// SPDX-License-Identifier: MIT
/* The calls that read or take from any kind of channel. */
#include "gap.h"

static bool may_read(const struct lfx_handle *h)
{
	return h->rights & LFXBUF_READ || (h->kind->has_ends && h->rights & LFXBUF_CONSUMER);
}

static int read_message(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
			uint64_t deadline)
{
	if (lfx_inherited(h))
		return -ECHILD;
	if (!may_read(h))
		return -EBADF;
	return h->calls.read(h, buf, flags, seq, deadline);
}

ssize_t lfx_read(struct lfxbuf *h, void *buf, size_t size, uint64_t *seq)
{
	struct lfx_buf to = lfx_buf_of(buf, size);
	int ret = read_message(lfx_handle(h), &to, 0, 0, LFXBUF_NOWAIT);

	if (seq && (ret >= 0 || ret == -EAGAIN))
		*seq = to.seq;
	return ret;
}

ssize_t lfxbuf_read_next(struct lfxbuf *h, void *buf, size_t size, uint64_t *seq, uint64_t *missed,
			 uint64_t deadline)
{
	struct lfx_buf to = lfx_buf_of(buf, size);
	struct lfx_handle *self = lfx_handle(h);
	int ret = read_message(self, &to, LFXBUF_IO_NEXT, lfx_read_position(self, *seq), deadline);

	if (ret < 0)
		return ret;
	if (missed)
		*missed = lfx_can_follow(self) ? lfx_missed(self, *seq, to.seq) : 0;
	*seq = to.seq;
	return ret;
}

ssize_t lfxbuf_read_at(struct lfxbuf *h, void *buf, size_t size, uint64_t seq)
{
	struct lfx_buf to = lfx_buf_of(buf, size);

	return read_message(lfx_handle(h), &to, LFXBUF_IO_EXACT, seq, LFXBUF_NOWAIT);
}

ssize_t lfxbuf_take_wait(struct lfxbuf *h, void *buf, size_t size, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_buf to = lfx_buf_of(buf, size);
	uint64_t missed;

	if (lfx_lacks(self, LFXBUF_TAKE))
		return lfx_refusal(self, -EBADF);
	return lfx_take(self, &to, &missed, deadline);
}

ssize_t lfxbuf_take(struct lfxbuf *h, void *buf, size_t size)
{
	return lfxbuf_take_wait(h, buf, size, LFXBUF_NOWAIT);
}
