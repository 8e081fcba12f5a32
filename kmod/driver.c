// SPDX-License-Identifier: GPL-2.0
/* The drivers' calls that only dress their arguments as the ioctls do. See lfxbuf.h. */
#include <linux/export.h>

#include "op.h"
#include "registry.h"

struct lfxbuf *lfxbuf_open(const char *name, unsigned int flags, const struct lfxbuf_params *params)
{
	struct lfxbuf_bind req = { .flags = flags, .protocol = LFXBUF_PROTOCOL };

	if (name) {
		int err = lfxbuf_name_check(name);

		if (err)
			return ERR_PTR(err);
		strscpy(req.name, name, sizeof(req.name));
	}
	if (params)
		req.params = *params;
	return lfxbuf_bind(&req, LFXBUF_ALL_RIGHTS, true);
}
EXPORT_SYMBOL_GPL(lfxbuf_open);

int lfxbuf_remove(const char *name)
{
	return lfxbuf_unlink(name, true);
}
EXPORT_SYMBOL_GPL(lfxbuf_remove);

static int run(struct lfxbuf *h, struct lfxbuf_op *op, const void *data, size_t size)
{
	might_sleep_if(op->deadline != LFXBUF_NOWAIT);
	op->msg = lfx_buf_of(data, size);
	return lfxbuf_run(h, op);
}

int lfxbuf_write(struct lfxbuf *h, const void *data, size_t len)
{
	return lfxbuf_write_wait(h, data, len, LFXBUF_NOWAIT);
}
EXPORT_SYMBOL_GPL(lfxbuf_write);

int lfxbuf_write_wait(struct lfxbuf *h, const void *data, size_t len, u64 deadline)
{
	struct lfxbuf_op op = { .verb = LFXBUF_OP_WRITE, .deadline = deadline };

	return run(h, &op, data, len);
}
EXPORT_SYMBOL_GPL(lfxbuf_write_wait);

int lfxbuf_try_write(struct lfxbuf *h, const void *data, size_t len)
{
	struct lfxbuf_op op = { .verb = LFXBUF_OP_TRY_WRITE };

	return run(h, &op, data, len);
}
EXPORT_SYMBOL_GPL(lfxbuf_try_write);

int lfxbuf_write_if(struct lfxbuf *h, const void *data, size_t len, u64 version)
{
	struct lfxbuf_op op = { .verb = LFXBUF_OP_WRITE_IF, .seq = version };

	return run(h, &op, data, len);
}
EXPORT_SYMBOL_GPL(lfxbuf_write_if);

int lfxbuf_exchange(struct lfxbuf *h, const void *data, size_t len, void *old, size_t *old_len)
{
	struct lfx_buf replaced = lfx_buf_of(old, *old_len);
	struct lfxbuf_op op = { .verb = LFXBUF_OP_EXCHANGE, .old = &replaced };
	int ret = run(h, &op, data, len);

	if (ret >= 0 || ret == -ENOBUFS)
		*old_len = ret ? replaced.len : 0;
	return ret;
}
EXPORT_SYMBOL_GPL(lfxbuf_exchange);

ssize_t lfxbuf_read(struct lfxbuf *h, void *buf, size_t size, u64 *seq)
{
	struct lfxbuf_op op = { .verb = LFXBUF_OP_READ };
	int ret = run(h, &op, buf, size);

	if (seq && (ret >= 0 || ret == -EAGAIN))
		*seq = op.msg.seq;
	return ret;
}
EXPORT_SYMBOL_GPL(lfxbuf_read);

ssize_t lfxbuf_read_next(struct lfxbuf *h, void *buf, size_t size, u64 *seq, u64 deadline)
{
	struct lfxbuf_op op = {
		.verb = LFXBUF_OP_READ,
		.flags = LFXBUF_IO_NEXT,
		.seq = *seq,
		.deadline = deadline,
	};
	int ret = run(h, &op, buf, size);

	if (ret >= 0)
		*seq = op.msg.seq;
	return ret;
}
EXPORT_SYMBOL_GPL(lfxbuf_read_next);

ssize_t lfxbuf_read_at(struct lfxbuf *h, void *buf, size_t size, u64 seq)
{
	struct lfxbuf_op op = { .verb = LFXBUF_OP_READ, .flags = LFXBUF_IO_EXACT, .seq = seq };

	return run(h, &op, buf, size);
}
EXPORT_SYMBOL_GPL(lfxbuf_read_at);

ssize_t lfxbuf_take(struct lfxbuf *h, void *buf, size_t size)
{
	return lfxbuf_take_wait(h, buf, size, LFXBUF_NOWAIT);
}
EXPORT_SYMBOL_GPL(lfxbuf_take);

ssize_t lfxbuf_take_wait(struct lfxbuf *h, void *buf, size_t size, u64 deadline)
{
	struct lfxbuf_op op = { .verb = LFXBUF_OP_TAKE, .deadline = deadline };

	return run(h, &op, buf, size);
}
EXPORT_SYMBOL_GPL(lfxbuf_take_wait);

static int run_batch(struct lfxbuf *h, struct lfxbuf_op *op, struct lfxbuf_msg *array, u32 count)
{
	struct lfxbuf_msgs msgs = { .kernel = array, .count = count };

	might_sleep_if(op->deadline != LFXBUF_NOWAIT);
	return lfxbuf_run_batch(h, op, &msgs);
}

int lfxbuf_write_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, u32 count, u64 deadline)
{
	struct lfxbuf_op op = { .verb = LFXBUF_OP_WRITE, .deadline = deadline };

	return run_batch(h, &op, msgs, count);
}
EXPORT_SYMBOL_GPL(lfxbuf_write_batch);

int lfxbuf_take_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, u32 count, u64 deadline)
{
	struct lfxbuf_op op = { .verb = LFXBUF_OP_TAKE, .deadline = deadline };

	return run_batch(h, &op, msgs, count);
}
EXPORT_SYMBOL_GPL(lfxbuf_take_batch);

int lfxbuf_read_batch(struct lfxbuf *h, struct lfxbuf_msg *msgs, u32 count, u64 *seq, u64 deadline)
{
	struct lfxbuf_op op = {
		.verb = LFXBUF_OP_READ,
		.flags = LFXBUF_IO_NEXT,
		.seq = *seq,
		.deadline = deadline,
	};
	int ret = run_batch(h, &op, msgs, count);

	*seq = op.seq;
	return ret;
}
EXPORT_SYMBOL_GPL(lfxbuf_read_batch);

int lfxbuf_wait(struct lfxbuf *h, unsigned int events, u64 seq, u64 deadline)
{
	struct lfxbuf_wait wait = { .seq = seq, .deadline = deadline, .events = events };

	might_sleep_if(deadline != LFXBUF_NOWAIT);
	return lfxbuf_wait_checked(h, &wait);
}
EXPORT_SYMBOL_GPL(lfxbuf_wait);
