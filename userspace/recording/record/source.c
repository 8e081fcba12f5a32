// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <sys/param.h>

#include "source.h"

/* A batch is also the most that SIGKILL can take from a queue or a stack. */
#define BATCH_MESSAGES 64U
#define BATCH_BYTES (256U << 10)

#define RING_HEADER_BYTES 8

#define STALLED_CALLS 8

/* The bytes that a ring adds to each record, about. */
static size_t header_bytes(const struct source *s)
{
	return s->params.flags & LFXBUF_FIXED ? 0 : RING_HEADER_BYTES;
}

unsigned int source_open_flags(const struct source *s)
{
	if (s->method == SOURCE_READ)
		return LFXBUF_READ;
	if (s->params.kind == LFXBUF_TOPIC)
		return LFXBUF_READ | LFXBUF_TAKE | LFXBUF_BORROW;
	return s->params.kind == LFXBUF_QUEUE ? LFXBUF_READ | LFXBUF_TAKE : LFXBUF_TAKE;
}

void source_start(struct source *s, bool newer)
{
	struct lfxbuf_info info = {};
	struct lfxbuf_stat stat = {};

	lfxbuf_info(s->h, &info);
	lfxbuf_stat(s->h, &stat);
	s->last = info.layout.origin + (newer ? 0 : stat.written);
	s->last_wanted = UINT64_MAX;
	s->place = info.seen;
	s->capacity = (uint64_t)lfxbuf_capacity(s->h);
	if (s->method == SOURCE_HOLD && header_bytes(s))
		s->capacity /= header_bytes(s);
	s->batch = MIN(BATCH_BYTES / s->params.size + 1, MIN(s->capacity, BATCH_MESSAGES));
	if (s->method == SOURCE_TAKE || s->method == SOURCE_PEEK)
		s->copies = resize(NULL, s->method == SOURCE_TAKE ? s->batch : 1, s->params.size);
}

void source_stop(struct source *s)
{
	free(s->copies);
	free(s->held.data);
	free(s->backlog.bytes.data);
}

/* A stack cannot be peeked: by the time of the take, another message may be on top. */
void source_expect_failure(struct source *s)
{
	if (s->method != SOURCE_TAKE)
		return;
	s->batch = 1;
	if (s->params.kind == LFXBUF_QUEUE)
		s->method = SOURCE_PEEK;
}

bool source_has_backlog(const struct source *s)
{
	return s->method == SOURCE_READ || s->params.kind == LFXBUF_TOPIC;
}

/* Copy the oldest message of a queue, and leave it there. */
static int peek(struct source *s, struct lfxbuf_borrow *m, uint8_t *copy)
{
	ssize_t len = lfxbuf_read(s->h, copy, (size_t)s->params.size, &s->place);

	/* Unlike a wait, a read does not tell that nothing more can come. */
	if (len == -EAGAIN && lfxbuf_wait_ready(s->h, LFXBUF_READABLE, 0, LFXBUF_NOWAIT) == -EIDRM)
		return -EIDRM;
	if (len < 0)
		return (int)len;
	*m = (struct lfxbuf_borrow){ .data = copy, .len = (size_t)len, .seq = s->place };
	return 0;
}

/* Returns how many messages it got, or the error of the first. */
static ssize_t receive_batch(struct source *s, struct lfxbuf_borrow *batch, size_t most)
{
	size_t size = (size_t)s->params.size;

	for (size_t i = 0; i < most; i++) {
		uint8_t *copy = s->copies ? s->copies + i * size : NULL;
		int err;

		if (s->method == SOURCE_PEEK)
			err = peek(s, &batch[i], copy);
		else
			err = lfxbuf_receive_in_place(s->h, &batch[i], copy, size, LFXBUF_NOWAIT);
		if (err)
			return i ? (ssize_t)i : err;
	}
	return (ssize_t)most;
}

/*
 * A gap in the numbers has what went to other takers of a queue. @got->missed has what was
 * held at the start and evicted since, and is right where numbers wrap.
 */
static uint64_t count_missed(struct source *s, const struct lfxbuf_receipt *got)
{
	uint64_t gap = got->seq > s->last ? got->seq - s->last - 1 : 0;

	s->last = got->seq;
	return MAX(gap, got->missed);
}

static void put_message(struct source *s, struct chunk *chunk, const void *data,
			const struct lfxbuf_receipt *got, uint64_t turn)
{
	struct chunk_message message = {
		.topic = s->topic,
		.channel_id = s->id,
		.type = s->type,
		.bytes = { data, got->len },
		.missed = count_missed(s, got),
		.published = got->time_ns,
		.turn = turn,
	};

	s->misfits += !chunk_put(chunk, &message);
	s->missed += message.missed;
	s->recorded++;
	if (s->method == SOURCE_READ)
		return;
	s->unsaved++;
	s->unsaved_bytes +=
		s->method == SOURCE_HOLD ? header_bytes(s) + got->len : (size_t)s->params.size;
}

static void put_batch(struct source *s, struct chunk *chunk, const struct lfxbuf_borrow *batch,
		      size_t count)
{
	uint64_t now = lfxbuf_after(0);

	for (const struct lfxbuf_borrow *m = batch; m < batch + count; m++)
		put_message(s, chunk, m->data,
			    &(struct lfxbuf_receipt){ m->len, m->seq, m->missed, now }, now);
}

/*
 * A race is lost only to a call that takes effect. But the cells of a topic or a queue that were
 * written over can look like lost races for ever, while the channel polls as readable.
 */
static bool loses_races_to_nobody(struct source *s)
{
	struct lfxbuf_stat stat = {};

	if (s->params.kind != LFXBUF_TOPIC && s->params.kind != LFXBUF_QUEUE)
		return false;
	lfxbuf_stat(s->h, &stat);
	if (stat.written != s->stall.written || stat.fill != s->stall.fill)
		s->stall.calls = 0;
	s->stall.written = stat.written;
	s->stall.fill = stat.fill;
	return ++s->stall.calls > STALLED_CALLS;
}

/* @err is why there was no message. */
static void note_absence(struct source *s, int err)
{
	if (err == -ETIME && loses_races_to_nobody(s))
		err = -EUCLEAN;
	if (err == -EPIPE) {
		s->deaths += lfxbuf_peer_died(s->h) == 1;
		err = lfxbuf_ack_hangup(s->h); /* another producer may come */
	}
	if (!err || err == -EAGAIN || err == -ETIME)
		return;
	s->ended = true;
	s->error = err == -EIDRM ? 0 : err;
}

/* Copy the next message, which a lossless topic keeps until it is taken. */
static ssize_t copy_next(struct source *s, struct waiting_message *m)
{
	struct lfxbuf_receipt *got = &m->receipt;
	size_t size = (size_t)s->params.size;
	ssize_t len;

	if (s->method == SOURCE_READ)
		return lfxbuf_receive(s->h, m->data, size, got, LFXBUF_NOWAIT);
	len = lfxbuf_read_next_with_time(s->h, m->data, size, &s->place, &got->missed,
					 &got->time_ns, LFXBUF_NOWAIT);
	got->len = (size_t)len;
	got->seq = s->place;
	return len;
}

size_t source_fill_backlog(struct source *s, size_t most, uint64_t recording_start)
{
	uint64_t now = 0;

	for (size_t count = 0; count < most; count++) {
		struct waiting_message *m = backlog_room(&s->backlog, (size_t)s->params.size);
		uint64_t *time = &m->receipt.time_ns;
		ssize_t len = copy_next(s, m);

		if (len < 0) {
			note_absence(s, (int)len);
			return count;
		}
		/* A writer can store any time. None is in the future, and only so many are old. */
		if (!*time || *time > now)
			now = lfxbuf_after(0);
		if (!*time || *time > now)
			*time = now;
		if (++s->received > s->capacity)
			s->newest_turn = MAX(s->newest_turn, recording_start);
		s->newest_turn = MAX(s->newest_turn, *time);
		m->turn = s->newest_turn;
		backlog_add(&s->backlog);
	}
	return most;
}

void source_put_oldest(struct source *s, struct chunk *chunk)
{
	const struct waiting_message *m = backlog_oldest(&s->backlog);

	put_message(s, chunk, m->data, &m->receipt, m->turn);
	backlog_drop_oldest(&s->backlog);
}

size_t source_collect(struct source *s, struct chunk *chunk, size_t most)
{
	struct lfxbuf_borrow batch[BATCH_MESSAGES];
	ssize_t count;

	/* Running out of memory must not come between taking a message and storing it. */
	buffer_reserve(&chunk->records, chunk_bound(s->type, (size_t)s->params.size, most));
	buffer_reserve(&s->held, sizeof(batch));

	count = receive_batch(s, batch, most);
	if (count < 0) {
		note_absence(s, (int)count);
		return 0;
	}
	s->received += (uint64_t)count;
	put_batch(s, chunk, batch, (size_t)count);
	if (s->method == SOURCE_TAKE)
		s->taken += (size_t)count;
	if (s->method == SOURCE_TAKE || s->method == SOURCE_HOLD)
		buffer_add(&s->held, batch, (size_t)count * sizeof(*batch));
	return (size_t)count;
}

/* Any error but a lost race shows again at the next peek. */
static bool take_one(struct source *s, struct lfxbuf_borrow *m)
{
	int err;

	do
		err = lfxbuf_receive_in_place(s->h, m, s->copies, (size_t)s->params.size,
					      LFXBUF_NOWAIT);
	while (err == -ETIME);
	return !err;
}

static void take_peeked_of_topic(struct source *s)
{
	struct lfxbuf_borrow m;

	for (size_t i = 0; i < s->unsaved && take_one(s, &m); i++)
		lfxbuf_give_back(s->h, &m);
}

/* Returns whether it took another message instead, which is then in @other. */
static bool take_peeked_of_queue(struct source *s, struct lfxbuf_borrow *other)
{
	int err;

	do
		err = peek(s, other, s->copies);
	while (err == -ETIME);
	/* The message may have been evicted, or have gone to another taker. */
	if (err || other->seq != s->last)
		return false;
	return take_one(s, other) && other->seq != s->last;
}

size_t source_saved(struct source *s, struct chunk *chunk)
{
	const struct lfxbuf_borrow *held = (const void *)s->held.data;
	bool peeked = s->method == SOURCE_PEEK && s->unsaved > s->taken, took_other = false;
	struct lfxbuf_borrow other;

	if (peeked && s->params.kind == LFXBUF_TOPIC)
		take_peeked_of_topic(s);
	else if (peeked)
		took_other = take_peeked_of_queue(s, &other);
	for (size_t i = 0; i < s->held.len / sizeof(*held); i++)
		lfxbuf_give_back(s->h, &held[i]);
	s->held.len = 0;
	s->unsaved = 0;
	s->unsaved_bytes = 0;
	s->taken = took_other;
	if (took_other) {
		/* The peeks have counted all that was missed before the last of them. */
		other.missed = 0;
		put_batch(s, chunk, &other, 1);
		buffer_add(&s->held, &other, sizeof(other));
	}
	return s->taken;
}

void source_put_back(struct source *s)
{
	const struct lfxbuf_borrow *held = (const void *)s->held.data;
	struct lfxbuf_stat own = {}, named = {};
	size_t count = s->taken;
	struct lfxbuf *writer;

	if (!count || lfxbuf_open(&writer, s->name, LFXBUF_WRITE | LFXBUF_NO_MAP, NULL))
		return;
	/* By now the name may be another channel's. */
	if (lfxbuf_stat(s->h, &own) || lfxbuf_stat(writer, &named) || own.id != named.id)
		count = 0;
	for (size_t i = 0; i < count; i++) {
		const struct lfxbuf_borrow *m =
			&held[s->params.kind == LFXBUF_STACK ? count - 1 - i : i];

		if (!lfxbuf_try_write(writer, m->data, m->len))
			s->taken--;
	}
	lfxbuf_close(writer);
}
