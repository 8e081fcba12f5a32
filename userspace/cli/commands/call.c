// SPDX-License-Identifier: MIT
/* lfxbuf call: one request, and its response. Every error says whether the request can have run. */
#include <signal.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "../await.h"
#include "../command.h"
#include "../term/output.h"
#include "../term/signals.h"
#include "service_part.h"

/* Scripts rely on these words. */
#define DID_NOT_RUN "the request did not run"
#define MAY_HAVE_RUN "the request may have run"

/* It is set during the call, which a signal then only interrupts. */
static struct lfxbuf *volatile calling;
static volatile sig_atomic_t stop_signal;

static _Noreturn void end_for_signal(void)
{
	print_line("stopped by a signal");
	die_of(stop_signal);
}

static void on_signal(int sig)
{
	stop_signal = sig;
	if (!calling)
		end_for_signal();
	lfxbuf_interrupt(calling);
}

/* Scripts are told too, since the status does not say whether the request can have run. */
static _Noreturn void time_out(const char *what, const char *name)
{
	notice("timed out waiting for %s '%s'", what, name);
	exit(STATUS_NOT_READY);
}

/* The time that the input takes is added to @deadline. */
static struct buffer read_request(const struct args *args, const struct service_part *part,
				  uint64_t *deadline)
{
	const char *text = args->value ?: "";
	struct input input = args->value || has_no_fields(part) ? input_of(text, strlen(text)) :
								  standard_input(part->type);
	uint64_t left = *deadline - MIN(*deadline, lfxbuf_after(0));
	struct buffer request = {};
	char *problem = read_part(&request, part, &input);

	if (problem)
		fail("that is no request for '%s': %s", args->name, problem);
	*deadline = lfxbuf_after(left);
	return request;
}

/* A service that is replaced during the wait for a server must take the same request. */
static struct lfxbuf *open_client(const struct channel *chan, uint64_t deadline)
{
	const struct lfxbuf_params params = { .size = chan->stat.params.size };
	const char *name = chan->stat.name, *type = chan->type ? chan->type->definition : NULL;
	struct lfxbuf *h;
	int err = lfxbuf_open_wait(&h, name, LFXBUF_CLIENT, &params, type, deadline);

	if (err == -ETIMEDOUT)
		time_out("a server of", name);
	if (err)
		fail_to_open(err, name, LFXBUF_CLIENT, &params, type);
	return h;
}

static _Noreturn void fail_call(const char *name, int err, const struct lfxbuf_call_error *error)
{
	if (stop_signal)
		end_for_signal();
	switch (-err) {
	case ETIMEDOUT:
		time_out("a server to accept the call to", name);
	case EINPROGRESS:
		time_out("the answer from", name);
	case ECONNREFUSED:
		fail("'%s' has no server; start one, or wait for one with --wait", name);
	case ECONNRESET:
		fail("the server of '%s' has died, or left without a reply", name);
	case EREMOTEIO:
		fail("the server of '%s' answered with error %d%s%s", name, error->code,
		     *error->text ? ": " : "", error->text);
	default:
		fail_on(name, err);
	}
}

static struct buffer call(const struct channel *chan, struct lfxbuf *h, struct buffer request,
			  uint64_t deadline)
{
	size_t size = message_size(chan);
	struct lfxbuf_call_error error;
	struct buffer response = {};
	ssize_t len;

	buffer_reserve(&response, size);
	calling = h;
	len = lfxbuf_call(h, request.data, request.len, response.data, size, &error, deadline);
	if (len >= 0 || lfxbuf_may_have_run((int)len))
		postscript = MAY_HAVE_RUN;
	calling = NULL;
	lfxbuf_close(h);
	if (len < 0)
		fail_call(chan->stat.name, (int)len, &error);
	response.len = (size_t)len;
	return response;
}

static void print_response(const char *name, const struct service_part *part,
			   struct buffer response)
{
	struct buffer text = {};
	char *problem = NULL;

	if (!part->type && isatty(STDOUT_FILENO))
		append_for_terminal(&text, response.data, response.len);
	else
		problem = format_part(&text, part, response.data, response.len);
	if (problem)
		fail("the response from '%s' is not a value of its type: %s; --raw prints its bytes",
		     name, problem);
	if (output_write(text.data, text.len) < text.len)
		fail("cannot write the response to standard output: %s", strerror(errno));
}

static enum status run_call(const struct args *args)
{
	bool waits = option_given(args, "--wait");
	struct service_part request_part, response_part;
	uint64_t deadline = deadline_of(args);
	struct buffer request;
	struct channel chan;
	struct lfxbuf *h;

	postscript = DID_NOT_RUN;
	catch_stop_signals(on_signal);
	if (waits && !await_channel(args->name, deadline))
		time_out("the service", args->name);
	find_for_format(&chan, args);
	find_parts(&chan, args, &request_part, &response_part);
	/* Input may be slow, so it is read before a client's place is taken. */
	request = read_request(args, &request_part, &deadline);
	h = open_client(&chan, waits ? deadline : LFXBUF_NOWAIT);
	stop_keeping_awaited();
	print_response(args->name, &response_part, call(&chan, h, request, deadline));
	return STATUS_DONE;
}

const struct command call_command = {
	.name = "call",
	.run = run_call,
	.operands = NAME_AND_VALUE,
	.options = {
		{ "--timeout", &time_value, "the longest wait in all" },
		{ "--wait", NULL, "wait for the service to exist and to have a server" },
		{ "--json", NULL, "give and print JSON, as is the default with a type" },
		{ "--raw", NULL, "give and print the exact bytes of a typed service" },
	},
	.summary = "make a request of a service, and print the response",
	.details =
		"Send VALUE, or all of standard input, as a request, and print the response. Both\n"
		"are JSON objects, or bytes if the service has no type. A request without fields\n"
		"needs no VALUE. If the time runs out, the exit status is 1. Ctrl-C withdraws the\n"
		"request. The line of every failure ends in '" DID_NOT_RUN "' or in\n"
		"'" MAY_HAVE_RUN "'.\n",
	.examples = "  lfxbuf call square '{\"n\": 12}' --timeout 1s\n"
		    "  lfxbuf call arm/home --wait\n"
		    "  lfxbuf call planner <goal.json | jq .path\n",
};
