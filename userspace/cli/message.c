// SPDX-License-Identifier: MIT
/* lfxbuf write, try-write, read and take: one message, by system call and without waiting. */
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "channel.h"
#include "command.h"
#include "input.h"
#include "output.h"

/* Read all of standard input, or @size bytes if there are as many. */
static size_t read_input(char *buf, size_t size)
{
	size_t len = 0, n = 1;

	for (; n && len < size; len += n)
		n = input_read(buf + len, size - len);
	return len;
}

static void check_length(const struct channel *chan, size_t len)
{
	if (len > message_size(chan))
		fail("the message is too long for '%s', whose limit is %zu bytes; shorten it, or create the channel with a larger --size",
		     chan->stat.name, message_size(chan));
	if (len < message_size(chan) && has_flag(chan, LFXBUF_FIXED))
		fail("the message has %zu bytes, but the records of '%s' have exactly %zu; pad it, or create the ring without --fixed",
		     len, chan->stat.name, message_size(chan));
}

static enum status put(const struct args *args, bool displace)
{
	const char *data = args->value;
	struct channel chan;
	char *input = NULL;
	struct lfxbuf *h;
	size_t len;
	int err;

	find_channel(&chan, args->name);
	if (!displace && is_kind(&chan, LFXBUF_HISTORY))
		fail("try-write does not fit '%s', a history, which is never full; use write",
		     args->name);
	/* Input may be slow, so it is read before an end of a ring is taken. */
	if (data) {
		len = strlen(data);
	} else {
		input = resize(NULL, message_size(&chan) + 1, 1);
		len = read_input(input, message_size(&chan) + 1);
		data = input;
	}
	check_length(&chan, len);

	h = open_channel(&chan, LFXBUF_WRITE | LFXBUF_NO_MAP);
	do
		err = displace ? lfxbuf_write(h, data, len) : lfxbuf_try_write(h, data, len);
	while (err == -EPIPE && !lfxbuf_ack_hangup(h));
	if (err && err != -EAGAIN)
		fail_on(args->name, err);
	lfxbuf_close(h);
	free_channel(&chan);
	free(input);
	return err ? not_ready("'%s' is full", args->name) : STATUS_DONE;
}

static enum status run_write(const struct args *args)
{
	return put(args, true);
}

static enum status run_try_write(const struct args *args)
{
	return put(args, false);
}

/* @buf has room for a newline. */
static void print(char *buf, size_t len, bool taken)
{
	if (isatty(STDOUT_FILENO) && (!len || buf[len - 1] != '\n'))
		buf[len++] = '\n';
	if (output_write(buf, len) < len)
		output_fail(errno, taken);
}

static _Noreturn void fail_evicted(const struct args *args, struct lfxbuf *h)
{
	struct lfxbuf_info info = {};

	lfxbuf_info(h, &info);
	fail("value %" PRIu64 " is not in '%s', whose oldest is number %" PRIu64
	     "; ask for a later one, or create it with a larger --count",
	     args->option[OPT_SEQ], args->name, (uint64_t)info.seen + 1);
}

static enum status get(const struct args *args, bool take)
{
	bool ring, by_number = args->given[OPT_SEQ];
	struct channel chan;
	struct lfxbuf *h;
	ssize_t len;
	size_t size;
	char *buf;

	find_channel(&chan, args->name);
	if (take && is_kind(&chan, LFXBUF_HISTORY))
		fail("take does not fit '%s', a history, whose values stay for every reader; use read or recv",
		     args->name);
	if (by_number && !is_kind(&chan, LFXBUF_HISTORY))
		fail("--seq is only for a history, and '%s' is of kind %s; leave it out",
		     args->name, kind_name(chan.stat.params.kind));
	ring = is_kind(&chan, LFXBUF_RING);
	size = message_size(&chan);
	buf = resize(NULL, size + 1, 1);
	output_start();
	h = open_channel(&chan, (take || ring ? LFXBUF_TAKE : LFXBUF_READ) | LFXBUF_NO_MAP);

	hold_signals();
	if (by_number)
		len = lfxbuf_read_at(h, buf, size, args->option[OPT_SEQ]);
	else if (take && !ring)
		len = lfxbuf_take(h, buf, size);
	else
		len = lfxbuf_read(h, buf, size, NULL);
	if (len >= 0)
		print(buf, (size_t)len, take && !ring);
	/* A ring has no other taker, so its record can stay until it has been written. */
	if (len >= 0 && take && ring)
		len = lfxbuf_take(h, buf, size);
	release_signals();

	if (len == -ESTALE)
		fail_evicted(args, h);
	if (len < 0 && len != -EAGAIN && len != -EPIPE)
		fail_on(args->name, (int)len);
	lfxbuf_close(h);
	free_channel(&chan);
	free(buf);
	if (len >= 0)
		return STATUS_DONE;
	return not_ready("'%s' %s", args->name, by_number ? "has no such value yet" : "is empty");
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
	.summary = "publish one message",
	.details =
		"Publish VALUE, or all of standard input, as one message. It replaces the value\n"
		"of an xbuf. If the channel is full, the exit status is 1.\n",
	.examples = "  lfxbuf write setpoint -1.5\n"
		    "  lfxbuf write frame <image.raw\n"
		    "  lfxbuf write flags -- --verbose\n",
};

const struct command try_write_command = {
	.name = "try-write",
	.run = run_try_write,
	.operands = NAME_AND_VALUE,
	.summary = "publish one message unless it would displace another",
	.details = "Like write, but if an xbuf has a value or the channel is full, nothing is\n"
		   "displaced and the exit status is 1.\n",
	.examples = "  lfxbuf try-write leader \"$(hostname)\" && echo elected\n",
};

const struct command read_command = {
	.name = "read",
	.run = run_read,
	.operands = NAME_ONLY,
	.options = { OPT_SEQ },
	.summary = "print one message and leave it there",
	.details = "Print the value of an xbuf, the newest of a history, or else the message that\n"
		   "take would get. If there is none, the exit status is 1.\n",
	.examples = "  lfxbuf read frame >image.raw\n"
		    "  lfxbuf read events --seq 42\n",
};

const struct command take_command = {
	.name = "take",
	.run = run_take,
	.operands = NAME_ONLY,
	.summary = "remove one message and print it",
	.details =
		"Remove one message and print its bytes. If there is none, the exit status is 1.\n",
	.examples = "  while job=$(lfxbuf take jobs); do echo \"$job\"; done\n",
};
