// SPDX-License-Identifier: MIT
#include "model.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#define VERSIONS (1ULL << 48)

void model_init(struct model *m, const struct lfxbuf_params *params,
		const struct lfxbuf_layout *layout)
{
	*m = (struct model){
		.kind = params->kind,
		.flags = params->flags,
		.size = params->size,
		.count = params->count,
		.capacity = layout->capacity,
		.seq = layout->origin,
	};
}

static struct outcome plain(int ret)
{
	return (struct outcome){ .ret = ret, .seq = LFXBUF_SEQ_NONE };
}

/* Message 0 is the oldest. */
static struct message *nth(struct model *m, uint64_t n)
{
	return &m->held[(m->first + n) % MODEL_DEPTH];
}

static uint64_t span(const struct model *m, uint32_t len)
{
	return m->flags & LFXBUF_FIXED ? len : 8 + (len + 7ULL) / 8 * 8;
}

bool model_full(const struct model *m, uint32_t len)
{
	if (m->kind == LFXBUF_RING && !(m->flags & LFXBUF_FIXED))
		return m->used + span(m, len) > m->capacity;
	return m->depth == m->count;
}

static uint64_t next_number(struct model *m)
{
	m->seq = m->kind == LFXBUF_XBUF ? (m->seq + 1) % VERSIONS : m->seq + 1;
	return m->seq;
}

static uint64_t reported(const struct model *m, uint64_t seq)
{
	return m->kind == LFXBUF_RING || m->kind == LFXBUF_STACK ? 0 : seq;
}

static struct outcome copy_out(struct model *m, uint64_t n, uint32_t room)
{
	struct message msg = *nth(m, n);

	if (msg.len > room)
		return plain(-ENOBUFS);
	if (!msg.len)
		msg.id = 0;
	return (struct outcome){ (int)msg.len, msg, reported(m, m->seq - (m->depth - 1 - n)) };
}

/* @n is the oldest or the newest. */
static void drop(struct model *m, uint64_t n)
{
	m->used -= span(m, nth(m, n)->len);
	m->first += !n;
	m->depth--;
}

/* Has a lossless subscriber yet to get the oldest message? */
static bool oldest_is_needed(const struct model *m)
{
	for (int seat = 0; seat < MODEL_SEATS; seat++) {
		if (m->lossless >> seat & 1 && m->seq - m->cursor[seat] >= m->count)
			return true;
	}
	return false;
}

static bool evicts(const struct model *m, enum verb verb)
{
	if (m->kind == LFXBUF_TOPIC)
		return !oldest_is_needed(m);
	return verb != VERB_TRY_WRITE &&
	       (m->kind == LFXBUF_XBUF || m->kind == LFXBUF_HISTORY || m->flags & LFXBUF_OVERWRITE);
}

static struct outcome put(struct model *m, const struct call *call)
{
	struct outcome out = plain(0);

	if (m->flags & LFXBUF_FIXED ? call->msg.len != m->size : call->msg.len > m->size)
		return plain(-EMSGSIZE);
	if (call->verb == VERB_WRITE_IF && call->seq != m->seq)
		return plain(-ESTALE);
	if (model_full(m, call->msg.len)) {
		if (!evicts(m, call->verb))
			return plain(-EAGAIN);
		if (call->verb == VERB_EXCHANGE) {
			out = copy_out(m, 0, call->room);
			if (out.ret < 0 && m->kind == LFXBUF_XBUF)
				return out;
			out.ret = out.ret < 0 ? LFXBUF_REPLACED_LOST : LFXBUF_REPLACED;
		}
		drop(m, 0);
	}
	assert(m->depth < MODEL_DEPTH);
	*nth(m, m->depth++) = call->msg;
	m->used += span(m, call->msg.len);
	out.seq = reported(m, next_number(m));
	return out;
}

static struct outcome look_up(struct model *m, const struct call *call)
{
	uint64_t oldest = m->seq + 1 - m->depth, want = call->seq;

	if (call->verb == VERB_READ_AT && want < oldest)
		return plain(-ESTALE);
	if (call->verb == VERB_READ_NEXT)
		want = want == LFXBUF_SEQ_NONE || want < oldest ? oldest : want + 1;
	if (call->verb == VERB_READ)
		want = m->depth ? m->seq : oldest;
	return want > m->seq ? plain(-EAGAIN) : copy_out(m, want - oldest, call->room);
}

/* A take or a borrow, which goes on from the seat's cursor. */
static struct outcome follow(struct model *m, const struct call *call)
{
	struct call read = { .room = call->room, .seq = m->cursor[call->seat] };
	struct outcome out;

	if (read.seq == m->seq)
		return plain(-EAGAIN);
	read.verb = call->verb == VERB_BORROW_NEWEST ? VERB_READ : VERB_READ_NEXT;
	out = look_up(m, &read);
	if (out.ret >= 0)
		m->cursor[call->seat] = out.seq;
	return out;
}

static struct outcome use_topic(struct model *m, const struct call *call)
{
	switch (call->verb) {
	case VERB_SUBSCRIBE:
		m->cursor[call->seat] = m->seq - m->depth;
		return plain(0);
	case VERB_SUBSCRIBE_LOSSLESS:
		m->cursor[call->seat] = m->seq;
		m->lossless |= 1U << call->seat;
		return plain(0);
	case VERB_UNSUBSCRIBE:
		m->lossless &= ~(1U << call->seat);
		return plain(0);
	case VERB_TAKE:
	case VERB_BORROW:
	case VERB_BORROW_NEWEST:
		return follow(m, call);
	default:
		return look_up(m, call);
	}
}

static struct outcome get(struct model *m, const struct call *call)
{
	uint64_t n = m->kind == LFXBUF_STACK ? m->depth - 1 : 0;
	struct outcome out = plain(m->hung_up ? -EPIPE : -EAGAIN);

	if (!m->depth || (call->verb == VERB_READ_NEXT && call->seq == m->seq)) {
		if (m->kind == LFXBUF_XBUF)
			out.seq = m->seq;
		return out;
	}
	out = copy_out(m, n, call->room);
	if (out.ret >= 0 && call->verb == VERB_TAKE) {
		drop(m, n);
		if (m->kind == LFXBUF_XBUF)
			next_number(m);
	}
	return out;
}

struct outcome model_apply(struct model *m, const struct call *call)
{
	if (call->verb == VERB_HANG_UP) {
		m->hung_up = true;
		return plain(0);
	}
	if (verb_writes(call->verb))
		return put(m, call);
	if (m->kind == LFXBUF_TOPIC)
		return use_topic(m, call);
	return m->kind == LFXBUF_HISTORY ? look_up(m, call) : get(m, call);
}

bool outcome_agrees(const struct outcome *seen, const struct outcome *expected)
{
	return seen->ret == expected->ret && seen->msg.id == expected->msg.id &&
	       seen->msg.len == expected->msg.len &&
	       (seen->seq == LFXBUF_SEQ_NONE || seen->seq == expected->seq);
}

static void message_print(const struct message *msg)
{
	printf(" message %" PRIu32 " of %" PRIu32 " bytes", msg->id, msg->len);
}

void call_print(const struct call *call)
{
	static const char *const names[] = {
		"write",
		"try_write",
		"write_if",
		"exchange",
		"read",
		"read_next",
		"read_at",
		"take",
		"hang up",
		"borrow",
		"borrow_newest",
		"subscribe",
		"subscribe losslessly",
		"unsubscribe",
	};

	printf("%s", names[call->verb]);
	if (verb_writes(call->verb))
		message_print(&call->msg);
	if (call->verb == VERB_WRITE_IF || call->verb == VERB_READ_NEXT ||
	    call->verb == VERB_READ_AT)
		printf(" given %#" PRIx64, call->seq);
}

void outcome_print(const struct outcome *outcome)
{
	if (outcome->ret < 0)
		printf("%s", strerrorname_np(-outcome->ret));
	else
		printf("%d", outcome->ret);
	if (outcome->msg.len)
		message_print(&outcome->msg);
	if (outcome->seq != LFXBUF_SEQ_NONE)
		printf(" number %#" PRIx64, outcome->seq);
}
