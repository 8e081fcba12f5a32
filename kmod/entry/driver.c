// SPDX-License-Identifier: GPL-2.0
/* The drivers' calls that are not particular to one kind. lfxbuf.h declares and describes them. */
#include <linux/export.h>

#include "core/op.h"
#include "core/registry.h"
#include "core/stat.h"
#include "core/wait.h"
#include "file.h"
#include "fops.h"
#include "lfxbuf.h"

struct lfxbuf *lfxbuf_open(const char *name, unsigned int flags, const struct lfxbuf_params *params)
{
	return lfxbuf_open_typed(name, flags, params, NULL);
}
EXPORT_SYMBOL_GPL(lfxbuf_open);

struct lfxbuf *lfxbuf_open_typed(const char *name, unsigned int flags,
				 const struct lfxbuf_params *params, const char *type)
{
	struct lfxbuf_bind req = { .flags = flags, .protocol = LFXBUF_PROTOCOL };
	struct lfxbuf_refusal unused = {};

	if (flags & (LFXBUF_DRY_RUN | LFXBUF_CALLS))
		return ERR_PTR(-EINVAL);
	if (name) {
		int err = lfxbuf_name_check(name);

		if (err)
			return ERR_PTR(err);
		strscpy(req.name, name, sizeof(req.name));
	}
	if (params)
		req.params = *params;
	type = type ?: "";
	req.type_len = strlen(type);
	return lfxbuf_bind(&req, type, LFXBUF_ALL_RIGHTS, true, LFXBUF_NOWAIT, &unused);
}
EXPORT_SYMBOL_GPL(lfxbuf_open_typed);

ssize_t lfxbuf_type_text(struct lfxbuf *h, char *text, size_t size)
{
	int len = size ? lfxbuf_copy_type(h, "", 0, text, size - 1) : -ENOBUFS;

	if (len >= 0)
		text[len] = '\0';
	return len;
}
EXPORT_SYMBOL_GPL(lfxbuf_type_text);

void lfxbuf_close(struct lfxbuf *h)
{
	if (!IS_ERR_OR_NULL(h))
		lfxbuf_unbind(h);
}
EXPORT_SYMBOL_GPL(lfxbuf_close);

int lfxbuf_remove(const char *name)
{
	return lfxbuf_unlink(name, true);
}
EXPORT_SYMBOL_GPL(lfxbuf_remove);

int lfxbuf_mint(struct lfxbuf *h, unsigned int flags)
{
	return lfxbuf_file_mint(h, flags, &lfxbuf_fops);
}
EXPORT_SYMBOL_GPL(lfxbuf_mint);

void lfxbuf_info(struct lfxbuf *h, struct lfxbuf_info *info)
{
	lfxbuf_describe(h, info);
}
EXPORT_SYMBOL_GPL(lfxbuf_info);

int lfxbuf_stat(struct lfxbuf *h, struct lfxbuf_stat *stat)
{
	return lfxbuf_report(h, stat, NULL, 0);
}
EXPORT_SYMBOL_GPL(lfxbuf_stat);

static int run(struct lfxbuf *h, struct lfxbuf_op *op, const void *data, size_t size)
{
	might_sleep_if(op->deadline != LFXBUF_NOWAIT);
	op->msg = lfx_buf_of(data, size);
	return lfxbuf_run(h, op);
}

/* For a read or a take. */
static int run_with_time(struct lfxbuf *h, struct lfxbuf_op *op, void *buf, size_t size,
			 u64 *time_ns)
{
	int ret = run(h, op, buf, size);

	if (time_ns && ret >= 0)
		*time_ns = op->msg.time;
	return ret;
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
	return lfxbuf_read_with_time(h, buf, size, seq, NULL);
}
EXPORT_SYMBOL_GPL(lfxbuf_read);

ssize_t lfxbuf_read_with_time(struct lfxbuf *h, void *buf, size_t size, u64 *seq, u64 *time_ns)
{
	struct lfxbuf_op op = { .verb = LFXBUF_OP_READ };
	int ret = run_with_time(h, &op, buf, size, time_ns);

	if (seq && (ret >= 0 || ret == -EAGAIN))
		*seq = op.msg.seq;
	return ret;
}
EXPORT_SYMBOL_GPL(lfxbuf_read_with_time);

/* The number to read on from, for a caller that has seen @seq. */
static u64 read_position(const struct lfxbuf *h, u64 seq)
{
	return seq == LFXBUF_SEQ_NONE && h->flags & LFXBUF_START_FLAGS ? h->start : seq;
}

ssize_t lfxbuf_read_next(struct lfxbuf *h, void *buf, size_t size, u64 *seq, u64 deadline)
{
	return lfxbuf_read_next_with_time(h, buf, size, seq, NULL, deadline);
}
EXPORT_SYMBOL_GPL(lfxbuf_read_next);

ssize_t lfxbuf_read_next_with_time(struct lfxbuf *h, void *buf, size_t size, u64 *seq, u64 *time_ns,
				   u64 deadline)
{
	struct lfxbuf_op op = {
		.verb = LFXBUF_OP_READ,
		.flags = LFXBUF_IO_NEXT,
		.seq = read_position(h, *seq),
		.deadline = deadline,
	};
	int ret = run_with_time(h, &op, buf, size, time_ns);

	if (ret >= 0)
		*seq = op.msg.seq;
	return ret;
}
EXPORT_SYMBOL_GPL(lfxbuf_read_next_with_time);

ssize_t lfxbuf_read_at(struct lfxbuf *h, void *buf, size_t size, u64 seq)
{
	return lfxbuf_read_at_with_time(h, buf, size, seq, NULL);
}
EXPORT_SYMBOL_GPL(lfxbuf_read_at);

ssize_t lfxbuf_read_at_with_time(struct lfxbuf *h, void *buf, size_t size, u64 seq, u64 *time_ns)
{
	struct lfxbuf_op op = { .verb = LFXBUF_OP_READ, .flags = LFXBUF_IO_EXACT, .seq = seq };

	return run_with_time(h, &op, buf, size, time_ns);
}
EXPORT_SYMBOL_GPL(lfxbuf_read_at_with_time);

ssize_t lfxbuf_take(struct lfxbuf *h, void *buf, size_t size)
{
	return lfxbuf_take_wait(h, buf, size, LFXBUF_NOWAIT);
}
EXPORT_SYMBOL_GPL(lfxbuf_take);

ssize_t lfxbuf_take_wait(struct lfxbuf *h, void *buf, size_t size, u64 deadline)
{
	return lfxbuf_take_with_time(h, buf, size, NULL, deadline);
}
EXPORT_SYMBOL_GPL(lfxbuf_take_wait);

ssize_t lfxbuf_take_with_time(struct lfxbuf *h, void *buf, size_t size, u64 *time_ns, u64 deadline)
{
	struct lfxbuf_op op = { .verb = LFXBUF_OP_TAKE, .deadline = deadline };

	return run_with_time(h, &op, buf, size, time_ns);
}
EXPORT_SYMBOL_GPL(lfxbuf_take_with_time);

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
		.seq = read_position(h, *seq),
		.deadline = deadline,
	};
	int ret = run_batch(h, &op, msgs, count);

	*seq = op.seq;
	return ret;
}
EXPORT_SYMBOL_GPL(lfxbuf_read_batch);

int lfxbuf_loan(struct lfxbuf *h, struct lfxbuf_loan *loan)
{
	if (!h->chan->kind->loan)
		return -EOPNOTSUPP;
	if (!(h->rights & LFXBUF_WRITE))
		return -EBADF;
	loan->size = h->chan->params.size;
	return lfxbuf_count_refusal(h, h->chan->kind->loan(h, loan));
}
EXPORT_SYMBOL_GPL(lfxbuf_loan);

int lfxbuf_publish(struct lfxbuf *h, struct lfxbuf_loan *loan, size_t len)
{
	int err = len > h->chan->params.size ? -EMSGSIZE : h->chan->kind->publish(h, loan, len);

	lfxbuf_drop(h, loan);
	if (!err)
		lfxbuf_notify(h, LFXBUF_SIDE_READERS);
	return lfxbuf_count_refusal(h, err);
}
EXPORT_SYMBOL_GPL(lfxbuf_publish);

void lfxbuf_drop(struct lfxbuf *h, struct lfxbuf_loan *loan)
{
	lfx_pool_release(loan->lane);
}
EXPORT_SYMBOL_GPL(lfxbuf_drop);

int lfxbuf_ack_hangup(struct lfxbuf *h)
{
	return lfxbuf_kind_call(h, ack_hangup, -EOPNOTSUPP);
}
EXPORT_SYMBOL_GPL(lfxbuf_ack_hangup);

int lfxbuf_writers(struct lfxbuf *h)
{
	return lfxbuf_count_writers(h->chan);
}
EXPORT_SYMBOL_GPL(lfxbuf_writers);

int lfxbuf_wait(struct lfxbuf *h, unsigned int events, u64 seq, u64 deadline)
{
	struct lfxbuf_wait wait = { .seq = seq, .deadline = deadline, .events = events };

	might_sleep_if(deadline != LFXBUF_NOWAIT);
	/* With a seat, no number stands for the seat's place. */
	if (events != LFXBUF_WRITERS_CHANGED && !(h->flags & LFXBUF_HANDLE_SEATED))
		wait.seq = read_position(h, seq);
	return lfxbuf_wait_checked(h, &wait);
}
EXPORT_SYMBOL_GPL(lfxbuf_wait);
