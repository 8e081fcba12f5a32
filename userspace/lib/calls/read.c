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

/* @ret is the result of a read or a take into @buf. */
static int tell_time(int ret, const struct lfx_buf *buf, uint64_t *time_ns)
{
	if (time_ns && ret >= 0)
		*time_ns = buf->time;
	return ret;
}

ssize_t lfx_read(struct lfxbuf *h, void *buf, size_t size, uint64_t *seq)
{
	return lfxbuf_read_with_time(h, buf, size, seq, NULL);
}

ssize_t lfxbuf_read_with_time(struct lfxbuf *h, void *buf, size_t size, uint64_t *seq,
			      uint64_t *time_ns)
{
	struct lfx_buf to = lfx_buf_of(buf, size);
	int ret = read_message(lfx_handle(h), &to, 0, 0, LFXBUF_NOWAIT);

	if (seq && (ret >= 0 || ret == -EAGAIN))
		*seq = to.seq;
	return tell_time(ret, &to, time_ns);
}

ssize_t lfxbuf_read_next(struct lfxbuf *h, void *buf, size_t size, uint64_t *seq, uint64_t *missed,
			 uint64_t deadline)
{
	return lfxbuf_read_next_with_time(h, buf, size, seq, missed, NULL, deadline);
}

ssize_t lfxbuf_read_next_with_time(struct lfxbuf *h, void *buf, size_t size, uint64_t *seq,
				   uint64_t *missed, uint64_t *time_ns, uint64_t deadline)
{
	struct lfx_buf to = lfx_buf_of(buf, size);
	struct lfx_handle *self = lfx_handle(h);
	int ret = read_message(self, &to, LFXBUF_IO_NEXT, lfx_read_position(self, *seq), deadline);

	if (ret < 0)
		return ret;
	if (missed)
		*missed = lfx_can_follow(self) ? lfx_missed(self, *seq, to.seq) : 0;
	*seq = to.seq;
	return tell_time(ret, &to, time_ns);
}

ssize_t lfxbuf_read_at(struct lfxbuf *h, void *buf, size_t size, uint64_t seq)
{
	return lfxbuf_read_at_with_time(h, buf, size, seq, NULL);
}

ssize_t lfxbuf_read_at_with_time(struct lfxbuf *h, void *buf, size_t size, uint64_t seq,
				 uint64_t *time_ns)
{
	struct lfx_buf to = lfx_buf_of(buf, size);
	int ret = read_message(lfx_handle(h), &to, LFXBUF_IO_EXACT, seq, LFXBUF_NOWAIT);

	return tell_time(ret, &to, time_ns);
}

static inline int take_message(struct lfx_handle *h, struct lfx_buf *buf, uint64_t deadline)
{
	uint64_t missed;

	if (lfx_lacks(h, LFXBUF_TAKE))
		return lfx_refusal(h, -EBADF);
	return lfx_take(h, buf, &missed, deadline);
}

ssize_t lfxbuf_take_wait(struct lfxbuf *h, void *buf, size_t size, uint64_t deadline)
{
	struct lfx_buf to = lfx_buf_of(buf, size);

	return take_message(lfx_handle(h), &to, deadline);
}

ssize_t lfxbuf_take_with_time(struct lfxbuf *h, void *buf, size_t size, uint64_t *time_ns,
			      uint64_t deadline)
{
	struct lfx_buf to = lfx_buf_of(buf, size);

	return tell_time(take_message(lfx_handle(h), &to, deadline), &to, time_ns);
}

ssize_t lfxbuf_take(struct lfxbuf *h, void *buf, size_t size)
{
	return lfxbuf_take_wait(h, buf, size, LFXBUF_NOWAIT);
}
