// SPDX-License-Identifier: MIT
/* Writing and reading a circle through its mapping. The algorithm is in <lfxbuf/protocol/append.h>. */
#include <lfxbuf/protocol/history.h>

#include "../calls/batch.h"
#include "circle.h"
#include "pace.h"
#include "../handle/syscall.h"
#include "../handle/wait.h"

/* Up to this many bytes, a copy in vain costs less than asking first whether there is room. */
#define SHORT_COPY 256U

static struct lfx_writer *writer_of(struct lfx_handle *h)
{
	return &lfx_state(h, struct lfx_circle_state)->writer;
}

/* With LFXBUF_NO_HANGUP, a topic that waits for a subscriber is merely full. */
static int heed_no_hangup(const struct lfx_handle *h, int ret)
{
	return ret == -EPIPE && h->info.flags & LFXBUF_NO_HANGUP ? -EAGAIN : ret;
}

/* Go on after a first try at publishing that ended in @ret: no room, or a lost race. */
static __attribute__((noinline)) int publish_until(struct lfx_handle *h, struct lfx_buf *msg,
						   bool evict, struct lfx_buf *old,
						   uint64_t deadline, int ret)
{
	struct lfx_waiter waiter = { .wait = { .deadline = deadline, .events = LFXBUF_WRITABLE } };
	struct lfx_pace *pace = &h->pace[LFXBUF_SIDE_WRITERS];
	const struct lfx_circle *c = lfx_circle_of(h);

	if (ret == LFX_LOST_RACE)
		lfx_pace_lost_race(h, pace, c->hint, deadline);
	else
		lfx_pace_caught_up(h, pace, lfx_load(c->hint), deadline);
	if (ret == -EAGAIN && lfx_gives_up(h, LFXBUF_WRITABLE, deadline))
		return ret;
	do {
		ret = heed_no_hangup(h, lfx_writer_publish(c, writer_of(h), msg, evict, old));
		if (ret != -EAGAIN)
			return ret;
		ret = lfx_spin_or_sleep(h, &waiter);
	} while (!ret);
	return ret;
}

/* Publish the loan. The message is built once, however often other writers win the room. */
lfx_inline int publish(struct lfx_handle *h, struct lfx_buf *msg, bool evict, struct lfx_buf *old,
		       uint64_t deadline)
{
	const struct lfx_circle *c = lfx_circle_of(h);
	int ret = lfx_writer_try_publish(c, writer_of(h), msg, evict, old);

	if (lfx_unlikely(ret == LFX_LOST_RACE || ret == -EAGAIN || ret == -EPIPE))
		ret = publish_until(h, msg, evict, old, deadline, ret);
	else if (ret >= 0 && lfx_unlikely(msg->seq % LFX_PREFETCH_RUN == 0))
		lfx_pace_prefetch_room(c, msg->seq, writer_of(h)->limit.seq);
	return lfx_finish_write(h, ret);
}

lfx_inline int put(struct lfx_handle *h, struct lfx_buf *msg, bool evict, struct lfx_buf *old,
		   uint64_t deadline)
{
	const struct lfx_circle *c = lfx_circle_of(h);
	void *data;
	int err;

	if (lfx_unlikely(msg->size > c->slots.size))
		return -EMSGSIZE;
	h->loaned = false;
	/* Spare a long copy if it is bound to fail. */
	if (lfx_unlikely(msg->size > SHORT_COPY) && lfx_gives_up(h, LFXBUF_WRITABLE, deadline) &&
	    lfx_circle_refusal(c, evict, &writer_of(h)->limit) == -EAGAIN)
		return lfx_finish_write(h, -EAGAIN);
	err = lfx_writer_loan(c, writer_of(h), &data);
	if (lfx_unlikely(err))
		return err;
	lfx_copy_in(data, msg);
	return publish(h, msg, evict, old, deadline);
}

static int circle_put(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when, struct lfx_buf *old,
		      uint64_t deadline)
{
	const struct lfx_circle *c = lfx_circle_of(h);

	if (when != LFX_ALWAYS && when != LFX_IF_EMPTY)
		return -EOPNOTSUPP;
	if (old && !c->has_takers)
		return -EOPNOTSUPP;
	return put(h, msg, lfx_circle_evicts(c, when == LFX_ALWAYS), old, deadline);
}

/* The same for a queue that never evicts, compiled without the other cases. */
static int plain_queue_put(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when,
			   struct lfx_buf *old, uint64_t deadline)
{
	if (lfx_unlikely(when != LFX_ALWAYS && when != LFX_IF_EMPTY))
		return -EOPNOTSUPP;
	return put(h, msg, false, NULL, deadline);
}

static void *circle_loan(struct lfx_handle *h)
{
	void *data;

	return lfx_writer_loan(lfx_circle_of(h), writer_of(h), &data) ? NULL : data;
}

static int circle_publish(struct lfx_handle *h, size_t len, uint64_t deadline)
{
	struct lfx_buf msg = lfx_buf_of(NULL, len);

	return publish(h, &msg, lfx_circle_evicts(lfx_circle_of(h), true), NULL, deadline);
}

void lfx_circle_set_up_writer(struct lfx_handle *h)
{
	if (h->info.lane < 0)
		return;
	lfx_writer_init(writer_of(h), lfx_circle_of(h), (__u32)h->info.lane);
	h->calls.put = lfx_circle_evicts(lfx_circle_of(h), true) ? circle_put : plain_queue_put;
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
	/* To a wait with a seat, no number would mean its cursor. Every message is after 0. */
	if (flags & LFXBUF_IO_NEXT && seq == LFXBUF_SEQ_NONE)
		seq = 0;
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
