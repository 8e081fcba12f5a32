// SPDX-License-Identifier: MIT
#include "calls.h"

#include <algo/onlooker.h>

static struct outcome outcome_of(const struct call *call, int ret, size_t old_len, uint64_t seq,
				 uint64_t time)
{
	struct outcome outcome = { .ret = ret, .seq = seq, .time = time };

	if (call->verb == VERB_EXCHANGE && ret == LFXBUF_REPLACED)
		outcome.msg.len = old_len;
	else if (!verb_writes(call->verb) && ret > 0)
		outcome.msg.len = ret;
	return outcome;
}

static int put(struct native_channel *chan, const struct call *call, struct lfx_buf *msg,
	       struct lfx_buf *old)
{
	uint64_t when = call->verb == VERB_TRY_WRITE ? LFX_IF_EMPTY : LFX_ALWAYS;
	const struct lfx_circle *circle;

	if (msg->size > chan->params.size)
		return -EMSGSIZE;
	switch (chan->params.kind) {
	case LFXBUF_XBUF:
		if (call->verb == VERB_WRITE_IF)
			when = lfx_if_version(call->seq);
		return lfx_lanes_write(&chan->xbuf, &chan->pool, msg, when, old);
	case LFXBUF_STACK:
		return lfx_stack_put(&chan->stack, msg);
	case LFXBUF_QUEUE:
		circle = &chan->queue.circle;
		break;
	default:
		circle = &chan->history;
	}
	return lfx_circle_write(circle, &chan->pool, msg,
				lfx_circle_evicts(circle, call->verb != VERB_TRY_WRITE), old);
}

/* A ring's ends are the library's, so the module only looks on. */
static int read_ring(struct native_channel *chan, struct lfx_buf *buf)
{
	struct lfx_end e;

	lfx_end_init(&e, &chan->params, &chan->layout, chan->region, false);
	return lfx_onlooker_read(&e, buf);
}

static int get(struct native_channel *chan, struct lfx_taker *taker, const struct call *call,
	       struct lfx_buf *buf)
{
	bool take = call->verb == VERB_TAKE, next = call->verb == VERB_READ_NEXT;
	unsigned int exact = call->verb == VERB_READ_AT ? LFXBUF_IO_EXACT : 0;

	switch (chan->params.kind) {
	case LFXBUF_XBUF:
		return lfx_xbuf_get(&chan->xbuf, buf, next ? call->seq : LFXBUF_SEQ_NONE, take);
	case LFXBUF_RING:
		return read_ring(chan, buf);
	case LFXBUF_STACK:
		return lfx_stack_get(&chan->stack, buf, take);
	case LFXBUF_QUEUE:
		return lfx_queue_get(&chan->queue, taker, buf, take);
	default:
		return lfx_history_read(&chan->history, buf, next ? LFXBUF_IO_NEXT : exact,
					call->seq);
	}
}

struct outcome call_module_as(struct native_channel *chan, struct lfx_taker *taker,
			      const struct call *call, const void *in, void *out)
{
	struct lfx_buf msg = lfx_buf_of(in, call->msg.len), buf = lfx_buf_of(out, call->room);
	bool numbered;
	int ret;

	if (verb_writes(call->verb)) {
		ret = put(chan, call, &msg, call->verb == VERB_EXCHANGE ? &buf : NULL);
		return outcome_of(call, ret, buf.len, ret >= 0 ? msg.seq : LFXBUF_SEQ_NONE, 0);
	}
	ret = get(chan, taker, call, &buf);
	numbered = ret >= 0 || (ret == -EAGAIN && chan->params.kind == LFXBUF_XBUF);
	return outcome_of(call, ret, 0, numbered ? buf.seq : LFXBUF_SEQ_NONE, buf.time);
}

struct outcome call_library(struct lfxbuf *h, const struct call *call, const void *in, void *out,
			    uint64_t deadline)
{
	uint64_t seq = call->seq, time = 0;
	size_t room = call->room;
	ssize_t ret = -EOPNOTSUPP;
	bool numbered = false;

	switch (call->verb) {
	case VERB_WRITE:
		ret = lfxbuf_write_wait(h, in, call->msg.len, deadline);
		break;
	case VERB_TRY_WRITE:
		ret = lfxbuf_try_write(h, in, call->msg.len);
		break;
	case VERB_WRITE_IF:
		ret = lfxbuf_write_if(h, in, call->msg.len, seq);
		break;
	case VERB_EXCHANGE:
		ret = lfxbuf_exchange(h, in, call->msg.len, out, &room);
		break;
	case VERB_READ:
		ret = call->timed ? lfxbuf_read_with_time(h, out, room, &seq, &time) :
				    lfxbuf_read(h, out, room, &seq);
		numbered = ret >= 0 || (ret == -EAGAIN && h->reader.slots.base);
		break;
	case VERB_READ_NEXT:
		ret = call->timed ? lfxbuf_read_next_with_time(h, out, room, &seq, NULL, &time,
							       deadline) :
				    lfxbuf_read_next(h, out, room, &seq, NULL, deadline);
		numbered = ret >= 0;
		break;
	case VERB_READ_AT:
		ret = call->timed ? lfxbuf_read_at_with_time(h, out, room, seq, &time) :
				    lfxbuf_read_at(h, out, room, seq);
		break;
	case VERB_TAKE:
		ret = call->timed ? lfxbuf_take_with_time(h, out, room, &time, deadline) :
				    lfxbuf_take_wait(h, out, room, deadline);
		break;
	default:
		break;
	}
	return outcome_of(call, (int)ret, room, numbered ? seq : LFXBUF_SEQ_NONE, time);
}
