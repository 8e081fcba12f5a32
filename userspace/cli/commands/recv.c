// SPDX-License-Identifier: MIT
/*
 * lfxbuf recv and lfxbuf watch. Each round fetches what is there without waiting,
 * and writes it out. Only a round that found nothing sleeps.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "../await.h"
#include "../command.h"
#include "../json/fields.h"
#include "../json/outline.h"
#include "../put_back.h"
#include "../term/output.h"
#include "../writers.h"

#define ROUND_BYTES 65536U
#define ROUND_MESSAGES 8192U
/* What has left a queue or a stack is kept from other takers until it is written. */
#define ROUND_REMOVED 64U
/* The most room for the messages of one system call. */
#define BATCH_BYTES 262144U

/* How much of a message that is skipped is shown. */
#define EXCERPT_BYTES 32U

/* How a message is got, and so what becomes of one that cannot be written. */
enum method {
	FOLLOW,	    /* it is only read */
	HOLD,	    /* a ring keeps it until it is given back */
	READ_AHEAD, /* a lossless subscriber reads it, and moves past it once it is written */
	REMOVE,	    /* it has left a queue or a stack, and is put back */
};

struct receiver {
	struct channel chan;
	struct lfxbuf *h;
	enum method method;
	bool raw, json, terminal;
	bool follow;	/* it outlasts its writers */
	bool fields;	/* messages are printed by their fields */
	bool skipped;	/* a message was not a value of the type */
	bool cut_short; /* the writer of the last message has died */
	bool has_slept;
	struct writers writers;

	uint64_t last_read; /* READ_AHEAD: the number of the last message fetched */
	size_t batch; /* REMOVE: how many one system call may take, or 0 to take them singly */

	/* The output of this round, its messages, and where each ends in the output. */
	struct buffer text;
	struct lfxbuf_borrow *messages;
	size_t *ends;
	size_t count;
	struct buffer copies; /* the bytes of those that were removed, and room for one more */
};

/* Any writer that states no type can publish such a message. Those after it are still good. */
static void skip_message(struct receiver *r, const char *data, size_t len, const char *problem)
{
	char excerpt[EXCERPT_BYTES * 2 + 1] = "";
	char *misfit = describe_non_value(&r->chan, len, problem);

	for (size_t i = 0; i < MIN(len, EXCERPT_BYTES); i++)
		snprintf(excerpt + 2 * i, 3, "%02x", (unsigned char)data[i]);
	notice("skipped a message of %zu byte%s (%s%s) that %s; " BYTES_WAY_OUT, len, plural(len),
	       excerpt, len > EXCERPT_BYTES ? "..." : "", misfit);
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

static void append_value(struct receiver *r, const char *data, size_t len)
{
	char *problem = append_fields(&r->text, r->chan.type, r->json, data, len);

	if (problem && needs_values(&r->chan, r->json))
		skip_message(r, data, len, problem);
	else if (problem)
		append_bytes(r, data, len);
	else if (!r->json && outline_takes_lines(r->chan.type))
		buffer_add_text(&r->text, "\n---\n");
	else
		buffer_add_text(&r->text, "\n");
	free(problem);
}

static void append(struct receiver *r, const struct lfxbuf_borrow *m)
{
	if (r->fields)
		append_value(r, m->data, m->len);
	else
		append_bytes(r, m->data, m->len);
	r->messages[r->count] = *m;
	r->ends[r->count++] = r->text.len;
	if (r->method == REMOVE)
		r->copies.len += m->len;
}

static void report_gap(struct receiver *r, const struct lfxbuf_borrow *m)
{
	uint64_t missed = m->missed;
	const char *name = r->chan.stat.name;

	if (is_kind(&r->chan, LFXBUF_XBUF))
		notice("missed %" PRIu64
		       " change%s of '%s', an xbuf, which keeps only its latest value",
		       missed, plural(missed), name);
	else if (r->method == READ_AHEAD)
		notice("missed %" PRIu64
		       " value%s of '%s' before number %llu, which an earlier subscriber had in hand",
		       missed, plural(missed), name, m->seq);
	else
		notice("missed %" PRIu64
		       " value%s of '%s' before number %llu; a larger --count would keep more",
		       missed, plural(missed), name, m->seq);
}

static int fetch(struct receiver *r, struct lfxbuf_borrow *m)
{
	char *room = r->copies.data + r->copies.len;
	size_t size = message_size(&r->chan);
	ssize_t len;

	if (r->method != READ_AHEAD)
		return lfxbuf_receive_in_place(r->h, m, room, size, LFXBUF_NOWAIT);
	len = lfxbuf_read_next(r->h, room, size, &r->last_read, NULL, LFXBUF_NOWAIT);
	*m = (struct lfxbuf_borrow){ .data = room, .len = (size_t)len };
	return len < 0 ? (int)len : 0;
}

/* Let go of a message that has been written. */
static void release(struct receiver *r, struct lfxbuf_borrow *m)
{
	if (r->method == READ_AHEAD) {
		int err = lfxbuf_borrow(r->h, m, LFXBUF_NOWAIT);

		if (err)
			fail_on(r->chan.stat.name, err);
		if (m->missed)
			report_gap(r, m);
	}
	if (!r->batch)
		lfxbuf_give_back(r->h, m);
}

static void write_out(struct receiver *r)
{
	size_t written = r->method == FOLLOW ? output_write(r->text.data, r->text.len) :
					       output_write_taken(r->text.data, r->text.len);
	size_t whole = 0;
	int err = errno;

	while (whole < r->count && r->ends[whole] <= written)
		release(r, &r->messages[whole++]);
	if (whole < r->count && r->method == REMOVE)
		output_fail(err, put_back(&r->chan, r->messages + whole, r->count - whole));
	if (whole < r->count)
		output_fail(err, NULL);
	r->text.len = 0;
	r->count = 0;
}

static bool round_is_full(const struct receiver *r)
{
	if (r->text.len >= ROUND_BYTES || r->copies.len >= ROUND_BYTES)
		return true;
	if (output_is_paced())
		return r->count;
	return r->method == REMOVE && r->count >= ROUND_REMOVED;
}

/* These two append up to @most messages. They return how many, or if there was none the error. */
static ssize_t append_batch(struct receiver *r, size_t most)
{
	size_t size = message_size(&r->chan), count = output_is_paced() ? 1 : MIN(most, r->batch);
	struct lfxbuf_msg msgs[ROUND_REMOVED];
	ssize_t taken;

	for (size_t i = 0; i < count; i++)
		msgs[i] = lfxbuf_msg_of(r->copies.data + i * size, size);
	taken = lfxbuf_take_batch(r->h, msgs, count, LFXBUF_NOWAIT);
	for (ssize_t i = 0; i < taken; i++)
		append(r, &(struct lfxbuf_borrow){ .data = r->copies.data + (size_t)i * size,
						   .len = msgs[i].len });
	return taken;
}

static ssize_t append_singly(struct receiver *r, size_t most)
{
	size_t count = 0;
	int err = 0;

	while (count < most && !round_is_full(r)) {
		struct lfxbuf_borrow m;

		err = fetch(r, &m);
		if (err)
			break;
		/* A gap is told at its place, unless a failure then would lose the message in hand. */
		if (m.missed && r->method == FOLLOW)
			write_out(r);
		if (m.missed)
			report_gap(r, &m);
		append(r, &m);
		count++;
	}
	return count ? (ssize_t)count : err;
}

/* Write out up to @most messages. Returns how many, or if there was none the error. */
static ssize_t pass(struct receiver *r, size_t most)
{
	ssize_t count;

	if (r->method == REMOVE)
		output_check();
	hold_signals();
	r->copies.len = 0;
	count = r->batch ? append_batch(r, most) : append_singly(r, most);
	write_out(r);
	release_signals();
	return count;
}

/* Do the messages make up one writer's stream, which its death cuts off? */
static bool is_stream(const struct receiver *r)
{
	return r->method == HOLD || (r->raw && r->method != FOLLOW);
}

/* All that there was has been received. Returns whether that ends the command. */
static bool ends_with_writer(struct receiver *r)
{
	bool was_seen = r->writers.seen;
	enum departure departure = next_departure(&r->writers);
	const char *name = r->chan.stat.name;

	if (departure == WRITER_DIED && is_stream(r) && !r->follow)
		fail("the writer of '%s' was killed or failed, so the output may be incomplete; send it again, or use --follow to wait for the next writer",
		     name);
	if (departure == WRITER_DIED) {
		notice("the last writer of '%s' was killed or failed; waiting for another", name);
		r->cut_short = !r->follow;
	}
	if (departure != WRITER_CLOSED)
		return false;
	if (was_seen && r->method != HOLD && r->method != REMOVE && isatty(STDERR_FILENO))
		notice("the last writer of '%s' has gone; waiting for another", name);
	return r->method == HOLD && !r->follow;
}

static enum status receive(struct receiver *r, const struct args *args)
{
	uint64_t wanted = option_or(args, "--count", UINT64_MAX), received = 0;
	uint64_t timeout = option_or(args, "--timeout", LFXBUF_FOREVER);
	uint64_t deadline = lfxbuf_after(timeout);

	stop_keeping_awaited();
	r->writers = writers_of(r->h, args->name);
	while (received < wanted) {
		ssize_t n;

		look_at_writers(&r->writers);
		n = pass(r, (size_t)MIN(wanted - received, ROUND_MESSAGES));
		if (n > 0) {
			received += (uint64_t)n;
			deadline = lfxbuf_after(timeout);
			/* Who wrote the values that were there before a follower came is history. */
			r->writers.heard |= r->method != FOLLOW || r->has_slept;
			r->cut_short = false;
			continue;
		}
		if (n == -EPIPE || n == -EIDRM)
			look_at_writers(&r->writers);
		else if (n != -EAGAIN && n != -ETIME)
			fail_on(args->name, (int)n);
		if (n == -EIDRM && r->method != HOLD)
			fail_on(args->name, (int)n);
		if (ends_with_writer(r) || (n == -EPIPE && !r->follow))
			break;
		if (n == -EIDRM)
			fail_on(args->name, (int)n);
		if (n == -EPIPE)
			lfxbuf_ack_hangup(r->h);
		if (lfxbuf_after(0) >= deadline && r->cut_short)
			return STATUS_ERROR;
		if (lfxbuf_after(0) >= deadline)
			return not_ready("timed out waiting for '%s'", args->name);
		output_await(lfxbuf_fd(r->h), r->writers.monitor, deadline);
		r->has_slept = true;
	}
	return STATUS_DONE;
}

/* Memory for the bytes is had before the first message is taken. */
static void start(struct receiver *r, const struct args *args)
{
	size_t round_bytes = MAX(ROUND_BYTES + message_size(&r->chan), BATCH_BYTES + ROUND_REMOVED);

	r->raw = option_given(args, "--raw");
	r->json = option_given(args, "--json");
	r->follow = option_given(args, "--follow");
	r->terminal = isatty(STDOUT_FILENO);
	r->fields = r->chan.type && (r->json || (r->terminal && !r->raw));
	r->messages = resize(NULL, ROUND_MESSAGES, sizeof(*r->messages));
	r->ends = resize(NULL, ROUND_MESSAGES, sizeof(*r->ends));
	buffer_reserve(&r->copies, round_bytes);
	buffer_reserve(&r->text, (round_bytes + 1) * (r->terminal ? ESCAPE_GROWTH : 1));
	output_start();
}

static enum status finish(struct receiver *r, enum status status)
{
	lfxbuf_close(r->h);
	return r->skipped ? STATUS_ERROR : status;
}

static struct lfxbuf_info info_of(struct lfxbuf *h)
{
	struct lfxbuf_info info = {};

	lfxbuf_info(h, &info);
	return info;
}

/* Have a follower go on after the first @count messages that were ever written. */
static void start_after(struct receiver *r, uint64_t count)
{
	uint64_t seen = info_of(r->h).layout.origin + count;

	if (is_kind(&r->chan, LFXBUF_XBUF))
		seen &= UINT64_MAX >> LFXBUF_WORD_BITS;
	lfxbuf_set_seen(r->h, seen);
}

static bool can_be_followed(const struct channel *chan)
{
	return is_kind(chan, LFXBUF_XBUF) || keeps_numbered(chan);
}

/* @place is LFXBUF_ONLY_NEW or 0. */
static void open_for_recv(struct receiver *r, unsigned int place)
{
	/* A lossless subscriber can stall writers, so one without write permission only reads. */
	if (has_flag(&r->chan, LFXBUF_LOSSLESS))
		r->h = open_channel_if_permitted(&r->chan,
						 LFXBUF_READ | LFXBUF_TAKE | LFXBUF_BORROW | place);
	if (r->h) {
		r->method = READ_AHEAD;
		r->last_read = info_of(r->h).seen;
	} else if (can_be_followed(&r->chan)) {
		r->h = open_channel(&r->chan, LFXBUF_READ | place);
	} else {
		r->method = is_kind(&r->chan, LFXBUF_RING) ? HOLD : REMOVE;
		r->h = open_channel(&r->chan, LFXBUF_TAKE);
	}
	/* A mapped queue needs no system call, and a batch would not tell what was evicted. */
	if (r->method == REMOVE && !has_flag(&r->chan, LFXBUF_MAPPED | LFXBUF_OVERWRITE))
		r->batch = MIN(BATCH_BYTES / message_size(&r->chan), ROUND_REMOVED);
}

static enum status run_recv(const struct args *args)
{
	struct receiver r = {};
	bool was_absent = find_or_await(&r.chan, args, deadline_of(args));
	bool only_new = option_given(args, "--only-new");

	require_messages(&r.chan);
	if (only_new && !can_be_followed(&r.chan))
		fail("--only-new does not fit '%s', a %s, whose messages wait to be taken; leave it out",
		     args->name, lfxbuf_kind_name(r.chan.stat.params.kind));
	start(&r, args);
	/* All that was written to a channel that was waited for is new. */
	open_for_recv(&r, only_new && !was_absent ? LFXBUF_ONLY_NEW : 0);
	if (r.method == FOLLOW && was_absent)
		start_after(&r, 0);
	if (r.method != FOLLOW && !r.raw && !option_given(args, "--count"))
		output_pace();
	return finish(&r, receive(&r, args));
}

static enum status run_watch(const struct args *args)
{
	struct receiver r = {};
	bool was_absent, initial = option_given(args, "--initial");

	if (initial && option_given(args, "--only-new"))
		fail("--initial does not go with --only-new; leave one out");
	was_absent = find_or_await(&r.chan, args, deadline_of(args));
	require_messages(&r.chan);
	if (!can_be_followed(&r.chan))
		fail("watch does not fit '%s', a %s, whose messages can only be followed by taking them; use recv",
		     args->name, lfxbuf_kind_name(r.chan.stat.params.kind));
	start(&r, args);
	r.h = open_channel(&r.chan, LFXBUF_READ);
	/*
	 * Start from before attaching: whoever sees this process attached can rely on it. All that
	 * was written to a channel that was waited for is new.
	 */
	start_after(&r, was_absent ? 0 : r.chan.stat.written - (initial && r.chan.stat.fill));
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
		{ "--follow", NULL, "carry on when the writer has gone or died" },
		{ "--only-new", NULL, "xbuf, history, topic: leave out what it holds now" },
		WAIT_OPTION,
	},
	.summary = "receive messages as they come, and print a line for each",
	.details =
		"Print a line for each message, waiting for more. It takes from a ring, a queue or\n"
		"a stack, subscribes to a lossless topic, and only reads any other channel, from\n"
		"its oldest value on. On a ring it ends once it has seen a producer or a record,\n"
		"the ring is empty and no producer is left; if that was killed, it fails.\n",
	.examples = "  lfxbuf recv jobs --count 10 --timeout 2s\n"
		    "  lfxbuf recv cmd_vel --wait --only-new --json\n"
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
		{ "--only-new", NULL, "leave out the present value, as is the default" },
		{ "--raw", NULL, "print the bytes alone, without newlines" },
		{ "--json", NULL, "print JSON objects whose keys are the type's fields" },
		WAIT_OPTION,
	},
	.summary = "print each new value, and leave it there",
	.details =
		"Print a line for each new value of an xbuf, a history or a topic. An xbuf keeps\n"
		"only its latest value. How many were missed is said on standard error.\n",
	.examples = "  lfxbuf watch robot/pose --initial\n"
		    "  lfxbuf watch robot/pose --wait --json | jq .x\n"
		    "  lfxbuf watch events --count 1 --timeout 5s\n",
};
