// SPDX-License-Identifier: MIT
/* lfxbuf send: standard input, cut into messages and published in batches. */
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "channel.h"
#include "command.h"
#include "input.h"

#define READ_BYTES 65536U
#define BATCH 1024U
#define CROWDED_PAUSE_US 1000

struct sender {
	struct channel chan;
	struct lfxbuf *h;
	int64_t peer_base; /* lfxbuf_peer() before the first consumer that counts */
	uint64_t sent;
	size_t queued;
	struct lfxbuf_msg batch[BATCH];
};

/* A mapped producer would not otherwise notice before the ring is full. */
static bool consumer_has_gone(const struct sender *s)
{
	int64_t peer = lfxbuf_peer(s->h);

	return peer >= 0 && !(peer & 1) && peer != s->peer_base;
}

static ssize_t publish(struct sender *s, struct lfxbuf_msg *msgs, size_t count)
{
	int err;

	if (consumer_has_gone(s))
		return -EPIPE;
	if (!is_kind(&s->chan, LFXBUF_XBUF))
		return lfxbuf_write_batch(s->h, msgs, count, LFXBUF_FOREVER);
	err = lfxbuf_write(s->h, (const void *)(uintptr_t)msgs->data, msgs->size);
	return err ? err : 1;
}

static void flush(struct sender *s)
{
	for (size_t done = 0; done < s->queued;) {
		ssize_t n = publish(s, s->batch + done, s->queued - done);

		if (n >= 0)
			done += (size_t)n;
		else if (n == -EPIPE)
			fail("the consumer of '%s' has gone, with %" PRIu64
			     " messages sent; start another, and send the rest",
			     s->chan.stat.name, s->sent + done);
		/* Only an xbuf's lanes can be held for longer than a call. */
		else if (n == -ETIME || (n == -EUSERS && !is_kind(&s->chan, LFXBUF_XBUF)))
			usleep(CROWDED_PAUSE_US);
		else
			fail_on(s->chan.stat.name, (int)n);
	}
	s->sent += s->queued;
	s->queued = 0;
}

/* @data has to stay until the next flush(). */
static void queue(struct sender *s, const char *data, size_t len)
{
	s->batch[s->queued++] = lfxbuf_msg_of(data, len);
	if (s->queued == BATCH)
		flush(s);
}

static _Noreturn void fail_line(struct sender *s, size_t len)
{
	size_t size = message_size(&s->chan);

	flush(s);
	if (len > size)
		fail("line %" PRIu64
		     " is too long for '%s', whose limit is %zu bytes, so sending stopped before it; use --raw, or a channel with a larger --size",
		     s->sent + 1, s->chan.stat.name, size);
	fail("line %" PRIu64
	     " has %zu bytes, but the records of '%s' have exactly %zu, so sending stopped before it; use --raw, or a ring without --fixed",
	     s->sent + 1, len, s->chan.stat.name, size);
}

/* These two queue the messages in @data, and return how many bytes that used. */
static size_t cut_lines(struct sender *s, const char *data, size_t len, bool at_end)
{
	size_t size = message_size(&s->chan), used = 0;

	while (used < len) {
		const char *line = data + used, *newline = memchr(line, '\n', len - used);
		size_t n = newline ? (size_t)(newline - line) : len - used;

		if (!newline && !at_end && n <= size)
			break;
		if (n > size || (n < size && has_flag(&s->chan, LFXBUF_FIXED)))
			fail_line(s, n);
		queue(s, line, n);
		used += n + !!newline;
	}
	return used;
}

static size_t cut_stream(struct sender *s, const char *data, size_t len, bool at_end)
{
	size_t size = message_size(&s->chan), used = 0;

	for (; len - used >= size; used += size)
		queue(s, data + used, size);
	/* A short message is better than a late one. */
	if (used < len && !has_flag(&s->chan, LFXBUF_FIXED) && (at_end || !input_is_ready())) {
		queue(s, data + used, len - used);
		used = len;
	}
	return used;
}

static enum status run_send(const struct args *args)
{
	struct lfxbuf_info info = {};
	struct sender s = {};
	size_t len = 0, n;
	char *buf;

	find_channel(&s.chan, args->name);
	/* What is left over from one read is never more than a message. */
	buf = resize(NULL, message_size(&s.chan) + READ_BYTES, 1);
	s.h = open_channel(&s.chan, LFXBUF_WRITE | stream_flags(&s.chan));
	lfxbuf_info(s.h, &info);
	s.peer_base = (int64_t)info.peer_base;

	do {
		size_t used;

		n = input_read(buf + len, READ_BYTES);
		len += n;
		used = (args->given[OPT_RAW_INPUT] ? cut_stream : cut_lines)(&s, buf, len, !n);
		flush(&s);
		len -= used;
		if (used)
			memmove(buf, buf + used, len);
	} while (n);

	if (len)
		fail("the input ends with a partial record, %zu of %zu bytes, which was not sent to '%s'; pad it to whole records",
		     len, message_size(&s.chan), args->name);
	lfxbuf_close(s.h);
	free_channel(&s.chan);
	free(buf);
	return STATUS_DONE;
}

const struct command send_command = {
	.name = "send",
	.run = run_send,
	.operands = NAME_ONLY,
	.options = { OPT_RAW_INPUT },
	.summary = "publish standard input, a message per line",
	.details = "Publish each line of standard input, less its newline, waiting for room. On a\n"
		   "ring it fails if a consumer that it has seen is gone.\n",
	.examples = "  find . -name '*.wav' | lfxbuf send jobs\n"
		    "  arecord -t raw -f cd | lfxbuf send audio --raw\n",
};
