// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <sys/param.h>

#include "../cdr.h"
#include "../format.h"
#include "source.h"

/* A batch is also the most that SIGKILL can take from a queue or a stack. */
#define BATCH_MESSAGES 64U
#define BATCH_BYTES (256U << 10)

/* Room for the description of the misfits, which may come with any message. */
#define MISFITS_BYTES 512

#define RING_HEADER_BYTES 8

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

void source_start(struct source *s)
{
	struct lfxbuf_info info = {};
	struct lfxbuf_stat stat = {};

	lfxbuf_info(s->h, &info);
	lfxbuf_stat(s->h, &stat);
	s->last = info.layout.origin + stat.written;
	s->place = info.seen;
	s->capacity = (uint64_t)lfxbuf_capacity(s->h);
	if (s->method == SOURCE_HOLD && header_bytes(s))
		s->capacity /= header_bytes(s);
	s->batch = MIN(BATCH_BYTES / s->params.size + 1, MIN(s->capacity, BATCH_MESSAGES));
	if (s->method != SOURCE_HOLD)
		s->copies = resize(NULL, s->batch, s->params.size);
}

void source_stop(struct source *s)
{
	free(s->copies);
	free(s->held.data);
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

static size_t payload_bound(const struct source *s, size_t len)
{
	return s->type ? cdr_bound(s->type, len) : len;
}

size_t source_bound(const struct source *s, size_t count)
{
	size_t record = MCAP_PREFIX_BYTES + MCAP_MESSAGE_BYTES + payload_bound(s, s->params.size);

	return count * record + MISFITS_BYTES;
}

/* Copy the next message of a lossless topic, or the oldest of a queue, and leave it there. */
static int peek(struct source *s, struct lfxbuf_borrow *m, uint8_t *copy)
{
	size_t size = (size_t)s->params.size;
	uint64_t missed = 0;
	ssize_t len;

	if (s->params.kind == LFXBUF_TOPIC)
		len = lfxbuf_read_next(s->h, copy, size, &s->place, &missed, LFXBUF_NOWAIT);
	else
		len = lfxbuf_read(s->h, copy, size, &s->place);
	/* Unlike a wait, a read does not tell that nothing more can come. */
	if (len == -EAGAIN && s->params.kind == LFXBUF_QUEUE &&
	    lfxbuf_wait_ready(s->h, LFXBUF_READABLE, 0, LFXBUF_NOWAIT) == -EIDRM)
		return -EIDRM;
	if (len < 0)
		return (int)len;
	*m = (struct lfxbuf_borrow){ copy, (size_t)len, s->place, .missed = missed };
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
 * A gap in the numbers has what went to other takers of a queue. @msg->missed has what was
 * held at the start and evicted since, and is right where numbers wrap.
 */
static void count_missed(struct source *s, const struct lfxbuf_borrow *msg)
{
	uint64_t gap = msg->seq > s->last ? msg->seq - s->last - 1 : 0;

	s->missed += MAX(gap, msg->missed);
	s->last = msg->seq;
}

static void put_message(struct source *s, struct buffer *records, const struct lfxbuf_borrow *msg,
			uint64_t time)
{
	struct mcap_message message = {
		.channel_id = s->id,
		/* A gap tells what was missed, even in a file that was never finished. */
		.sequence = (uint32_t)(++s->recorded + s->missed),
		.time = time,
	};
	ssize_t len = -1;

	if (s->type)
		len = cdr_encode(s->type, msg->data, msg->len,
				 mcap_payload_room(records, payload_bound(s, msg->len)));
	if (s->type && len < 0) {
		if (!s->misfits++)
			recording_put_misfits(records, s->misfits_id, s->name);
		message.channel_id = s->misfits_id;
	}
	if (len < 0) {
		memcpy(mcap_payload_room(records, msg->len), msg->data, msg->len);
		len = (ssize_t)msg->len;
	}
	message.payload.len = (size_t)len;
	mcap_put_message(records, &message);
}

static void put_batch(struct source *s, struct buffer *records, const struct lfxbuf_borrow *batch,
		      size_t count, uint64_t epoch)
{
	uint64_t time = epoch + lfxbuf_after(0);

	for (size_t i = 0; i < count; i++) {
		count_missed(s, &batch[i]);
		put_message(s, records, &batch[i], time);
		if (s->method == SOURCE_HOLD)
			s->unsaved_bytes += header_bytes(s) + batch[i].len;
		else if (s->method != SOURCE_READ)
			s->unsaved_bytes += (size_t)s->params.size;
	}
	if (s->method != SOURCE_READ)
		s->unsaved += count;
}

/* Returns 0 if @err only says that there is no message. */
static int note_absence(struct source *s, int err)
{
	if (err == -EPIPE) {
		s->deaths += lfxbuf_peer_died(s->h) == 1;
		return lfxbuf_ack_hangup(s->h); /* another producer may come */
	}
	s->ended = err == -EIDRM;
	return s->ended || err == -EAGAIN || err == -ETIME ? 0 : err;
}

ssize_t source_collect(struct source *s, struct buffer *records, size_t most, uint64_t epoch)
{
	struct lfxbuf_borrow batch[BATCH_MESSAGES];
	ssize_t count;

	/* Running out of memory must not come between taking a message and storing it. */
	most = MIN(most, s->batch);
	buffer_reserve(records, source_bound(s, most));
	buffer_reserve(&s->held, sizeof(batch));

	count = receive_batch(s, batch, most);
	if (count < 0)
		return note_absence(s, (int)count);
	put_batch(s, records, batch, (size_t)count, epoch);
	if (s->method == SOURCE_TAKE)
		s->taken += (size_t)count;
	if (s->method == SOURCE_TAKE || s->method == SOURCE_HOLD)
		buffer_add(&s->held, batch, (size_t)count * sizeof(*batch));
	return count;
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

size_t source_saved(struct source *s, struct buffer *records, uint64_t epoch)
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
		put_batch(s, records, &other, 1, epoch);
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
