// SPDX-License-Identifier: MIT
/*
 * Pages: lfxbuf_call lfxbuf_accept lfxbuf_reply lfxbuf_open_wait
 * About: A client waits for a server in another thread or process, and calls it.
 * Prints: 144
 */
#include <err.h>
#include <pthread.h>
#include <stdio.h>

#include <lfxbuf.h>

static void must(ssize_t ret)
{
	if (ret < 0)
		errx(1, "%s", lfxbuf_strerror((int)ret));
}

static void *serve_one(void *unused)
{
	struct lfxbuf_call call;
	struct lfxbuf *server;
	long n;

	must(lfxbuf_open(&server, "square", LFXBUF_CREATE | LFXBUF_SERVER, NULL));
	must(lfxbuf_accept(server, &call, LFXBUF_FOREVER));
	n = call.request_len == sizeof(n) ? *(long *)call.request : 0;
	n *= n;
	must(lfxbuf_reply(server, &call, &n, sizeof(n)));
	lfxbuf_close(server);
	return unused;
}

int main(void)
{
	struct lfxbuf *client;
	long n = 12, square = 0;
	pthread_t server;

	must(-pthread_create(&server, NULL, serve_one, NULL));
	must(lfxbuf_open_wait(&client, "square", LFXBUF_CLIENT, NULL, NULL, LFXBUF_FOREVER));
	must(lfxbuf_call(client, &n, sizeof(n), &square, sizeof(square), NULL, LFXBUF_FOREVER));
	printf("%ld\n", square);
	pthread_join(server, NULL);
	lfxbuf_close(client);
	return 0;
}
