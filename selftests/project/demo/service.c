// SPDX-License-Identifier: MIT
/* A server is killed while it works on one call and another waits. */
#include "demo.h"

#define NAME "demo/square"
#define FATAL 13

static _Noreturn void serve(void)
{
	struct lfxbuf_call call;
	struct lfxbuf *server;

	must(lfxbuf_open(&server, NAME, LFXBUF_CREATE | LFXBUF_SERVER, NULL), "open");
	for (;;) {
		long n;

		must(lfxbuf_accept(server, &call, LFXBUF_FOREVER), "accept");
		n = *(long *)call.request;
		/* The client kills it here. */
		if (n == FATAL)
			raise(SIGSTOP);
		n *= n;
		must(lfxbuf_reply(server, &call, &n, sizeof(n)), "reply");
	}
}

static pid_t start_server(void)
{
	pid_t pid = child_fork();

	if (!pid)
		serve();
	return pid;
}

static struct lfxbuf_call ask(struct lfxbuf *client, long n)
{
	struct lfxbuf_call call;

	must(lfxbuf_call_begin(client, &call, LFXBUF_FOREVER), "call_begin");
	*(long *)call.request = n;
	must(lfxbuf_call_send(client, &call, sizeof(n)), "call_send");
	return call;
}

/* There is no timeout: the client is told. */
static void tell(struct lfxbuf *client, struct lfxbuf_call call, long n, int expected)
{
	int err = lfxbuf_call_wait(client, &call, NULL, LFXBUF_FOREVER);

	expect(err == expected && (err || *(long *)call.response == n * n), "a call ended wrongly");
	if (err)
		say("client: %ld squared: %s", n, lfxbuf_strerror(err));
	else
		say("client: %ld squared is %ld", n, *(long *)call.response);
	must(lfxbuf_call_end(client, &call), "call_end");
}

void show_service(void)
{
	pid_t server = start_server();
	struct lfxbuf_call accepted, waiting;
	struct lfxbuf *client;

	must(lfxbuf_open_wait(&client, NAME, LFXBUF_CLIENT, NULL, NULL, LFXBUF_FOREVER), "open");
	tell(client, ask(client, 12), 12, 0);

	accepted = ask(client, FATAL);
	waiting = ask(client, 14);
	expect(child_wait_stopped(server) && child_kill(server), "the server ended by itself");
	say("server: killed while it worked on %d, with 14 waiting", FATAL);
	tell(client, accepted, FATAL, -ECONNRESET);
	tell(client, waiting, 14, -ECONNREFUSED);

	server = start_server();
	must(lfxbuf_wait_writers(client, 0, LFXBUF_FOREVER), "wait_writers");
	say("server: started again");
	tell(client, ask(client, 15), 15, 0);
	expect(child_kill(server), "the server ended by itself");
	lfxbuf_close(client);
}
