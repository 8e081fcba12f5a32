// SPDX-License-Identifier: MIT
/* lfxbuf write, try-write, read and take: one message, by system call. */
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "../await.h"
#include "../command.h"
#include "../json/fields.h"
#include "../put_back.h"
#include "../term/input.h"
#include "../term/output.h"
#include "../args/parse.h"

#define MESSAGE_WAIT_OPTION { "--wait", NULL, "wait for the channel to exist, and for a message" }
#define MESSAGE_TIMEOUT_OPTION { "--timeout", &time_value, "wait so long for a message" }

static const struct value_type seq_value = {
	.placeholder = "N",
	.parse = parse_number,
	.form = "a whole number",
};

static void check_fit(const struct channel *chan, size_t len)
{
	char *misfit = describe_misfit(chan, len);

	/* The length of one that is too long may not be known. */
	if (misfit && len < message_size(chan) && chan->type &&
	    lfxbuf_type_rest(chan->type, len) < 0)
		fail("a message of %zu byte%s %s; change its length, or %s", len, plural(len),
		     misfit, misfit_way_out(chan, len));
	if (misfit)
		fail("the message %s; change its length, or %s", misfit, misfit_way_out(chan, len));
}

static struct buffer read_fields(const struct args *args, const struct channel *chan)
{
	struct input json =
		args->value ? input_of(args->value, strlen(args->value)) : standard_input(true);
	struct buffer message = {};
	char *problem;

	require_type(chan, "leave out --json, or ");
	problem = append_sole_message(&message, chan->type, message_size(chan), &json);
	if (problem)
		fail("nothing was written to '%s': %s", args->name, problem);
	pad_record(chan, &message, 0);
	check_fit(chan, message.len);
	return message;
}

/* Standard input as a text whose lines end in LF, but for the last. */
static struct buffer read_text(const struct args *args, size_t limit)
{
	struct input input = standard_input(true);
	struct buffer text = {};
	const char *line;
	ssize_t len;

	buffer_add_text(&text, "");
	while ((len = input_line(&input, &line, limit)) >= 0) {
		buffer_add_text(&text, input.lines > 1 ? "\n" : "");
		buffer_add(&text, line, (size_t)len);
		if (text.len > limit)
			fail("the text is too long for a message of '%s', above %zu bytes; give one value, or use send",
			     args->name, limit);
	}
	free(input.bytes.data);
	return text;
}

static struct buffer read_plain_value(const struct args *args, const struct channel *chan)
{
	size_t size = message_size(chan);
	struct buffer text = {}, message = {};
	char *problem;

	if (args->value)
		buffer_add_text(&text, args->value);
	else
		text = read_text(args, text_limit(chan->type, size));
	problem = append_plain_message(&message, chan->type, size, text.data, text.len);
	if (problem)
		fail("nothing was written to '%s': %s; bytes need --raw", args->name, problem);
	free(text.data);
	pad_record(chan, &message, 0);
	check_fit(chan, message.len);
	return message;
}

static struct buffer read_bytes(const struct args *args, const struct channel *chan)
{
	struct input input = standard_input(false);

	if (args->value)
		buffer_add_text(&input.bytes, args->value);
	else
		input_read_all(&input, message_size(chan));
	if (!args->value && input.bytes.len > message_size(chan))
		check_fit(chan, input_count(&input, LFXBUF_SIZE_MAX));
	check_fit(chan, input.bytes.len);
	return input.bytes;
}

static struct buffer read_message(const struct args *args, const struct channel *chan)
{
	if (takes_plain_values(chan, args))
		return read_plain_value(args, chan);
	if (option_given(args, "--json"))
		return read_fields(args, chan);
	return read_bytes(args, chan);
}

static enum status put(const struct args *args, bool displace)
{
	unsigned int flags = LFXBUF_WRITE | LFXBUF_NO_MAP;
	bool waits = option_given(args, "--timeout");
	struct buffer message;
	struct channel chan;
	struct lfxbuf *h;
	int err;

	find_channel(&chan, args->name);
	require_messages(&chan);
	if (!displace && is_kind(&chan, LFXBUF_HISTORY))
		fail("try-write does not fit '%s', a history, which is never full; use write",
		     args->name);
	/* Input may be slow, so it is read before an end of a ring is taken. */
	message = read_message(args, &chan);

	if (is_kind(&chan, LFXBUF_RING) || (waits && has_flag(&chan, LFXBUF_LOSSLESS)))
		flags |= LFXBUF_NO_HANGUP;
	h = open_channel(&chan, flags);
	if (waits)
		err = lfxbuf_write_wait(h, message.data, message.len,
					lfxbuf_after(option_or(args, "--timeout", 0)));
	else if (displace)
		err = lfxbuf_write(h, message.data, message.len);
	else
		err = lfxbuf_try_write(h, message.data, message.len);
	lfxbuf_close(h);

	if (err == -EAGAIN || err == -ETIMEDOUT)
		return not_ready("'%s' is full", args->name);
	if (err == -EPIPE)
		fail("'%s' is full, and has no lossless subscriber; start one, such as 'lfxbuf recv', or wait for one with 'write --timeout'",
		     args->name);
	if (err)
		fail_on(args->name, err);
	return STATUS_DONE;
}

static enum status run_write(const struct args *args)
{
	return put(args, true);
}

static enum status run_try_write(const struct args *args)
{
	return put(args, false);
}

static _Noreturn void fail_not_a_value(const struct channel *chan, size_t len, const char *problem,
				       const char *harm)
{
	fail("a message of %zu byte%s %s%s%s; " BYTES_WAY_OUT, len, plural(len),
	     describe_non_value(chan, len, problem), harm ? ", and " : "", harm ? harm : "");
}

/* Undo the take, if there was one. A ring's record is taken only once it has been printed. */
static char *keep(const struct channel *chan, const struct lfxbuf_borrow *m, bool take)
{
	return take && !is_kind(chan, LFXBUF_RING) ? put_back(chan, m, 1) : NULL;
}

static void print(const struct channel *chan, bool json, const char *message, size_t len, bool take)
{
	const struct lfxbuf_borrow m = { .data = message, .len = len };
	bool terminal = isatty(STDOUT_FILENO);
	struct buffer text = {};

	if (json || terminal) {
		char *problem =
			chan->type ? append_fields(&text, chan->type, json, message, len) : NULL;

		if (problem && needs_values(chan, json))
			fail_not_a_value(chan, len, problem, keep(chan, &m, take));
		if (problem || !chan->type)
			append_for_terminal(&text, message, len);
		else
			buffer_add_text(&text, "\n");
		free(problem);
		message = text.data;
		len = text.len;
	}
	if ((take ? output_write_taken(message, len) : output_write(message, len)) < len) {
		int err = errno;

		output_fail(err, keep(chan, &m, take));
	}
	free(text.data);
}

/* Look first, so that a message that cannot be printed keeps its place in a queue. */
static void check_next_is_value(const struct channel *chan, struct lfxbuf *h, char *buf)
{
	ssize_t len = lfxbuf_read(h, buf, message_size(chan), NULL);
	char *problem = len < 0 ? NULL : check_fields(chan->type, buf, (size_t)len);

	if (problem)
		fail_not_a_value(chan, (size_t)len, problem, NULL);
}

static _Noreturn void fail_evicted(const struct args *args, struct lfxbuf *h)
{
	struct lfxbuf_info info = {};

	lfxbuf_info(h, &info);
	fail("value %" PRIu64 " is not in '%s', whose oldest is number %" PRIu64
	     "; ask for a later one, or create it with a larger --count",
	     option_or(args, "--seq", 0), args->name, (uint64_t)info.seen + 1);
}

static void check_get(const struct args *args, const struct channel *chan, bool take)
{
	const char *kind = lfxbuf_kind_name(chan->stat.params.kind);

	require_messages(chan);
	if (take && keeps_numbered(chan))
		fail("take does not fit '%s', a %s, whose values stay for every reader; use read or recv",
		     args->name, kind);
	if (take && has_flag(chan, LFXBUF_SOLE_WRITER))
		fail("take does not fit '%s', whose value only its sole writer changes; use read or recv",
		     args->name);
	if (option_given(args, "--seq") && !keeps_numbered(chan))
		fail("--seq is only for a history or a topic, and '%s' is of kind %s; leave it out",
		     args->name, kind);
}

/* Returns the length of the message that it has printed, or why there was none. */
static ssize_t print_next(const struct args *args, const struct channel *chan, struct lfxbuf *h,
			  bool take)
{
	bool ring = is_kind(chan, LFXBUF_RING), json = option_given(args, "--json");
	size_t size = message_size(chan);
	char *buf = resize(NULL, size, 1);
	ssize_t len;

	if (take && needs_values(chan, json))
		check_next_is_value(chan, h, buf);
	hold_signals();
	if (option_given(args, "--seq"))
		len = lfxbuf_read_at(h, buf, size, option_or(args, "--seq", 0));
	else if (take && !ring)
		len = lfxbuf_take(h, buf, size);
	else
		len = lfxbuf_read(h, buf, size, NULL);
	if (len >= 0)
		print(chan, json, buf, (size_t)len, take);
	/* A ring has no other taker, so its record can stay until it has been written. */
	if (len >= 0 && take && ring)
		len = lfxbuf_take(h, buf, size);
	release_signals();
	free(buf);
	return len;
}

/* Returns false at @deadline. Another taker may still be first. */
static bool await_message(const struct args *args, struct lfxbuf *h, uint64_t deadline)
{
	uint64_t seen =
		option_given(args, "--seq") ? option_or(args, "--seq", 0) - 1 : LFXBUF_SEQ_NONE;
	int events = lfxbuf_wait(h, LFXBUF_READABLE, seen, deadline);

	if (events < 0 && events != -ETIMEDOUT)
		fail_on(args->name, events);
	return events >= 0;
}

static enum status get(const struct args *args, bool take)
{
	bool waits = option_given(args, "--wait") || option_given(args, "--timeout");
	unsigned int rights = take ? LFXBUF_READ | LFXBUF_TAKE : LFXBUF_READ;
	uint64_t deadline = deadline_of(args);
	struct channel chan;
	struct lfxbuf *h;
	ssize_t len;

	find_or_await(&chan, args, deadline);
	check_get(args, &chan, take);
	output_start();
	if (take)
		output_pace();
	if (take && is_kind(&chan, LFXBUF_RING))
		rights = LFXBUF_CONSUMER | (waits ? LFXBUF_NO_HANGUP : 0);
	h = open_channel(&chan, rights | LFXBUF_NO_MAP);
	stop_keeping_awaited();
	do
		len = print_next(args, &chan, h, take);
	while (len == -EAGAIN && waits && await_message(args, h, deadline));

	if (len == -ESTALE)
		fail_evicted(args, h);
	if (len < 0 && len != -EAGAIN && len != -EPIPE)
		fail_on(args->name, (int)len);
	lfxbuf_close(h);
	if (len >= 0)
		return STATUS_DONE;
	return not_ready("'%s' %s", args->name,
			 option_given(args, "--seq") ? "has no such value yet" : "is empty");
}

static enum status run_read(const struct args *args)
{
	return get(args, false);
}

static enum status run_take(const struct args *args)
{
	return get(args, true);
}

const struct command write_command = {
	.name = "write",
	.run = run_write,
	.operands = NAME_AND_VALUE,
	.options = {
		{ "--json", NULL, "take a JSON object whose keys are the type's fields" },
		{ "--raw", NULL, "take the exact bytes of a typed message" },
		{ "--timeout", &time_value, "wait so long for room" },
	},
	.summary = "publish one message",
	.details =
		"Publish VALUE, or all of standard input, as one message. It replaces the value\n"
		"of an xbuf. If the channel is full, the exit status is 1. A channel without a\n"
		"type gets the exact bytes; for a type of one field, the text is its value.\n"
		"In JSON a nested message is an object, and what is left out gets its default.\n",
	.examples = "  lfxbuf write setpoint -1.5\n"
		    "  lfxbuf write robot/pose --json '{\"x\": 1.5}'\n"
		    "  lfxbuf write cmd_vel --json '{\"linear\": {\"x\": 0.2}}'\n"
		    "  lfxbuf write frame <image.raw\n"
		    "  lfxbuf write flags -- --verbose\n",
};

const struct command try_write_command = {
	.name = "try-write",
	.run = run_try_write,
	.operands = NAME_AND_VALUE,
	.options = {
		{ "--json", NULL, "take a JSON object whose keys are the type's fields" },
		{ "--raw", NULL, "take the exact bytes of a typed message" },
	},
	.summary = "publish one message unless it would displace another",
	.details = "Like write, but if an xbuf has a value or the channel is full, nothing is\n"
		   "displaced and the exit status is 1.\n",
	.examples = "  lfxbuf try-write leader \"$(hostname)\" && echo elected\n",
};

const struct command read_command = {
	.name = "read",
	.run = run_read,
	.operands = NAME_ONLY,
	.options = {
		{ "--seq", &seq_value, "history, topic: the value with this sequence number" },
		{ "--json", NULL, "print a JSON object whose keys are the type's fields" },
		MESSAGE_WAIT_OPTION,
		MESSAGE_TIMEOUT_OPTION,
	},
	.summary = "print one message and leave it there",
	.details = "Print the value of an xbuf, the newest of a history or a topic, or else the\n"
		   "message that take would get. If there is none, the exit status is 1.\n"
		   "A terminal shows only the start of a long array or string; --json has it all.\n",
	.examples = "  lfxbuf read frame >image.raw\n"
		    "  lfxbuf read events --seq 42\n",
};

const struct command take_command = {
	.name = "take",
	.run = run_take,
	.operands = NAME_ONLY,
	.options = {
		{ "--json", NULL, "print a JSON object whose keys are the type's fields" },
		MESSAGE_WAIT_OPTION,
		MESSAGE_TIMEOUT_OPTION,
	},
	.summary = "remove one message and print it",
	.details =
		"Remove one message and print its bytes. If there is none, the exit status is 1.\n",
	.examples = "  while job=$(lfxbuf take jobs); do echo \"$job\"; done\n",
};
