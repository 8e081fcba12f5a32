// SPDX-License-Identifier: MIT
/* Writing and reading a circle through its mapping. The algorithm is in <lfxbuf/append.h>. */
#include <lfxbuf/history.h>

#include "batch.h"
#include "circle.h"
#include "syscall.h"
#include "wait.h"

static struct lfx_writer *writer_of(struct lfx_handle *h)
{
	return &lfx_state(h, struct lfx_circle_state)->writer;
}

/* @ret is the result of a write. Wake the readers, or count the refusal. */
static int finish_write(struct lfx_handle *h, int ret)
{
	struct lfxbuf_head *head = h->region[LFXBUF_REGION_DATA];

	if (lfx_likely(ret >= 0))
		lfx_wake_after_cas(h, LFXBUF_SIDE_READERS);
	else if (ret == -EAGAIN || ret == -ETIMEDOUT || ret == -ETIME)
		lfx_add(&head->refused, 1);
	return ret;
}

/* Publish the loan. The message is built once, however often other writers win the room. */
static int publish_until(struct lfx_handle *h, struct lfx_buf *msg, bool evict, struct lfx_buf *old,
			 struct lfx_waiter *waiter)
{
	int ret;

	while ((ret = lfx_writer_publish(lfx_circle_of(h), writer_of(h), msg, evict, old)) ==
	       -EAGAIN) {
		ret = lfx_spin_or_sleep(h, waiter);
		if (ret)
			break;
	}
	return finish_write(h, ret);
}

static int circle_put(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when, struct lfx_buf *old,
		      uint64_t deadline)
{
	struct lfx_waiter waiter = { .wait = { .deadline = deadline, .events = LFXBUF_WRITABLE } };
	const struct lfx_circle *c = lfx_circle_of(h);
	bool evict = lfx_circle_evicts(c, when == LFX_ALWAYS);
	void *data;
	int err;

	if (when != LFX_ALWAYS && when != LFX_IF_EMPTY)
		return -EOPNOTSUPP;
	if (old && !c->has_takers)
		return -EOPNOTSUPP;
	if (msg->size > c->slots.size)
		return -EMSGSIZE;
	h->loaned = false;
	/* Spare the copy if it is bound to fail. */
	if (deadline == LFXBUF_NOWAIT && lfx_circle_full(c, evict, &writer_of(h)->limit))
		return finish_write(h, -EAGAIN);
	err = lfx_writer_loan(c, writer_of(h), &data);
	if (err)
		return err;
	lfx_copy_in(data, msg);
	return publish_until(h, msg, evict, old, &waiter);
}

static void *circle_loan(struct lfx_handle *h)
{
	void *data;

	return lfx_writer_loan(lfx_circle_of(h), writer_of(h), &data) ? NULL : data;
}

static int circle_publish(struct lfx_handle *h, size_t len, uint64_t deadline)
{
	struct lfx_waiter waiter = { .wait = { .deadline = deadline, .events = LFXBUF_WRITABLE } };
	struct lfx_buf msg = lfx_buf_of(NULL, len);

	return publish_until(h, &msg, lfx_circle_evicts(lfx_circle_of(h), true), NULL, &waiter);
}

void lfx_circle_set_up_writer(struct lfx_handle *h)
{
	if (h->info.lane < 0)
		return;
	lfx_writer_init(writer_of(h), lfx_circle_of(h), (__u32)h->info.lane);
	h->calls.put = circle_put;
	h->calls.write_batch = lfx_batch_singly;
	h->calls.loan = circle_loan;
	h->calls.publish = circle_publish;
}

static int try_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq)
{
	return lfx_history_read(lfx_circle_of(h), buf, flags, seq);
}

int lfx_circle_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
		    uint64_t deadline)
{
	return lfx_get_until(h, try_read, buf, flags, seq, deadline);
}

static int64_t circle_fill(struct lfx_handle *h)
{
	return (int64_t)lfx_history_depth(lfx_circle_of(h));
}

void lfx_circle_set_up_reader(struct lfx_handle *h)
{
	lfx_circle_init(&lfx_state(h, struct lfx_circle_state)->circle, &h->info.params,
			&h->info.layout, h->region);
	h->calls.read = lfx_circle_read;
	h->calls.read_batch = lfx_batch_singly;
	h->calls.fill = circle_fill;
}

uint64_t lfx_circle_missed(const struct lfx_handle *h, uint64_t seen, uint64_t seq)
{
	return lfx_history_missed(h->info.layout.origin, seen, seq);
}
