// SPDX-License-Identifier: MIT
/*
 * lfxbuf recv and lfxbuf watch. Each round fetches what is there without waiting,
 * and writes it out. Only a round that found nothing sleeps.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "channel.h"
#include "command.h"
#include "output.h"

#define BATCH_BYTES 65536U
#define RING_BATCH 8192U
/* What is taken in one call is kept from other takers, and lost if output fails. */
#define CALL_BATCH 64U

struct receiver {
	struct channel chan;
	struct lfxbuf *h;
	bool takes, raw, terminal;
	uint64_t seq; /* the last version or sequence number seen */

	/* Room for the messages of one system call. */
	char *slots;
	size_t slot_count;

	/* The output of this round, and where each message ends in it. */
	char *text;
	size_t len, count;
	size_t ends[RING_BATCH];
};

static void append(struct receiver *r, const void *data, size_t len)
{
	if (r->terminal) {
		r->len += escape(r->text + r->len, data, len, r->raw ? "\t\n" : "\t");
	} else {
		memcpy(r->text + r->len, data, len);
		r->len += len;
	}
	if (!r->raw)
		r->text[r->len++] = '\n';
	r->ends[r->count++] = r->len;
}

/* Release only the first @count records of this round. */
static void release_first(struct receiver *r, size_t count)
{
	const void *record;

	lfxbuf_rewind(r->h);
	while (count-- && lfxbuf_peek(r->h, &record, LFXBUF_NOWAIT) >= 0)
		lfxbuf_release(r->h);
}

static void write_out(struct receiver *r)
{
	size_t written = output_write(r->text, r->len), whole = 0;
	int err = errno;

	if (written == r->len) {
		r->len = 0;
		r->count = 0;
		return;
	}
	while (r->ends[whole] <= written)
		whole++;
	if (is_kind(&r->chan, LFXBUF_RING))
		release_first(r, whole);
	output_fail(err, r->takes && !is_kind(&r->chan, LFXBUF_RING) ? r->count - whole : 0);
}

/* These three write out up to @most messages. They return how many, or an error. */
static ssize_t pass_ring(struct receiver *r, size_t most)
{
	ssize_t len = 0, count;

	while (r->count < most && r->len < BATCH_BYTES) {
		const void *record;

		len = lfxbuf_peek(r->h, &record, LFXBUF_NOWAIT);
		if (len < 0)
			break;
		append(r, record, (size_t)len);
		lfxbuf_skip(r->h);
	}
	count = (ssize_t)r->count;
	if (!count)
		return len;
	write_out(r);
	lfxbuf_flush(r->h);
	return count;
}

static ssize_t pass_xbuf(struct receiver *r)
{
	size_t size = message_size(&r->chan);
	ssize_t len = r->takes ?
			      lfxbuf_take(r->h, r->slots, size) :
			      lfxbuf_read_next(r->h, r->slots, size, &r->seq, NULL, LFXBUF_NOWAIT);

	if (len < 0)
		return len;
	append(r, r->slots, (size_t)len);
	write_out(r);
	return 1;
}

/* Tell of a gap in a history, at its place among the values. */
static void note_gap(struct receiver *r, uint64_t last, uint64_t next)
{
	if (next == last + 1)
		return;
	write_out(r);
	notice("missed %" PRIu64 " %s of '%s' before number %" PRIu64
	       "; a larger --count would keep more",
	       next - last - 1, next == last + 2 ? "value" : "values", r->chan.stat.name, next);
}

static ssize_t pass_batch(struct receiver *r, size_t most)
{
	size_t size = message_size(&r->chan), count = MIN(most, r->slot_count);
	struct lfxbuf_msg msgs[CALL_BATCH];
	uint64_t last = r->seq;
	ssize_t n;

	for (size_t i = 0; i < count; i++)
		msgs[i] = lfxbuf_msg_of(r->slots + i * size, size);
	n = r->takes ? lfxbuf_take_batch(r->h, msgs, count, LFXBUF_NOWAIT) :
		       lfxbuf_read_batch(r->h, msgs, count, &r->seq, LFXBUF_NOWAIT);
	for (ssize_t i = 0; i < n; i++) {
		if (!r->takes)
			note_gap(r, last, msgs[i].seq);
		last = msgs[i].seq;
		append(r, r->slots + (size_t)i * size, msgs[i].len);
	}
	write_out(r);
	return n;
}

static ssize_t pass(struct receiver *r, size_t most)
{
	ssize_t n;

	hold_signals();
	if (is_kind(&r->chan, LFXBUF_RING))
		n = pass_ring(r, most);
	else if (is_kind(&r->chan, LFXBUF_XBUF))
		n = pass_xbuf(r);
	else
		n = pass_batch(r, most);
	release_signals();
	return n;
}

static enum status receive(struct receiver *r, const struct args *args)
{
	uint64_t wanted = option_or(args, OPT_MESSAGES, UINT64_MAX), received = 0;
	uint64_t timeout = option_or(args, OPT_TIMEOUT, LFXBUF_FOREVER);
	uint64_t deadline = lfxbuf_after(timeout);

	while (received < wanted) {
		/* Asked first, so that the last records of a producer that has left are seen. */
		int64_t peer = lfxbuf_peer(r->h);
		ssize_t n = pass(r, (size_t)MIN(wanted - received, RING_BATCH));

		if (n > 0) {
			received += (uint64_t)n;
			deadline = lfxbuf_after(timeout);
			continue;
		}
		if (n != -EAGAIN && n != -EPIPE && n != -ETIME)
			fail_on(args->name, (int)n);
		/* A producer that left before this consumer came causes no hang-up. */
		if (!args->given[OPT_FOLLOW] &&
		    (n == -EPIPE || (received && peer >= 0 && !(peer & 1))))
			break;
		if (n == -EPIPE)
			lfxbuf_ack_hangup(r->h);
		if (!output_await(lfxbuf_fd(r->h), deadline))
			return not_ready("timed out waiting for '%s'", args->name);
	}
	return STATUS_DONE;
}

/* All memory is had before the first message is taken. */
static void start(struct receiver *r, const struct args *args)
{
	size_t size = message_size(&r->chan);

	r->raw = args->given[OPT_RAW_OUTPUT];
	r->terminal = isatty(STDOUT_FILENO);
	r->slot_count = MIN(4 * BATCH_BYTES / size + 1, CALL_BATCH);
	r->slots = is_kind(&r->chan, LFXBUF_RING) ? NULL : resize(NULL, r->slot_count, size);
	r->text = resize(NULL, BATCH_BYTES + r->slot_count * (size + 1),
			 r->terminal ? ESCAPE_GROWTH : 1);
	output_start();
	r->h = open_channel(&r->chan,
			    (r->takes ? LFXBUF_TAKE : LFXBUF_READ) | stream_flags(&r->chan));
}

static enum status finish(struct receiver *r, enum status status)
{
	lfxbuf_close(r->h);
	free_channel(&r->chan);
	free(r->slots);
	free(r->text);
	return status;
}

static enum status run_recv(const struct args *args)
{
	struct lfxbuf_info info = {};
	struct receiver r = {};

	find_channel(&r.chan, args->name);
	r.takes = !is_kind(&r.chan, LFXBUF_HISTORY);
	start(&r, args);
	lfxbuf_info(r.h, &info);
	r.seq = info.seen;
	return finish(&r, receive(&r, args));
}

static enum status run_watch(const struct args *args)
{
	struct lfxbuf_info info = {};
	struct receiver r = {};

	find_channel(&r.chan, args->name);
	if (!is_kind(&r.chan, LFXBUF_XBUF) && !is_kind(&r.chan, LFXBUF_HISTORY))
		fail("watch does not fit '%s', a %s, whose messages can only be followed by taking them; use recv",
		     args->name, kind_name(r.chan.stat.params.kind));
	start(&r, args);

	/* Start from before attaching: whoever sees this process attached can rely on it. */
	lfxbuf_info(r.h, &info);
	r.seq = info.layout.origin + r.chan.stat.written;
	if (args->given[OPT_INITIAL] && r.chan.stat.fill)
		r.seq--;
	if (is_kind(&r.chan, LFXBUF_XBUF))
		r.seq &= UINT64_MAX >> LFXBUF_WORD_BITS;
	lfxbuf_set_seen(r.h, r.seq);
	return finish(&r, receive(&r, args));
}

const struct command recv_command = {
	.name = "recv",
	.run = run_recv,
	.operands = NAME_ONLY,
	.options = { OPT_RAW_OUTPUT, OPT_MESSAGES, OPT_TIMEOUT, OPT_FOLLOW },
	.summary = "take messages as they come, and print a line for each",
	.details =
		"Take messages and print a line for each, waiting for more. A history is read\n"
		"from its oldest value instead. On a ring it ends once it has seen a producer or\n"
		"a record, the ring is empty and no producer is left.\n",
	.examples = "  lfxbuf recv jobs --count 10 --timeout 2s\n"
		    "  lfxbuf recv audio --raw --follow >capture.pcm\n",
};

const struct command watch_command = {
	.name = "watch",
	.run = run_watch,
	.operands = NAME_ONLY,
	.options = { OPT_MESSAGES, OPT_TIMEOUT, OPT_INITIAL, OPT_RAW_OUTPUT },
	.summary = "print each new value, and leave it there",
	.details = "Print a line for each new value of an xbuf or a history. An xbuf keeps only\n"
		   "its latest value, so a fast writer's others are skipped.\n",
	.examples = "  lfxbuf watch robot/pose --initial\n"
		    "  lfxbuf watch events --count 1 --timeout 5s\n",
};
