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

void source_start(struct source *s)
{
	struct lfxbuf_info info = {};
	struct lfxbuf_stat stat = {};

	lfxbuf_info(s->h, &info);
	lfxbuf_stat(s->h, &stat);
	s->last = info.layout.origin + stat.written;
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

static size_t payload_bound(const struct source *s, size_t len)
{
	return s->type ? cdr_bound(s->type, len) : len;
}

size_t source_bound(const struct source *s, size_t count)
{
	size_t record = MCAP_PREFIX_BYTES + MCAP_MESSAGE_BYTES + payload_bound(s, s->params.size);

	return count * record + MISFITS_BYTES;
}

/* Returns how many messages it got, or the error of the first. */
static ssize_t receive_batch(struct source *s, struct lfxbuf_borrow *batch, size_t most)
{
	size_t size = (size_t)s->params.size;

	for (size_t i = 0; i < most; i++) {
		uint8_t *copy = s->copies ? s->copies + i * size : NULL;
		int err = lfxbuf_receive_in_place(s->h, &batch[i], copy, size, LFXBUF_NOWAIT);

		if (err)
			return i ? (ssize_t)i : err;
	}
	return (ssize_t)most;
}

/*
 * A gap in the numbers says more than @msg->missed: it has what went to other takers of a
 * queue, and at the start nothing older than the recording. But numbers can wrap.
 */
static void count_missed(struct source *s, const struct lfxbuf_borrow *msg)
{
	if (msg->seq > s->last)
		s->missed += msg->seq - s->last - 1;
	else if (s->recorded)
		s->missed += msg->missed;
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

ssize_t source_collect(struct source *s, struct buffer *records, size_t most, uint64_t epoch)
{
	struct lfxbuf_borrow batch[BATCH_MESSAGES];
	uint64_t time;
	ssize_t count;

	/* Running out of memory must not come between taking a message and storing it. */
	most = MIN(most, s->batch);
	buffer_reserve(records, source_bound(s, most));

	count = receive_batch(s, batch, most);
	if (count == -EPIPE)
		return lfxbuf_ack_hangup(s->h); /* another producer may come */
	if (count < 0)
		return count == -EAGAIN || count == -ETIME ? 0 : count;

	time = epoch + lfxbuf_after(0);
	for (ssize_t i = 0; i < count; i++) {
		count_missed(s, &batch[i]);
		put_message(s, records, &batch[i], time);
		if (s->method != SOURCE_READ) {
			s->unsaved++;
			s->unsaved_bytes += header_bytes(s) + batch[i].len;
		}
	}
	if (s->method == SOURCE_HOLD)
		buffer_add(&s->held, batch, (size_t)count * sizeof(*batch));
	return count;
}

void source_saved(struct source *s)
{
	const struct lfxbuf_borrow *held = (const void *)s->held.data;

	for (size_t i = 0; i < s->held.len / sizeof(*held); i++)
		lfxbuf_give_back(s->h, &held[i]);
	s->held.len = 0;
	s->unsaved = 0;
	s->unsaved_bytes = 0;
}
