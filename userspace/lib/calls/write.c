// SPDX-License-Identifier: MIT
/* The calls that publish to any kind of channel. */
#include "../handle/handle.h"

static int put(struct lfx_handle *h, const void *data, size_t len, uint64_t when, uint64_t deadline)
{
	struct lfx_buf msg = lfx_buf_of(data, len);

	if (lfx_lacks(h, LFXBUF_WRITE))
		return lfx_refusal(h, -EBADF);
	return lfx_put(h, &msg, when, NULL, deadline);
}

lfx_inline int write_plain(struct lfx_handle *h, const void *data, size_t len, uint64_t deadline)
{
	if (lfx_likely(h->calls.write && !h->held_loan && !h->loaned))
		return h->calls.write(h, data, len, deadline);
	return put(h, data, len, LFX_ALWAYS, deadline);
}

int lfxbuf_write(struct lfxbuf *h, const void *data, size_t len)
{
	return write_plain(lfx_handle(h), data, len, LFXBUF_NOWAIT);
}

int lfxbuf_write_wait(struct lfxbuf *h, const void *data, size_t len, uint64_t deadline)
{
	return write_plain(lfx_handle(h), data, len, deadline);
}

int lfxbuf_try_write(struct lfxbuf *h, const void *data, size_t len)
{
	return put(lfx_handle(h), data, len, LFX_IF_EMPTY, LFXBUF_NOWAIT);
}

int lfxbuf_write_if(struct lfxbuf *h, const void *data, size_t len, uint64_t version)
{
	return put(lfx_handle(h), data, len, lfx_if_version(version), LFXBUF_NOWAIT);
}

int lfxbuf_exchange(struct lfxbuf *h, const void *data, size_t len, void *old, size_t *old_len)
{
	struct lfx_buf msg = lfx_buf_of(data, len), replaced = lfx_buf_of(old, *old_len);
	struct lfx_handle *self = lfx_handle(h);
	int ret;

	if (lfx_inherited(self))
		return -ECHILD;
	if (self->kind->has_ends)
		return -EOPNOTSUPP;
	if (lfx_lacks(self, LFXBUF_WRITE | LFXBUF_TAKE))
		return -EBADF;
	ret = lfx_put(self, &msg, LFX_ALWAYS, &replaced, LFXBUF_NOWAIT);
	if (!ret)
		*old_len = 0;
	else if (ret > 0 || ret == -ENOBUFS)
		*old_len = replaced.len;
	return ret;
}

ssize_t lfxbuf_update(struct lfxbuf *h, void *buf, size_t size, lfxbuf_update_fn *fn, void *arg)
{
	const struct lfxbuf_params *params = &lfx_handle(h)->info.params;
	unsigned int tries = 0;

	if (lfx_inherited(lfx_handle(h)))
		return -ECHILD;
	if (!lfx_handle(h)->kind->conditional_writes)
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
		if (!err)
			return len;
		if (err != -ESTALE)
			return err;
	} while (lfx_retry(&tries, (__u32)params->size));
	return -ETIME;
}
