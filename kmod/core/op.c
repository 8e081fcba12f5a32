// SPDX-License-Identifier: GPL-2.0
/* What every data operation goes through, whatever its kind and whoever asked for it. */
#include <linux/sched/signal.h>

#include "op.h"
#include "wait.h"

#include <lfxbuf/protocol/wake.h>

/* The messages that a batch moves between two calls of yield_in_batch(). */
#define BATCH_YIELD_EVERY 64U

static bool publishes(const struct lfxbuf_op *op)
{
	return op->verb != LFXBUF_OP_READ && op->verb != LFXBUF_OP_TAKE;
}

static bool has_rights(const struct lfxbuf *h, const struct lfxbuf_op *op)
{
	if (op->verb == LFXBUF_OP_EXCHANGE)
		return h->rights & LFXBUF_WRITE && h->rights & LFXBUF_TAKE;
	if (publishes(op))
		return h->rights & LFXBUF_WRITE;
	return h->rights & (op->verb == LFXBUF_OP_READ ? h->chan->kind->read_right : LFXBUF_TAKE);
}

static __always_inline int begin(struct lfxbuf *h, const struct lfxbuf_op *op, u8 verbs)
{
	if (unlikely(!(verbs & BIT(op->verb)) || op->flags & ~h->chan->kind->read_flags))
		return -EOPNOTSUPP;
	if (unlikely(!has_rights(h, op)))
		return -EBADF;
	return lfxbuf_kind_call(h, begin, 0);
}

static __always_inline void notify_peers(struct lfxbuf *h, const struct lfxbuf_op *op)
{
	if (op->verb != LFXBUF_OP_READ)
		lfxbuf_notify(h, publishes(op) ? LFXBUF_SIDE_READERS : LFXBUF_SIDE_WRITERS);
}

static __always_inline void finish(struct lfxbuf *h, const struct lfxbuf_op *op, bool succeeded)
{
	lfxbuf_kind_call(h, end, (void)0, succeeded && op->verb != LFXBUF_OP_READ);
	if (succeeded)
		notify_peers(h, op);
}

static __always_inline int try_once(struct lfxbuf *h, struct lfxbuf_op *op)
{
	const struct lfxbuf_channel *chan = h->chan;
	int ret;

	if (publishes(op))
		return op->msg.size > chan->params.size ? -EMSGSIZE : chan->kind->put(h, op);

	ret = chan->kind->get(h, op);
	if (ret >= 0 && chan->kind->tracks_seen && !(op->flags & LFXBUF_IO_EXACT))
		WRITE_ONCE(h->seen, op->msg.seq);
	return ret;
}

/* The number after which a message would satisfy @op. */
static u64 seq_to_wait_after(const struct lfxbuf *h, const struct lfxbuf_op *op)
{
	if (op->flags & LFXBUF_IO_EXACT)
		return op->seq - 1;
	if (op->flags & LFXBUF_IO_NEXT && op->seq != LFXBUF_SEQ_NONE)
		return op->seq;
	/* With a seat, no number would mean its cursor, but any message serves a read. */
	if (op->verb == LFXBUF_OP_READ && h->flags & LFXBUF_HANDLE_SEATED)
		return 0;
	return LFXBUF_SEQ_NONE;
}

/* What @op waits for after a try that ended in EAGAIN. */
static struct lfxbuf_wait wait_of(const struct lfxbuf *h, const struct lfxbuf_op *op)
{
	struct lfxbuf_wait wait = {
		.seq = seq_to_wait_after(h, op),
		.deadline = op->deadline,
		.events = publishes(op) ? LFXBUF_WRITABLE : LFXBUF_READABLE,
	};

	if (publishes(op))
		lfx_wait_set_length(&wait, op->msg.size);
	return wait;
}

/* A caller that polls must learn as much as one that waits. */
static noinline int refuse_removed(struct lfxbuf *h, const struct lfxbuf_op *op)
{
	struct lfxbuf_wait wait = wait_of(h, op);

	return lfxbuf_ready_for(h, &wait) == -EIDRM ? -EIDRM : -EAGAIN;
}

static noinline int try_until_deadline(struct lfxbuf *h, struct lfxbuf_op *op)
{
	struct lfxbuf_wait wait = wait_of(h, op);
	unsigned int tries = 0;

	/*
	 * A channel can look ready although every try fails: another caller may win
	 * each time, or a process may have corrupted it. So bound the tries between sleeps.
	 */
	do {
		bool slept = false;
		int ret = lfxbuf_sleep(h, &wait, &slept);

		if (ret >= 0)
			ret = try_once(h, op);
		if (ret != -EAGAIN)
			return ret;
		if (signal_pending(current))
			return -ERESTARTSYS;
		if (ktime_get_ns() >= op->deadline)
			return -ETIMEDOUT;
		if (slept)
			tries = 0;
		cond_resched();
	} while (lfx_retry(&tries, 0));
	return -ETIME;
}

static __always_inline int try_or_wait(struct lfxbuf *h, struct lfxbuf_op *op)
{
	int ret = try_once(h, op);

	if (ret == -EAGAIN && op->deadline != LFXBUF_NOWAIT)
		ret = try_until_deadline(h, op);
	else if (ret == -EAGAIN && READ_ONCE(h->chan->removed))
		ret = refuse_removed(h, op);
	return publishes(op) ? lfxbuf_count_refusal(h, ret) : ret;
}

/* Returns what the ioctl does: the length of a message read, or else 0 or LFXBUF_REPLACED*. */
int lfxbuf_run(struct lfxbuf *h, struct lfxbuf_op *op)
{
	int ret = begin(h, op, h->chan->kind->verbs);

	if (ret)
		return ret;
	ret = try_or_wait(h, op);
	finish(h, op, ret >= 0);
	return ret;
}

/* Point @op at message @i. */
static __always_inline int load_msg(struct lfxbuf_op *op, const struct lfxbuf_msgs *msgs, u32 i)
{
	struct lfxbuf_msg msg;

	if (msgs->kernel) {
		op->msg = lfx_buf_of((void *)(uintptr_t)msgs->kernel[i].data, msgs->kernel[i].size);
		return 0;
	}
	if (lfxbuf_from_user(&msg, msgs->user + i, offsetofend(struct lfxbuf_msg, len)))
		return -EFAULT;
	op->msg = lfx_buf_of_user(&msg, msgs->user + i);
	return 0;
}

/* Let others run in the middle of a long batch. Returns whether to go on. */
static bool yield_in_batch(struct lfxbuf *h, const struct lfxbuf_op *op)
{
	/* Sleepers need not wait for the end of the batch, unless only that shows it. */
	if (!h->chan->kind->end)
		notify_peers(h, op);
	if (lfxbuf_is_driver(h))
		return true;
	cond_resched();
	return !signal_pending(current);
}

/* Returns how many messages moved, or the error of the first. */
int lfxbuf_run_batch(struct lfxbuf *h, struct lfxbuf_op *op, const struct lfxbuf_msgs *msgs)
{
	int ret = begin(h, op, h->chan->kind->batch_verbs);
	u32 done;

	if (ret)
		return ret;
	for (done = 0; done < min_t(u32, msgs->count, INT_MAX); done++) {
		if (done && done % BATCH_YIELD_EVERY == 0 && !yield_in_batch(h, op))
			break;
		ret = load_msg(op, msgs, done);
		if (ret)
			break;
		ret = done ? try_once(h, op) : try_or_wait(h, op);
		if (msgs->kernel) {
			msgs->kernel[done].len = op->msg.len;
			msgs->kernel[done].seq = op->msg.seq;
		}
		if (ret < 0)
			break;
		op->seq = op->msg.seq;
	}
	finish(h, op, done);
	return done ?: ret;
}
