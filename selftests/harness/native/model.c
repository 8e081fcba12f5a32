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
		.places = { layout->origin },
		.place_count = 1,
		.kept = layout->origin,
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
	return (struct outcome){ .ret = (int)msg.len,
				 .msg = msg,
				 .seq = reported(m, m->seq - (m->depth - 1 - n)) };
}

/* @n is the oldest or the newest. */
static void drop(struct model *m, uint64_t n)
{
	m->used -= span(m, nth(m, n)->len);
	m->first += !n;
	m->depth--;
}

int model_topic_refusal(const struct model *m)
{
	if (!(m->flags & LFXBUF_LOSSLESS))
		return 0;
	if (!m->lossless)
		return m->seq - m->kept >= m->count ? -EPIPE : 0;
	for (int seat = 0; seat < MODEL_SEATS; seat++) {
		if (m->lossless >> seat & 1 && m->seq - m->cursor[seat] >= m->count)
			return -EAGAIN;
	}
	return 0;
}

/* Returns 0 if @call may evict the oldest message of a full channel. */
static int eviction_refusal(const struct model *m, const struct call *call)
{
	bool overwrites =
		m->kind == LFXBUF_XBUF || m->kind == LFXBUF_HISTORY || m->flags & LFXBUF_OVERWRITE;

	if (m->kind == LFXBUF_TOPIC)
		return call->admitted ? 0 : model_topic_refusal(m);
	return overwrites && call->verb != VERB_TRY_WRITE ? 0 : -EAGAIN;
}

static struct outcome put(struct model *m, const struct call *call)
{
	struct outcome out = plain(0);

	if (m->flags & LFXBUF_FIXED ? call->msg.len != m->size : call->msg.len > m->size)
		return plain(-EMSGSIZE);
	if (call->verb == VERB_WRITE_IF && call->seq != m->seq)
		return plain(-ESTALE);
	if (model_full(m, call->msg.len)) {
		int err = eviction_refusal(m, call);

		if (err)
			return plain(err);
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

static void replace_borrowed(struct model *m, uint32_t seat, uint64_t from, uint64_t to)
{
	for (int i = 0; i < MODEL_BORROWS; i++) {
		if (m->borrowed[seat][i] == from) {
			m->borrowed[seat][i] = to;
			return;
		}
	}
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
	if (out.ret < 0)
		return out;
	m->cursor[call->seat] = out.seq;
	if (call->verb != VERB_TAKE) {
		out.missed = out.seq - read.seq - 1;
		replace_borrowed(m, call->seat, 0, out.seq);
	}
	return out;
}

/* Has no message after @place been evicted? */
static bool is_intact(const struct model *m, uint64_t place)
{
	return m->seq - place <= m->depth;
}

/* Remove the oldest place that is intact, or failing that the newest. The list is in order. */
static uint64_t take_place(struct model *m)
{
	uint32_t i = 0;
	uint64_t place;

	while (i + 1 < m->place_count && !is_intact(m, m->places[i]))
		i++;
	place = m->places[i];
	for (m->place_count--; i < m->place_count; i++)
		m->places[i] = m->places[i + 1];
	return place;
}

static void leave_place(struct model *m, uint64_t place)
{
	uint32_t i = m->place_count++;

	assert(i < MODEL_SEATS);
	for (; i && m->places[i - 1] > place; i--)
		m->places[i] = m->places[i - 1];
	m->places[i] = place;
}

/* It reports the number that it goes on after. */
static struct outcome subscribe_lossless(struct model *m, const struct call *call)
{
	uint64_t place = m->place_count ? take_place(m) : m->seq;

	m->cursor[call->seat] = call->verb == VERB_SUBSCRIBE_LOSSLESS ? place : m->seq;
	m->lossless |= 1U << call->seat;
	return (struct outcome){ .seq = m->cursor[call->seat] };
}

/* It reports the place that it leaves. */
static struct outcome unsubscribe(struct model *m, uint32_t seat)
{
	uint64_t place = m->cursor[seat];

	for (int i = 0; i < MODEL_BORROWS; i++) {
		if (m->borrowed[seat][i] && m->borrowed[seat][i] <= place)
			place = m->borrowed[seat][i] - 1;
		m->borrowed[seat][i] = 0;
	}
	if (!(m->lossless >> seat & 1))
		return plain(0);
	m->lossless &= ~(1U << seat);
	m->kept = place;
	for (uint32_t i = 0; i < m->place_count; i++) {
		if (is_intact(m, m->places[i]) && m->places[i] < m->kept)
			m->kept = m->places[i];
	}
	leave_place(m, place);
	return (struct outcome){ .seq = place };
}

static struct outcome use_topic(struct model *m, const struct call *call)
{
	switch (call->verb) {
	case VERB_SUBSCRIBE:
		m->cursor[call->seat] = m->seq - m->depth;
		return plain(0);
	case VERB_SUBSCRIBE_LOSSLESS:
	case VERB_SUBSCRIBE_LOSSLESS_NEWEST:
		return subscribe_lossless(m, call);
	case VERB_UNSUBSCRIBE:
		return unsubscribe(m, call->seat);
	case VERB_GIVE_BACK:
		replace_borrowed(m, call->seat, call->seq, 0);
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
	if (call->verb == VERB_FIND_NEWEST)
		return (struct outcome){ .seq = m->seq };
	if (call->verb == VERB_FIND_REMOVED)
		return (struct outcome){ .seq = m->seq - m->depth };
	if (verb_writes(call->verb))
		return put(m, call);
	if (m->kind == LFXBUF_TOPIC)
		return use_topic(m, call);
	return m->kind == LFXBUF_HISTORY ? look_up(m, call) : get(m, call);
}

bool outcome_agrees(const struct outcome *seen, const struct outcome *expected)
{
	return seen->ret == expected->ret && seen->msg.id == expected->msg.id &&
	       seen->msg.len == expected->msg.len && seen->missed == expected->missed &&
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
		"give_back",
		"find the newest",
		"find the last removed",
		"subscribe",
		"subscribe losslessly",
		"subscribe losslessly after the newest",
		"unsubscribe",
	};

	printf("%s", names[call->verb]);
	if (verb_writes(call->verb))
		message_print(&call->msg);
	if (call->verb == VERB_WRITE_IF || call->verb == VERB_READ_NEXT ||
	    call->verb == VERB_READ_AT || call->verb == VERB_GIVE_BACK)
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
	if (outcome->missed)
		printf(" missed %" PRIu64, outcome->missed);
}
