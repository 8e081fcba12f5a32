// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <sys/param.h>

#include "../cdr.h"
#include "source.h"
#include "../format.h"

/* A batch is also the most that SIGKILL can take from a queue or a stack. */
#define BATCH_MESSAGES 64U
#define BATCH_BYTES (256U << 10)

/* Room for the description of the misfits, which may come with any message. */
#define MISFITS_BYTES 512

#define RING_HEADER_BYTES 8

static bool is_xbuf(const struct source *s)
{
	return s->params.kind == LFXBUF_XBUF;
}

/* An xbuf's versions have fewer bits than other numbers, and wrap. */
static uint64_t number_mask(const struct source *s)
{
	return is_xbuf(s) ? UINT64_MAX >> LFXBUF_WORD_BITS : UINT64_MAX;
}

/* The bytes that a message of @len takes in a ring, about. */
static size_t ring_bytes(const struct source *s, size_t len)
{
	return s->params.flags & LFXBUF_FIXED ? len : RING_HEADER_BYTES + len;
}

void source_start(struct source *s, uint16_t id, uint16_t misfits_id, struct buffer *definitions)
{
	bool is_fixed = s->params.flags & LFXBUF_FIXED;
	struct lfxbuf_info info = {};

	lfxbuf_info(s->h, &info);
	s->id = id;
	s->misfits_id = misfits_id;
	s->newest_before = info.layout.origin + s->written_before;
	s->capacity = s->params.count;
	if (s->params.kind == LFXBUF_RING)
		s->capacity = info.layout.capacity / ring_bytes(s, is_fixed ? s->params.size : 0);
	s->last = LFXBUF_SEQ_NONE;
	s->told = LFXBUF_SEQ_NONE;
	s->batch = is_xbuf(s) ? 1 : MIN(BATCH_BYTES / s->params.size + 1, BATCH_MESSAGES);
	s->slots = s->method == SOURCE_PEEK ? NULL : resize(NULL, s->batch, s->params.size);
	recording_put_channel(definitions, id, s->name, &s->params, s->type);
}

void source_stop(struct source *s)
{
	free(s->slots);
	s->slots = NULL;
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

static ssize_t peek_records(struct source *s, struct lfxbuf_msg *msgs, size_t most)
{
	for (size_t count = 0; count < most; count++) {
		const void *record;
		ssize_t len = lfxbuf_peek(s->h, &record, LFXBUF_NOWAIT);

		if (len < 0)
			return count ? (ssize_t)count : len;
		msgs[count] = lfxbuf_msg_of(record, (size_t)len);
		msgs[count].len = (uint32_t)len;
		lfxbuf_skip(s->h);
	}
	return (ssize_t)most;
}

static ssize_t fetch(struct source *s, struct lfxbuf_msg *msgs, size_t most)
{
	size_t size = (size_t)s->params.size;
	uint64_t seq = s->last;
	ssize_t len;

	if (s->method == SOURCE_PEEK)
		return peek_records(s, msgs, most);
	for (size_t i = 0; i < most; i++)
		msgs[i] = lfxbuf_msg_of(s->slots + i * size, size);
	if (s->method == SOURCE_TAKE)
		return lfxbuf_take_batch(s->h, msgs, most, LFXBUF_NOWAIT);
	if (!is_xbuf(s))
		return lfxbuf_read_batch(s->h, msgs, most, &seq, LFXBUF_NOWAIT);

	len = lfxbuf_read_next(s->h, s->slots, size, &seq, NULL, LFXBUF_NOWAIT);
	if (len < 0)
		return len;
	msgs[0] = lfxbuf_msg_of(s->slots, size);
	msgs[0].len = (uint32_t)len;
	msgs[0].seq = seq;
	return 1;
}

/* Count the numbers that were passed over on the way to @seq. */
static void count_missed(struct source *s, uint64_t seq)
{
	uint64_t before = s->last == LFXBUF_SEQ_NONE ? s->newest_before : s->last;
	uint64_t gap = (seq - before - 1) & number_mask(s);

	if (s->params.kind == LFXBUF_RING || s->params.kind == LFXBUF_STACK)
		return; /* their messages have no numbers */
	if (s->params.kind == LFXBUF_TOPIC && s->method == SOURCE_TAKE)
		return; /* the recording began when it took its seat */
	/* The first message may be older than the recording, which makes the gap negative. */
	if (gap <= number_mask(s) / 2)
		s->missed += gap;
	s->last = seq;
}

static void put_message(struct source *s, struct buffer *records, const struct lfxbuf_msg *msg,
			uint64_t time)
{
	const uint8_t *data = (const uint8_t *)(uintptr_t)msg->data;
	struct mcap_message message = {
		.channel_id = s->id,
		/* A gap tells what was missed, even in a file that was never finished. */
		.sequence = (uint32_t)(++s->recorded + s->missed),
		.time = time,
	};
	ssize_t len = -1;

	if (s->type)
		len = cdr_encode(s->type, data, msg->len,
				 mcap_payload_room(records, payload_bound(s, msg->len)));
	if (s->type && len < 0) {
		if (!s->misfits++)
			recording_put_misfits(records, s->misfits_id, s->name);
		message.channel_id = s->misfits_id;
	}
	if (len < 0) {
		memcpy(mcap_payload_room(records, msg->len), data, msg->len);
		len = msg->len;
	}
	message.payload.len = (size_t)len;
	mcap_put_message(records, &message);
}

ssize_t source_collect(struct source *s, struct buffer *records, size_t most, uint64_t epoch)
{
	struct lfxbuf_msg msgs[BATCH_MESSAGES];
	uint64_t time;
	ssize_t count;

	/* Running out of memory must not come between taking a message and storing it. */
	most = MIN(most, s->batch);
	mcap_make_room(records, source_bound(s, most));

	count = fetch(s, msgs, most);
	if (count == -EPIPE)
		return lfxbuf_ack_hangup(s->h); /* another producer may come */
	if (count < 0)
		return count == -EAGAIN || count == -ETIME ? 0 : count;

	time = epoch + lfxbuf_after(0);
	for (ssize_t i = 0; i < count; i++) {
		count_missed(s, msgs[i].seq);
		put_message(s, records, &msgs[i], time);
		if (s->method != SOURCE_READ) {
			s->unsaved++;
			s->unsaved_bytes += ring_bytes(s, msgs[i].len);
		}
	}
	return count;
}

void source_saved(struct source *s)
{
	if (s->method == SOURCE_PEEK && s->unsaved)
		lfxbuf_flush(s->h);
	s->unsaved = 0;
	s->unsaved_bytes = 0;
}

int source_poll_fd(struct source *s)
{
	if (s->method == SOURCE_READ && s->told != s->last) {
		lfxbuf_set_seen(s->h, s->last);
		s->told = s->last;
	}
	return lfxbuf_fd(s->h);
}
