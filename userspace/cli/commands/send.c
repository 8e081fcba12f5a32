// SPDX-License-Identifier: MIT
/* lfxbuf send: standard input, cut into messages and published in batches. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "../await.h"
#include "../command.h"
#include "../json/fields.h"
#include "../term/input.h"
#include "../json/reader.h"

#define BATCH 1024U
#define BATCH_BYTES 65536U
#define CROWDED_PAUSE_US 1000

struct sender {
	struct channel chan;
	struct lfxbuf *h;
	struct input input;
	uint64_t timeout;
	bool follow;
	int64_t peer_base; /* lfxbuf_peer() before the first consumer that counts */
	uint64_t sent;
	size_t queued;
	struct lfxbuf_msg batch[BATCH];

	struct buffer encoded; /* the queued messages, if they are made from values */
};

static ssize_t publish(struct sender *s, struct lfxbuf_msg *msgs, size_t count, uint64_t deadline)
{
	int err;

	if (!s->follow && consumer_has_gone(s->h, s->peer_base))
		return -EPIPE;
	if (!is_kind(&s->chan, LFXBUF_XBUF))
		return lfxbuf_write_batch(s->h, msgs, count, deadline);
	err = lfxbuf_write(s->h, (const void *)(uintptr_t)msgs->data, msgs->size);
	return err ? err : 1;
}

/* Do all lanes belong to writers that keep them until they close? Then waiting is no use. */
static bool all_lanes_are_held(const struct sender *s)
{
	struct channel now;
	size_t held = 0;

	if (is_kind(&s->chan, LFXBUF_XBUF))
		return true;
	find_channel(&now, s->chan.stat.name);
	for (size_t i = 0; i < now.listed; i++)
		held += now.holders[i].lane >= 0;
	free_channel(&now);
	return held >= s->chan.stat.params.writers;
}

static _Noreturn void fail_without_taker(const struct sender *s, uint64_t sent)
{
	if (is_kind(&s->chan, LFXBUF_RING))
		fail("the consumer of '%s' has gone, with %" PRIu64
		     " messages sent; start another and send the rest, or use --follow",
		     s->chan.stat.name, sent);
	fail("'%s' is full and has no lossless subscriber, with %" PRIu64
	     " messages sent; start one and send the rest, or use --follow to wait for one",
	     s->chan.stat.name, sent);
}

static void flush(struct sender *s)
{
	uint64_t deadline = lfxbuf_after(s->timeout);

	for (size_t done = 0; done < s->queued;) {
		ssize_t n = publish(s, s->batch + done, s->queued - done, deadline);
		bool crowded = n == -ETIME || (n == -EUSERS && !all_lanes_are_held(s));

		if (n >= 0) {
			done += (size_t)n;
			deadline = lfxbuf_after(s->timeout);
		} else if (n == -ETIMEDOUT || (crowded && lfxbuf_after(0) >= deadline)) {
			exit(not_ready("timed out waiting for room in '%s', with %" PRIu64
				       " messages sent",
				       s->chan.stat.name, s->sent + done));
		} else if (n == -EPIPE) {
			fail_without_taker(s, s->sent + done);
		} else if (crowded) {
			usleep(CROWDED_PAUSE_US);
		} else {
			fail_on(s->chan.stat.name, (int)n);
		}
	}
	s->sent += s->queued;
	s->queued = 0;
}

/* @data has to stay until the next flush(). @what is "line" or the like. */
static void queue(struct sender *s, const char *what, const char *data, size_t len)
{
	char *misfit = describe_misfit(&s->chan, len);

	if (misfit) {
		flush(s);
		fail("%s %" PRIu64 " %s, so sending stopped before it; %s%s", what, s->sent + 1,
		     misfit, strcmp(what, "line") != 0 ? "" : "use --raw, or ",
		     misfit_way_out(&s->chan, len));
	}
	s->batch[s->queued++] = lfxbuf_msg_of(data, len);
	if (s->queued == BATCH)
		flush(s);
}

static void send_lines(struct sender *s)
{
	const char *line;
	ssize_t len;

	while ((len = input_line(&s->input, &line, message_size(&s->chan))) >= 0)
		queue(s, "line", line, (size_t)len);
}

/* Can a reader put pieces of any length together again? Not where one replaces another. */
static bool carries_streams(const struct channel *chan)
{
	if (chan->type || has_flag(chan, LFXBUF_FIXED | LFXBUF_OVERWRITE))
		return false;
	return !is_kind(chan, LFXBUF_XBUF) && !keeps_numbered(chan);
}

/* A lossless topic gets whole frames while the input lasts, but loses no tail either. */
static bool takes_short_piece(struct sender *s, bool at_end)
{
	/* In a stream, a short message is better than a late one. */
	if (carries_streams(&s->chan))
		return at_end || !input_await(&s->input, 0);
	return at_end && has_flag(&s->chan, LFXBUF_LOSSLESS) && !s->chan.type;
}

/* Queue the messages in @data, and return how many bytes that used. */
static size_t cut_stream(struct sender *s, const char *data, size_t len, bool at_end)
{
	size_t size = message_size(&s->chan), used = 0;

	for (; len - used >= size; used += size)
		queue(s, "piece", data + used, size);
	if (used < len && takes_short_piece(s, at_end)) {
		queue(s, "piece", data + used, len - used);
		used = len;
	}
	return used;
}

static _Noreturn void fail_partial(const struct channel *chan, size_t len)
{
	const char *what = has_flag(chan, LFXBUF_FIXED) ? "record" : "message";

	fail("the input ends with a partial %s, %zu of %zu bytes, which was not sent to '%s'; pad it to whole %ss%s",
	     what, len, message_size(chan), chan->stat.name, what,
	     describe_misfit(chan, len) ? "" : ", or use write for a short one");
}

static void send_bytes(struct sender *s)
{
	const struct buffer *bytes = &s->input.bytes;

	do {
		bool at_end = !input_read(&s->input);

		s->input.used = cut_stream(s, bytes->data, bytes->len, at_end);
	} while (!s->input.at_end);
	flush(s);
	if (s->input.used < bytes->len)
		fail_partial(&s->chan, bytes->len - s->input.used);
}

static _Noreturn void fail_at_line(struct sender *s, uint64_t line, const char *problem)
{
	flush(s);
	fail("sending to '%s' stopped before line %" PRIu64 ": %s", s->chan.stat.name, line,
	     problem);
}

/* Queue the message that has been appended to s->encoded from @start on. */
static void queue_encoded(struct sender *s, size_t start)
{
	pad_record(&s->chan, &s->encoded, start);
	queue(s, "value", s->encoded.data + start, s->encoded.len - start);
	if (s->encoded.len > BATCH_BYTES) {
		flush(s);
		s->encoded.len = 0;
	}
}

static bool is_blank(const char *line, size_t len)
{
	while (len && isspace((unsigned char)line[len - 1]))
		len--;
	return !len;
}

static void send_plain_values(struct sender *s)
{
	size_t size = message_size(&s->chan), limit = text_limit(s->chan.type, size);
	const char *line;
	ssize_t len;

	while ((len = input_line(&s->input, &line, limit)) >= 0) {
		size_t start = s->encoded.len;
		char *problem;

		if ((size_t)len > limit)
			fail_at_line(s, s->input.lines, "it is too long; bytes need --raw");
		if (!is_text_type(s->chan.type) && is_blank(line, (size_t)len))
			continue;
		problem = append_plain_message(&s->encoded, s->chan.type, size, line, (size_t)len);
		if (problem)
			fail_at_line(s, s->input.lines, text_of("%s; bytes need --raw", problem));
		queue_encoded(s, start);
	}
}

/* An object may span lines, as it does when jq prints it. */
static void send_objects(struct sender *s)
{
	while (skip_to_json(&s->input)) {
		size_t start = s->encoded.len;
		uint64_t line = s->input.lines + 1;
		char *problem = append_next_message(&s->encoded, s->chan.type,
						    message_size(&s->chan), &s->input);

		if (problem)
			fail_at_line(s, line, problem);
		queue_encoded(s, start);
	}
}

/* No message waits for input that may be slow to come. */
static void before_read(void *sender)
{
	flush(sender);
}

static enum status run_send(const struct args *args)
{
	struct sender s = { .timeout = option_or(args, "--timeout", LFXBUF_FOREVER) };
	bool raw = option_given(args, "--raw"), json = option_given(args, "--json");
	bool plain;

	find_or_await(&s.chan, args, deadline_of(args));
	require_messages(&s.chan);
	plain = takes_plain_values(&s.chan, args);
	/* There is always room for one more message, so those that are queued never move. */
	if (json || plain)
		buffer_reserve(&s.encoded, BATCH_BYTES + message_size(&s.chan));
	s.input = standard_input(!raw);
	s.input.before_read = before_read;
	s.input.context = &s;
	s.follow = option_given(args, "--follow") &&
		   (is_kind(&s.chan, LFXBUF_RING) || has_flag(&s.chan, LFXBUF_LOSSLESS));
	/* Mapping a kind other than a ring would hold a lane, or bring nothing. */
	s.h = open_channel(&s.chan, LFXBUF_WRITE |
					    (is_kind(&s.chan, LFXBUF_RING) ? 0 : LFXBUF_NO_MAP) |
					    (s.follow ? LFXBUF_NO_HANGUP : 0));
	stop_keeping_awaited();
	s.peer_base = peer_base_of(s.h);

	if (json)
		send_objects(&s);
	else if (plain)
		send_plain_values(&s);
	else if (raw)
		send_bytes(&s);
	else
		send_lines(&s);
	flush(&s);
	/* Only a whole input gets here. Any other end shows to readers as a death. */
	lfxbuf_close(s.h);
	return STATUS_DONE;
}

const struct command send_command = {
	.name = "send",
	.run = run_send,
	.operands = NAME_ONLY,
	.options = {
		{ "--raw", NULL, "cut a byte stream into messages" },
		{ "--json", NULL, "take JSON objects whose keys are the type's fields" },
		{ "--timeout", &time_value, "the longest wait for room for one message, or 0" },
		{ "--follow", NULL, "ring, lossless topic: wait for the next to take from it" },
		WAIT_OPTION,
	},
	.summary = "publish standard input, a message per line",
	.details = "Publish each line of standard input, less its LF or CRLF, waiting for room. For a\n"
		   "type of one field, each line is a value. It fails if a ring's consumer has gone,\n"
		   "or if a lossless topic is full and has no lossless subscriber.\n",
	.examples = "  find . -name '*.wav' | lfxbuf send jobs --timeout 5s\n"
		    "  lfxbuf send robot/pose --json <poses.jsonl\n"
		    "  arecord -t raw -f cd | lfxbuf send audio --raw\n",
};
