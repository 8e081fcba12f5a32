// SPDX-License-Identifier: GPL-2.0
/* What every data operation goes through, whatever its kind and whoever asked for it. */
#include <linux/sched/signal.h>

#include "op.h"

#include <lfxbuf/wake.h>

/* The messages that a batch moves between two calls of take_breath(). */
#define BATCH_BREATH 64U

static bool publishes(const struct lfxbuf_op *op)
{
	return op->verb < LFXBUF_OP_READ;
}

static u32 rights_needed(const struct lfxbuf *h, const struct lfxbuf_op *op)
{
	if (op->verb == LFXBUF_OP_EXCHANGE)
		return LFXBUF_WRITE | LFXBUF_TAKE;
	if (publishes(op))
		return LFXBUF_WRITE;
	return op->verb == LFXBUF_OP_READ && !lfxbuf_is(h, LFXBUF_RING) ? LFXBUF_READ : LFXBUF_TAKE;
}

/* Wake @side if it has asked to hear of the change that was just made. */
void lfxbuf_notify(struct lfxbuf *h, enum lfxbuf_side_id side)
{
	struct lfxbuf_sleepers *s = &h->chan->sleepers[side];

	if (lfxbuf_ticks(h->chan))
		return;
	if (!(s->peer ? lfx_wake_needed(s->side) : lfx_wake_needed_after_cas(s->side)))
		return;
	if (lfxbuf_is_driver(h))
		lfxbuf_wake_anywhere(s);
	else
		lfxbuf_wake(s);
}

/* @err is the result of a write. */
int lfxbuf_count_refusal(struct lfxbuf *h, int err)
{
	if (unlikely(err == -EAGAIN || err == -EUSERS))
		atomic64_inc(&h->chan->refused);
	return err;
}

static __always_inline int begin(struct lfxbuf *h, const struct lfxbuf_op *op, u8 verbs)
{
	if (unlikely(!(verbs & BIT(op->verb)) || op->flags & ~h->chan->kind->read_flags))
		return -EOPNOTSUPP;
	if (unlikely(rights_needed(h, op) & ~h->rights))
		return -EBADF;
	return lfxbuf_is(h, LFXBUF_RING) ? lfxbuf_end_claim(h, LFXBUF_USE_CALL) : 0;
}

static __always_inline void announce(struct lfxbuf *h, const struct lfxbuf_op *op)
{
	if (op->verb != LFXBUF_OP_READ)
		lfxbuf_notify(h, publishes(op) ? LFXBUF_SIDE_READERS : LFXBUF_SIDE_WRITERS);
}

static __always_inline void finish(struct lfxbuf *h, const struct lfxbuf_op *op, bool succeeded)
{
	if (lfxbuf_is(h, LFXBUF_RING))
		lfxbuf_end_unclaim(h, succeeded && op->verb != LFXBUF_OP_READ);
	if (succeeded)
		announce(h, op);
}

static __always_inline int try_once(struct lfxbuf *h, struct lfxbuf_op *op)
{
	const struct lfxbuf_channel *chan = h->chan;
	int ret;

	if (publishes(op))
		return op->msg.size > chan->params.size ? -EMSGSIZE : chan->kind->put(h, op);

	ret = chan->kind->get(h, op);
	if (ret >= 0 && chan->kind->read_flags && !(op->flags & LFXBUF_IO_EXACT))
		WRITE_ONCE(h->seen, op->msg.seq);
	return ret;
}

/* The first try ended in EAGAIN. */
static noinline int try_until_deadline(struct lfxbuf *h, struct lfxbuf_op *op)
{
	struct lfxbuf_wait wait = {
		.seq = op->flags ? op->seq - !!(op->flags & LFXBUF_IO_EXACT) : LFXBUF_SEQ_NONE,
		.deadline = op->deadline,
		.events = publishes(op) ? LFXBUF_WRITABLE : LFXBUF_READABLE,
		.size = publishes(op) ? op->msg.size : 0,
		.flags = op->msg.size ? 0 : LFXBUF_WAIT_EMPTY,
	};
	unsigned int tries = 0;

	/* Others, or noise in a mapping, can keep a channel ready and yet never to be had. */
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

static __always_inline int try_first(struct lfxbuf *h, struct lfxbuf_op *op)
{
	int ret = try_once(h, op);

	if (ret == -EAGAIN && op->deadline != LFXBUF_NOWAIT)
		ret = try_until_deadline(h, op);
	return publishes(op) ? lfxbuf_count_refusal(h, ret) : ret;
}

/* Returns what the ioctl does: the length of a message read, or else 0 or LFXBUF_REPLACED*. */
int lfxbuf_run(struct lfxbuf *h, struct lfxbuf_op *op)
{
	int ret = begin(h, op, h->chan->kind->verbs);

	if (ret)
		return ret;
	ret = try_first(h, op);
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

/* Attend to others in the middle of a long batch. Returns whether to go on. */
static bool take_breath(struct lfxbuf *h, const struct lfxbuf_op *op)
{
	/* A ring shows a batch all at once. Elsewhere sleepers need not wait for its end. */
	if (!lfxbuf_is(h, LFXBUF_RING))
		announce(h, op);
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
		if (done && done % BATCH_BREATH == 0 && !take_breath(h, op))
			break;
		ret = load_msg(op, msgs, done);
		if (ret)
			break;
		ret = done ? try_once(h, op) : try_first(h, op);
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
