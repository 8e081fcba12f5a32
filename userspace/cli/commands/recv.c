// SPDX-License-Identifier: MIT
/*
 * lfxbuf recv and lfxbuf watch. Each round fetches what is there without waiting,
 * and writes it out. Only a round that found nothing sleeps.
 */
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "../channel.h"
#include "../command.h"
#include "../json/fields.h"
#include "../term/output.h"

#define ROUND_BYTES 65536U
#define ROUND_MESSAGES 8192U
/* What is taken as a copy is kept from other takers, and lost if output fails. */
#define ROUND_TAKEN 64U

/* poll() does not tell when a writer leaves, so on a terminal they are counted this often. */
#define WRITERS_PERIOD_NS 250000000U

/* How much of a message that is skipped is shown. */
#define EXCERPT_BYTES 32U

/* A message of this round, and where it ends in the output. */
struct pending {
	struct lfxbuf_borrow message;
	size_t end;
};

struct receiver {
	struct channel chan;
	struct lfxbuf *h;
	bool takes, raw, json, terminal;
	bool fields;  /* messages are printed by their fields */
	bool skipped; /* a message was not a value of the type */

	/* When to count the writers next, or LFXBUF_FOREVER, and what that has shown. */
	uint64_t count_writers_at;
	bool has_writers, had_writers;

	char *copy; /* room for a message that is not received in place */

	/* The output of this round, and its messages. */
	struct buffer text;
	struct pending *pending;
	size_t count;
	size_t taken; /* how many of them are in this process alone */
};

/* Any writer that states no type can publish such a message. Those after it are still good. */
static void skip_message(struct receiver *r, const char *data, size_t len)
{
	char excerpt[EXCERPT_BYTES * 2 + 1] = "";
	char *misfit = describe_misfit(&r->chan, len);

	for (size_t i = 0; i < MIN(len, EXCERPT_BYTES); i++)
		snprintf(excerpt + 2 * i, 3, "%02x", (unsigned char)data[i]);
	notice("skipped a message of %zu byte%s (%s%s) that %s; leave out --json to get such bytes",
	       len, plural(len), excerpt, len > EXCERPT_BYTES ? "..." : "", misfit);
	free(misfit);
	r->skipped = true;
}

static void append_bytes(struct receiver *r, const char *data, size_t len)
{
	if (r->terminal)
		r->text.len += escape(buffer_reserve(&r->text, len * ESCAPE_GROWTH), data, len,
				      r->raw ? "\t\n" : "\t");
	else
		buffer_add(&r->text, data, len);
	if (!r->raw)
		buffer_add_text(&r->text, "\n");
}

static void append(struct receiver *r, const struct lfxbuf_borrow *m)
{
	if (r->fields && append_fields(&r->text, r->chan.type, r->json, m->data, m->len))
		buffer_add_text(&r->text, "\n");
	else if (r->json)
		skip_message(r, m->data, m->len);
	else
		append_bytes(r, m->data, m->len);
	r->pending[r->count++] = (struct pending){ *m, r->text.len };
	r->taken += r->takes && m->data == r->copy;
}

/* A message that is held in place, and not written whole, stays in the channel. */
static void write_out(struct receiver *r)
{
	size_t written = output_write(r->text.data, r->text.len), whole = 0;
	int err = errno;

	while (whole < r->count && r->pending[whole].end <= written)
		lfxbuf_give_back(r->h, &r->pending[whole++].message);
	if (written < r->text.len)
		output_fail(err, r->taken ? r->count - whole : 0);
	r->text.len = 0;
	r->count = 0;
	r->taken = 0;
}

/* Tell of a gap in a history or a topic, at its place among the values. */
static void note_gap(struct receiver *r, const struct lfxbuf_borrow *m)
{
	if (!m->missed || !keeps_numbered(&r->chan))
		return;
	write_out(r);
	notice("missed %llu value%s of '%s' before number %llu; a larger --count would keep more",
	       m->missed, plural(m->missed), r->chan.stat.name, m->seq);
}

/* Write out up to @most messages. Returns how many, or if there was none the error. */
static ssize_t pass(struct receiver *r, size_t most)
{
	size_t count = 0;
	int err = 0;

	hold_signals();
	while (count < most && r->text.len < ROUND_BYTES && r->taken < ROUND_TAKEN) {
		struct lfxbuf_borrow m;

		err = lfxbuf_receive_in_place(r->h, &m, r->copy, message_size(&r->chan),
					      LFXBUF_NOWAIT);
		if (err)
			break;
		note_gap(r, &m);
		append(r, &m);
		count++;
	}
	write_out(r);
	release_signals();
	return count ? (ssize_t)count : err;
}

static void count_writers(struct receiver *r)
{
	if (r->count_writers_at == LFXBUF_FOREVER || lfxbuf_after(0) < r->count_writers_at)
		return;
	r->has_writers = lfxbuf_writers(r->h) > 0;
	r->had_writers |= r->has_writers;
	r->count_writers_at = lfxbuf_after(WRITERS_PERIOD_NS);
}

/* Sleep until another round is due. Returns false once @deadline has passed. */
static bool await_round(struct receiver *r, uint64_t deadline)
{
	if (r->had_writers && !r->has_writers) {
		notice("the last writer of '%s' has gone; waiting for another", r->chan.stat.name);
		r->had_writers = false;
	}
	return output_await(lfxbuf_fd(r->h), MIN(deadline, r->count_writers_at)) ||
	       r->count_writers_at < deadline;
}

static enum status receive(struct receiver *r, const struct args *args)
{
	uint64_t wanted = option_or(args, "--count", UINT64_MAX), received = 0;
	uint64_t timeout = option_or(args, "--timeout", LFXBUF_FOREVER);
	uint64_t deadline = lfxbuf_after(timeout);

	while (received < wanted) {
		/* Asked first, so that the last messages of a writer that has left are seen. */
		int64_t peer = lfxbuf_peer(r->h);
		ssize_t n;

		count_writers(r);
		n = pass(r, (size_t)MIN(wanted - received, ROUND_MESSAGES));
		if (n > 0) {
			received += (uint64_t)n;
			deadline = lfxbuf_after(timeout);
			continue;
		}
		if (n != -EAGAIN && n != -EPIPE && n != -ETIME)
			fail_on(args->name, (int)n);
		/* A producer that left before this consumer came causes no hang-up. */
		if (!option_given(args, "--follow") &&
		    (n == -EPIPE || (received && peer >= 0 && !(peer & 1))))
			break;
		if (n == -EPIPE)
			lfxbuf_ack_hangup(r->h);
		if (!await_round(r, deadline))
			return not_ready("timed out waiting for '%s'", args->name);
	}
	return STATUS_DONE;
}

/* Memory for the bytes is had before the first message is taken. */
static void start(struct receiver *r, const struct args *args)
{
	size_t size = message_size(&r->chan);
	bool keeps_values = is_kind(&r->chan, LFXBUF_XBUF) || keeps_numbered(&r->chan);

	r->count_writers_at = keeps_values && isatty(STDERR_FILENO) ? 0 : LFXBUF_FOREVER;
	r->raw = option_given(args, "--raw");
	r->json = option_given(args, "--json");
	r->terminal = isatty(STDOUT_FILENO);
	r->fields = r->chan.type && (r->json || (r->terminal && !r->raw));
	r->copy = resize(NULL, 1, size);
	r->pending = resize(NULL, ROUND_MESSAGES, sizeof(*r->pending));
	buffer_reserve(&r->text, (ROUND_BYTES + size + 1) * (r->terminal ? ESCAPE_GROWTH : 1));
	output_start();
}

static enum status finish(struct receiver *r, enum status status)
{
	lfxbuf_close(r->h);
	return r->skipped ? STATUS_ERROR : status;
}

/* A lossless subscriber can stall writers, so one without write permission only reads. */
static void open_for_recv(struct receiver *r)
{
	if (has_flag(&r->chan, LFXBUF_LOSSLESS))
		r->h = open_channel_if_permitted(&r->chan, LFXBUF_TAKE);
	r->takes = r->h || !keeps_numbered(&r->chan);
	if (!r->h)
		r->h = open_channel(&r->chan, r->takes ? LFXBUF_TAKE : LFXBUF_READ);
}

static enum status run_recv(const struct args *args)
{
	struct receiver r = {};

	find_for_stream(&r.chan, args);
	start(&r, args);
	open_for_recv(&r);
	if (is_kind(&r.chan, LFXBUF_XBUF) && isatty(STDERR_FILENO))
		notice("recv takes each value of the xbuf '%s' away from all its readers; 'lfxbuf watch' leaves it there",
		       args->name);
	return finish(&r, receive(&r, args));
}

/* How many of the values that were there at the start are to be printed. */
static uint64_t values_to_repeat(const struct receiver *r, const struct args *args, bool was_absent)
{
	/* All that is in a channel that was waited for is new. */
	if (was_absent)
		return r->chan.stat.fill;
	return option_given(args, "--initial") && r->chan.stat.fill;
}

static enum status run_watch(const struct args *args)
{
	struct lfxbuf_info info = {};
	struct receiver r = {};
	bool was_absent = find_for_stream(&r.chan, args);
	uint64_t seen;

	if (!is_kind(&r.chan, LFXBUF_XBUF) && !keeps_numbered(&r.chan))
		fail("watch does not fit '%s', a %s, whose messages can only be followed by taking them; use recv",
		     args->name, lfxbuf_kind_name(r.chan.stat.params.kind));
	start(&r, args);
	r.h = open_channel(&r.chan, LFXBUF_READ);

	/* Start from before attaching: whoever sees this process attached can rely on it. */
	lfxbuf_info(r.h, &info);
	seen = info.layout.origin + r.chan.stat.written - values_to_repeat(&r, args, was_absent);
	if (is_kind(&r.chan, LFXBUF_XBUF))
		seen &= UINT64_MAX >> LFXBUF_WORD_BITS;
	lfxbuf_set_seen(r.h, seen);
	return finish(&r, receive(&r, args));
}

const struct command recv_command = {
	.name = "recv",
	.run = run_recv,
	.operands = NAME_ONLY,
	.options = {
		{ "--raw", NULL, "print the bytes alone, without newlines" },
		{ "--json", NULL, "print JSON objects whose keys are the type's fields" },
		{ "--count", &count_value, "end after N messages" },
		{ "--timeout", &time_value, "the longest wait for one message, or 0" },
		{ "--follow", NULL, "ring: carry on when the producer has gone" },
		WAIT_OPTION,
	},
	.summary = "take messages as they come, and print a line for each",
	.details =
		"Take messages and print a line for each, waiting for more. A history or a topic\n"
		"is read from its oldest value instead; of a lossless topic it gets every message\n"
		"from now on. On a ring it ends once it has seen a producer or a record, the ring\n"
		"is empty and no producer is left.\n",
	.examples = "  lfxbuf recv jobs --count 10 --timeout 2s\n"
		    "  lfxbuf recv audio --raw --follow >capture.pcm\n",
};

const struct command watch_command = {
	.name = "watch",
	.run = run_watch,
	.operands = NAME_ONLY,
	.options = {
		{ "--count", &count_value, "end after N messages" },
		{ "--timeout", &time_value, "the longest wait for one message, or 0" },
		{ "--initial", NULL, "begin with the present value" },
		{ "--raw", NULL, "print the bytes alone, without newlines" },
		{ "--json", NULL, "print JSON objects whose keys are the type's fields" },
		WAIT_OPTION,
	},
	.summary = "print each new value, and leave it there",
	.details =
		"Print a line for each new value of an xbuf, a history or a topic. An xbuf keeps\n"
		"only its latest value, so a fast writer's others are skipped.\n",
	.examples = "  lfxbuf watch robot/pose --initial\n"
		    "  lfxbuf watch robot/pose --wait --json | jq .x\n"
		    "  lfxbuf watch events --count 1 --timeout 5s\n",
};
