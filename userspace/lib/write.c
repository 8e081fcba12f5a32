// SPDX-License-Identifier: MIT
/* The calls that publish to any kind of channel: by the mapping if there is one. */
#include "handle.h"

static int put(struct lfx_handle *h, const void *data, size_t len, bool displace, uint64_t deadline)
{
	struct lfx_buf msg = lfx_buf_of(data, len);

	if (lfx_lacks(h, LFXBUF_WRITE))
		return -EBADF;
	if (lfx_has_lane(h))
		return lfx_mapped_put(h, &msg, displace ? LFX_ALWAYS : LFX_IF_EMPTY, NULL);
	if (h->port)
		return lfxbuf_push(&h->pub, data, len, deadline);
	return lfx_io(h, displace ? LFXBUF_IOC_WRITE : LFXBUF_IOC_TRY_WRITE,
		      &(struct lfxbuf_io){ .deadline = deadline }, &msg);
}

int lfxbuf_write(struct lfxbuf *h, const void *data, size_t len)
{
	return put(lfx_handle(h), data, len, true, LFXBUF_NOWAIT);
}

int lfxbuf_write_wait(struct lfxbuf *h, const void *data, size_t len, uint64_t deadline)
{
	return put(lfx_handle(h), data, len, true, deadline);
}

int lfxbuf_try_write(struct lfxbuf *h, const void *data, size_t len)
{
	return put(lfx_handle(h), data, len, false, LFXBUF_NOWAIT);
}

int lfxbuf_write_if(struct lfxbuf *h, const void *data, size_t len, uint64_t version)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_buf msg = lfx_buf_of(data, len);

	if (lfx_lacks(self, LFXBUF_WRITE))
		return -EBADF;
	if (lfx_has_lane(self))
		return lfx_mapped_put(self, &msg, lfx_if_version(version), NULL);
	return lfx_io(self, LFXBUF_IOC_WRITE_IF, &(struct lfxbuf_io){ .seq = version }, &msg);
}

int lfxbuf_exchange(struct lfxbuf *h, const void *data, size_t len, void *old, size_t *old_len)
{
	struct lfx_buf msg = lfx_buf_of(data, len), replaced = lfx_buf_of(old, *old_len);
	struct lfx_handle *self = lfx_handle(h);
	int ret;

	if (self->info.params.kind == LFXBUF_RING)
		return -EOPNOTSUPP;
	if (lfx_lacks(self, LFXBUF_WRITE | LFXBUF_TAKE))
		return -EBADF;
	if (lfx_has_lane(self)) {
		ret = lfx_mapped_put(self, &msg, LFX_ALWAYS, &replaced);
	} else {
		struct lfxbuf_io io = { .old = lfxbuf_msg_of(old, *old_len) };

		ret = lfx_io(self, LFXBUF_IOC_EXCHANGE, &io, &msg);
		replaced.len = io.old.len;
	}
	if (ret >= 0 || ret == -ENOBUFS)
		*old_len = ret ? replaced.len : 0;
	return ret;
}

ssize_t lfxbuf_update(struct lfxbuf *h, void *buf, size_t size, lfxbuf_update_fn *fn, void *arg)
{
	const struct lfxbuf_params *params = &lfx_handle(h)->info.params;
	unsigned int tries = 0;

	if (params->kind != LFXBUF_XBUF)
		return -EOPNOTSUPP;
	if (lfx_lacks(lfx_handle(h), LFXBUF_READ | LFXBUF_WRITE))
		return -EBADF;
	do {
		uint64_t version = 0;
		ssize_t len = lfx_read(h, buf, size, &version);
		int err;

		if (len >= 0 || len == -EAGAIN)
			len = fn(buf, len, size, arg);
		if (len < 0)
			return len;
		if ((size_t)len > size)
			return -EMSGSIZE;
		err = lfxbuf_write_if(h, buf, (size_t)len, version);
		if (err != -ESTALE)
			return err ? err : len;
	} while (lfx_retry(&tries, (__u32)params->size));
	return -ETIME;
}

ssize_t lfxbuf_write_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, size_t count,
			   uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);

	if (lfx_lacks(self, LFXBUF_WRITE))
		return -EBADF;
	if (self->port)
		return lfx_mapped_batch(self, msgs, count, deadline);
	return lfx_io_batch(self, LFXBUF_IOC_WRITE_BATCH, msgs, count, 0, deadline);
}
