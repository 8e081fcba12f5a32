// SPDX-License-Identifier: MIT
/* The library's calls that work in place or in batches, as the model's calls that they amount to. */
#include "trial.h"

#define MAX_BATCH 5

static unsigned char buffers[MAX_BATCH][MAX_SIZE + 1];

static struct call roomy_call(struct trial *t, enum verb verb)
{
	struct call call = random_call(t, verb);

	call.room = t->model.size;
	return call;
}

static void loan(struct trial *t)
{
	struct call call = random_call(t, VERB_WRITE);
	struct lfxbuf *h = t->writers[0];
	void *data;

	if (!expect(t, !lfxbuf_loan(h, &data)))
		return;
	if (call.msg.len <= t->model.size)
		fill(data, &call.msg);
	if (below(t, 4))
		compare(t, &call, lfxbuf_publish(h, call.msg.len), NULL);
	lfxbuf_drop(h);
	expect(t, lfxbuf_publish(h, 0) == -EINVAL);
}

static void xbuf_view(struct trial *t)
{
	struct call call = roomy_call(t, VERB_READ);
	struct lfxbuf_view view = { 0 };
	int err = lfxbuf_view(t->reader, &view);

	compare(t, &call, err ?: (ssize_t)view.len, view.data);
	expect(t, view.version == t->model.seq);
	expect(t, err || !lfxbuf_validate(t->reader, &view));
}

static void history_missed(struct trial *t)
{
	struct call call = random_call(t, VERB_READ_NEXT);
	uint64_t seq = call.seq, missed, origin = t->chan->layout.origin;
	ssize_t len = lfxbuf_read_next(t->reader, buffers[0], call.room, &seq, &missed, 0);

	compare(t, &call, len, buffers[0]);
	if (len < 0)
		expect(t, seq == call.seq);
	else if (call.seq == LFXBUF_SEQ_NONE)
		expect(t, seq - missed - 1 == origin);
	else
		expect(t, seq - missed - 1 == (call.seq > origin ? call.seq : origin));
}

static ssize_t run_batch(struct trial *t, const struct call *first, struct lfxbuf_msg *msgs,
			 size_t count)
{
	uint64_t seq = first->seq;

	if (first->verb == VERB_WRITE)
		return lfxbuf_write_batch(t->writers[0], msgs, count, LFXBUF_NOWAIT);
	if (first->verb == VERB_TAKE)
		return lfxbuf_take_batch(t->reader, msgs, count, LFXBUF_NOWAIT);
	return lfxbuf_read_batch(t->reader, msgs, count, &seq, LFXBUF_NOWAIT);
}

/* A batch goes as far as single calls would. */
static void batch(struct trial *t, enum verb verb)
{
	ssize_t count = 1 + (ssize_t)below(t, MAX_BATCH), done;
	struct lfxbuf_msg msgs[MAX_BATCH];
	struct call calls[MAX_BATCH] = { 0 };
	bool writes = verb_writes(verb);

	for (ssize_t i = 0; i < count; i++) {
		calls[i] = random_call(t, verb);
		if (writes)
			fill(buffers[i], &calls[i].msg);
		msgs[i] = lfxbuf_msg_of(buffers[i], writes ? calls[i].msg.len : calls[i].room);
	}
	done = run_batch(t, &calls[0], msgs, count);
	if (done < 0 || !expect(t, done && done <= count)) {
		compare(t, &calls[0], done, buffers[0]);
		return;
	}
	for (ssize_t i = 0; i < done; i++) {
		compare(t, &calls[i], writes ? 0 : msgs[i].len, buffers[i]);
		if (i + 1 < count)
			calls[i + 1].seq = msgs[i].seq;
	}
	expect(t, done == count || model_apply(&t->model, &calls[done]).ret < 0);
}

static void circle_write(struct trial *t)
{
	if (below(t, 2))
		loan(t);
	else
		batch(t, VERB_WRITE);
}

static void history_read(struct trial *t)
{
	if (below(t, 2))
		history_missed(t);
	else
		batch(t, VERB_READ_NEXT);
}

/* Reserve, and then abort, or commit or stage what may be less. Returns true if it staged. */
static bool ring_reserve(struct trial *t)
{
	struct call call = random_call(t, VERB_WRITE);
	struct lfxbuf *h = t->writers[0];
	uint32_t reserved = call.msg.len;
	bool stage = below(t, 2);
	void *data;
	int err = lfxbuf_reserve(h, &data, reserved, LFXBUF_NOWAIT);

	if (err) {
		compare(t, &call, err, NULL);
		return false;
	}
	expect(t, !model_full(&t->model, reserved));
	expect(t, (uintptr_t)data % t->chan->layout.align == 0);
	expect(t, lfxbuf_commit(h, reserved + 1) == -EMSGSIZE);
	if (!(t->model.flags & LFXBUF_FIXED) && below(t, 2))
		call.msg.len = below(t, reserved + 1);
	fill(data, &call.msg);
	if (!below(t, 5))
		lfxbuf_abort(h);
	else
		compare(t, &call,
			stage ? lfxbuf_stage(h, call.msg.len) : lfxbuf_commit(h, call.msg.len),
			NULL);
	expect(t, lfxbuf_commit(h, call.msg.len) == -EINVAL);
	return stage;
}

/* Peek, and then leave, release or skip. Returns true if it skipped. */
static bool ring_peek(struct trial *t)
{
	struct call call = roomy_call(t, below(t, 5) ? VERB_TAKE : VERB_READ);
	bool skip = below(t, 2);
	const void *data = NULL;
	ssize_t len = lfxbuf_peek(t->reader, &data, LFXBUF_NOWAIT);

	compare(t, &call, len, data);
	if (len < 0 || call.verb == VERB_READ)
		lfxbuf_leave(t->reader);
	else
		expect(t, !(skip ? lfxbuf_skip(t->reader) : lfxbuf_release(t->reader)));
	expect(t, lfxbuf_release(t->reader) == -EINVAL);
	return skip;
}

static void ring_in_place(struct trial *t, bool writes)
{
	bool kept_back = false;

	do
		kept_back |= writes ? ring_reserve(t) : ring_peek(t);
	while (below(t, 2));
	if (kept_back)
		expect(t, !lfxbuf_flush(writes ? t->writers[0] : t->reader));
}

static void ring_many(struct trial *t, bool writes)
{
	ssize_t count = 1 + (ssize_t)below(t, MAX_BATCH), done;
	unsigned char *records = (unsigned char *)buffers;
	struct call calls[MAX_BATCH] = { 0 };
	size_t size = t->model.size;

	for (ssize_t i = 0; i < count; i++) {
		calls[i] = roomy_call(t, writes ? VERB_WRITE : VERB_TAKE);
		calls[i].msg.len = size;
		fill(records + i * size, &calls[i].msg);
	}
	done = writes ? lfxbuf_push_many(t->writers[0], records, count, LFXBUF_NOWAIT) :
			lfxbuf_pop_many(t->reader, records, count, LFXBUF_NOWAIT);
	if (!expect(t, done == -EAGAIN || (done > 0 && done <= count)))
		return;
	for (ssize_t i = 0; i < done; i++)
		compare(t, &calls[i], writes ? 0 : (ssize_t)size, records + i * size);
	if (done < count)
		compare(t, &calls[done < 0 ? 0 : done], -EAGAIN, NULL);
}

void other_form(struct trial *t, bool writes)
{
	uint64_t form = below(t, t->model.flags & LFXBUF_FIXED ? 3 : 2);

	switch (t->model.kind) {
	case LFXBUF_XBUF:
		(writes ? loan : xbuf_view)(t);
		break;
	case LFXBUF_RING:
		if (form)
			(form == 1 ? ring_in_place : ring_many)(t, writes);
		else
			batch(t, writes ? VERB_WRITE : VERB_TAKE);
		break;
	case LFXBUF_QUEUE:
		if (t->model.flags & LFXBUF_MAPPED)
			writes ? circle_write(t) : batch(t, VERB_TAKE);
		break;
	case LFXBUF_HISTORY:
		history_read(t);
		break;
	case LFXBUF_TOPIC:
		if (writes)
			circle_write(t);
		else
			below(t, 8) ? use_seat(t) : history_read(t);
	}
}
